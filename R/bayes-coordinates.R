# The coordinates in which the core samples, and their priors, as the core reads them.

# In the order of the core's enumeration; it takes any other family as flat within its range.
scalar_families <- c(
  "flat", "normal", "half_t", "gamma", "beta", "generalised_logistic", "semi_flat", "sims"
)

#' The core's description of the free parameters
#'
#' @param sets List from `assign_priors()`.
#' @param model A model.
#' @param unit Numeric vector, by parameter.
#' @param size List from `error_size()`, or NULL.
#' @noRd
core_coordinates <- function(sets, model, unit, size = NULL) {
  parameters <- model$parameters
  is_matrix <- vapply(sets, function(set) set$prior$family %in% covariance_families, TRUE)
  later <- unlist(lapply(threshold_sets(model), `[`, -1))
  size <- core_error_size(sets, model, size)
  coordinates <- list(
    held = parameters$fixed,
    scalars = lapply(sets[!is_matrix], function(set) {
      member <- set$members
      range <- prior_range(set$prior, set)
      # A Dirichlet is gammas with no rate, times a power of their sum.
      family <- sub("dirichlet", "gamma", set$prior$family, fixed = TRUE)
      list(
        parameter = member - 1L, unit = unit[member],
        after = if (member %in% later) member - 2L else -1L,
        is_scaled = isTRUE(set$prior$unscaled),
        family = match(family, scalar_families, 1L) - 1L,
        setting = c(set$prior$settings, 0, 0, 0), lower = range[1], upper = range[2]
      )
    }),
    matrices = lapply(sets[is_matrix], function(set) {
      df <- set$prior$settings[["df"]]
      is_half_t <- set$prior$family == "half_t"
      scale <- if (is.matrix(set$prior$scale)) set$prior$scale else diag(set$prior$scale, set$order)
      list(
        members = c(if (set$is_errors) -1L, set$members - 1L), is_errors = set$is_errors,
        unit = if (set$is_errors) rep(1, set$order) else unit[set$members[seq_len(set$order)]],
        is_half_t = is_half_t, df = df, scale = if (is_half_t) scale^2 else df * scale
      )
    }),
    shares = lapply(
      model$simplexes, function(set) list(members = set$members - 1L, total = set$total)
    ),
    divisors = variance_divisors(sets, model)
  )
  coordinates$error_size <- size
  by_size <- size_divisors(coordinates, model)
  # Under a full covariance the variances make better divisors, unless a scale moves the size too.
  suits_variances <- isTRUE(kernel_of(model)$structure$is_full) && !"scale" %in% parameters$kind
  if (length(by_size) > 0 && !suits_variances) coordinates$divisors <- by_size
  coordinates
}

#' Values moved well inside the ranges of their priors
#'
#' @param values Numeric vector, by parameter, on the scale of coef().
#' @param coordinates List from `core_coordinates()`.
#' @noRd
within_priors <- function(values, coordinates) {
  for (scalar in coordinates$scalars) {
    margin <- 0.02 * min(scalar$upper - scalar$lower, 1 / scalar$unit)
    place <- scalar$parameter + 1
    least <- max(scalar$lower, values[scalar$after + 1])
    values[place] <- max(min(values[place], scalar$upper - margin), least + margin)
  }
  for (set in coordinates$shares) {
    shares <- values[set$members + 1] + 0.02
    values[set$members + 1] <- set$total * shares / sum(shares)
  }
  values
}

#' For a probit, each alternative's own coefficients are divided by its error's standard deviation
#'
#' The data tell those ratios far better than their terms, whose posterior is a funnel.
#'
#' @inheritParams core_coordinates
#' @noRd
variance_divisors <- function(sets, model) {
  if (!isTRUE(kernel_of(model)$structure$is_full) || !is.null(model$price)) {
    return(list())
  }
  columns <- model$columns
  by <- match(paste0("cov.", columns$alternative, ":", columns$alternative), model$parameters$name)
  unbounded <- Filter(function(set) set$prior$family %in% c("normal", "flat"), sets)
  own <- intersect(
    which(!is.na(by) & columns$distribution == "none"), unlist(lapply(unbounded, `[[`, "members"))
  )
  lapply(own, function(column) list(parameter = column - 1L, by = by[column] - 1L, power = 0.5))
}

#' Coefficients whose prior is on their ratio to the errors' size move as that ratio
#'
#' @param coordinates List from `core_coordinates()`.
#' @param model A model.
#' @noRd
size_divisors <- function(coordinates, model) {
  scalars <- vapply(coordinates$scalars, `[[`, 1, "parameter") + 1
  ratios <- intersect(which(coordinates$error_size$relations == 1), scalars)
  # Thresholds keep their order only if all are divided, or none.
  thresholds <- unlist(threshold_sets(model))
  if (!all(thresholds %in% ratios)) ratios <- setdiff(ratios, thresholds)
  lapply(ratios, function(own) list(parameter = own - 1L, by = -1L, power = 1))
}

#' The reparameterisation of Lahiri and Gao (2001, section 4.2.2)
#'
#' A coefficient is divided by the lambda of the lowest nest within which its variable differs, or
#' by the geometric mean of several. They also divide each lambda by its parent's. That is linear in
#' the logs in which lambdas move, so the walk's covariance takes care of it.
#'
#' @param model A model.
#' @param sample A sample.
#' @param coordinates List from `core_coordinates()`.
#' @noRd
nest_divisors <- function(model, sample, coordinates) {
  nodes <- kernel_of(model)$nests
  free <- vapply(coordinates$scalars, `[[`, 1, "parameter") + 1
  lower <- vapply(coordinates$scalars, `[[`, 1, "lower")
  lambda <- match(nodes$parameter, model$parameters$name)
  nests <- which(!nodes$is_leaf & lambda %in% free[lower >= 0])
  members <- labels_under(nodes)
  differs <- function(nest, column) {
    if (column > length(sample$values$generic)) {
      return(model$columns$alternative[column] %in% members[[nest]])
    }
    rows <- sample$alternative %in% members[[nest]]
    values <- sample$values$generic[[column]][rows]
    any(values != values[row_of_each(sample$situation[rows])][sample$situation[rows]])
  }
  columns <- free[model$parameters$kind[free] == "mean" & lower == -Inf]
  do.call(c, lapply(columns, function(column) {
    within <- Filter(function(nest) differs(nest, column), nests)
    lowest <- setdiff(within, nodes$parent[within])
    lapply(lowest, function(nest) {
      list(parameter = column - 1L, by = lambda[nest] - 1L, power = 1 / length(lowest))
    })
  })) %||% list()
}
