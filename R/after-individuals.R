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
  check_random(check_family(fit, "individual_coef()", "dynamic"), "individual_coef()")
  by_normal <- is.null(fit$replicates) && isTRUE(sampling_error)
  given <- c(replicates = !missing(replicates), seed = !is.null(seed))
  warn_of_idle(names(which(given & !by_normal)), "unless `sampling_error` is drawn from a normal")
  plan <- plan_inference(
    fit, if (by_normal) "krinsky_robb", 0.95, replicates, seed, threads
  )
  if (!check_flag(sampling_error, "sampling_error")) plan <- estimates_only(plan)
  individual_table(fit, plan, person)
}

#' The table of `individual_coef()`
#' @param fit A fit.
#' @param plan List from `plan_inference()`.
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
  average <- function(condition, model) {
    rowMeans(at_points(plan, function(at) condition(at)$moments), na.rm = TRUE)
  }
  moments <- if (is_bayes(fit)) {
    posterior_tastes(fit)
  } else {
    with_conditioner(fit, plan$machine, average, opened)
  }
  moments <- matrix(moments, 2 * nrow(fit$model$columns))
  random <- varying_columns(fit$model)
  mean <- c(moments[random, wanted])
  data.frame(
    person = rep(ids[wanted], each = length(random)), term = fit$model$columns$name[random],
    mean = mean,
    sd = sqrt(pmax(c(moments[nrow(moments) / 2 + random, wanted]) - mean^2, 0))
  )
}

#' @rdname individual_coef
#' @export
check_tastes <- function(fit, threads = NULL) {
  fit <- open_fit(fit)
  check_random(check_family(fit, "check_tastes()", "dynamic"), "check_tastes()")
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

#' The places of some people among the fit's; refuses one who is not there
#' @param ids,known Data frames with the same columns.
#' @noRd
find_people <- function(ids, known) {
  place <- match_ids(ids, known)
  if (anyNA(place)) {
    absent <- unique(
      do.call(paste, c(lapply(take_rows(ids, which(is.na(place))), as_text), sep = ":"))
    )
    abort(
      "data", "The fit has no choices of ", count_of(length(absent), "person", "people"), " (",
      enumerate(absent), "), so it cannot condition on them."
    )
  }
  place
}

#' Call a function with `condition(coefficients, by_draw)` on the fitted choices, and with its model
#' @param fit A fit.
#' @param machine List from `choose_machine()`.
#' @param action Function of those two.
#' @param opened List from `reopen()`.
#' @noRd
with_conditioner <- function(fit, machine, action, opened = reopen(fit, machine$threads)) {
  sample <- opened$sample
  model <- size_draws(with_drawn_tastes(fit$model), sample)
  problem <- open_problem(sample, model, opened$request)
  on.exit(close_problem(problem))
  open <- function(model, centre = fit$coefficients) {
    open_conditioner(problem, model, core_parameters(model, centre))
  }
  fixed <- if (!has_grid(model)) open(model)
  on.exit(if (!is.null(fixed)) fixed$close(), add = TRUE)
  model <- with_proposals(model, fixed$proposals)
  action(function(coefficients, by_draw = FALSE) {
    if (follows(model)) {
      own <- open(model, coefficients)
      on.exit(own$close())
      return(c(own$condition(core_parameters(model, coefficients), by_draw), own["proposals"]))
    }
    conditioner <- fixed %||% open(on_support(model, support_at(model, coefficients)))
    if (is.null(fixed)) on.exit(conditioner$close())
    conditioner$condition(core_parameters(model, coefficients), by_draw)
  }, model)
}

#' `condition(core, by_draw)`, which gives what `core_condition()` does; its `proposals`; `close()`
#'
#' @param problem A problem.
#' @param model A model.
#' @param centre Numeric vector of the core's parameters, for adaptive draws.
#' @noRd
open_conditioner <- function(problem, model, centre) {
  if (has_classes(model)) {
    return(open_class_conditioner(problem, model, centre))
  }
  model <- adapt_draws(model, problem, centre)
  likelihood <- new_core_likelihood(problem$design, model, problem$machine)
  condition <- function(core, by_draw) {
    point <- point_for_core(core, model, problem$sample)
    if (!is.null(model$mixing$draws)) {
      return(core_condition(likelihood, point, by_draw, problem$machine$threads))
    }
    by_situation <- core_evaluate(
      likelihood, point, FALSE, TRUE, problem$machine$threads
    )$unit_loglik
    loglik <- c(core_sum_by_person(problem$design, by_situation))
    tastes <- core[seq_len(nrow(model$columns))]
    list(loglik = loglik, moments = outer(c(tastes, tastes^2), loglik^0))
  }
  list(
    condition = condition, proposals = model$mixing$proposals,
    close = function() core_free_likelihood(likelihood)
  )
}

#' Refuse a fit whose predictions cannot be conditioned on choices
#' @param fit A fit.
#' @noRd
check_conditional <- function(fit) {
  check_random(fit, "`conditional = TRUE`")
  if (row_id %in% names(fit$model$mixing$people)) {
    abort("unsupported", "`conditional = TRUE` matches people by id, so the fit needs `person`.")
  }
  if (!is.null(kernel_of(fit$model)$serial) && kernel_of(fit$model)$serial != "none") {
    abort("unsupported", "`conditional = TRUE` does not work with `serial`, where errors last too.")
  }
}

#' Call a function with a model, and with another that gives the history at some coefficients:
#' how likely each of that model's draws or classes makes the fitted choices of a new sample's
#' people
#' @param fit A fit.
#' @param sample List from `read_new_choices()`.
#' @param machine List from `choose_machine()`.
#' @param action Function.
#' @noRd
with_history <- function(fit, sample, machine, action) {
  known <- fit$model$mixing$people
  for (name in setdiff(names(known), names(sample$data))) {
    abort("data", "`conditional = TRUE` needs the column ", in_code(name), " in `newdata`.")
  }
  place <- find_people(people_of(sample, names(known)), known)
  check_memory(
    16 * max(fit$model$mixing$draws$count, 1) * nrow(known), "Conditioning on choices", "Use fewer draws."
  )
  with_conditioner(fit, machine, function(condition, model) {
    # A probit's errors in new situations need draws apart from those of the old.
    model <- with_kernel(model, skip = error_dimensions(model))
    own <- function(table) if (is.list(table)) lapply(table, own) else table[, place, drop = FALSE]
    model <- with_proposals(model, own(model$mixing$proposals))
    action(model, function(at) {
      result <- condition(at, TRUE)
      list(
        draw_loglik = own(result$draw_loglik), proposals = own(result$proposals),
        probabilities = result$probabilities[place, , drop = FALSE]
      )
    })
  })
}
