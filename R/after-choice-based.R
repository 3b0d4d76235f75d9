# Forecasts after a fit with `population`. The sample stands for the population only when it is
# weighted, and so does a scenario made from it; other data are taken to need no weights.

population_column <- "(population)"

#' Data with each row's weight in that column, which is NA if they are not the fit's sample
#' @param data Plain data frame in long form.
#' @param fit A fit.
#' @noRd
with_population_weights <- function(data, fit) {
  ratio <- rows_of(fit$model)$population
  if (is.null(ratio) || population_column %in% names(data)) {
    return(data)
  }
  chosen <- (if (is_response(fit$model)) responses_of_sample else choices_of_sample)(data, fit)
  weight <- unname(ratio)[match(chosen, names(ratio))]
  # A situation without a choice has the mean weight.
  set_columns(
    data, population_column, if (is.null(chosen)) NA_real_ else replace(weight, is.na(weight), 1)
  )
}

#' What each situation's weight in a forecast is multiplied by
#' @param sample List from `read_new_choices()`.
#' @param data Data frame from `with_population_weights()`, from which it was read.
#' @noRd
population_weights <- function(sample, data) {
  weight <- data[[population_column]][sample$rows[row_of_each(sample$situation)]]
  if (anyNA(weight)) {
    inform(
      "`newdata` is not the choice-based sample, by its ids and choices, so it is taken to be ",
      "drawn from the population, and is not weighted. If it needs them, give it `weights`."
    )
  }
  if (is.null(weight) || anyNA(weight)) 1 else weight
}

#' In each row, the label that the data mark as chosen in its situation; NULL if they do not say
#' @param data Plain data frame in long form.
#' @param model A model.
#' @noRd
recorded_choices <- function(data, model) {
  roles <- rows_of(model)$roles[intersect(c("situation", "alternative", "person"), names(rows_of(model)$roles))]
  if (is_response(model)) data[[row_id]] <- seq_len(nrow(data))
  outcome <- setdiff(all.vars(rows_of(model)$outcome), names(environment(rows_of(model)$outcome)))
  if (!all(c(unlist(roles), outcome) %in% names(data))) {
    return(NULL)
  }
  read <- function() {
    sample <- new_sample(used_columns(data, c(unlist(roles), outcome)), roles)
    sample <- if (is_response(model)) {
      read_response_outcome(sample, rows_of(model)$outcome, rows_of(model)$response$kind)
    } else {
      read_outcome(read_alternatives(sample, rows_of(model)$alternatives), rows_of(model)$outcome)
    }
    chosen <- as.character(chosen_by_situation(sample))[sample$situation]
    replace(rep(NA_character_, nrow(data)), sample$rows, chosen)
  }
  chosen <- tryCatch(without_messages(read()), optant_error = function(error) NULL)
  if (!all(is.na(chosen))) chosen
}

#' By row, the choice by which its situation was sampled; NULL if the data are not the sample
#'
#' Situations are found by their ids, since a scenario may have removed the chosen row.
#' @inheritParams with_population_weights
#' @noRd
choices_of_sample <- function(data, fit) {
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

#' As `choices_of_sample()`, for responses, which have no ids
#' @inheritParams with_population_weights
#' @noRd
responses_of_sample <- function(data, fit) {
  own <- recorded_choices(data, fit$model)
  for (fitted in list(fitted_data(fit), stored_data(fit))) {
    known <- recorded_choices(fitted, fit$model)
    shared <- intersect(names(data), names(Filter(is.vector, fitted)))
    is_kept <- function(name) {
      same_values(data[[name]], fitted[[name]]) && length(unique(fitted[[name]])) > 1
    }
    # Some of the sample's rows show themselves by a column whose values are mostly their own.
    is_among <- function(name) {
      mean(duplicated(fitted[[name]])) < 0.5 &&
        !anyNA(match_ids(list(own, data[[name]]), list2DF(list(known, fitted[[name]]))))
    }
    if (is.null(known)) next
    if (is.null(own)) {
      if (any(vapply(shared, is_kept, TRUE))) {
        return(taken_for_sample(known))
      }
    } else if (identical(own, known) || any(vapply(shared, is_among, TRUE))) {
      return(own)
    }
  }
  NULL
}

#' Say that data without an outcome are taken for the sample; gives their choices back
#' @param chosen Character vector.
#' @noRd
taken_for_sample <- function(chosen) {
  inform("`newdata` has the situations of the choice-based sample, and is weighted as that is.")
  chosen
}
