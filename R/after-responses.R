# The outcomes of data with one row a response. Inside, a response has a row for each category;
# users get a row for each of theirs. A response is a yes or a no, unless it is ordered.

#' @inheritParams predict_rows
#' @export
#' @noRd
predict_rows.outcome_response <- function(fit, data, type, machine, conditional) {
  values <- predict_categories(fit, data, type, machine, conditional)
  if (type == "choice") max.col(values, "first") - 1 else unname(values[, 2])
}

#' @inheritParams predict_rows
#' @export
#' @noRd
predict_rows.outcome_ordered <- function(fit, data, type, machine, conditional) {
  values <- predict_categories(fit, data, type, machine, conditional)
  categories <- rows_of(fit$model)$response$categories
  tops <- cumsum(lengths(categories))
  switch(type,
    probability = values,
    choice = as_ratings(values, categories, function(own, index) max.col(own, "first")),
    if (length(tops) == 1) {
      unname(values[, tops])
    } else {
      `colnames<-`(values[, tops, drop = FALSE], names(tops))
    }
  )
}

#' The core's predictions, as a matrix of the user's rows by categories
#' @inheritParams predict_rows
#' @noRd
predict_categories <- function(fit, data, type, machine, conditional) {
  rows <- rows_of(fit$model)
  sample <- read_new(data, fit$model)
  predicted <- predict_sample(fit, sample, type, machine, conditional)
  values <- matrix(
    predicted[[if (type == "choice") "probability" else type]], ncol = length(rows$alternatives),
    byrow = TRUE, dimnames = list(NULL, rows$alternatives)
  )
  by_user_row(values, sample, nrow(data))
}

#' A category of each rating for each response: an ordered factor, or a data frame of them
#' @param values Matrix of responses by categories.
#' @param categories List with each rating's labels.
#' @param choose Function of a rating's columns and its number, which gives categories by number.
#' @noRd
as_ratings <- function(values, categories, choose) {
  owner <- rep(seq_along(categories), lengths(categories))
  chosen <- Map(function(labels, index) {
    ordered(labels, labels)[choose(values[, owner == index, drop = FALSE], index)]
  }, categories, seq_along(categories))
  if (length(chosen) == 1) chosen[[1]] else as_frame(chosen, nrow(values))
}

#' Values by response, in the user's rows, with NA where a row was dropped
#' @param values Vector, matrix or data frame.
#' @inheritParams draw_outcome
#' @noRd
by_user_row <- function(values, sample, rows) {
  place <- match(seq_len(rows), sample$rows[as.integer(sample$alternative) == 1])
  if (is.data.frame(values)) take_rows(values, place) else take_elements(values, place)
}

#' @inheritParams draw_outcome
#' @export
#' @noRd
draw_outcome.outcome_response <- function(model, predicted, coefficients, sample, totals, rows) {
  probability <- matrix(predicted$probability, 2)
  drawn <- if (is.null(totals)) {
    0 + (probability[1, ] < stats::pnorm(stats::rnorm(ncol(probability))))
  } else {
    trials <- round(totals[sample$situation[c(TRUE, FALSE)]])
    successes <- stats::rbinom(length(trials), trials, probability[2, ])
    cbind(successes, failures = trials - successes)
  }
  by_user_row(drawn, sample, rows)
}

#' @inheritParams draw_outcome
#' @export
#' @noRd
draw_outcome.outcome_ordered <- function(model, predicted, coefficients, sample, totals, rows) {
  probability <- matrix(predicted$probability, ncol = nlevels(sample$alternative), byrow = TRUE)
  structure <- kernel_of(model)$structure
  root <- if (is.null(structure)) {
    diag(1)
  } else {
    chol(structure_matrix(structure$terms, coefficients[structure$names]))
  }
  size <- nrow(probability)
  share <- stats::pnorm(matrix(stats::rnorm(size * nrow(root)), size) %*% root)
  drawn <- as_ratings(probability, rows_of(model)$response$categories, function(own, index) {
    1 + rowSums(own %*% outer(seq_len(ncol(own)), seq_len(ncol(own) - 1), `<=`) < share[, index])
  })
  by_user_row(drawn, sample, rows)
}

#' @inheritParams observed_outcome
#' @export
#' @noRd
observed_outcome.outcome_response <- function(model, data) {
  observed <- fitted_responses(model, data)
  if (!observed$has_counts) {
    return(observed_answers(category_marks(observed, model)[, 2]))
  }
  list(
    outcome = `colnames<-`(observed$outcome, c("successes", "failures")),
    shares = observed$outcome[, 1] / rowSums(observed$outcome),
    summarise = function(outcome, data) c(success = sum(outcome[, 1]) / sum(outcome))
  )
}

#' @inheritParams observed_outcome
#' @export
#' @noRd
observed_outcome.outcome_ordered <- function(model, data) {
  marks <- category_marks(fitted_responses(model, data), model)
  categories <- rows_of(model)$response$categories
  share_of <- function(rating) c(proportions(table(rating)))
  list(
    outcome = as_ratings(marks + 0, categories, function(own, index) max.col(own)), shares = marks,
    summarise = function(outcome, data) {
      if (is.data.frame(outcome)) unlist(lapply(outcome, share_of)) else share_of(outcome)
    }
  )
}

#' As `observed_outcome()`, for single answers
#' @param is_yes Logical or numeric vector.
#' @noRd
observed_answers <- function(is_yes) {
  list(
    outcome = is_yes + 0, shares = is_yes,
    summarise = function(outcome, data) c(yes = mean(outcome))
  )
}

#' What was observed of the fitted responses
#' @inheritParams observed_outcome
#' @noRd
fitted_responses <- function(model, data) {
  rows <- rows_of(model)
  used <- without_messages(used_columns(data, intersect(all.vars(rows$outcome), names(data))))
  read_response_outcome(used, rows$outcome, rows$kind)
}

#' Which category was given: a logical matrix of responses by a model's categories
#' @param observed List from `read_response_outcome()`.
#' @param model A model.
#' @noRd
category_marks <- function(observed, model) {
  categories <- rows_of(model)$response$categories
  do.call(cbind, lapply(seq_along(categories), function(index) {
    outer(observed$categories[[index]][observed$outcome[, index]], categories[[index]], `==`)
  }))
}

#' Responses have no ids, and are known by their values
#' @inheritParams sampled_choices
#' @export
#' @noRd
sampled_choices.outcome_response <- function(data, fit) {
  recorded <- function(data) recorded_choices(with_row_ids(data), fit$model)
  own <- recorded(data)
  for (fitted in list(fitted_data(fit), stored_data(fit))) {
    known <- recorded(fitted)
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

#' @inheritParams read_valued_rows
#' @export
#' @noRd
read_valued_rows.outcome_response <- function(fit, newdata, by) {
  list(
    sample = read_scenario(fit, newdata, also = by), specific = utility_of(fit$model)$specific,
    scales_offset = TRUE
  )
}
