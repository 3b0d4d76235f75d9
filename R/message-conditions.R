# Messages are pasted, never interpolated, so that a user's labels stay text, braces and all.

#' Signal a classed error
#' @param kind String: the end of the class name.
#' @param ... Strings to paste.
#' @noRd
abort <- function(kind, ...) {
  stop(errorCondition(paste0(...), class = c(paste0("optant_error_", kind), "optant_error")))
}

#' Signal a classed warning
#' @param kind String: the end of the class name.
#' @param ... Strings to paste.
#' @noRd
warn <- function(kind, ...) {
  classes <- c(paste0("optant_warning_", kind), "optant_warning")
  warning(warningCondition(paste0(...), class = classes))
}

#' Signal a classed message
#' @param ... Strings to paste.
#' @noRd
inform <- function(...) {
  condition <- simpleMessage(paste0(..., "\n"))
  class(condition) <- c("optant_message", class(condition))
  message(condition)
}

#' Refuse a name that matches nothing, and offer the nearest
#' @param given String: the name.
#' @param known Character vector of the names that would do.
#' @param where String: the argument that holds the name.
#' @param what String: what the name should be, such as "a column of the data".
#' @param kind String: the kind of error.
#' @noRd
abort_unknown <- function(given, known, where, what, kind = "argument") {
  abort(kind, in_quotes(given), " in ", where, " is not ", what, ".", suggest(given, known))
}

#' A sentence that offers the nearest of some names
#' @param given String.
#' @param known Character vector.
#' @noRd
suggest <- function(given, known) {
  if (length(known) == 0 || is.na(given)) {
    return("")
  }
  known <- to_utf8(known)
  distance <- drop(utils::adist(given, known, ignore.case = TRUE))
  distance[startsWith(known, given) & nchar(given) > 2] <- 1
  nearest <- in_quotes(known[which.min(distance)])
  if (min(distance) <= max(2, nchar(given) / 2)) {
    return(paste0(" Did you mean ", nearest, "?"))
  }
  paste0(" Choose from ", enumerate(in_quotes(known[order(distance)]), 8), ".")
}

#' Run code, and give each of its messages once
#' @param code Expression to evaluate.
#' @noRd
saying_once <- function(code) {
  said <- new.env()
  withCallingHandlers(code, optant_message = function(note) {
    if (conditionMessage(note) %in% said$texts) invokeRestart("muffleMessage")
    assign("texts", c(said$texts, conditionMessage(note)), said)
  })
}

#' Run code without the messages that the fit has already given
#' @param code Expression to evaluate.
#' @noRd
without_messages <- function(code) {
  suppressMessages(code, classes = "optant_message")
}
