# The population's distribution of tastes.

#' The function that gives the population's tastes at some coefficients
#'
#' Its result has `tastes`, a matrix of draws by columns, the draws' `weight`, and the `group` of
#' people that each stands for. It takes `powers`, one for each column: the draws then lie where the
#' product of those powers of lognormal tastes has its mass, and are weighted back. So the mean of
#' that product is exact, however long its tail.
#' @param fit A fit.
#' @param class Whole number, or `NULL` for all classes.
#' @param groups List from `taste_groups()`.
#' @noRd
taste_population <- function(fit, class = NULL, groups = fitted_groups(fit)) {
  outcome_population(fit$model, groups, class)
}

#' @inheritParams outcome_population
#' @export
#' @noRd
outcome_population.outcome <- function(model, groups, class) {
  mixing_population(model, groups, class)
}

#' @inheritParams mixing_population
#' @export
#' @noRd
mixing_population.mixing <- function(model, groups, class) {
  draws <- population_draws(model, groups)
  function(coefficients, powers = 0) {
    tastes_under(model, core_parameters(model, coefficients), draws, powers)
  }
}

#' The `tastes`, `weight` and `group` of some draws
#' @inheritParams tilt_draws
#' @noRd
tastes_under <- function(model, core, draws, powers) {
  moved <- tilt_draws(model, core, draws, powers)
  list(tastes = draw_tastes(model, core, moved$factors), weight = moved$weight, group = draws$group)
}

#' As `taste_population()`, where the model itself lists the tastes, which are alike in all groups
#' @param model A model.
#' @param groups List from `taste_groups()`.
#' @param listed Function of the coefficients: a list of the `factors`, and their `weight`.
#' @noRd
tabled_population <- function(model, groups, listed) {
  count <- length(groups$weight)
  function(coefficients, powers = 0) {
    own <- listed(coefficients)
    tastes <- draw_tastes(model, core_parameters(model, coefficients), own$factors)
    check_memory(
      64 * length(tastes) * count, "These tastes in so many rows", "Give fewer rows in `newdata`."
    )
    list(
      tastes = tastes[rep(seq_len(nrow(tastes)), count), , drop = FALSE],
      weight = c(outer(own$weight, groups$weight)), group = rep(seq_len(count), each = nrow(tastes))
    )
  }
}

#' Rows in groups that are alike in what moves their tastes, and in some further columns
#'
#' Gives each group's `weight`, `shifts` of means, `traits` of membership, and one of its rows.
#' @param model A model.
#' @param sample A sample, or `NULL` for a single group.
#' @param weight Numeric vector, by row.
#' @param rows Integer vector: the rows to take.
#' @param keys List of numeric vectors, by row.
#' @noRd
taste_groups <- function(model, sample, weight, rows, keys = list()) {
  columns_of <- function(pieces) lapply(unlist(unname(sample$values[pieces]), FALSE), `[`, rows)
  shifts <- columns_of(shift_pieces(model))
  traits <- columns_of("membership")
  group <- number_groups(c(list(rep(1L, length(rows))), shifts, traits, lapply(keys, `[`, rows)))
  first <- row_of_each(group)
  by_group <- function(columns) as_columns(lapply(columns, `[`, first), length(first))
  list(
    weight = proportions(c(rowsum(weight[rows], group))), shifts = by_group(shifts),
    traits = cbind(1, by_group(traits)), row = rows[first]
  )
}

#' The fitted people, as far as their tastes tell them apart: their `sample`, each row's `weight`,
#' and one of each person's `rows`. If nothing does, one row stands for all.
#' @param fit A fit.
#' @noRd
fitted_people <- function(fit) {
  if (length(shift_pieces(fit$model)) == 0 && is.null(utility_of(fit$model)$pieces$membership)) {
    return(list(sample = NULL, weight = 1, rows = 1L))
  }
  sample <- read_scenario(fit, NULL)
  list(sample = sample, weight = sample$weight[sample$situation], rows = row_of_each_person(sample))
}

#' The groups of the fitted people
#' @param fit A fit.
#' @noRd
fitted_groups <- function(fit) {
  people <- fitted_people(fit)
  taste_groups(fit$model, people$sample, people$weight, people$rows)
}

#' Draws that stand for some groups, in mirrored pairs
#' @param model A model.
#' @param groups List from `taste_groups()`.
#' @noRd
population_draws <- function(model, groups) {
  weight <- groups$weight
  shapes <- distributions[model$columns$distribution[random_columns(model$columns)], "shape"]
  if (length(shapes) == 0) {
    return(list(factors = cbind(1, groups$shifts), weight = weight, group = seq_along(weight)))
  }
  pairs <- pmax(ceiling(2^13 * weight - 1e-6), 1)
  group <- rep(rep(seq_along(weight), pairs), 2)
  draws <- make_draws(sum(pairs), length(shapes), distribution = shapes)
  list(
    factors = cbind(1, groups$shifts[group, , drop = FALSE], rbind(draws, -draws)),
    weight = (weight / pairs / 2)[group], group = group
  )
}

#' Draws moved to where a product of powers of lognormal tastes has its mass, and their weights
#' @param draws List from `population_draws()`.
#' @param powers Numeric vector, by column; or 0.
#' @inheritParams draw_tastes
#' @noRd
tilt_draws <- function(model, core, draws, powers) {
  powers <- powers * distributions[model$columns$distribution, "is_log"]
  if (all(powers == 0)) {
    return(draws)
  }
  size <- ncol(draws$factors)
  tilt <- drop(taste_loadings(model, core, size) %*% powers)
  tilt[seq_len(size - length(random_columns(model$columns)))] <- 0
  list(
    factors = draws$factors + rep(tilt, each = nrow(draws$factors)),
    weight = draws$weight * exp(-drop(draws$factors %*% tilt) - sum(tilt^2) / 2)
  )
}

#' What each factor adds to each column's taste, or to its log: a matrix of factors by columns
#' @param size Number of factors.
#' @inheritParams draw_tastes
#' @noRd
taste_loadings <- function(model, core, size) {
  parameters <- model$parameters
  used <- parameters$slot <= nrow(model$columns)
  loadings <- matrix(0, size, nrow(model$columns), dimnames = list(NULL, model$columns$name))
  loadings[cbind(parameters$factor + 1, parameters$slot)[used, , drop = FALSE]] <- core[used]
  loadings
}

#' Every column's taste under each draw: a matrix of draws by columns
#' @param model A model.
#' @param core Numeric vector of all parameters, on the core's scale.
#' @param factors Matrix with a row for each draw: 1, the variables of `mean_shift`, and the draws.
#' @noRd
draw_tastes <- function(model, core, factors) {
  tastes <- factors %*% taste_loadings(model, core, ncol(factors))
  law <- distributions[model$columns$distribution, ]
  for (column in which(law$sign != 0)) {
    index <- tastes[, column]
    tastes[, column] <- law$sign[column] * if (law$is_log[column]) exp(index) else pmax(index, 0)
  }
  tastes
}

#' The `mean` and `covariance` of the tastes that vary
#' @param fit A fit.
#' @noRd
population_moments <- function(fit) {
  population <- taste_population(fit)
  random <- varying_columns(fit$model)
  is_log <- distributions[fit$model$columns$distribution, "is_log"]
  usual <- do.call(population, list(fit$coefficients))
  mean_product <- function(columns) {
    own <- if (any(is_log[columns])) {
      do.call(population, list(fit$coefficients, tabulate(columns, length(is_log))))
    } else {
      usual
    }
    sum(Reduce(`*`, lapply(columns, function(column) own$tastes[, column]), own$weight))
  }
  moments <- stats::cov.wt(usual$tastes[, random, drop = FALSE], usual$weight, method = "ML")
  mean <- replace(moments$center, TRUE, vapply(random, mean_product, 1))
  covariance <- moments$cov
  for (one in which(is_log[random])) {
    for (other in which(!is_log[random] | seq_along(random) <= one)) {
      covariance[one, other] <- covariance[other, one] <-
        mean_product(random[c(one, other)]) - mean[one] * mean[other]
    }
  }
  list(mean = mean, covariance = covariance)
}
