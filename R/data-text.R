# Text in the data: encodings, blanks, and numbers that were read as text.

#' Text without the spaces around it, unbreakable ones too
#' @param text Character vector.
#' @noRd
trim <- function(text) {
  gsub("^[ \t\r\n\u00a0]+|[ \t\r\n\u00a0]+$", "", text, perl = TRUE)
}

#' Values as text, with numbers written out in full
#' @param values Atomic vector.
#' @noRd
as_text <- function(values) {
  if (is.double(values) && !is.object(values)) {
    return(ifelse(is.na(values), NA, sprintf("%.16g", values)))
  }
  to_utf8(as.character(values))
}

#' Values as text, without spaces around them
#' @param values Atomic vector.
#' @noRd
as_bare_text <- function(values) {
  distinct <- unique(values)
  trim(as_text(distinct))[match(values, distinct)]
}

#' Whether a column holds text
#' @param column Any column.
#' @noRd
is_text <- function(column) {
  (is.character(column) || is.factor(column)) && is.null(dim(column))
}

#' A column with its text in UTF-8, and blanks as NA
#' @param column Any column.
#' @noRd
clean_text <- function(column) {
  if (!is_text(column)) {
    return(column)
  }
  values <- if (is.factor(column)) levels(column) else unique(column)
  cleaned <- to_utf8(values)
  cleaned[!grepl("[^ \t\r\n\u00a0]", cleaned, perl = TRUE)] <- NA
  if (identical(cleaned, values) && identical(Encoding(cleaned), Encoding(values))) {
    return(column)
  }
  if (is.factor(column)) `levels<-`(column, cleaned) else cleaned[match(column, values)]
}

#' The numbers that some text spells; NA where it spells none
#' @param text Character vector or factor.
#' @param mark String: the decimal mark by which R itself would read it. With `NULL` it is read as a
#'   person would: with a point, and with any spaces and the typographic minus too.
#' @noRd
numerals <- function(text, mark = NULL) {
  if (is.null(mark)) text <- sub("\u2212", "-", trim(text), fixed = TRUE)
  if (identical(mark, ",")) text <- chartr(",.", ".,", text)
  suppressWarnings(as.numeric(as.character(text)))
}

#' A column as numbers, if it is text or a factor that spells nothing else; otherwise as it is
#' @param column Any column.
#' @noRd
spelt_numbers <- function(column) {
  if (!is_text(column)) {
    return(column)
  }
  labels <- as_labels(clean_text(column))
  numbers <- numerals(levels(labels))
  if (anyNA(numbers)) column else numbers[as.integer(labels)]
}

#' The number with which each label begins, as in "10" or "10 (best)"; NULL unless each has its own
#' @param labels Character vector.
#' @noRd
leading_numbers <- function(labels) {
  numbers <- numerals(labels)
  start <- "^[[(]?([-+\u2212]?[0-9]+([.][0-9]+)?)([^0-9].*)?$"
  # A comma between digits may mark thousands, or decimals, or the two ends of an interval.
  is_plain <- is.na(numbers) & !grepl("^[-+0-9]+,[0-9]", labels)
  numbers[is_plain] <- numerals(sub(start, "\\1", trim(labels[is_plain]), perl = TRUE))
  if (!anyNA(numbers) && !anyDuplicated(numbers)) numbers
}

#' Whether labels are in the order that factor() gives text, here or in the C locale
#' @param labels Character vector.
#' @noRd
is_alphabetical <- function(labels) {
  !is.unsorted(labels) || identical(labels, sort(labels, method = "radix"))
}

#' Refuse a column of numbers that was read as text
#' @param column Any column.
#' @param name String.
#' @noRd
check_not_numbers_as_text <- function(column, name) {
  if (!is_text(column)) {
    return(invisible())
  }
  values <- trim(unique(as.character(column[!is.na(column)])))
  is_plain <- !is.na(numerals(values, "."))
  bare <- gsub("[ '%$\u00a0\u202f\u00a3\u00a5\u20ac]", "", values, perl = TRUE)
  is_like <- is_plain | grepl("^[-+\u2212]?[.,]*[0-9][0-9.,]*$", bare, perl = TRUE)
  is_gap <- tolower(values) %in% c("n/a", "na", "n.a.", "#n/a", "null", "missing", "-", ".", "?")
  all_numbers <- any(is_like) && all(is_like | is_gap)
  many <- length(values) > 20 && mean(is_like) > 0.5
  # A factor of a few clean or ornamented numbers is a choice that the user made.
  chosen <- is.factor(column) && !any(is_gap) && !any(grepl(",", values, fixed = TRUE))
  if (many || (all_numbers && !chosen)) {
    abort(
      "data", in_code(name), " holds numbers as text, such as ",
      in_quotes(c(values[!is_plain], values)[1]), ". Convert it to numbers, or write factor(", name,
      ") in the formula if its ", count_of(length(values), "value"), " are categories."
    )
  }
}

#' The variables that an expression treats as numbers, or enters as they stand
#' @param expression Language object.
#' @noRd
numeric_variables <- function(expression) {
  if (is.name(expression)) {
    return(as.character(expression))
  }
  arithmetic <- c(
    "~", "|", "+", "-", "*", "/", "^", ":", "(", "<", ">", "<=", ">=", "I", "offset", "log",
    "log1p", "exp", "sqrt", "abs", "poly", "scale", "pmin", "pmax", "cbind"
  )
  if (!is.call(expression) || !deparse1(expression[[1]]) %in% arithmetic) {
    return(character())
  }
  unique(unlist(lapply(as.list(expression)[-1], numeric_variables)))
}
