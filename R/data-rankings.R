#' Rankings as the outcome
#'
#' On the left of a formula, these say that people told more than their first choice (Train 2009,
#' section 7.3). `ranked()` works in [fit_logit()], [fit_mixed_logit()] and [fit_probit()], and
#' `best_worst()` in the first two.
#'
#' In a logit, a ranking is a series of choices, each among the alternatives that are left. In a
#' probit it is the event that each ranked utility beats the next, and the last of them beats all
#' that are unranked. A best-worst answer is the choice of the best, and then of the worst among the
#' rest, by a logit in minus utility.
#'
#' Predictions, shares and residuals are those of the first choice. `simulate()` gives whole
#' rankings, or 1 for the best row and -1 for the worst.
#'
#' @param rank Numeric vector: 1 for the best row of a situation, then 2, and so on, without ties or
#'   gaps. `NA` marks a row that is below all the ranked ones.
#' @param best,worst Vectors that each mark one row of a situation, by `TRUE`, 1 or `"yes"`. Where
#'   `worst` is `NA` in all of a situation's rows, its best counts alone.
#' @return A numeric vector, marked as this kind of outcome.
#' @inherit optant-package references
#' @examples
#' set.seed(1)
#' survey <- data.frame(id = rep(1:200, each = 4), price = runif(800, 1, 5))
#' survey$rank <- ave(survey$price + log(rexp(800)), survey$id, FUN = rank)
#' fit_logit(ranked(rank) ~ price, survey, situation = "id")
#'
#' # Only the top two
#' fit_logit(ranked(ifelse(rank <= 2, rank, NA)) ~ price, survey, situation = "id")
#' @export
ranked <- function(rank) {
  name <- deparse1(substitute(rank))
  rank <- spelt_numbers(rank)
  wrong <- if (is.numeric(rank)) {
    rank[which(rank < 1 | rank != round(rank) | is.infinite(rank))]
  } else {
    rank
  }
  if (length(wrong) > 0) {
    abort(
      "data", in_code(name), " should hold ranks: whole numbers from 1, and NA for rows without ",
      "one. It holds ", some_values(wrong), "."
    )
  }
  # Higher is better in every kind of outcome, and 0 is not chosen.
  structure(ifelse(is.na(rank), 0, 1 / as.vector(rank)), class = "optant_ranked")
}

#' @rdname ranked
#' @export
best_worst <- function(best, worst) {
  names <- c(deparse1(substitute(best)), deparse1(substitute(worst)))
  marks <- Map(function(column, name) {
    as_yes_no(column) %||% abort(
      "data", in_code(name), " should mark one row of each situation with TRUE or 1. It holds ",
      some_values(column), "."
    )
  }, list(best, worst), names)
  unasked <- is.na(marks[[2]])
  score <- 2 * marks[[1]] + (marks[[2]] & !unasked)
  structure(score, unasked = if (any(unasked)) unasked, class = "optant_best_worst")
}

#' A sample with the rows `unasked` for a worst; one that is NA in only some rows is missing
#' @param sample List from `new_sample()`, with its outcome.
#' @param unasked Logical vector, by row: where the worst is NA.
#' @noRd
note_unasked <- function(sample, unasked) {
  has_answer <- tabulate(sample$situation[!unasked], length(sample$person)) > 0
  is_partial <- unasked & has_answer[sample$situation]
  sample$outcome[is_partial] <- NA
  sample$unasked <- sample$rows[unasked & !is_partial]
  sample
}

#' Refuse situations whose ranks, or best and worst, make no answer
#' @param sample List from `new_sample()`, with its outcome.
#' @noRd
check_ranking <- function(sample) {
  size <- tabulate(sample$situation)
  marked <- function(rows) tabulate(sample$situation[rows], length(size))
  refuse <- function(situations, fault, cure) {
    if (length(situations) > 0) {
      abort(
        "data", in_code(sample$outcome_name), " has ", fault, " in ",
        name_situations(sample, situations), ". ", cure
      )
    }
  }
  if (sample$ranking == "best_worst") {
    is_asked <- marked(sample$rows %in% sample$unasked) == 0
    if (!all(is_asked)) {
      inform("Kept ", name_situations(sample, which(!is_asked)), " with a best but no worst.")
    }
    is_sound <- marked(sample$outcome == 2) == 1 & marked(sample$outcome == 1) == is_asked &
      marked(sample$outcome == 3) == 0
    return(
      refuse(
        which(!is_sound & size > 1), "not one best row and another worst", "Correct or remove them."
      )
    )
  }
  rows <- which(sample$outcome > 0)
  situation <- sample$situation[rows]
  rank <- round(1 / sample$outcome[rows])
  tied <- duplicated(number_groups(list(situation, rank)))
  refuse(
    situation[tied], "tied ranks",
    paste("Put NA for rows that tie for last.", merged_situations_hint(sample$roles))
  )
  refuse(which(marked(rows) == 0), "no rank", "Remove them.")
  refuse(
    situation[rank > marked(rows)[situation]], "a skipped rank",
    "Number the ranked rows 1, 2, 3 and so on."
  )
}

#' Each situation's number of choices, and the log of the number of answers that it could have had
#' @param sample List from `read_choices()`.
#' @noRd
count_answers <- function(sample) {
  size <- tabulate(sample$situation)
  if (!is.null(sample$ranking)) {
    made <- pmin(tabulate(sample$situation[sample$outcome > 0], length(size)), size - 1)
    return(list(made = made, log_possible = lfactorial(size) - lfactorial(size - made)))
  }
  if (!is.null(sample$roles$sampling)) {
    # Alternatives that are all as likely are not so within a set that was sampled around a choice.
    odds <- 1 / as.vector(sample$data[[sample$roles$sampling]])
    totals <- rowsum(cbind(odds, odds * sample$outcome), sample$situation)
    return(list(made = 1, log_possible = unname(log(totals[, 1] / totals[, 2]))))
  }
  made <- if (sample$has_counts) rowsum(sample$outcome, sample$situation)[, 1] else 1
  list(made = made, log_possible = made * log(size))
}
