# The forecasts of a discrete mixing: latent classes, or the points of a grid.

#' @inheritParams stated_covariance
#' @export
#' @noRd
stated_covariance.mixing_discrete <- function(fit) {
  population_moments(fit)$covariance
}

#' One of each row's columns, drawn at random: a logical matrix
#' @param logs Numeric matrix: the logs of their probabilities.
#' @noRd
draw_member <- function(logs) {
  col(logs) == max.col(logs - log(stats::rexp(length(logs))), "first")
}

#' @inheritParams mixing_population
#' @export
#' @noRd
mixing_population.mixing_classes <- function(model, groups, class) {
  draws <- population_draws(model, groups)
  index <- model$mixing$classes$index
  function(coefficients, powers = 0) {
    core <- core_parameters(model, coefficients)
    of_class <- function(class) tastes_under(one_class(model), core[index[, class]], draws, powers)
    if (!is.null(class)) {
      return(of_class(class))
    }
    own <- lapply(seq_len(ncol(index)), of_class)
    shares <- exp(log_membership(model, core, groups$traits))[draws$group, ]
    list(
      tastes = do.call(rbind, lapply(own, `[[`, "tastes")),
      weight = unlist(lapply(own, `[[`, "weight")) * c(shares),
      group = rep(draws$group, length(own))
    )
  }
}

#' @inheritParams mixing_slopes
#' @export
#' @noRd
mixing_slopes.mixing_classes <- function(model) {
  "demand"
}

#' @inheritParams draw_history
#' @export
#' @noRd
draw_history.mixing_classes <- function(model, coefficients, sample) {
  logs <- log_membership(model, core_parameters(model, coefficients), membership_traits(sample))
  list(probabilities = draw_member(logs) + 0)
}

#' @inheritParams class_table
#' @export
#' @noRd
class_table.mixing_classes <- function(fit, by, plan) {
  if (length(by) > 0) {
    return(segment_class_shares(fit, by, plan))
  }
  model <- fit$model
  groups <- fitted_groups(fit)
  values <- at_points(plan, function(at) {
    groups$weight %*% exp(log_membership(model, core_parameters(model, at), groups$traits))
  })
  with_intervals(list(class = seq_len(model$mixing$classes$count)), plan, values)
}

#' `class_shares()` by segment
#' @param fit A fit.
#' @param by Character vector of columns.
#' @param plan A plan.
#' @noRd
segment_class_shares <- function(fit, by, plan) {
  model <- fit$model
  if (!any(by %in% piece_variables(utility_of(model)$pieces["membership"]))) {
    inform(
      enumerate(in_code(by)), " is not in `membership`, so the segments differ only as far as ",
      "its variables do. class_probabilities() gives each person's class, given their choices."
    )
  }
  sample <- read_scenario(fit, NULL, also = by)
  rows <- row_of_each_person(sample)
  segment <- value_by_group(
    number_segments(sample$data[by]), toString(by), sample, TRUE, "a segment of people"
  )
  weight <- sample$weight[sample$situation[rows]]
  traits <- membership_traits(sample)
  segments <- take_rows(sample$data[by], rows[row_of_each(segment)])
  labels <- label_segments(segments, list(class = seq_len(model$mixing$classes$count)))
  with_intervals(labels, plan, at_points(plan, function(at) {
    shares <- exp(log_membership(model, core_parameters(model, at), traits))
    t(rowsum(weight * shares, segment) / c(rowsum(weight, segment)))
  }))
}

#' A grid's parameters are the weights of its draws, and each would take a prediction anyway
#' @inheritParams mixing_slopes
#' @export
#' @noRd
mixing_slopes.mixing_grid <- function(model) {
  character()
}

#' @inheritParams mixing_population
#' @export
#' @noRd
mixing_population.mixing_grid <- function(model, groups, class) {
  tabled_population(model, groups, function(coefficients) {
    support <- support_at(model, coefficients)
    list(factors = cbind(1, support$points), weight = support$shares)
  })
}

#' @inheritParams draw_history
#' @export
#' @noRd
draw_history.mixing_grid <- function(model, coefficients, sample) {
  logs <- outer(numeric(max(sample$person)), log(model$mixing$grid$support$shares), `+`)
  list(draw_loglik = -1e4 * t(!draw_member(logs)))
}

#' @inheritParams class_table
#' @export
#' @noRd
class_table.mixing_grid <- function(fit, by, plan) {
  points <- fit$model$mixing$grid$support$points
  key <- function(points) do.call(paste, asplit(points, 2))
  values <- at_points(plan, function(at) {
    support <- support_at(fit$model, at)
    c(support$shares, 0)[match(key(points), key(support$points), length(support$shares) + 1)]
  })
  with_intervals(
    c(list(class = seq_len(nrow(points))), as.data.frame(points, optional = TRUE)), plan, values
  )
}

#' Each point has its own support
#' @inheritParams nearby_points
#' @export
#' @noRd
nearby_points.estimator_grid <- function(fit, errors, replicates, seed) {
  nearby <- if (errors == "delta") {
    grid_steps(fit$model, fit$coefficients)
  } else {
    list(points = t(fit$replicates), supports = fit$supports)
  }
  list(points = nearby$points, is_known = TRUE, supports = c(list(NULL), nearby$supports))
}
