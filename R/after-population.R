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
  model <- fit$model
  if (is_market(model) || has_grid(model)) {
    return(tabled_population(model, groups$weight))
  }
  draws <- population_draws(model, groups)
  index <- model$mixing$classes$index %||% cbind(seq_len(nrow(model$parameters)))
  function(coefficients, powers = 0) {
    core <- core_parameters(model, coefficients)
    shares <- if (has_classes(model) && is.null(class)) {
      exp(log_membership(model, core, groups$traits))[draws$group, , drop = FALSE]
    }
    by_class <- lapply(class %||% seq_len(ncol(index)), function(own) {
      tilted <- tilt_draws(one_class(model), core[index[, own]], draws, powers)
      list(
        tastes = draw_tastes(one_class(model), core[index[, own]], tilted$factors),
        weight = tilted$weight * if (is.null(shares)) 1 else shares[, own]
      )
    })
    list(
      tastes = do.call(rbind, lapply(by_class, `[[`, "tastes")),
      weight = unlist(lapply(by_class, `[[`, "weight")), group = rep(draws$group, length(by_class))
    )
  }
}

#' As `taste_population()`, where the model itself lists the tastes: a grid's points, or agents
#' @param model A model.
#' @param weight Numeric vector: the groups' shares.
#' @noRd
tabled_population <- function(model, weight) {
  listed <- if (is_market(model)) {
    market_population(model)
  } else {
    function(coefficients) {
      support <- support_at(model, coefficients)
      tastes <- draw_tastes(model, core_parameters(model, coefficients), cbind(1, support$points))
      list(tastes = tastes, weight = support$shares)
    }
  }
  function(coefficients, powers = 0) {
    own <- do.call(listed, list(coefficients))
    size <- length(own$weight)
    check_memory(
      64 * length(own$tastes) * length(weight), "These tastes in so many rows",
      "Give fewer rows in `newdata`."
    )
    list(
      tastes = own$tastes[rep(seq_len(size), length(weight)), , drop = FALSE],
      weight = c(outer(own$weight, weight)), group = rep(seq_along(weight), each = size)
    )
  }
}

#' Rows in groups that are alike in what moves their tastes, and in some further columns
#'
#' Gives each group's `weight`, `shifts` of means, `traits` of membership, and one of its rows.
#' @param model A model.
#' @param sample List from `read_scenario()`, or `NULL` for a single group.
#' @param weight Numeric vector, by row.
#' @param rows Integer vector: the rows to take.
#' @param keys List of numeric vectors, by row.
#' @noRd
taste_groups <- function(model, sample, weight = 1, rows = seq_along(weight), keys = list()) {
  columns_of <- function(parts) lapply(unlist(unname(sample$values[parts]), FALSE), `[`, rows)
  shifts <- if (!is_market(model)) columns_of(shift_pieces(model))
  traits <- columns_of("membership")
  group <- number_groups(c(list(rep(1L, length(rows))), shifts, traits, lapply(keys, `[`, rows)))
  first <- row_of_each(group)
  by_group <- function(columns) as_columns(lapply(columns, `[`, first), length(first))
  list(
    weight = proportions(c(rowsum(weight[rows], group))), shifts = by_group(shifts),
    traits = cbind(1, by_group(traits)), row = rows[first]
  )
}

#' The groups of the fitted people
#' @param fit A fit.
#' @noRd
fitted_groups <- function(fit) {
  model <- fit$model
  if (is_market(model) || (length(shift_pieces(model)) == 0 && is.null(utility_of(model)$pieces$membership))) {
    return(taste_groups(model, NULL))
  }
  sample <- read_scenario(fit, NULL)
  taste_groups(model, sample, sample$weight[sample$situation], row_of_each_person(sample))
}

#' Draws that stand for some groups, in mirrored pairs
#' @param model A model.
#' @param groups List from `taste_groups()`.
#' @noRd
population_draws <- function(model, groups) {
  weight <- groups$weight
  shapes <- distributions[model$columns$distribution[random_columns(model)], "shape"]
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
  tilt[seq_len(size - length(random_columns(model)))] <- 0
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
