# The population's distribution of tastes.

#' The function that gives the population's tastes at some coefficients
#'
#' Its result has `tastes`, a matrix of draws by columns, and the draws' `weight`.
#'
#' @param fit A fit.
#' @param class Whole number: the one latent class to give; NULL for all.
#' @noRd
taste_population <- function(fit, class = NULL) {
  model <- fit$model
  if (is_market(model)) {
    return(market_population(model))
  }
  if (has_grid(model)) {
    return(function(coefficients) {
      support <- support_at(model, coefficients)
      tastes <- draw_tastes(model, core_parameters(model, coefficients), cbind(1, support$points))
      list(tastes = tastes, weight = support$shares)
    })
  }
  draws <- population_draws(fit)
  index <- model$classes$index %||% cbind(seq_len(nrow(model$parameters)))
  shares_at <- if (has_classes(model) && is.null(class)) {
    population_shares(fit)
  } else {
    function(core) 1
  }
  function(coefficients) {
    core <- core_parameters(model, coefficients)
    by_class <- lapply(class %||% seq_len(ncol(index)), function(own) {
      draw_tastes(one_class(model), core[index[, own]], draws$factors)
    })
    weight <- outer(draws$weight, do.call(shares_at, list(core)))
    list(tastes = do.call(rbind, by_class), weight = c(weight))
  }
}

#' The columns whose coefficients differ between people
#'
#' @param model List from `build_model()`.
#' @noRd
varying_columns <- function(model) {
  index <- model$classes$index
  by_class <- if (has_classes(model)) which(apply(index, 1, function(rows) any(rows != rows[1])))
  sort(union(random_columns(model), intersect(by_class, seq_len(nrow(model$columns)))))
}

#' Draws that stand for the population: each person of the fit, in mirrored pairs
#' @param fit A fit.
#' @noRd
population_draws <- function(fit) {
  model <- fit$model
  shifts <- matrix(0, 1, 0)
  weight <- 1
  if (length(shift_parts(model)) > 0) {
    sample <- read_scenario(fit, NULL)
    shifts <- do.call(cbind, do.call(c, unname(sample$values[shift_parts(model)])))
    shifts <- shifts[row_of_each_person(sample), , drop = FALSE]
    weight <- sample$weight[row_of_each(sample$person)]
  }
  shapes <- distributions[model$columns$distribution[random_columns(model)], "shape"]
  if (length(shapes) == 0) {
    return(list(factors = matrix(1), weight = 1))
  }
  person <- rep(seq_along(weight), ceiling(2^13 / length(weight)))
  draws <- make_draws(length(person), length(shapes), distribution = shapes)
  both <- c(person, person)
  list(
    factors = cbind(1, shifts[both, , drop = FALSE], rbind(draws, -draws)),
    weight = weight[both] / sum(weight[both])
  )
}

#' Every column's taste under each draw: a matrix of draws by columns
#'
#' @param model List from `build_model()`, without classes.
#' @param core Numeric vector of its parameters.
#' @param factors Matrix of draws by what the parameters multiply.
#' @noRd
draw_tastes <- function(model, core, factors) {
  parameters <- model$parameters
  used <- parameters$slot <= nrow(model$columns)
  loadings <- matrix(
    0, ncol(factors), nrow(model$columns), dimnames = list(NULL, model$columns$name)
  )
  loadings[cbind(parameters$factor + 1, parameters$slot)[used, , drop = FALSE]] <- core[used]
  tastes <- factors %*% loadings
  law <- distributions[model$columns$distribution, ]
  for (column in which(law$sign != 0)) {
    index <- tastes[, column]
    tastes[, column] <- law$sign[column] * if (law$is_log[column]) exp(index) else pmax(index, 0)
  }
  tastes
}

#' Refuse a verb that needs random tastes
#' @param fit A fit.
#' @param what String: the verb.
#' @noRd
check_random <- function(fit, what) {
  if (length(varying_columns(open_fit(fit)$model)) == 0) {
    abort("unsupported", what, " needs tastes that vary, and this fit has none. Give it `random`.")
  }
}

#' The covariance of the random coefficients
#'
#' @param fit An [optant_fit] with random tastes.
#' @param transformed Logical. `FALSE` gives the covariance that the `sd.` and `cor.` parameters
#'   describe: that of a lognormal's log, or of a censored coefficient before censoring. `TRUE`
#'   gives that of the coefficients themselves, by simulation, with what `mean_shift` adds. A
#'   fit of [fit_latent_class()] always gives that.
#' @return A matrix.
#' @examples
#' fit <- fit_mixed_logit(choice ~ cost + time, commute, "trip", "mode", "id",
#'   random = c(cost = "-lognormal", time = "normal"), correlated = TRUE, draws = 64
#' )
#' taste_covariance(fit)
#' taste_covariance(fit, transformed = TRUE)
#' @export
taste_covariance <- function(fit, transformed = FALSE) {
  check_random(fit, "taste_covariance()")
  model <- fit$model
  random <- varying_columns(model)
  if (check_flag(transformed, "transformed") || is_discrete(model)) {
    population <- taste_population(fit)(fit$coefficients)
    tastes <- population$tastes[, random, drop = FALSE]
    return(stats::cov.wt(tastes, population$weight, method = "ML")$cov)
  }
  parameters <- model$parameters
  spreads <- parameters$kind %in% c("spread", "correlation")
  dimension <- parameters$factor[spreads] - min(parameters$factor[spreads]) + 1
  factor <- matrix(
    0, length(random), length(random), dimnames = list(model$columns$name[random], NULL)
  )
  factor[cbind(
    match(parameters$slot[spreads], random), dimension
  )] <- core_parameters(model, fit$coefficients)[spreads]
  variance <- c(
    normal = 1, uniform = 1 / 3, triangular = 1 / 6
  )[distributions[model$columns$distribution[random], "shape"]]
  factor %*% (variance * t(factor))
}

#' Quantiles of weighted values, each averaged over a narrow band so that it has a smooth slope
#' @param values,weight Numeric vectors.
#' @param shares Numeric vector of probabilities.
#' @noRd
smooth_quantiles <- function(values, weight, shares) {
  sorted <- order(values, method = "radix")
  reached <- cumsum(weight[sorted]) / sum(weight)
  vapply(shares, function(share) {
    ends <- findInterval(share + c(-0.004, 0.004), reached) + 1
    band <- sorted[ends[1]:ends[2]]
    stats::weighted.mean(values[band], weight[band])
  }, 1)
}
