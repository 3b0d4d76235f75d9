#' Answers to bids as the outcome
#'
#' On the left of the formula of [fit_valuation()], says what each person was asked to pay, and
#' whether they agreed. With a follow-up question, the second bid must be higher than the first
#' after a yes, and lower after a no. Where `bid2` or `yes2` is `NA`, as for those who were not
#' asked again, the first answer counts alone.
#'
#' @param bid,bid2 Numeric vectors: the first bid, and the follow-up bid that the person was asked.
#' @param yes,yes2 Vectors that say whether each was accepted: logical, 0 and 1, or yes and no.
#' @return A matrix of the bids and answers, marked as this kind of outcome.
#' @examples
#' answers(bid = c(10, 20), yes = c("yes", "no"), bid2 = c(20, 10), yes2 = c("no", "no"))
#' @export
answers <- function(bid, yes, bid2 = NULL, yes2 = NULL) {
  given <- vapply(as.list(match.call())[-1], deparse1, "")
  if (missing(bid) || missing(yes) || is.null(bid2) != is.null(yes2)) {
    abort("argument", "Write answers(bid, yes), or answers(bid, yes, bid2, yes2).")
  }
  columns <- Filter(Negate(is.null), list(bid = bid, yes = yes, bid2 = bid2, yes2 = yes2))
  for (role in names(columns)) {
    column <- columns[[role]]
    check_one_value_a_row(column, given[[role]])
    is_bid <- startsWith(role, "bid")
    if (all(is.na(column))) column <- rep(NA_real_, length(column))
    if (is_bid) check_not_numbers_as_text(column, given[[role]])
    read <- if (!is_bid) {
      as_yes_no(column)
    } else {
      if (is.numeric(column) && !any(is.infinite(column))) column
    }
    if (is.null(read) || length(read) != length(bid)) {
      abort(
        "data", in_code(given[[role]]), " should hold, for each row, ",
        if (is_bid) "a bid: a finite number" else "an answer: TRUE or FALSE, 1 or 0, or yes or no",
        ". It holds ", some_values(column), "."
      )
    }
    columns[[role]] <- as.double(read)
  }
  structure(do.call(cbind, columns), class = "optant_answers")
}

#' The terms of an offset that takes the first bid, or its log, from utility
#'
#' @param outcome One-sided formula.
#' @param is_log Logical.
#' @noRd
bid_terms <- function(outcome, is_log) {
  marked <- outcome[[2]]
  if (!is.call(marked) || !deparse1(marked[[1]]) %in% c("answers", "optant::answers")) {
    abort(
      "argument", "The outcome must be answers(bid, yes), or answers(bid, yes, bid2, yes2), not ",
      in_code(deparse1(marked)), "."
    )
  }
  bid <- explain_failure(match.call(answers, marked), in_code(deparse1(marked)))$bid
  outcome[[2]] <- call("offset", call("-", if (is_log) call("log", bid) else bid))
  stats::terms(outcome)
}

#' The `outcome` in which those who were asked once have that bid and answer twice; refuses bids
#' that contradict their answers, or that the distribution cannot take
#'
#' @param selection A selection, with its outcome.
#' @param is_log Logical: whether the log of willingness to pay is modelled.
#' @noRd
read_answers <- function(selection, is_log) {
  answered <- selection$outcome
  refuse <- function(rows, ...) refuse_situations(selection, selection$situation[rows], ...)
  once <- has_missing(list(answered))
  if (any(once)) answered[once, 3:4] <- answered[once, 1:2]
  bids <- answered[, c(TRUE, FALSE), drop = FALSE]
  refuse(
    is_log & rowSums(bids <= 0) > 0, "A bid is 0 or less",
    paste(
      "This distribution needs positive bids; \"normal\" and \"logistic\" do not.",
      "A follow-up bid that was not asked should be NA."
    )
  )
  if (ncol(bids) == 2) {
    refuse(
      !once & sign(bids[, 2] - bids[, 1]) != 2 * answered[, 2] - 1,
      "The follow-up bid contradicts the first answer",
      paste(
        "It must be higher than the first bid after a yes, and lower after a no.",
        "Put NA in it for those who were not asked again."
      )
    )
  }
  list(outcome = if (all(once)) answered[, 1:2, drop = FALSE] else answered)
}

#' The number of bids that each person answered
#'
#' @param answered Matrix: the outcome of `read_answers()`.
#' @noRd
count_bids <- function(answered) {
  1 + (answered[, 1] != answered[, ncol(answered) - 1])
}
