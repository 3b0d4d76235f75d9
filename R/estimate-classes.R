# What the search needs for latent classes: starts that differ, an order, and a verdict.

#' As `prepare_search()`, with every class at the plain model's start
#'
#' It also gives the `spread` of a person's own estimates about that, as a matrix of axes, and which
#' coordinates are `given`.
#'
#' @inheritParams estimate_model
#' @noRd
prepare_classes <- function(problem, model, request) {
  base <- one_class(model)
  index <- model$mixing$classes$index
  fixed <- model$parameters$fixed
  given <- complete_shares(
    ifelse(is.na(fixed), place_values(request$estimator$start, model, "start"), fixed), model
  )
  is_common <- apply(index, 1, function(rows) all(rows == rows[1]))
  own_request <- request
  own_request$estimator$start <- Filter(
    Negate(is.na),
    setNames(given[index[, 1]], base$parameters$name)[is_common & !base$parameters$hidden]
  )
  own <- prepare_search(problem, base, own_request$estimator)
  start <- replace(numeric(length(fixed)), c(index), point_to_reported(own$coordinates, own$first))
  spread <- diag(0, nrow(index))
  if (request$estimator$control$max_iterations > 0) {
    if (!is.null(problem$sample$values$membership)) {
      check_not_constant(problem$sample$values$membership, "membership")
    }
    if (anyNA(given) || isTRUE(request$estimator$control$starts > 1)) {
      plain <- plain_logit(problem, base, point_to_reported(own$coordinates, own$first), own$units$column)
      means <- which(base$parameters$kind == "mean")
      if (all(base$parameters$kind == "mean") && is.null(model$price)) {
        start[index] <- plain$coefficients
      }
      # Beside a random taste's own spread, the error of a long panel would not tell classes apart.
      people <- max(sum(problem$unit_weight), if (!is.null(model$mixing$draws)) problem$choices / 20)
      spread[means, means] <- person_spread(plain$information, people, base)
    }
  }

  unit <- replace(numeric(length(fixed)), c(index), own$units$parameter)
  unit[model$mixing$classes$membership] <- usable_unit(sqrt(colMeans(membership_traits(problem$sample)^2)))
  coordinates <- new_coordinates(model, unit)
  start <- ifelse(is.na(given), start, given)
  check_blocks(model, start)
  first <- to_point(coordinates, start)
  list(
    coordinates = coordinates,
    first = if (request$estimator$control$max_iterations > 0) within_bounds(first, coordinates) else first,
    is_given = !anyNA(given), given = !is.na(given[coordinates$free]), spread = spread * !is_common
  )
}

#' Axes along which people's tastes may differ: those of one person's error of estimation
#'
#' @param information Matrix, by column, in the optimiser's units; 0 where a column is held.
#' @param people Number.
#' @param model List: the model of one class.
#' @noRd
person_spread <- function(information, people, model) {
  size <- nrow(model$columns)
  is_linear <- is.null(model$price) && all(distributions[model$columns$distribution, "sign"] == 0)
  if (!is_linear || is.null(information)) {
    return(diag(0.5, size))
  }
  backsolve(chol(information / people + diag(0.1, size)), diag(size))
}

#' Starts whose classes lie apart; the first keeps what the user gave
#'
#' @param setup List from `prepare_classes()`.
#' @param count Whole number of starts.
#' @param model A model.
#' @param seed Whole number.
#' @noRd
scatter_classes <- function(setup, count, model, seed) {
  index <- model$mixing$classes$index
  noise <- make_draws(length(index), 1, count, "pseudo", "normal", seed)
  lapply(seq_len(count), function(start) {
    own <- setup$spread %*% matrix(
      noise[(start - 1) * length(index) + seq_along(index)], nrow(index)
    )
    move <- replace(numeric(nrow(model$parameters)), c(index), own - rowMeans(own))[setup$coordinates$free]
    setup$first + if (start == 1) move * !setup$given else move
  })
}

#' Searches with their classes in order: by share, or for a resample, like those of `request$estimator$start`
#'
#' Only the best is searched again, for its Hessian under the new labels.
#'
#' @param searches List of results of `search_from()`.
#' @param coordinates List from `new_coordinates()`.
#' @inheritParams estimate_model
#' @noRd
label_classes <- function(searches, problem, model, coordinates, request) {
  classes <- model$mixing$classes
  held <- matrix(model$parameters$fixed[classes$index], ncol = classes$count)
  is_labelled <- nrow(unique(t(held))) > 1 ||
    !all(is.na(model$parameters$fixed[classes$membership]))
  if (is_labelled || request$estimator$control$max_iterations == 0) {
    return(searches)
  }
  traits <- membership_traits(problem$sample)
  best <- attr(list_peaks(searches, coordinates, model), "best")
  Map(function(search, is_best) {
    if (!is.finite(search$top$loglik)) {
      return(search)
    }
    values <- point_to_reported(coordinates, search$top$point)
    ranked <- if (isTRUE(request$estimator$is_resample)) {
      match_classes(
        search$top$point,
        to_point(coordinates, replace(values, !model$parameters$hidden, request$estimator$start)), model, coordinates
      )
    } else {
      order(-colSums(problem$unit_weight * exp(log_membership(model, values, traits))))
    }
    point <- within_bounds(to_point(coordinates, reorder_classes(values, ranked, model)), coordinates)
    if (is_best && is.unsorted(ranked)) {
      request$estimator$control$by_em <- FALSE
      return(search_from(point, problem, model, coordinates, request, search$iterations))
    }
    search$top$point[] <- if (is_best) search$top$point else point
    search
  }, searches, seq_along(searches) == best)
}

#' For each class of a target, the class that stands for it: the closest pairs are matched first
#'
#' @param point,target Numeric vectors: points.
#' @inheritParams label_classes
#' @noRd
match_classes <- function(point, target, model, coordinates) {
  by_class <- function(point) {
    t(
      matrix(
        replace(numeric(nrow(model$parameters)), coordinates$free, point)[model$mixing$classes$index],
        ncol = model$mixing$classes$count
      )
    )
  }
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

#' A search whose ending says so, with a warning, if a class is empty, a twin, or runs off
#'
#' @param search List from `search_from()`.
#' @inheritParams label_classes
#' @noRd
judge_classes <- function(search, problem, model, coordinates) {
  if (search$ending %in% c("not_estimated", "failed_start") || model$mixing$classes$count == 1) {
    return(search)
  }
  index <- model$mixing$classes$index
  members <- colSums(problem$unit_weight * search$top$probabilities) / mean(problem$unit_weight)
  point <- replace(numeric(nrow(model$parameters)), coordinates$free, search$top$point)
  distance <- as.matrix(stats::dist(t(matrix(point[index], nrow(index)))))
  twins <- which(distance < 1e-3 & upper.tri(distance), arr.ind = TRUE)
  running <- setdiff(
    coordinates$free[search$flat], c(model$mixing$classes$membership, index[index[, 1] == index[, 2]])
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
    ". The data may not bear ", model$mixing$classes$count, " classes. Use fewer, ",
    if (ran_out) "raise `control$max_iterations`, ", "or name coefficients in `shared`."
  )
  replace(search, "ending", "too_many_classes")
}
