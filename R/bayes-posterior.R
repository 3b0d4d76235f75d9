# All that is settled before a chain runs. A fit keeps it, so that the chains can go on.

#' The `sampling` settings, `seeds`, `priors`, and the core's `coordinates` and `sampler`
#'
#' @inheritParams search_likelihood
#' @noRd
prepare_posterior <- function(problem, model, estimator) {
  sampling <- choose_sampler(estimator$control$sampling, model)
  sample <- problem$sample
  check_run_size(sampling, model, sample)
  survey <- survey_columns(problem)
  check_identification(model, sample, survey, has_prior = TRUE)
  fixed <- model$parameters$fixed
  units <- parameter_units(model, sample, survey, fixed)
  centre <- posterior_centre(problem, model, estimator, units)

  reach <- prior_reach(model, sample, survey, units, centre)
  sets <- assign_priors(model, estimator$prior, reach)
  check_sampler(sampling, model, sample, sets)
  check_proper(problem, model, sets, survey, units)
  note_normalised_prior(estimator$prior$coefficients, model, reach$size)
  coordinates <- core_coordinates(sets, model, units$parameter, reach$size)
  if (sampling$sampler == "lahiri_gao") {
    coordinates$divisors <- nest_divisors(model, sample, coordinates)
  }
  centre <- within_priors(centre, coordinates)
  conjugate <- Find(function(prior) prior$family == "conjugate", estimator$prior)

  list(
    sampling = sampling, priors = describe_priors(sets, model), coordinates = coordinates,
    seeds = if (estimator$has_seed) {
      rep(estimator$seed, sampling$chains)
    } else {
      sample.int(.Machine$integer.max, sampling$chains)
    },
    sampler = list(
      kind = samplers[sampling$sampler, "kind"], warmup = sampling$warmup,
      temperatures = sampling$temperatures, candidate_size = sampling$candidate_size,
      candidates = match(sampling$candidates, candidate_families) - 1L,
      conjugate = conjugate$settings %||% 0,
      reference = match(rows_of(model)$reference %||% NA, rows_of(model)$alternatives, 1L) - 1L,
      centre = to_core(centre, model$blocks), start = chain_start(estimator$start, centre, model),
      start_scale = sampling$start_scale, unit = units$parameter
    )
  )
}

#' Values near the posterior, on the scale of coef(); where there may be several peaks, the best
#'
#' @inheritParams search_likelihood
#' @param units List from `parameter_units()`.
#' @noRd
posterior_centre <- function(problem, model, estimator, units) {
  start <- starting_values(problem, model, model$parameters$fixed, units)
  if (!is.null(model$mixing$draws) || length(peaked_kinds(model)) == 0) {
    return(start)
  }
  plain <- with_settings(estimator, start = NULL, vcov = "hessian")
  found <- tryCatch(
    suppressWarnings(search_likelihood(problem, model, plain), classes = "optant_warning"),
    optant_error_identification = function(error) NULL
  )
  if (identical(found$search$ending, "converged")) {
    point_to_reported(found$coordinates, found$search$top$point)
  } else {
    start
  }
}

#' The user's start on the core's scale, with NA where a chain chooses its own
#'
#' @param start Named numeric vector, or NULL.
#' @param centre Numeric vector, by parameter, on the scale of coef().
#' @param model A model.
#' @noRd
chain_start <- function(start, centre, model) {
  fixed <- model$parameters$fixed
  placed <- place_values(start, model$parameters, "start")
  given <- complete_shares(ifelse(is.na(fixed), placed, NA), model)
  filled <- fill_start(centre, ifelse(is.na(fixed), given, fixed), model)
  check_blocks(model, filled)
  is_given <- !is.na(given)
  together <- c(
    lapply(model$blocks, `[[`, "members"), threshold_sets(model),
    list(which(model$parameters$kind == "covariance"))
  )
  for (members in together) is_given[members] <- any(is_given[members])
  ifelse(is_given, to_core(filled, model$blocks), NA_real_)
}

#' Refuse coefficients that run off under a flat prior, and warn of those that a prior holds back
#'
#' @inheritParams posterior_centre
#' @param sets List from `assign_priors()`.
#' @param survey List from `survey_columns()`.
#' @noRd
check_proper <- function(problem, model, sets, survey, units) {
  is_mean <- function(set) identical(model$parameters$kind[set$members], "mean")
  members <- function(sets) as.integer(unlist(lapply(Filter(is_mean, sets), `[[`, "members")))
  flat <- members(Filter(function(set) set$prior$family == "flat", sets))
  if (length(flat) > 0) {
    held <- replace(fill_start(model$parameters$start, model$parameters$fixed, model), flat, NA)
    running <- plain_logit(problem, with_fixed(model, held), held, units$column, list())$running
    if (length(running) > 0) {
      abort(
        "identification", "The posterior is improper: ", enumerate(in_code(running)),
        " can predict some ",
        "outcomes perfectly, and a flat prior sets no limit. Use the default, or prior_normal()."
      )
    }
  }
  tryCatch(
    check_estimates_exist(model, problem$sample, survey, members(sets)),
    optant_error_identification = function(error) {
      warn(
        "model", sub(", so .*", "", conditionMessage(error)),
        ", so only the prior keeps the estimates finite."
      )
    }
  )
}

#' A posterior as the core reads it
#'
#' @param posterior List from `prepare_posterior()`.
#' @param model A model.
#' @param sample A sample.
#' @noRd
posterior_for_core <- function(posterior, model, sample) {
  # Given people's tastes, each situation is an integral of its own.
  model <- size_draws(with_drawn_tastes(model), with_people(sample, seq_along(sample$person)))
  # GHK is exact for two alternatives.
  is_exact <- rows_of(model)$largest_set == 2
  lattice <- if (is_exact) 1L else if (error_dimensions(model) < 4) 4L else 8L
  model <- with_mixing(model, draws = new_draws(lattice, draw_types[1], default_seed))
  c(posterior[c("coordinates", "sampler")], list(model = model_for_core(model)))
}
