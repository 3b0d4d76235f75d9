# What a nested logit reports.

#' @export
#' @inheritParams report
#' @noRd
report.kernel_nested <- function(kind, fit) {
  nodes <- kernel_of(fit$model)$nests
  nests <- which(!nodes$is_leaf)[-1]
  error <- unname(sqrt(diag(fit$vcov))[nodes$parameter[nests]])
  judged <- judge_lambdas(fit, data.frame(
    nest = nodes$name[nests], parent = replace(nodes$name, 1, NA)[nodes$parent[nests]],
    lambda = node_values(nodes, fit$coefficients)[nests],
    std.error = replace(error, error %in% 0, NA)
  ))
  list(
    tables = list(nests = function(fit) judged$table),
    printers = list(nests = function(x, digits) print_nests(nodes, fit$coefficients, judged)),
    notes = judged$notes
  )
}

#' @export
#' @inheritParams describe_errors
#' @noRd
describe_errors.kernel_nested <- function(model) {
  sets <- lapply(labels_under(kernel_of(model)$nests), sort)
  sets <- sets[lengths(sets) > 1 & lengths(sets) < length(rows_of(model)$alternatives)]
  is_bent <- any(model$parameters$kind == "lambda" & !model$parameters$fixed %in% 1)
  list(
    family = "logit", nests = sets, needed_nests = if (is_bent) sets,
    mimics_nests = isTRUE(kernel_of(model)$overlaps)
  )
}

#' An estimator's evidence on the lambdas: their `table` with its columns added, the `question` that
#' those answer, a `verdict` for each, and `notes`
#' @inheritParams report
#' @param table Data frame with each nest's `lambda` and `std.error`.
#' @noRd
judge_lambdas <- function(fit, table) {
  UseMethod("judge_lambdas", estimator_kind(fit$estimator))
}

#' @export
#' @inheritParams judge_lambdas
#' @noRd
judge_lambdas.estimator <- function(fit, table) {
  z <- (table$lambda - 1) / table$std.error
  p <- 2 * stats::pnorm(-abs(z))
  list(
    table = cbind(table, statistic = z, p.value = p), question = "each lambda tested against 1",
    verdict = sprintf(", z = %.2f, p = %.2g", z, p),
    notes = kernel_notes(fit$model, fit$coefficients)
  )
}

#' @export
#' @inheritParams judge_lambdas
#' @noRd
judge_lambdas.estimator_bayes <- function(fit, table) {
  nodes <- kernel_of(fit$model)$nests
  values <- do.call(cbind, lapply(asplit(fit$replicates, 1), node_values, nodes = nodes))
  is_idle <- tabulate(nodes$parent, nrow(nodes)) < 2
  agrees <- (values > 0 & values <= lambda_bounds(nodes, values)) | is_idle
  agrees <- agrees[which(!nodes$is_leaf)[-1], , drop = FALSE]
  together <- mean(colSums(!agrees) == 0)
  list(
    table = structure(cbind(table, probability = rowMeans(agrees)), probability = together),
    question = "the probability that each lambda is from 0 to its parent's",
    verdict = sprintf(", probability %.3f", rowMeans(agrees)),
    notes = sprintf(
      "The lambdas all agree with utility maximisation with a posterior probability of %.3f.",
      together
    )
  )
}

#' Draw the tree
#' @inheritParams node_values
#' @param judged List from `judge_lambdas()`.
#' @noRd
print_nests <- function(nodes, coefficients, judged) {
  values <- node_values(nodes, coefficients)
  text <- ifelse(is.na(nodes$parameter), nodes$name, sprintf("%s (%.2f)", nodes$name, values))
  table <- judged$table
  verdict <- replace(judged$verdict, is.na(table$std.error), "")
  text[!nodes$is_leaf][-1] <- paste0(table$nest, ": lambda ", signif(table$lambda, 3), verdict)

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
  cat("\nNests, with ", judged$question, ":\n", sep = "")
  draw(1, "")
}
