# The values of a nested logit's lambdas, and whether they agree with utility maximisation.

#' Sentences on those of a kernel's parameters whose values need a comment
#' @param model A model.
#' @param coefficients Named numeric vector.
#' @noRd
kernel_notes <- function(model, coefficients) {
  UseMethod("kernel_notes", kernel_kind(kernel_of(model)))
}

#' @export
#' @inheritParams kernel_notes
#' @noRd
kernel_notes.kernel <- function(model, coefficients) {
  NULL
}

#' @export
#' @inheritParams kernel_notes
#' @noRd
kernel_notes.kernel_nested <- function(model, coefficients) {
  unique(unlist(lapply(nests_by_class(model), lambda_notes, coefficients)))
}

#' A list of the graph of nests, once for each class, with the names of that class's parameters
#' @param model A model with nests.
#' @noRd
nests_by_class <- function(model) {
  nodes <- kernel_of(model)$nests
  base <- match(nodes$parameter, one_class(model)$parameters$name)
  lapply(asplit(class_index(model), 2), function(rows) {
    replace(nodes, "parameter", list(model$parameters$name[rows[base]]))
  })
}

#' Each node's lambda or allocation
#' @param nodes Data frame from `read_nest_graph()`.
#' @param coefficients Named numeric vector.
#' @noRd
node_values <- function(nodes, coefficients) {
  ifelse(is.na(nodes$parameter), nodes$constant, coefficients[nodes$parameter])
}

#' The most that each node's lambda can be under utility maximisation
#' @inheritParams node_values
#' @param lambda Numeric matrix, with a row for each node.
#' @noRd
lambda_bounds <- function(nodes, lambda) {
  children <- tabulate(nodes$parent, nrow(nodes))
  bound <- 1 + 0 * lambda
  # A nest of one member passes on the bound that it has from above.
  for (node in seq_len(nrow(nodes))[-1]) {
    parent <- nodes$parent[node]
    bound[node, ] <- if (children[parent] > 1) lambda[parent, ] else bound[parent, ]
  }
  bound
}

#' Sentences on the lambdas that do not agree with utility maximisation; NULL if all do
#' @inheritParams node_values
#' @noRd
lambda_notes <- function(nodes, coefficients) {
  lambda <- node_values(nodes, coefficients)
  children <- tabulate(nodes$parent, nrow(nodes))
  bound <- lambda_bounds(nodes, cbind(lambda))[, 1]
  note <- function(applies, state, meaning) {
    labels <- unique(nodes$parameter[applies & children > 1 & !is.na(nodes$parameter)])
    if (length(labels) > 0) {
      paste0(enumerate(labels), if (length(labels) > 1) " are " else " is ", state, ": ", meaning)
    }
  }
  partly <- "the model agrees with utility maximisation for only some values of the variables."
  c(
    note(lambda > 1, "above 1", partly),
    note(lambda > bound & lambda <= 1 & bound > 0, "above the parent nest's", partly),
    note(lambda < 0, "negative", "that contradicts utility maximisation, so try other nests.")
  )
}
