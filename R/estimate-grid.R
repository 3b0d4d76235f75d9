# The shares of a grid's points. The log-likelihood is concave in them. Other parameters are found
# by climbing its profile.

grid_tolerance <- 1e-4

#' @inheritParams estimate_model
#' @export
#' @noRd
estimate_model.estimator_grid <- function(problem, model, request) {
  points <- grid_points(request, model)
  check_memory(
    8 * length(problem$unit_weight) * (nrow(points) + 4 * grid_chunk), "The grid's likelihoods",
    "Use fewer points."
  )
  estimator <- request$estimator
  control <- estimator$control
  moments <- model$parameters$name[grid_moments(model)]
  for (name in intersect(names(estimator$fixed), moments)) {
    abort(
      "unsupported", "`fixed` cannot hold ", in_code(name),
      ", which follows from the grid's shares."
    )
  }
  start <- estimator$start[!names(estimator$start) %in% moments]
  setup <- prepare_search(problem, model, with_settings(estimator, start = start))
  coordinates <- setup$coordinates
  objective <- list(
    evaluate = function(point, ...) profile_grid(point, points, problem, model, coordinates),
    lower = coordinates$lower, upper = coordinates$upper, has_kinks = FALSE,
    report = problem$progress$report
  )
  here <- objective$evaluate(setup$first)
  if (!is.finite(here$loglik)) abort("argument", "The model cannot be computed at `start`.")
  algorithm <- if (control$algorithm == "auto") "bfgs" else control$algorithm
  if (!algorithm %in% c("bfgs", "bhhh", "dfp")) {
    abort("unsupported", "A `grid` takes the algorithms \"bfgs\", \"bhhh\" and \"dfp\".")
  }
  search <- climb(objective, here, algorithm, max(control$tolerance, 1e-3), control$max_iterations)
  collect_grid(search, points, problem, model, coordinates, estimator)
}

#' The evaluation with the best shares for a point; its `scores` are by the point, and then by each
#' share but the last
#'
#' @param point Numeric vector.
#' @param points Matrix from `grid_points()`.
#' @param coordinates List from `new_coordinates()`.
#' @inheritParams estimate_model
#' @noRd
profile_grid <- function(point, points, problem, model, coordinates) {
  core <- to_table_core(point_to_core(coordinates, point), model)
  table <- grid_likelihoods(core, points, problem, model)
  if (is.null(table)) {
    return(list(point = point, loglik = -Inf))
  }
  found <- best_shares(table, problem$unit_weight)
  rm(table)
  support <- list(points = points[found$points, , drop = FALSE], shares = found$shares)
  likelihood <- open_likelihood(problem, on_support(model, support), cache = 0)
  on.exit(likelihood$close())
  result <- likelihood$evaluate(core, scores = TRUE)
  own <- point_derivatives(coordinates, point, result)
  last <- length(found$shares)
  by_share <- found$ratios[, -last, drop = FALSE] - found$ratios[, last]
  root <- sqrt(problem$unit_weight)
  left <- if (last > 1 && length(point) > 0) {
    qr.resid(qr(root * by_share), root * own$scores)
  } else {
    root * own$scores
  }
  list(
    point = point, loglik = result$loglik, gradient = own$gradient, outer = crossprod(left),
    scores = cbind(own$scores, by_share), support = support, gap = found$gap
  )
}

grid_chunk <- 4096

#' Each point's likelihood for each person, relative to their best: a list of matrices, a chunk of
#' points by people; NULL if it cannot be computed
#'
#' @param core Numeric vector, by parameter.
#' @inheritParams profile_grid
#' @noRd
grid_likelihoods <- function(core, points, problem, model) {
  at <- point_for_core(core, model, problem$sample)
  chunks <- split(seq_len(nrow(points)), (seq_len(nrow(points)) - 1) %/% grid_chunk)
  table <- lapply_counting(chunks, unit = "point", sizes = lengths(chunks), function(rows) {
    on_chunk <- on_support(
      model, list(points = points[rows, , drop = FALSE], shares = rep(1, length(rows)))
    )
    likelihood <- new_core_likelihood(problem$design, on_chunk, problem$machine)
    on.exit(core_free_likelihood(likelihood))
    core_condition(likelihood, at, TRUE, problem$machine$threads)[c("loglik", "draw_loglik")]
  })
  top <- do.call(pmax, lapply(unname(table), `[[`, "loglik"))
  if (!all(is.finite(top))) {
    return(NULL)
  }
  for (chunk in seq_along(table)) {
    logs <- table[[chunk]]$draw_loglik
    table[[chunk]] <- exp(pmax(logs - rep(top, each = nrow(logs)), -300))
  }
  unname(table)
}

#' The `points` with weight and their `shares`; each person's `ratios` of their likelihoods to the
#' mixture's; and the `gap`, which bounds what any other shares could gain
#'
#' @param table List from `grid_likelihoods()`.
#' @param weight Numeric vector, by person.
#' @noRd
best_shares <- function(table, weight) {
  total <- sum(weight)
  chunk <- rep(seq_along(table), vapply(table, nrow, 1L))
  slopes <- function(mixture) unlist(lapply(table, `%*%`, weight / mixture))
  likelihoods_at <- function(points) {
    t(
      do.call(
        rbind,
        lapply(points, function(point) table[[chunk[point]]][(point - 1) %% grid_chunk + 1, ])
      )
    )
  }
  # EM from equal shares (section 14.3.1) shows each person's likeliest point.
  shares <- rep(1 / length(chunk), length(chunk))
  for (step in 1:3) {
    mixture <- c(Reduce(`+`, Map(`%*%`, split(shares, chunk), table)))
    shares <- shares * slopes(mixture) / total
  }
  best <- Map(function(own, likelihoods) {
    joint <- t(own * likelihoods)
    place <- max.col(joint, "first")
    cbind(joint[cbind(seq_along(place), place)], place)
  }, split(shares, chunk), table)
  of_chunk <- max.col(
    matrix(vapply(best, function(own) own[, 1], weight), length(weight)), "first"
  )
  likeliest <- (of_chunk - 1) * grid_chunk +
    do.call(rbind, best)[(of_chunk - 1) * length(weight) + seq_along(weight), 2]
  counted <- rowsum(weight, likeliest)[, 1]
  points <- sort(unique(likeliest))[counted > 0]
  shares <- unname(counted[counted > 0]) / total

  # Then the steepest point of each stretch of the grid joins those, for a Newton step (Wang 2007).
  stretch <- ceiling(seq_along(chunk) * 128 / length(chunk))
  for (step in seq_len(500)) {
    show_progress()
    likelihoods <- likelihoods_at(points)
    mixture <- drop(likelihoods %*% shares)
    gain <- slopes(mixture) - total
    if (max(gain) < grid_tolerance) break
    rising <- which(gain > grid_tolerance / 2)
    rising <- rising[order(-gain[rising])]
    added <- setdiff(rising[!duplicated(stretch[rising])], points)
    points <- c(points, added)
    moved <- newton_shares(
      cbind(likelihoods, if (length(added) > 0) likelihoods_at(added)), c(shares, 0 * added), weight
    )
    points <- points[moved > 0]
    shares <- moved[moved > 0]
  }
  ranked <- order(-shares)
  likelihoods <- likelihoods_at(points[ranked])
  list(
    points = points[ranked], shares = shares[ranked],
    ratios = likelihoods / drop(likelihoods %*% shares[ranked]), gap = max(gain)
  )
}

#' Better shares of some points, by a Newton step that keeps them at 0 or more
#'
#' It climbs the log-likelihood less the people times the shares' sum, whose peak has a sum of 1.
#'
#' @param likelihoods Matrix of people by points.
#' @param shares,weight Numeric vectors, by point and by person.
#' @noRd
newton_shares <- function(likelihoods, shares, weight) {
  mixture <- drop(likelihoods %*% shares)
  ratios <- likelihoods / pmax(mixture, 1e-100)
  gradient <- colSums(weight * ratios) - sum(weight)
  curvature <- crossprod(sqrt(weight) * ratios)
  size <- sqrt(diag(curvature)) + 1e-100
  inverse <- chol2inv(chol(curvature / tcrossprod(size) + diag(1e-9, length(size)))) /
    tcrossprod(size)
  target <- shares + drop(inverse %*% gradient)
  reached <- shares
  # Walk towards the peak of the quadratic, and hold at 0 each share that gets there first.
  while (any(target < 0)) {
    room <- ifelse(target < 0, reached / (reached - target), Inf)
    held <- which(room == min(room))
    held <- held[which.min((target * size)[held])]
    reached <- pmax(reached + room[held] * (target - reached), 0)
    pull <- inverse[, held] / inverse[held, held]
    target <- replace(target - pull * target[held], held, 0)
    inverse <- inverse - tcrossprod(pull, inverse[, held])
    inverse[held, ] <- inverse[, held] <- 0
  }
  loglik <- function(shares) sum(weight * log(pmax(likelihoods %*% shares / sum(shares), 1e-300)))
  for (step in 2^-(0:20)) {
    moved <- shares + step * (target - shares)
    # No person's likelihood may collapse, as the quadratic cannot see what that costs.
    if (loglik(moved) > loglik(shares) - 1e-10 && all(likelihoods %*% moved > 0.01 * mixture)) break
  }
  moved / sum(moved)
}
