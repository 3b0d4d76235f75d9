# What a nested logit adds to predictions.

nest_types <- c("nest_probability", "inclusive_value")

#' A matrix with a row for each row of the data, and a column for each nest
#' @param extras Matrix from `core_predict()`: for each nest, a probability and an inclusive value.
#' @param type String: one of `nest_types`.
#' @param model A model.
#' @param sample A sample.
#' @param rows Number of rows in the data.
#' @noRd
nest_predictions <- function(extras, type, model, sample, rows) {
  nodes <- kernel_of(model)$nests
  nests <- which(!nodes$is_leaf)[-1]
  place <- match(nests, Filter(function(node) !nodes$is_leaf[node], core_order(nodes)))
  values <- t(extras[2 * (place - 1) + match(type, nest_types), , drop = FALSE])
  values[values < -1e200] <- -Inf
  situation <- replace(rep(NA_integer_, rows), sample$rows, sample$situation)
  situation[sample$unavailable$row] <- situation[sample$unavailable$neighbour]
  colnames(values) <- nodes$name[nests]
  values[situation, , drop = FALSE]
}
