#' Each person's tastes, given their choices
#'
#' A person's choices show where in the population's distribution they are likely to lie (Train
#' 2009, chapter 11). `individual_coef()` gives the mean and standard deviation of each random
#' coefficient among people who would choose as they did. A lognormal coefficient is given as
#' itself, not as its log.
#'
#' `check_tastes()` averages those distributions over the sample. If the model is right, that gives
#' back the population's (section 11.5). A gap points to the wrong distribution, too few draws, a
#' small sample or a lower peak.
#'
#' @param fit An [optant_fit] with random tastes.
#' @param person Atomic vector of ids, or `NULL` for everyone. Without `person` in the fit, each
#'   situation is a person.
#' @param sampling_error Logical: whether to average over the sampling distribution of the
#'   population's parameters too (section 11.3). A Bayesian fit always does.
#' @param replicates Whole number of draws from that distribution.
#' @inheritParams optant_errors
#' @return `individual_coef()`: a data frame with `person`, `term`, `mean` and `sd`.
#'
#'   `check_tastes()`: a data frame with `term`; the `population_mean` and `population_sd`; the
#'   `sample_mean` and `sample_sd` of the averaged distributions; and `sd_of_means`, the spread of
#'   people's own means.
#' @inherit optant-package references
#' @seealso [predict.optant_fit()] with `conditional = TRUE`.
#' @examples
#' fit <- fit_mixed_logit(choice ~ cost + time, commute, "trip", "mode", "id",
#'   random = c(time = "normal"), draws = 128
#' )
#' individual_coef(fit, person = 1:3)
#' check_tastes(fit)
#' @export
individual_coef <- function(fit, person = NULL, sampling_error = FALSE, replicates = 100,
                            seed = NULL, threads = NULL) {
  fit <- open_fit(fit)
  check_supports(fit, "individual_coef()")
  by_normal <- is.null(fit$replicates) && isTRUE(sampling_error)
  given <- c(replicates = !missing(replicates), seed = !is.null(seed))
  warn_of_idle(names(which(given & !by_normal)), "unless `sampling_error` is drawn from a normal")
  plan <- plan_inference(fit, if (by_normal) "krinsky_robb", 0.95, replicates, seed, threads)
  if (!check_flag(sampling_error, "sampling_error")) plan <- estimates_only(plan)
  individual_table(fit, plan, person)
}

#' The table of `individual_coef()`
#' @param fit A fit.
#' @param plan A plan.
#' @param person Atomic vector of ids, or `NULL`.
#' @param opened List from `reopen()`.
#' @noRd
individual_table <- function(fit, plan, person, opened = reopen(fit, plan$machine$threads)) {
  ids <- person_ids(fit$model)
  wanted <- if (is.null(person)) {
    seq_along(ids)
  } else {
    find_people(data.frame(person), data.frame(ids))
  }
  moments <- matrix(individual_moments(fit, plan, opened), 2 * nrow(fit$model$columns))
  random <- varying_columns(fit$model)
  mean <- c(moments[random, wanted])
  data.frame(
    person = rep(ids[wanted], each = length(random)), term = fit$model$columns$name[random],
    mean = mean,
    sd = sqrt(pmax(c(moments[nrow(moments) / 2 + random, wanted]) - mean^2, 0))
  )
}

#' @inheritParams individual_moments
#' @export
#' @noRd
individual_moments.estimator <- function(fit, plan, opened) {
  with_conditioner(fit$model, fit$coefficients, opened, function(condition, model) {
    rowMeans(at_points(plan, function(at) condition(at, "moments")$moments), na.rm = TRUE)
  })
}

#' @rdname individual_coef
#' @export
check_tastes <- function(fit, threads = NULL) {
  fit <- open_fit(fit)
  check_supports(fit, "check_tastes()")
  opened <- reopen(fit, threads)
  own <- individual_table(fit, estimates_only(plan_inference(fit, threads = threads)), NULL, opened)
  random <- varying_columns(fit$model)
  weight <- unit_weights(opened$sample, fit$request$mixing$by_person, "sampling")
  moments <- function(values, weight) stats::cov.wt(values, weight / sum(weight), method = "ML")
  by_person <- function(values) matrix(values, ncol = length(random), byrow = TRUE)
  whole <- population_moments(fit)
  means <- moments(by_person(own$mean), weight)
  data.frame(
    term = names(whole$mean), population_mean = whole$mean,
    population_sd = sqrt(diag(whole$covariance)), sample_mean = means$center,
    sample_sd = sqrt(diag(means$cov) + moments(by_person(own$sd^2), weight)$center),
    sd_of_means = sqrt(diag(means$cov)), row.names = NULL
  )
}

#' One id for each of a model's people
#'
#' @param model A model.
#' @noRd
person_ids <- function(model) {
  people <- model$mixing$people
  if (ncol(people) == 1) people[[1]] else do.call(paste, c(lapply(people, as_text), sep = ":"))
}

#' Refuse a fit whose predictions cannot be conditioned on choices
#' @param fit A fit.
#' @noRd
check_conditional <- function(fit) {
  check_supports(fit, "`conditional = TRUE`")
  if (row_id %in% names(fit$model$mixing$people)) {
    abort("unsupported", "`conditional = TRUE` matches people by id, so the fit needs `person`.")
  }
}

#' Call a function with a model of some new data, and with another that gives the history of their
#' people at some coefficients
#' @param fit A fit.
#' @param model A model: the fit's, with as many draws as are wanted.
#' @param sample A sample.
#' @param machine List from `choose_machine()`.
#' @param action Function of those two.
#' @noRd
with_history <- function(fit, model, sample, machine, action) {
  known <- model$mixing$people
  for (name in setdiff(names(known), names(sample$data))) {
    abort("data", "`conditional = TRUE` needs the column ", in_code(name), " in `newdata`.")
  }
  place <- find_people(people_of(sample, names(known)), known)
  draws <- model$mixing$draws
  check_memory(
    16 * max(draws$count, draws$for_forecasts, 1) * nrow(known), "Conditioning on choices",
    "Use fewer draws."
  )
  own <- function(table) if (is.list(table)) lapply(table, own) else table[, place, drop = FALSE]
  opened <- reopen(fit, machine$threads)
  with_conditioner(model, fit$coefficients, opened, function(condition, model) {
    # A kernel's errors in new situations need draws apart from those of the old.
    ahead <- with_kernel(model, skip = error_dimensions(model))
    action(with_proposals(ahead, own(model$mixing$proposals)), function(at) {
      history <- condition(at, "history")
      list(
        draw_loglik = own(history$draw_loglik), proposals = own(history$proposals),
        probabilities = history$probabilities[place, , drop = FALSE]
      )
    })
  })
}
