#' Simulate choices from a fit
#'
#' Draws new tastes for each person, new errors for each situation, and the choices that follow. The
#' draws come from R's random number generator. A Bayesian fit takes one draw of its posterior for
#' each simulation.
#'
#' @param object An [optant_fit].
#' @param nsim Whole number of simulations.
#' @param seed Whole number, or `NULL` to go on from the generator's state. With a number, that
#'   state is left as it was.
#' @param newdata Data frame in long form, or `NULL` for the fitted data.
#' @param ... Must be empty.
#' @return A data frame with a row for each row of the data, and the columns `sim_1`, `sim_2` and so
#'   on: `TRUE` in the chosen rows. For a fit to [counts()] that the data have, they are counts with
#'   the same totals. For rankings, see [ranked()]. A model with one row a response gives
#'   responses in the form of its outcome; for a valuation, the first answer.
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' head(simulate(fit, nsim = 3, seed = 1))
#' @export
simulate.optant_fit <- function(object, nsim = 1, seed = NULL, newdata = NULL, ...) {
  fit <- check_family(object, "simulate()")
  check_no_dots(list(...), names(formals(simulate.optant_fit)), "simulate")
  check_whole(nsim, "nsim")
  model <- with_drawn_tastes(fit$model)
  data <- given_data(fit, newdata)
  counted <- count_columns(fit, data)
  has_periods <- identical(kernel_of(model)$serial, "ar1")
  also <- c(counted, if (has_periods) rows_of(model)$roles$period)
  sample <- read_new_choices(data, model, also)
  sample$stream <- seq_len(max(sample$person)) - 1L
  if (has_periods) {
    sample$period <- read_periods(replace(sample, "roles", list(rows_of(model)$roles)))
    sample <- in_period_units(sample, kernel_of(model)$period_unit %||% 1)
  }
  totals <- if (length(counted) > 0) count_totals(sample, model)
  check_memory(8 * nrow(data) * nsim, "These simulations", "Ask for fewer at a time.")

  draw_column <- function(name) {
    at <- if (is_bayes(fit)) {
      fit$replicates[sample.int(nrow(fit$replicates), 1), ]
    } else {
      fit$coefficients
    }
    drawn <- simulate_once(model, setNames(at, names(fit$coefficients)), sample, totals)
    if (is_response(model)) {
      chosen <- by_user_row(drawn, sample, nrow(data))
    } else {
      chosen <- replace(rep(NA, nrow(data)), sample$rows, drawn)
      chosen[sample$unavailable$row] <- if (identical(rows_of(model)$ranking, "ranked")) NA else FALSE
    }
    if (is.null(newdata)) pad_omitted(fit, chosen) else chosen
  }
  with_seed(seed, function() {
    columns <- lapply(setNames(nm = paste0("sim_", seq_len(nsim))), draw_column)
    as_frame(columns, NROW(columns[[1]]))
  })
}

#' Simulate under a seed, as `stats::simulate()` does: R's generator is put back, and the result is
#' marked
#' @param seed Whole number, or `NULL` to go on with R's generator.
#' @param action Function of no arguments.
#' @noRd
with_seed <- function(seed, action) {
  if (!exists(".Random.seed", globalenv())) stats::runif(1)
  state <- get(".Random.seed", globalenv())
  if (!is.null(seed)) {
    on.exit(list2env(list(.Random.seed = state), globalenv()))
    set.seed(read_seed(seed))
  }
  structure(action(), seed = seed %||% state)
}

#' One set of choices, by row
#' @param model A model.
#' @param coefficients Numeric vector, as from coef().
#' @param sample List from `read_new_choices()`.
#' @param totals Numeric vector: each situation's number of choices; or NULL for one.
#' @noRd
simulate_once <- function(model, coefficients, sample, totals) {
  if (!is.null(model$mixing$draws)) {
    model$mixing$draws <- list(count = 1L, type = "pseudo", seed = sample.int(.Machine$integer.max, 1))
  }
  results <- with_predictor(
    model, sample, choose_machine(),
    function(predictor) {
      predictor$predict(coefficients, history = draw_classes(model, coefficients, sample))
    }
  )
  if (is_response(model)) {
    return(draw_responses(results$probability, model, coefficients, totals, sample))
  }
  if (!is.null(totals)) {
    by_situation <- split(results$probability, sample$situation)
    return(
      unsplit(
        Map(function(p, total) stats::rmultinom(1, round(total), p)[, 1], by_situation, totals),
        sample$situation
      )
    )
  }
  strength <- if (kernel_simulates(model)) {
    results$utility + draw_probit_errors(model, coefficients, sample)
  } else {
    results$probability / stats::rexp(length(sample$rows))
  }
  if (identical(rows_of(model)$ranking, "ranked")) {
    return(stats::ave(-strength, sample$situation, FUN = rank))
  }
  best <- most_probable(strength, sample)
  if (is.null(rows_of(model)$ranking)) {
    return(best == 1)
  }
  weakness <- ifelse(best == 1, -Inf, -results$utility - log(stats::rexp(length(best))))
  best - most_probable(weakness, sample)
}

#' A probit's errors, by row
#' @param model A model.
#' @param coefficients Numeric vector, as from coef().
#' @param sample List from `read_new_choices()`.
#' @noRd
draw_probit_errors <- function(model, coefficients, sample) {
  if (is.null(sample$alternative)) {
    return(stats::rnorm(length(sample$rows), sd = sqrt(0.5)))
  }
  kernel <- kernel_of(model)
  size <- nlevels(sample$alternative)
  root <- diag(sqrt(0.5), size)
  if (!kernel$is_independent) {
    covariance <- structure_matrix(kernel$structure$terms, coefficients[kernel$structure$names])
    root <- chol(covariance) %*% diag(size)[rows_of(model)$alternatives != rows_of(model)$reference, , drop = FALSE]
  }
  fresh <- function(count) matrix(stats::rnorm(count * nrow(root)), count) %*% root
  errors <- fresh(length(sample$person))
  rho <- unname(coefficients["rho"])
  if (kernel$serial == "permanent") {
    errors <- sqrt(1 - rho) * errors + sqrt(rho) * fresh(max(sample$person))[sample$person, ]
  } else if (kernel$serial == "ar1") {
    sorted <- order(sample$person, sample$period)
    for (places in split(seq_along(sorted), sequence(tabulate(sample$person)))[-1]) {
      now <- sorted[places]
      kept <- rho^(sample$period[now] - sample$period[sorted[places - 1]])
      errors[now, ] <- kept * errors[sorted[places - 1], ] + sqrt(1 - kept^2) * errors[now, ]
    }
  }
  errors[cbind(sample$situation, as.integer(sample$alternative))]
}
