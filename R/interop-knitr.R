# In R Markdown, a fit or its summary prints as a table.

#' @param x A fit.
#' @param ... Ignored.
#' @noRd
#' @exportS3Method knitr::knit_print
knit_print.optant_fit <- function(x, ...) { # nolint: object_name_linter.
  knitr::knit_print(summary(x))
}

#' @param x A summary.
#' @param ... Ignored.
#' @noRd
#' @exportS3Method knitr::knit_print
knit_print.summary.optant_fit <- function(x, ...) { # nolint
  fit <- x$fit
  literal <- function(text) gsub("([][\\\\`*_{}<>$^~|#@&])", "\\\\\\1", text)
  values <- x$coefficients
  digits <- function(column) formatC(values[, column], digits = 4, format = "fg", flag = "#")
  table <- cbind(
    # kable() takes care of the bars.
    gsub("\\|", "|", literal(rownames(values)), fixed = TRUE), digits(1), digits(2),
    sprintf("%.2f", values[, 3]),
    format.pval(round(values[, 4], 3), eps = 0.001)
  )
  table[is.na(values[, 2]), 3:5] <- ""
  headings <- c("Estimate", "Std. error", "z", "p")
  if (is_bayes(fit)) {
    table <- cbind(table[, 1], format_posterior_table(values, 4))
    headings <- colnames(values)
  }
  extras <- utils::capture.output(print_model_parts(x, 4))
  notes <- c(
    paste("Sample:", sample_text(fit)), fit_lines(x), method_lines(fit), note_lines(fit, x$fixed)
  )
  knitr::asis_output(paste(collapse = "\n", c(
    "", paste0("**", fit$title, "**: ", in_code(deparse1(fit$formula))), "",
    if (!fit$converged) c(paste0("**", convergence_text(fit), "**"), ""),
    knitr::kable(
      unname(table), "pipe", col.names = c("", headings), align = c("l", rep("r", length(headings)))
    ),
    "",
    if (length(extras) > 0) c("```", extras[-1], "```", ""),
    paste0(literal(sub("[.]$", "", notes)), ".", collapse = " "), ""
  )))
}
