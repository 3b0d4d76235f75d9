# What a nested logit adds to summaries and predictions.

nest_types <- c("nest_probability", "inclusive_value")

#' Each nest's lambda, tested against 1; NULL for a model without nests
#' @param fit A fit.
#' @noRd
describe_nests <- function(fit) {
  nodes <- kernel_of(fit$model)$nests
  if (is.null(nodes) || has_classes(fit$model)) {
    return(NULL)
  }
  rows <- which(!nodes$is_leaf)[-1]
  lambda <- node_values(nodes, fit$coefficients)[rows]
  error <- unname(sqrt(diag(fit$vcov))[nodes$parameter[rows]])
  error[error %in% 0] <- NA
  table <- data.frame(
    nest = nodes$name[rows], parent = replace(nodes$name, 1, NA)[nodes$parent[rows]],
    lambda = lambda, std.error = error
  )
  if (!is_bayes(fit)) {
    z <- (lambda - 1) / error
    return(cbind(table, statistic = z, p.value = 2 * stats::pnorm(-abs(z))))
  }
  values <- do.call(cbind, lapply(asplit(fit$replicates, 1), node_values, nodes = nodes))
  is_idle <- tabulate(nodes$parent, nrow(nodes)) < 2
  agrees <- ((values > 0 & values <= lambda_bounds(nodes, values)) | is_idle)[rows, , drop = FALSE]
  structure(cbind(table, probability = rowMeans(agrees)), probability = mean(colSums(!agrees) == 0))
}

#' Draw the tree
#' @param fit A fit, or the part of it that a summary keeps.
#' @param tests Data frame from `describe_nests()`.
#' @noRd
print_nests <- function(fit, tests) {
  nodes <- kernel_of(fit$model)$nests
  values <- node_values(nodes, fit$coefficients)
  text <- ifelse(is.na(nodes$parameter), nodes$name, sprintf("%s (%.2f)", nodes$name, values))
  verdict <- if (is_bayes(fit)) {
    sprintf(", probability %.3f", tests$probability)
  } else {
    sprintf(", z = %.2f, p = %.2g", tests$statistic, tests$p.value)
  }
  verdict[is.na(tests$std.error)] <- ""
  text[!nodes$is_leaf][-1] <- paste0(tests$nest, ": lambda ", signif(tests$lambda, 3), verdict)

  draw <- function(nest, margin) {
    children <- which(nodes$parent == nest)
    leaves <- children[nodes$is_leaf[children]]
    nests <- setdiff(children, leaves)
    for (child in nests) {
      is_last <- length(leaves) == 0 && child == max(nests)
      cat(margin, if (is_last) "`- " else "|- ", text[child], "\n", sep = "")
      draw(child, paste0(margin, if (is_last) "   " else "|  "))
    }
    if (length(leaves) > 0) {
      writeLines(strwrap(
        toString(text[leaves]), max(76 - nchar(margin), 20),
        initial = paste0(margin, "`- "), prefix = paste0(margin, "   ")
      ))
    }
  }
  cat(
    "\nNests, with ",
    if (is_bayes(fit)) {
      "the probability that each lambda is from 0 to its parent's"
    } else {
      "each lambda tested against 1"
    },
    ":\n", sep = ""
  )
  draw(1, "")
}

#' A matrix with a row for each row of the data, and a column for each nest
#' @param extras Matrix from `core_predict()`: for each nest, a probability and an inclusive value.
#' @param type String: one of `nest_types`.
#' @param model A model.
#' @param sample List from `read_new_choices()`.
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
