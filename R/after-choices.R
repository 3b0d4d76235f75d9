# The outcomes of data with a row for each alternative: choices, counts of them, and rankings.

#' @inheritParams observed_outcome
#' @export
#' @noRd
observed_outcome.outcome_choice <- function(model, data) {
  observed_choices(model, data, function(outcome) outcome > 0)
}

#' @inheritParams observed_outcome
#' @export
#' @noRd
observed_outcome.outcome_ranked <- function(model, data) {
  observed_choices(model, data, function(outcome) ifelse(outcome > 0, round(1 / outcome), NA))
}

#' @inheritParams observed_outcome
#' @export
#' @noRd
observed_outcome.outcome_best_worst <- function(model, data) {
  observed_choices(model, data, function(outcome) (outcome == 2) - (outcome == 1))
}

#' As `observed_outcome()`. A ranking's shares are those of its first choice.
#' @param recode Function from a sample's outcome, unless it is counts, to the user's form.
#' @inheritParams observed_outcome
#' @noRd
observed_choices <- function(model, data, recode) {
  sample <- fitted_outcome(model, data)
  by_row <- function(values) replace(numeric(nrow(data)), sample$rows, values)
  outcome <- sample$outcome
  is_counted <- sample$has_counts
  times <- if (is_counted) outcome else outcome == stats::ave(outcome, sample$situation, FUN = max)
  list(
    outcome = if (is_counted) by_row(outcome) else recode(by_row(outcome)),
    shares = by_row(times / rowsum(times + 0, sample$situation)[sample$situation]),
    summarise = function(outcome, data) {
      label_shares(if (is_counted) outcome else outcome == 1, data, rows_of(model))
    }
  )
}

#' The sample of the fitted rows that are on offer, with their outcome
#' @inheritParams observed_outcome
#' @noRd
fitted_outcome <- function(model, data) {
  rows <- rows_of(model)
  needed <- c(unlist(rows$roles), intersect(all.vars(rows$outcome), names(data)))
  selection <- without_messages(select_rows(used_columns(data, needed), rows$roles))
  observed <- without_messages(read_observed(selection, model))
  selection <- without_messages(drop_unavailable(carry(selection, observed), "na.omit"))
  new_sample(selection, order(selection$situation), has_counts = observed$has_counts)
}

#' Each alternative's share of some choices
#' @param times Numeric or logical vector: how often each row was chosen.
#' @param data Data frame of those rows.
#' @param rows List from `new_rows()`.
#' @noRd
label_shares <- function(times, data, rows) {
  label <- if (is.null(rows$roles$alternative)) {
    stats::ave(seq_along(times), number_groups(data[id_columns(rows$roles)]), FUN = seq_along)
  } else {
    given <- as_text(apply_value_labels(data[[rows$roles$alternative]]))
    factor(known_spelling(given, rows$alternatives), rows$alternatives)
  }
  proportions(vapply(split(times + 0, label), sum, 1, na.rm = TRUE))
}

#' @inheritParams draw_outcome
#' @export
#' @noRd
draw_outcome.outcome_choice <- function(model, predicted, coefficients, sample, totals, rows) {
  drawn <- if (is.null(totals)) {
    most_probable(draw_strength(model, predicted, coefficients, sample), sample) == 1
  } else {
    count <- function(probability, total) stats::rmultinom(1, round(total), probability)[, 1]
    unsplit(Map(count, split(predicted$probability, sample$situation), totals), sample$situation)
  }
  by_offered_row(drawn, sample, rows, FALSE)
}

#' @inheritParams draw_outcome
#' @export
#' @noRd
draw_outcome.outcome_ranked <- function(model, predicted, coefficients, sample, totals, rows) {
  strength <- draw_strength(model, predicted, coefficients, sample)
  by_offered_row(stats::ave(-strength, sample$situation, FUN = rank), sample, rows, NA)
}

#' The worst is a logit's choice among the rest, with the utilities turned round
#' @inheritParams draw_outcome
#' @export
#' @noRd
draw_outcome.outcome_best_worst <- function(model, predicted, coefficients, sample, totals, rows) {
  best <- most_probable(draw_strength(model, predicted, coefficients, sample), sample)
  weakness <- ifelse(best == 1, -Inf, -predicted$utility - log(stats::rexp(length(best))))
  by_offered_row(best - most_probable(weakness, sample), sample, rows, FALSE)
}

#' Values of a sample's rows, in the user's rows, with NA where a situation was dropped
#' @param values Vector.
#' @param unavailable The single value for a row that is not on offer.
#' @inheritParams draw_outcome
#' @noRd
by_offered_row <- function(values, sample, rows, unavailable) {
  replace(replace(rep(NA, rows), sample$rows, values), sample$unavailable$row, unavailable)
}

#' Situations are found by their ids, as a scenario may lack the chosen row
#' @inheritParams sampled_choices
#' @export
#' @noRd
sampled_choices.outcome_choice <- function(data, fit) {
  ids <- id_columns(rows_of(fit$model)$roles)
  if (!all(ids %in% names(data))) {
    return(NULL)
  }
  fitted <- fitted_data(fit)
  known <- recorded_choices(fitted, fit$model)
  own <- recorded_choices(data, fit$model)
  chosen <- known[match_ids(data[ids], fitted[ids])]
  is_stranger <- is.na(chosen) & !has_missing(data[ids])
  if (any(is_stranger) && anyNA(match_ids(data[ids], stored_data(fit)[ids])[is_stranger])) {
    return(NULL)
  }
  if (!is.null(own)) {
    return(if (all(own == chosen, na.rm = TRUE)) ifelse(is.na(chosen), own, chosen))
  }
  if (!anyNA(match_ids(fitted[ids], data[ids])[!is.na(known)])) taken_for_sample(chosen)
}

#' @inheritParams read_valued_rows
#' @export
#' @noRd
read_valued_rows.outcome <- function(fit, newdata, by) {
  model <- fit$model
  roles <- rows_of(model)$roles
  specific <- utility_of(model)$specific
  if (!is.null(newdata)) {
    newdata <- scenario_data(fit, newdata)
    if (!all(roles$situation %in% names(newdata))) {
      for (id in setdiff(id_columns(roles), names(newdata))) newdata[[id]] <- seq_len(nrow(newdata))
    }
    is_unlabelled <- !is.null(roles$alternative) &&
      !roles$alternative %in% c(names(newdata), model_variables(model)) &&
      length(utility_of(model)$pieces$by_alternative$columns) == 0
    if (is_unlabelled) {
      roles$alternative <- specific <- NULL
      fit <- with_model(fit, with_rows(model, roles = roles, largest_set = Inf))
    }
  }
  list(sample = read_scenario(fit, newdata, also = by), specific = specific, scales_offset = FALSE)
}
