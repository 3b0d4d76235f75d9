# From a user's `prior` to a prior for each parameter.

#' Check the form of `prior`; gives a named list of priors
#'
#' @param prior Any object.
#' @noRd
read_prior <- function(prior) {
  if (inherits(prior, "optant_prior")) prior <- list(prior)
  if (!is.null(prior) && (!is.list(prior) || !all(vapply(prior, inherits, TRUE, "optant_prior")))) {
    abort_value("prior", "made by a prior_*() function, or a list of such", prior)
  }
  targets <- names(prior) %||% character(length(prior))
  for (place in which(!nzchar(targets))) {
    targets[place] <- prior[[place]]$group %||% abort(
      "argument", "Say what ", format(prior[[place]]),
      " is for, as in list(sd.time = prior_uniform())."
    )
  }
  prior <- setNames(as.list(prior), targets)
  check_named(prior, "prior", "list(cost = prior_normal())")
  prior
}

#' The free parameters that share a prior, as a list of sets
#'
#' @param model A model.
#' @noRd
prior_sets <- function(model) {
  parameters <- model$parameters
  free <- is.na(parameters$fixed)
  errors <- kernel_of(model)$structure
  matrices <- c(
    lapply(model$blocks, `[[`, "members"),
    if (isTRUE(errors$is_full)) list(which(parameters$kind == "covariance"))
  )
  for (members in Filter(function(members) !all(free[members]), matrices)) {
    abort(
      "unsupported",
      "method = \"bayes\" samples a covariance matrix whole, so `fixed` cannot hold ",
      enumerate(in_code(parameters$name[members[!free[members]]])), "."
    )
  }
  is_errors <- isTRUE(errors$is_full) & seq_along(matrices) == length(matrices)
  singles <- setdiff(which(free & parameters$kind != "allocation"), unlist(matrices))
  c(
    lapply(singles, function(member) {
      list(members = member, order = 1, is_errors = FALSE)
    }),
    Map(function(members, is_errors) {
      order <- if (is_errors) length(errors$rivals) else model$blocks[[1]]$order
      list(members = members, order = order, is_errors = is_errors)
    }, matrices, is_errors)
  )
}

#' The sets of `prior_sets()`, each with its `prior` and `range`
#'
#' @param model A model.
#' @param given List from `read_prior()`.
#' @param reach List from `prior_reach()`.
#' @noRd
assign_priors <- function(model, given, reach) {
  sets <- lapply(prior_sets(model), function(set) c(set, default_prior(set, model, reach)))
  covered <- lapply(names(given), covered_sets, sets, model)
  is_group <- !names(given) %in% c(model$parameters$name, model$columns$term)
  for (index in order(!is_group, -lengths(covered), names(given) != "covariance")) {
    places <- covered[[index]]
    orders <- vapply(sets[places], `[[`, 1, "order")
    for (place in seq_along(places)) {
      rows <- sum(orders[seq_len(place - 1)]) + seq_len(orders[place])
      set <- sets[[places[place]]]
      check_prior_suits(given[[index]], set, names(given)[index], model)
      sets[[places[place]]]$prior <- fit_prior_to_set(
        given[[index]], set, rows, sum(orders), model, reach
      )
    }
  }
  joined <- which(!vapply(sets, function(set) is.null(set$joint), TRUE))
  if (!any(joined %in% unlist(covered))) {
    for (place in joined) sets[[place]]$prior <- sets[[place]]$joint
  }
  sets
}

#' The sets that a name in `prior` covers
#'
#' @param name String.
#' @param sets List from `prior_sets()`.
#' @param model A model.
#' @noRd
covered_sets <- function(name, sets, model) {
  parameters <- model$parameters
  first <- vapply(sets, function(set) set$members[1], 1)
  kind <- parameters$kind[first]
  term <- model$columns$term[parameters$slot[first]]
  is_errors <- vapply(sets, `[[`, TRUE, "is_errors")
  groups <- list(
    coefficients = kind %in% c("mean", "shift"), thresholds = term %in% threshold_term,
    covariance = kind %in% "spread" | is_errors, tastes = kind %in% "spread", errors = is_errors,
    lambda = kind %in% "lambda"
  )
  own <- vapply(sets, function(set) name %in% parameters$name[set$members], TRUE)
  found <- if (any(own)) {
    own
  } else {
    if (name %in% term) kind %in% "mean" & term %in% name else groups[[name]]
  }
  if (is.null(found) && !name %in% parameters$name) {
    abort_unknown(
      name, c(parameters$name[!parameters$hidden], names(groups)), "`prior`",
      "a parameter or a group"
    )
  }
  if (!any(found)) {
    abort(
      "argument", "`prior` covers ", in_code(name),
      ", but the model has no such parameter to give it."
    )
  }
  places <- which(found)
  places[order(is_errors[places], parameters$slot[first[places]])]
}

#' Refuse a prior that its parameters cannot have
#'
#' @param prior A prior.
#' @param set An element of `assign_priors()`.
#' @param name String: its name in `prior`.
#' @param model A model.
#' @noRd
check_prior_suits <- function(prior, set, name, model) {
  row <- model$parameters[set$members[1], ]
  is_matrix <- set$order > 1 || set$is_errors
  is_linear <- row$kind %in% c("mean", "shift") && is.null(model$price) &&
    distributions[model$columns$distribution[row$slot], "sign"] == 0
  range <- prior_range(prior, set)
  is_plain <- is_linear && length(random_columns(model$columns)) == 0
  is_choice <- inherits(outcome_kind(model), "outcome_choice")
  is_covariance <- prior$family %in% covariance_families
  problems <- c(
    "a covariance matrix takes prior_inverse_wishart() or prior_half_t()" =
      is_matrix && !is_covariance,
    "it is a prior for spreads and covariances" =
      is_covariance && !is_matrix && !row$kind %in% c("spread", "error_scale"),
    "the likelihood levels off at one end of its range, so the posterior would be improper" =
      prior$family == "flat" && !is_linear,
    "it is for all the coefficients of a choice model without random tastes or `wtp_space`" =
      prior$family == "conjugate" && !(is_plain && name == "coefficients" && is_choice),
    "it is for a probit with a full covariance, without random tastes or `wtp_space`" =
      isTRUE(prior$unscaled) && !(is_plain && isTRUE(kernel_of(model)$structure$is_full)),
    "it has no weight within the parameter's range" = range[1] >= range[2]
  )
  for (problem in names(which(problems))) {
    abort(
      "argument", "The prior ", format(prior), " does not suit ",
      in_code(if (is_matrix) name else row$name), ": ", problem, "."
    )
  }
}

covariance_families <- c("inverse_wishart", "half_t")

#' The range of a parameter under a prior
#'
#' @inheritParams check_prior_suits
#' @noRd
prior_range <- function(prior, set) {
  c(max(set$range[1], prior$range[1]), min(set$range[2], prior$range[2]))
}

#' A covariance prior with its degrees of freedom filled in, and its rows of the scale
#'
#' @inheritParams check_prior_suits
#' @param rows Integer vector: the set's places among the `total` rows that the prior covers.
#' @param total Whole number.
#' @param reach List from `prior_reach()`.
#' @noRd
fit_prior_to_set <- function(prior, set, rows, total, model, reach) {
  if (!prior$family %in% covariance_families) {
    return(prior)
  }
  scale <- prior[["scale"]]
  if (!is.null(scale) && !NROW(scale) %in% c(1, total)) {
    abort(
      "argument", "The scale of ", format(prior), " needs 1 or ", total,
      " rows, one for each variance that it covers."
    )
  }
  prior$scale <- if (is.null(scale)) {
    spread_scales(set, model, reach)
  } else if (NROW(scale) == 1) {
    c(scale)
  } else if (is.matrix(scale)) {
    drop(scale[rows, rows])
  } else {
    scale[rows]
  }
  prior$settings <- prior$settings %||% c(df = set$order)
  if (prior$family == "inverse_wishart" && prior$settings <= set$order - 1) {
    abort(
      "argument", "The prior ", format(prior), " is improper. For this matrix, `df` must exceed ",
      set$order - 1, "."
    )
  }
  prior
}

#' A table of the priors, for the summary
#'
#' @param sets List from `assign_priors()`.
#' @param model A model.
#' @noRd
describe_priors <- function(sets, model) {
  term <- vapply(sets, function(set) {
    if (set$is_errors) {
      "errors"
    } else {
      if (set$order > 1) "correlated tastes" else model$parameters$name[set$members]
    }
  }, "")
  data.frame(term, prior = vapply(sets, function(set) format(set$prior), ""))
}
