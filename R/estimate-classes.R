# What the search needs for latent classes: starts that differ, an order, and a verdict.

#' Every class is at the plain model's start, until `list_starts()` moves them apart
#' @inheritParams prepare_search
#' @export
#' @noRd
prepare_search.mixing_classes <- function(problem, model, estimator) {
  control <- estimator$control
  classes <- model$mixing$classes
  index <- classes$index
  base <- one_class(model)
  has_draws <- !is.null(model$mixing$draws)
  given <- given_values(model, estimator$start)
  is_common <- apply(index, 1, function(rows) all(rows == rows[1]))
  common <- setNames(given[index[, 1]], base$parameters$name)[is_common & !base$parameters$hidden]
  own <- prepare_search(problem, base, with_settings(estimator, start = common[!is.na(common)]))
  own_start <- point_to_reported(own$coordinates, own$first)
  start <- replace(numeric(length(given)), c(index), own_start)
  spread <- diag(0, nrow(index))
  if (control$max_iterations > 0) {
    if (!is.null(problem$sample$values$membership)) {
      check_not_constant(problem$sample$values$membership, "membership")
    }
    if (anyNA(given) || isTRUE(control$starts > 1)) {
      plain <- plain_logit(problem, base, own_start, own$units$column)
      is_mean <- base$parameters$kind == "mean"
      if (all(is_mean) && is.null(model$price)) start[index] <- plain$coefficients
      # Beside a random taste's own spread, the error of a long panel would not tell classes apart.
      people <- max(sum(problem$unit_weight), if (has_draws) problem$choices / 20)
      spread[is_mean, is_mean] <- person_spread(plain$information, people, base)
    }
  }

  unit <- replace(numeric(length(given)), c(index), own$units$parameter)
  unit[classes$membership] <- usable_unit(sqrt(colMeans(membership_traits(problem$sample)^2)))
  start <- ifelse(is.na(given), start, given)
  check_blocks(model, start)
  count <- classes$count
  new_setup(
    new_coordinates(model, unit), start, given, control, spread = spread * !is_common,
    starts = if (count == 1) 1 else if (has_draws) 2 * count else min(10 * count, 50),
    # From afar, a gradient's long steps let one class widen until it has swallowed the others.
    by_em = TRUE
  )
}

#' Axes along which people's tastes may differ: those of one person's error of estimation
#'
#' @param information Matrix, by column, in the optimiser's units; 0 where a column is held.
#' @param people Number.
#' @param model A model: that of one class.
#' @noRd
person_spread <- function(information, people, model) {
  size <- nrow(model$columns)
  is_linear <- is.null(model$price) && all(distributions[model$columns$distribution, "sign"] == 0)
  if (!is_linear || is.null(information)) {
    return(diag(0.5, size))
  }
  backsolve(chol(information / people + diag(0.1, size)), diag(size))
}

#' Starts whose classes lie apart
#' @inheritParams list_starts
#' @export
#' @noRd
list_starts.mixing_classes <- function(setup, count, model, seed) {
  index <- model$mixing$classes$index
  noise <- make_draws(length(index), 1, count, "pseudo", "normal", seed)
  lapply(seq_len(count), function(start) {
    own <- setup$spread %*% matrix(
      noise[(start - 1) * length(index) + seq_along(index)], nrow(index)
    )
    move <- replace(numeric(nrow(model$parameters)), c(index), own - rowMeans(own))
    setup$first + move[setup$coordinates$free] * (start > 1 | !setup$has_value)
  })
}

#' Classes are in order of their shares, or in a resample like those of its `start`
#'
#' Only the best search is run again, for its Hessian under the new labels.
#' @inheritParams label_searches
#' @export
#' @noRd
label_searches.mixing_classes <- function(searches, problem, model, coordinates, estimator) {
  classes <- model$mixing$classes
  held <- matrix(model$parameters$fixed[classes$index], ncol = classes$count)
  is_labelled <- nrow(unique(t(held))) > 1 ||
    !all(is.na(model$parameters$fixed[classes$membership]))
  if (is_labelled || estimator$control$max_iterations == 0) {
    return(searches)
  }
  traits <- membership_traits(problem$sample)
  best <- attr(list_peaks(searches, coordinates, model), "best")
  Map(function(search, is_best) {
    if (!is.finite(search$top$loglik)) {
      return(search)
    }
    values <- point_to_reported(coordinates, search$top$point)
    ranked <- if (isTRUE(estimator$is_resample)) {
      target <- replace(values, !model$parameters$hidden, estimator$start)
      match_classes(search$top$point, to_point(coordinates, target), model, coordinates)
    } else {
      order(-colSums(problem$unit_weight * exp(log_membership(model, values, traits))))
    }
    point <- to_point(coordinates, reorder_classes(values, ranked, model))
    point <- within_bounds(point, coordinates)
    if (is_best && is.unsorted(ranked)) {
      again <- with_settings(estimator, control = list(by_em = FALSE))
      return(search_from(point, problem, model, coordinates, again, search$iterations))
    }
    search$top$point[] <- if (is_best) search$top$point else point
    search
  }, searches, seq_along(searches) == best)
}

#' A point's coordinates as a matrix of classes by their parameters, with 0 for those that are held
#' @param point Numeric vector.
#' @inheritParams search_from
#' @noRd
points_by_class <- function(point, model, coordinates) {
  index <- model$mixing$classes$index
  t(matrix(replace(numeric(nrow(model$parameters)), coordinates$free, point)[index], nrow(index)))
}

#' For each class of a target, the class that stands for it: the closest pairs are matched first
#'
#' @param point,target Numeric vectors: points.
#' @inheritParams search_from
#' @noRd
match_classes <- function(point, target, model, coordinates) {
  by_class <- function(point) points_by_class(point, model, coordinates)
  classes <- seq_len(model$mixing$classes$count)
  distance <- as.matrix(
    stats::dist(rbind(by_class(target), by_class(point)))
  )[classes, -classes, drop = FALSE]
  matched <- classes
  for (pair in classes) {
    closest <- arrayInd(which.min(distance), dim(distance))
    matched[closest[1]] <- closest[2]
    distance[closest[1], ] <- distance[, closest[2]] <- Inf
  }
  matched
}

#' The data do not bear a class that is empty, is a twin, or runs off
#' @inheritParams judge_mixing
#' @export
#' @noRd
judge_mixing.mixing_classes <- function(search, problem, model, coordinates) {
  classes <- model$mixing$classes
  if (search$ending %in% c("not_estimated", "failed_start") || classes$count == 1) {
    return(search)
  }
  index <- classes$index
  members <- colSums(problem$unit_weight * search$top$probabilities) / mean(problem$unit_weight)
  distance <- as.matrix(stats::dist(points_by_class(search$top$point, model, coordinates)))
  twins <- which(distance < 1e-3 & upper.tri(distance), arr.ind = TRUE)
  running <- setdiff(
    coordinates$free[search$flat], c(classes$membership, index[index[, 1] == index[, 2]])
  )
  fault <- if (min(members) < 0.5) {
    paste("class", which.min(members), "is empty")
  } else if (nrow(twins) > 0) {
    paste("classes", twins[1, 1], "and", twins[1, 2], "are the same")
  } else if (length(running) > 0) {
    class <- which(index == running[1], arr.ind = TRUE)[1, 2]
    paste0(
      enumerate(in_code(model$parameters$name[running])),
      " ran off or cannot be determined, as where a class (class ", class,
      " has about ", count_of(round(members[class]), "person", "people"), ") always chooses alike"
    )
  }
  if (is.null(fault)) {
    return(search)
  }
  ran_out <- search$ending == "ran_out"
  warn(
    "convergence", "The fit did not converge",
    if (ran_out) paste(" in", count_of(search$iterations, "iteration")), ": ", fault,
    ". The data may not bear ", classes$count, " classes. Use fewer, ",
    if (ran_out) "raise `control$max_iterations`, ", "or name coefficients in `shared`."
  )
  replace(search, "ending", "too_many_classes")
}
