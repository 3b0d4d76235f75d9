#' Mark names as code
#' @param names Character vector.
#' @noRd
in_code <- function(names) {
  paste0("`", names, "`")
}

#' Mark values as text
#' @param values Atomic vector.
#' @noRd
in_quotes <- function(values) {
  paste0("\"", values, "\"")
}

#' List the first few items in a sentence
#' @param items Character vector.
#' @param most Number of items to show.
#' @noRd
enumerate <- function(items, most = 5) {
  if (length(items) > most) {
    items <- c(items[seq_len(most)], paste(with_commas(length(items) - most), "more"))
  }
  last <- length(items)
  if (last == 1) items else paste(paste(items[-last], collapse = ", "), "and", items[last])
}

#' Write a count with its thousands marked
#' @param count Numeric vector.
#' @noRd
with_commas <- function(count) {
  format(count, big.mark = ",", decimal.mark = ".", scientific = FALSE, trim = TRUE)
}

#' Write a count and its noun
#' @param count Number.
#' @param one,many Strings: the singular and the plural.
#' @noRd
count_of <- function(count, one, many = paste0(one, "s")) {
  paste(with_commas(count), if (count == 1) one else many)
}

#' Write a size in memory
#' @param bytes Number.
#' @noRd
as_size <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "SI")
}

#' Describe a value that was not what an argument needs
#' @param value Any object.
#' @noRd
describe_value <- function(value) {
  if (is.null(value) || (is.atomic(value) && !is.object(value) && length(value) == 1)) {
    return(deparse1(value))
  }
  paste0("an object of class ", class(value)[1], " and length ", with_commas(length(value)))
}

#' Print a paragraph within 80 columns
#' @param ... Strings to paste.
#' @param indent Number of spaces before each line but the first.
#' @noRd
print_wrapped <- function(..., indent = 2) {
  writeLines(strwrap(paste0(...), width = min(getOption("width"), 80), exdent = indent))
}

#' Text in UTF-8, taking what is not valid UTF-8 for Latin-1
#' @param text Character vector.
#' @noRd
to_utf8 <- function(text) {
  latin <- Encoding(text) == "latin1" | !validUTF8(text)
  text[latin] <- iconv(text[latin], "latin1", "UTF-8")
  Encoding(text) <- "UTF-8"
  text
}
