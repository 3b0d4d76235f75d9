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
  fit <- open_fit(object)
  check_supports(fit, "simulate()")
  check_no_dots(list(...), names(formals(simulate.optant_fit)), "simulate")
  check_whole(nsim, "nsim")
  model <- with_drawn_tastes(fit$model)
  data <- given_data(fit, newdata)
  counted <- count_columns(fit, data)
  sample <- read_new(data, model, c(counted, rows_of(model)$roles$period))
  totals <- if (length(counted) > 0) count_totals(sample, model)
  check_memory(8 * nrow(data) * nsim, "These simulations", "Ask for fewer at a time.")
  points <- averaged_points(fit, NROW(fit$replicates))$points

  draw_column <- function(name) {
    place <- if (length(points) > 1) sample.int(length(points), 1) else 1
    at <- setNames(c(points[[place]]), names(fit$coefficients))
    predicted <- predict_one_draw(model, at, sample)
    drawn <- draw_outcome(model, predicted, at, sample, totals, nrow(data))
    if (is.null(newdata)) pad_omitted(fit, drawn) else drawn
  }
  with_seed(seed, function() {
    columns <- lapply_counting(
      setNames(nm = paste0("sim_", seq_len(nsim))), draw_column, "simulation", "Simulating"
    )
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

#' A predictor's results, for one new draw of each person's tastes
#' @inheritParams draw_history
#' @noRd
predict_one_draw <- function(model, coefficients, sample) {
  if (!is.null(model$mixing$draws)) {
    seed <- sample.int(.Machine$integer.max, 1)
    model <- with_mixing(model, draws = new_draws(1L, "pseudo", seed))
  }
  stream <- seq_len(max(sample$person)) - 1L
  with_predictor(model, sample, choose_machine(), stream = stream, function(predictor) {
    predictor$predict(coefficients, history = draw_history(model, coefficients, sample))
  })
}

#' @inheritParams draw_history
#' @export
#' @noRd
draw_history.mixing <- function(model, coefficients, sample) {
  NULL
}

#' @inheritParams draw_strength
#' @export
#' @noRd
draw_strength.kernel <- function(model, predicted, coefficients, sample) {
  predicted$probability / stats::rexp(length(sample$rows))
}
