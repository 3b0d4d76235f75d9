# In R Markdown, a fit or its summary prints as a table.

#' @param x A fit.
#' @param ... The chunk's `options` and the like, which knitr passes to every method.
#' @noRd
#' @exportS3Method knitr::knit_print
knit_print.optant_fit <- function(x, ...) { # nolint: object_name_linter.
  knitr::knit_print(summary(x))
}

#' @param x A summary.
#' @param ... The chunk's `options` and the like, which knitr passes to every method.
#' @noRd
#' @exportS3Method knitr::knit_print
knit_print.summary.optant_fit <- function(x, ...) { # nolint
  if (!identical(knitr::opts_knit$get("out.format") %||% "markdown", "markdown")) {
    # Knitr escapes what is printed, for LaTeX or HTML as the document needs.
    return(knitr::normal_print(x))
  }
  x <- open_summary(x)
  fit <- x$fit
  reports <- gather_reports(fit)
  table <- coefficient_format(fit)$text(x$coefficients, 4)
  # kable() takes care of the bars.
  terms <- gsub("\\|", "|", as_markdown_text(rownames(x$coefficients)), fixed = TRUE)
  extras <- utils::capture.output(print_tables(x, 4, reports))
  fence <- backticks_around(extras, 3)
  notes <- c(sample_line(fit, reports), closing_lines(fit, reports))
  knitr::asis_output(paste(collapse = "\n", c(
    "", paste0("**", fit$title, "**: ", as_markdown_code(deparse1(fit$formula))), "",
    if (!fit$converged) c(paste0("**", ending_text(fit), "**"), ""),
    knitr::kable(
      unname(cbind(terms, as_markdown_text(table))), "pipe", col.names = c("", colnames(table)),
      align = c("l", rep("r", ncol(table)))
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
