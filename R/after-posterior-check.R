#' Check a posterior against the data
#'
#' Simulates outcomes from draws of the posterior, with new tastes for each person, and compares a
#' statistic of them with that of the real outcomes. A p-value near 0 or 1 shows something in the
#' data that the model does not reproduce. `plot(fit, "check")` draws the default check.
#'
#' The default statistic is each alternative's share of the choices. Constants fit those by design,
#' so for a sharper check give `by`, or a statistic of your own.
#'
#' @param fit A fit with `method = "bayes"`.
#' @param statistic Function of an outcome and the data frame, which gives one or more numbers; or
#'   `NULL`. The outcome has the form of a column of [simulate()][simulate.optant_fit].
#' @param by String: a column within whose values to compute the statistic, or `NULL`.
#' @param replicates Whole number of simulated data sets.
#' @param level Number between 0 and 1, for the intervals.
#' @return A data frame with `term`, the `observed` value, the mean `estimate` and the interval of
#'   the simulated ones, and `p.value`: the share of them that are higher, with ties counted as
#'   half.
#' @examplesIf requireNamespace("posterior", quietly = TRUE)
#' set.seed(1)
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id",
#'   method = "bayes", threads = 2
#' )
#'
#' # More people always drive than a logit expects, since tastes differ
#' loyal <- function(choice, data) {
#'   c(loyal = sum(tapply(choice & data$mode == "car", data$id, sum) == 8))
#' }
#' posterior_check(fit, loyal, replicates = 50)
#' @export
posterior_check <- function(fit, statistic = NULL, by = NULL, replicates = 200, level = 0.95) {
  fit <- open_fit(fit)
  check_supports(fit, "posterior_check()")
  check_whole(replicates, "replicates", 2)
  check_level(level)
  if (!is.null(statistic) && !is.function(statistic)) {
    abort_value("statistic", "a function of an outcome and the data", statistic)
  }
  data <- fitted_data(fit)
  groups <- list(seq_len(nrow(data)))
  if (!is.null(by)) {
    groups <- split(groups[[1]], data[[check_option(by, names(data), "by")]], drop = TRUE)
  }
  segments <- lapply(groups, take_rows, data = data)
  real <- observed_outcome(fit$model, data)
  statistic <- statistic %||% real$summarise
  measure <- function(outcome) {
    values <- unlist(Map(function(rows, segment) {
      own <- if (is.data.frame(outcome)) take_rows(outcome, rows) else take_elements(outcome, rows)
      explain_failure(statistic(own, segment), "`statistic`")
    }, groups, segments))
    if (!is.numeric(values) && !is.logical(values)) {
      abort_value("statistic", "a function that gives numbers", values)
    }
    values
  }

  observed <- measure(real$outcome)
  simulated <- with_progress("Checking", {
    outcomes <- without_messages(simulate(fit, replicates, newdata = data))
    lapply_counting(outcomes, measure, "statistic")
  })
  if (any(lengths(simulated) != length(observed))) {
    abort("argument", "`statistic` must give as many numbers for every outcome.")
  }
  simulated <- do.call(cbind, simulated)
  bounds <- apply(simulated + 0, 1, stats::quantile, c(1 - level, 1 + level) / 2, na.rm = TRUE)
  data.frame(
    term = names(observed) %||% as.character(seq_along(observed)), observed = observed + 0,
    estimate = rowMeans(simulated), conf.low = bounds[1, ], conf.high = bounds[2, ],
    p.value = rowMeans((simulated > observed) + (simulated == observed) / 2), row.names = NULL
  )
}
