# What a fit tells of its sample.

#' The sizes of a sample, and its log-likelihood if all answers were as likely
#' @param sample A sample.
#' @param weight Numeric vector, by situation.
#' @param model A model.
#' @param weight_type String: "sampling" or "frequency".
#' @noRd
describe_sample <- function(sample, weight, model, weight_type) {
  answers <- count_answers(sample, model)
  repeated <- weight_type == "frequency" && !is.null(sample$roles$weights)
  situations <- length(sample$person)
  list(
    situations = situations,
    nobs = sum(rep_len(answers$copies %||% 1L, situations) * if (repeated) weight else 1L),
    people = sample$people_count,
    set_sizes = range(answers$set_size),
    choices = sum(weight * answers$made),
    has_counts = sample$has_counts,
    null_loglik = -sum(weight * answers$log_possible),
    dropped = sample$dropped
  )
}

#' How much each situation was asked
#' @inheritParams describe_sample
#' @return A list of vectors by situation, or of one value for all: the `set_size`, the number of
#'   choices `made`, and the log of the number of answers that it could have had, `log_possible`.
#'   Where a situation stands for several observations, `copies` says how many.
#' @noRd
count_answers <- function(sample, model) {
  UseMethod("count_answers", outcome_kind(model))
}

#' @inheritParams count_answers
#' @export
#' @noRd
count_answers.outcome_choice <- function(sample, model) {
  size <- tabulate(sample$situation)
  if (!is.null(sample$roles$sampling)) {
    # Alternatives that are all as likely are not so within a set that was sampled around a choice.
    odds <- 1 / as.vector(sample$data[[sample$roles$sampling]])
    totals <- rowsum(cbind(odds, odds * sample$outcome), sample$situation)
    return(list(set_size = size, made = 1, log_possible = unname(log(totals[, 1] / totals[, 2]))))
  }
  made <- if (sample$has_counts) rowsum(sample$outcome, sample$situation)[, 1] else 1
  list(
    set_size = size, made = made, log_possible = made * log(size),
    copies = if (sample$has_counts && all(is_whole(sample$outcome))) made
  )
}

#' @inheritParams count_answers
#' @export
#' @noRd
count_answers.outcome_ranking <- function(sample, model) {
  size <- tabulate(sample$situation)
  made <- pmin(count_marked(sample, sample$outcome > 0), size - 1)
  list(set_size = size, made = made, log_possible = lfactorial(size) - lfactorial(size - made))
}

#' @inheritParams count_answers
#' @export
#' @noRd
count_answers.outcome_response <- function(sample, model) {
  if (sample$has_counts) {
    # As in glm(), a group is one observation, and its likelihood is that of its count.
    trials <- rowSums(sample$outcome)[sample$order]
    return(list(set_size = 1L, made = trials, log_possible = trials * log(2) - count_ways(sample)))
  }
  log_sizes <- log(lengths(rows_of(model)$response$categories))
  list(set_size = 1L, made = 1, log_possible = if (anyNA(sample$outcome)) {
    drop((!is.na(sample$outcome[sample$order, ])) %*% log_sizes)
  } else {
    sum(log_sizes)
  })
}

#' @inheritParams count_answers
#' @export
#' @noRd
count_answers.outcome_valuation <- function(sample, model) {
  list(set_size = 1L, made = 1, log_possible = log(2 * count_bids(sample$outcome)[sample$order]))
}

#' @inheritParams count_answers
#' @export
#' @noRd
count_answers.outcome_decision <- function(sample, model) {
  dynamics <- rows_of(model)$dynamics
  states <- length(dynamics$states)
  size <- rowSums(matrix(dynamics$offset > -Inf, states))[(sample$cell - 1) %% states + 1]
  list(set_size = size, made = 1, log_possible = log(size))
}

#' By situation, the log of the number of orders in which its successes and failures could come;
#' NULL for any other outcome
#' @param sample A sample.
#' @noRd
count_ways <- function(sample) {
  if (sample$has_counts && is.matrix(sample$outcome)) {
    counted <- sample$outcome[sample$order, , drop = FALSE]
    lgamma(rowSums(counted) + 1) - rowSums(lgamma(counted + 1))
  }
}
