# The simulation error of a standard deviation near zero, which a Newton step gets wrong. There the
# true log-likelihood has the slope `bend` s - `cubic` s^3 in the spread s, once the other
# parameters have adjusted. Other draws add a random line to that, and the estimate is the largest
# root, or 0.

#' The spreads within two standard errors of zero, and how the slope behaves in each; or NULL
#'
#' It gives their `places` among the coordinates; a point `further` out in all of them, and the
#' `change` in the fit's own gradient there; and a list of their `shapes`, from `spread_shape()`.
#' @inheritParams judge_simulation
#' @noRd
small_spreads <- function(found, problem, model) {
  top <- found$search$top
  coordinates <- found$coordinates
  is_alone <- coordinates$mirrored &
    !coordinates$free %in% unlist(lapply(coordinates$blocks, `[[`, "members"))
  if (!any(is_alone) || !found$search$ending %in% c("converged", "not_estimated")) {
    return(NULL)
  }
  places <- which(is_alone & top$point^2 <= 4 * diag(newton_matrix(top, coordinates)))
  if (length(places) == 0) {
    return(NULL)
  }
  # A few standard errors of a variance near zero: far enough for the cubic to outweigh the noise.
  further <- sqrt(top$point^2 + 12 * sqrt(sum(problem$unit_weight)) / problem$choices)
  out_in <- function(places) replace(top$point, places, further[places])
  others <- newton_matrix(top, coordinates, places)
  with_objective(problem, model, coordinates, centre = top$point, function(objective) {
    here <- objective$evaluate(top$point)
    ends <- lapply_counting(places, function(place) objective$evaluate(out_in(place)), "spread")
    shapes <- Map(spread_shape, places, ends, list(here), list(top$hessian), list(others))
    usable <- which(!vapply(shapes, is.null, TRUE))
    if (length(usable) == 0) {
      return(NULL)
    }
    end <- if (length(usable) == 1) ends[[usable]] else objective$evaluate(out_in(places[usable]))
    if (is.finite(end$loglik)) {
      list(
        places = places[usable], shapes = shapes[usable], further = end$point,
        change = end$gradient - here$gradient
      )
    }
  })
}

#' A spread's `bend` and `cubic` under a fit's own draws, and how far the other coordinates `follow`
#' its square; NULL if the slope does not fall in that way
#' @param place Whole number: the spread's coordinate.
#' @param there,here Evaluations: further out in that spread, and at the peak.
#' @param hessian Matrix, at the peak.
#' @param others Matrix from `newton_matrix()`, with the small spreads held.
#' @noRd
spread_shape <- function(place, there, here, hessian, others) {
  if (!is.finite(there$loglik) || !is.finite(here$loglik)) {
    return(NULL)
  }
  near <- here$point[place]
  far <- there$point[place]
  change <- there$gradient - here$gradient
  follow <- drop(others %*% change) / (far^2 - near^2)
  curvature <- hessian[place, place] + sum(hessian[, place] * others %*% hessian[, place])
  fall <- curvature * (far - near) - change[place] - 2 * far * sum(change * follow)
  cubic <- fall / ((far - near)^2 * (far + 2 * near))
  if (cubic > 0) list(bend = curvature + 3 * cubic * near^2, cubic = cubic, follow = follow)
}

#' Each unit's scores of the small spreads, further out; NULL if there are none
#' @param small List from `small_spreads()`, or NULL.
#' @param objective List from `with_objective()`.
#' @noRd
slopes_further_out <- function(small, objective) {
  if (!is.null(small)) {
    objective$evaluate(small$further, scores = TRUE)$scores[, small$places, drop = FALSE] %||% NA
  }
}

#' The variance that one small spread's noise gives all the coordinates
#' @param index Whole number: which of them.
#' @param top The evaluation at the peak.
#' @param noise Matrix from `noise_variance()`: of the gradient, the log-likelihood, and the small
#'   spreads' slopes further out.
#' @inheritParams slopes_further_out
#' @noRd
small_spread_noise <- function(small, index, top, noise) {
  place <- small$places[index]
  shape <- small$shapes[[index]]
  near <- top$point[place]
  span <- small$further[place] - near
  both <- c(place, length(top$point) + 1 + index)
  # The fit's own draws bent the slope too, by as much as they differ from the others.
  bend <- shape$bend - (small$change[place] - diff(attr(noise, "mean")[both])) / span
  axes <- eigen(noise[both, both], symmetric = TRUE)
  shocks <- make_draws(1024, 2, distribution = "normal") %*%
    (sqrt(pmax(axes$values, 0)) * t(axes$vectors))
  tilt <- (shocks[, 2] - shocks[, 1]) / span
  spreads <- largest_roots(shocks[, 1] - tilt * near, bend + tilt, shape$cubic)
  paths <- cbind(replace(0 * top$point, place, 1), shape$follow)
  paths %*% stats::var(cbind(spreads, spreads^2)) %*% t(paths)
}

#' The largest positive root of each `constant` + `bend` s - `cubic` s^3, or 0
#'
#' The function is concave there, so Newton's steps from above never pass the root.
#' @param constant,bend Numeric vectors.
#' @param cubic Positive number.
#' @noRd
largest_roots <- function(constant, bend, cubic) {
  root <- sqrt(pmax(bend, 0) / cubic) + (abs(constant) / cubic)^(1 / 3)
  for (step in seq_len(40)) {
    slope <- bend - 3 * cubic * root^2
    lower <- root - (constant + bend * root - cubic * root^3) / slope
    root <- ifelse(root > 0 & slope < 0, pmax(lower, 0), 0)
  }
  root
}
