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
  chosen <- sampled_choices(data, fit)
  weight <- unname(ratio)[match(chosen, names(ratio))]
  # A situation without a choice has the mean weight.
  set_columns(
    data, population_column, if (is.null(chosen)) NA_real_ else replace(weight, is.na(weight), 1)
  )
}

#' What each situation's weight in a forecast is multiplied by
#' @param sample A sample.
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
  rows <- rows_of(model)
  roles <- rows$roles[intersect(c("situation", "alternative", "person"), names(rows$roles))]
  needed <- c(unlist(roles), setdiff(all.vars(rows$outcome), names(environment(rows$outcome))))
  if (!all(needed %in% names(data))) {
    return(NULL)
  }
  by_row <- function() {
    selection <- select_rows(used_columns(data, needed), roles)
    observed <- read_observed(selection, model)
    chosen <- as.character(chosen_by_situation(carry(selection, observed), observed))
    replace(rep(NA_character_, nrow(data)), selection$rows, chosen[selection$situation])
  }
  chosen <- tryCatch(without_messages(by_row()), optant_error = function(error) NULL)
  if (!all(is.na(chosen))) chosen
}

#' Say that data without an outcome are taken for the sample; gives their choices back
#' @param chosen Character vector.
#' @noRd
taken_for_sample <- function(chosen) {
  inform("`newdata` has the situations of the choice-based sample, and is weighted as that is.")
  chosen
}
