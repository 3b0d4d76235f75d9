# What a nested logit adds to summaries and predictions.

nest_types <- c("nest_probability", "inclusive_value")

#' Each node's lambda or allocation
#' @param fit A fit, or the part of it that a summary keeps.
#' @param coefficients Named numeric vector.
#' @noRd
node_values <- function(fit, coefficients = fit$coefficients) {
  nodes <- kernel_of(fit$model)$nests
  ifelse(is.na(nodes$parameter), nodes$constant, coefficients[nodes$parameter])
}

#' Each nest's lambda, tested against 1; NULL for a model without nests
#' @param fit A fit.
#' @noRd
describe_nests <- function(fit) {
  nodes <- kernel_of(fit$model)$nests
  if (is.null(nodes) || has_classes(fit$model)) {
    return(NULL)
  }
  rows <- which(!nodes$is_leaf)[-1]
  lambda <- node_values(fit)[rows]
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
  values <- do.call(cbind, lapply(asplit(fit$replicates, 1), node_values, fit = fit))
  is_idle <- tabulate(nodes$parent, nrow(nodes)) < 2
  agrees <- ((values > 0 & values <= lambda_bounds(nodes, values)) | is_idle)[rows, , drop = FALSE]
  structure(cbind(table, probability = rowMeans(agrees)), probability = mean(colSums(!agrees) == 0))
}

#' The most that each node's lambda can be under utility maximisation
#'
#' @param nodes Data frame from `read_nest_graph()`.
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

#' A fit whose nests name the lambdas of one class
#'
#' @param fit A fit with classes.
#' @param class Whole number.
#' @noRd
within_class <- function(fit, class) {
  classes <- fit$model$mixing$classes
  base <- match(kernel_of(fit$model)$nests$parameter, classes$base$parameters$name)
  kernel_of(fit$model)$nests$parameter <- fit$model$parameters$name[classes$index[base, class]]
  fit$model$mixing$classes <- NULL
  fit
}

#' Draw the tree
#' @param fit A fit, or the part of it that a summary keeps.
#' @param tests Data frame from `describe_nests()`.
#' @noRd
print_nests <- function(fit, tests) {
  nodes <- kernel_of(fit$model)$nests
  values <- node_values(fit)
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

#' Sentences on the lambdas that do not agree with utility maximisation; NULL if all do
#' @param fit A fit, or the part of it that a summary keeps.
#' @noRd
lambda_notes <- function(fit) {
  nodes <- kernel_of(fit$model)$nests
  if (is.null(nodes)) {
    return(NULL)
  }
  if (has_classes(fit$model)) {
    return(unique(unlist(lapply(seq_len(fit$model$mixing$classes$count), function(class) {
      lambda_notes(within_class(fit, class))
    }))))
  }
  if (is_bayes(fit)) {
    return(sprintf(
      "The lambdas all agree with utility maximisation with a posterior probability of %.3f.",
      attr(describe_nests(fit), "probability")
    ))
  }
  lambda <- node_values(fit)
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
