# The EM algorithm (Train 2009, chapter 14). At the present point its expectation has the gradient
# of the log-likelihood (section 14.2.2), so each step is computed from that.

#' Accelerated EM until g' B^-1 g is small, for the scores' outer product B; gives what `climb()`
#' does
#'
#' Two steps show the way, and a leap along it (Varadhan and Roland 2008) is kept only if it gains.
#'
#' @inheritParams climb
#' @noRd
climb_by_em <- function(objective, here, tolerance, steps) {
  needs_hessian <- objective$hessian_cost == "low"
  at <- function(point) objective$evaluate(within_bounds(point, objective), needs_hessian)
  step_from <- function(here) {
    move <- objective$em_step(here)
    for (size in min(1, 2 * (1 + abs(here$point)) / abs(move)) / 2^(0:10)) {
      there <- at(here$point + size * move)
      if (there$loglik >= here$loglik) {
        return(there)
      }
    }
    here
  }
  if (needs_hessian && is.null(here$hessian)) here <- at(here$point)

  iterations <- 0
  longest <- 4
  repeat {
    statistic <- sum(ascent_direction(here, here$outer, objective) * here$gradient)
    if (statistic < tolerance || iterations >= steps) break
    one <- step_from(here)
    two <- step_from(one)
    if (two$loglik <= here$loglik) break
    first <- one$point - here$point
    bend <- two$point - one$point - first
    reach <- min(max(sqrt(sum(first^2) / sum(bend^2)), 1), longest)
    # The shortest leap lands on `two`, where rounding would decide which is higher.
    leap <- if (reach > 1) at(here$point + 2 * reach * first + reach^2 * bend) else step_from(two)
    if (is.finite(leap$loglik) && leap$loglik < two$loglik) leap <- step_from(leap)
    longest <- if (leap$loglik >= two$loglik) max(longest, 2 * reach) else max(reach / 2, 2)
    here <- if (leap$loglik >= two$loglik) leap else two
    iterations <- iterations + 1
    objective$report(here$loglik, statistic / tolerance, iterations)
  }
  list(top = here, iterations = iterations, statistic = statistic)
}

#' The move that maximises the expectation
#'
#' Normal tastes have it in closed form. The other parameters take one Newton step on it; or, where
#' its Hessian would be dear, a BHHH step.
#'
#' @param here An evaluation.
#' @param problem A problem.
#' @param model A model.
#' @param coordinates List from `new_coordinates()`.
#' @noRd
em_step <- function(here, problem, model, coordinates) {
  move <- rep(NA_real_, length(here$point))
  if (!is.null(model$mixing$draws)) {
    index <- class_index(model)
    place <- matrix(match(index, coordinates$free[!coordinates$reparameterised]), nrow(index))
    place[] <- which(!coordinates$reparameterised)[place]
    if (ncol(index) > 1) place[index[, 1] == index[, 2], ] <- NA
    core <- point_to_core(coordinates, here$point)
    for (class in seq_len(ncol(index))) {
      own <- place[, class]
      weight <- problem$unit_weight * (here$probabilities[, class] %||% 1)
      if (sum(weight) < 1e-100) next
      change <- normal_step(
        one_class(model), core[index[, class]], (here$gradient * coordinates$unit)[own],
        problem$sample, weight
      )
      move[own[!is.na(change)]] <- (change * coordinates$unit[own])[!is.na(change)]
    }
  }
  rest <- is.na(move)
  is_cheap <- is.null(model$mixing$draws) && has_exact_hessian(model)
  curvature <- if (is_cheap) -here$complete else here$outer
  move[rest] <- ascent_direction(
    lapply(here[c("point", "gradient")], `[`, rest), curvature[rest, rest, drop = FALSE],
    lapply(coordinates[c("lower", "upper")], `[`, rest)
  )
  move
}

#' The change to the weighted mean and covariance of people's conditional tastes (section 14.3.3)
#'
#' With tastes b + L z, the conditional sums of z and of z z' - I are L' times the gradients by b
#' and by L. Gives NA for the parameters that it leaves alone.
#'
#' @param model A model: that of one class.
#' @param core,gradient Numeric vectors, by parameter; the gradient is NA for those that cannot
#'   move.
#' @param sample A sample.
#' @param weight Numeric vector, by person.
#' @noRd
normal_step <- function(model, core, gradient, sample, weight) {
  parameters <- model$parameters
  random <- random_columns(model$columns)
  shifts <- group_values(
    do.call(c, unname(sample$values[shift_pieces(model)])), sample, TRUE, "a shift"
  )
  row <- match(parameters$slot, random)
  column <- parameters$factor - nrow(shifts)
  spreads <- which(column > 0)
  own_spread <- which(row == column)
  # Without spread, EM would never move a mean.
  is_normal <- distributions[model$columns$distribution[random], "shape"] == "normal" &
    !is.na(gradient[own_spread]) & core[own_spread] > 0
  spreads <- spreads[is_normal[row[spreads]]]
  means <- which(column <= 0 & is_normal[row] & !is.na(gradient))
  cells <- cbind(row, column)[spreads, , drop = FALSE]
  factor <- replace(diag(length(random)), cells, core[spreads])
  inverse <- forwardsolve(factor, diag(length(random)))
  change <- rep(NA_real_, length(core))

  fitted <- matrix(0, length(random), 1 + nrow(shifts))
  traits <- crossprod(sqrt(weight) * cbind(rep(1, length(weight)), if (nrow(shifts) > 0) t(shifts)))
  if (length(means) > 0) {
    trait <- parameters$factor[means] + 1
    information <- crossprod(inverse)[row[means], row[means], drop = FALSE] * traits[trait, trait]
    change[means] <- chol2inv(chol(make_positive(information))) %*% gradient[means]
    fitted[cbind(row[means], trait)] <- change[means]
  }
  excess <- lower_matrix(
    lower_part(crossprod(factor, replace(0 * factor, cells, gradient[spreads]))), length(random)
  )
  moved <- inverse %*% fitted
  variance <- diag(length(random)) +
    (excess + t(excess) - diag(diag(excess), length(random)) - moved %*% traits %*% t(moved)) /
      max(sum(weight), 1e-8)
  is_linked <- tcrossprod(replace(diag(length(random)), cells, 1)) > 0
  change[spreads] <- (factor %*% t(chol(make_positive(variance * is_linked))))[cells] -
    core[spreads]
  change
}
