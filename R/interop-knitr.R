# In R Markdown, a fit or its summary prints as a table.

#' @param x A fit.
#' @param ... The chunk's `options` and the like, which knitr passes to every method.
#' @noRd
#' @exportS3Method knitr::knit_print
knit_print.optant_fit <- function(x, ...) { # nolint: object_name_linter.
  x <- open_fit(x)
  knitr::knit_print(summary(x))
}

#' @param x A summary.
#' @param ... The chunk's `options` and the like, which knitr passes to every method.
#' @noRd
#' @exportS3Method knitr::knit_print
knit_print.summary.optant_fit <- function(x, ...) { # nolint
  fit <- x$fit
  if (!identical(knitr::opts_knit$get("out.format") %||% "markdown", "markdown")) {
    # Knitr escapes what is printed, for LaTeX or HTML as the document needs.
    return(knitr::normal_print(x))
  }
  values <- x$coefficients
  digits <- function(column) formatC(values[, column], digits = 4, format = "fg", flag = "#")
  table <- cbind(
    # kable() takes care of the bars.
    gsub("\\|", "|", as_markdown_text(rownames(values)), fixed = TRUE), digits(1), digits(2),
    sprintf("%.2f", values[, 3]),
    as_markdown_text(format.pval(round(values[, 4], 3), eps = 0.001))
  )
  table[is.na(values[, 2]), 3:5] <- ""
  headings <- c("Estimate", "Std. error", "z", "p")
  if (is_bayes(fit)) {
    table <- cbind(table[, 1], format_posterior_table(values, 4))
    headings <- colnames(values)
  }
  extras <- utils::capture.output(print_model_parts(x, 4))
  fence <- backticks_around(extras, 3)
  notes <- c(
    paste("Sample:", sample_text(fit)), fit_lines(x), method_lines(fit), note_lines(fit, x$fixed)
  )
  knitr::asis_output(paste(collapse = "\n", c(
    "", paste0("**", fit$title, "**: ", as_markdown_code(deparse1(fit$formula))), "",
    if (!fit$converged) c(paste0("**", convergence_text(fit), "**"), ""),
    knitr::kable(
      unname(table), "pipe", col.names = c("", headings), align = c("l", rep("r", length(headings)))
    ),
    "",
    if (length(extras) > 0) c(fence, extras[-1], fence, ""),
    paste0(as_markdown_text(sub("[.]$", "", notes)), ".", collapse = " "), ""
  )))
}

#' Text that Markdown shows as it is
#' @param text Character vector.
#' @noRd
as_markdown_text <- function(text) {
  text <- gsub("([][\\\\`*_{}$^~|#@])", "\\\\\\1", text)
  # Not every reader of Markdown takes a backslash before these.
  entities <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;")
  for (sign in names(entities)) text <- gsub(sign, entities[[sign]], text, fixed = TRUE)
  text
}

#' A span of code, which may itself hold backticks
#' @param text String.
#' @noRd
as_markdown_code <- function(text) {
  fence <- backticks_around(text, 1)
  paste(c(fence, text, fence), collapse = if (nchar(fence) > 1) " " else "")
}

#' A run of backticks that is longer than any in some text
#' @param text Character vector.
#' @param least Whole number.
#' @noRd
backticks_around <- function(text, least) {
  strrep("`", max(least, nchar(unlist(regmatches(text, gregexpr("`+", text)))) + 1))
}
