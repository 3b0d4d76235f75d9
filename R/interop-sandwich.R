# Package sandwich, for the parameters that are estimated freely and are off their bounds. The
# scores have a row for each unit that ?vcov.optant_fit takes as independent, in the data's order.

#' A fit's evaluation, with the coordinates that are `inside` their bounds, the `jacobian` of its
#' coefficients by those, and the `rows` of its table of scores
#' @param fit A fit.
#' @param hessian Logical: whether it is needed.
#' @noRd
sandwich_terms <- function(fit, hessian) {
  check_supports(fit, "Package sandwich")
  opened <- reopen(fit)
  cluster <- callers_cluster()
  found <- evaluate_fit(fit, hessian = hessian, opened = opened, by_choice = is.null(cluster))
  found$scores <- within_strata(found$scores, found$weight, opened$sample$strata)
  coordinates <- found$coordinates
  inside <- !is_on_bound(found$point, coordinates)
  is_shown <- !coordinates$free %in% find_bounds(found$point, coordinates, fit$model)$own
  jacobian <- reported_jacobian(coordinates, found$point)[coordinates$free, , drop = FALSE]
  rownames(jacobian) <- coordinates$names
  rows <- if (is.null(cluster)) {
    rows_of_units(found, opened)
  } else {
    rows_for_clusters(found, opened, fit, cluster)
  }
  c(found, list(inside = inside, jacobian = jacobian[is_shown, inside, drop = FALSE], rows = rows))
}

#' The `cluster` of the function of package sandwich that led here, if any
#'
#' Those functions are not generic, and take each row of the scores as one observation unless they
#' have clusters, for which they need a row for each of the user's. No one table suits both.
#' @noRd
callers_cluster <- function() {
  for (frame in frames_of("sandwich")) {
    if ("cluster" %in% names(formals(sys.function(frame)))) return(sys.frame(frame)$cluster)
  }
}

#' The `scores` of each independent unit: which row of them each takes, and times what `weight`
#' @param found List from `evaluate_fit()`.
#' @param opened List from `reopen()`.
#' @noRd
rows_of_units <- function(found, opened) {
  units <- found$choices %||% c(found, list(count = found$weight^0))
  given <- units_as_given(opened$sample)
  if (!is.null(found$choices)) given <- order(match(units$situation, given), units$place)
  is_repeated <- opened$request$weight_type == "frequency"
  copies <- (units$count * units$weight^is_repeated)[given]
  if (!all(is_whole(copies))) {
    abort(
      "unsupported", "Package sandwich needs a row for each observation, and these frequency ",
      "weights are not whole. Use vcov(fit, type = \"robust\")."
    )
  }
  check_memory(
    32 * sum(copies) * ncol(units$scores), "A score for each choice",
    "Use vcov(fit, type = \"robust\")."
  )
  index <- rep(given, round(copies))
  list(scores = units$scores, index = index, weight = units$weight[index]^(!is_repeated))
}

#' As `rows_of_units()`, with a row for each element of some clusters
#' @inheritParams rows_of_units
#' @param fit A fit.
#' @param cluster Formula, vector or data frame.
#' @noRd
rows_for_clusters <- function(found, opened, fit, cluster) {
  sample <- opened$sample
  if (inherits(cluster, "formula")) {
    # This is how the caller will find them.
    cluster <- tryCatch(
      stats::model.frame(cluster, suppressWarnings(stats::expand.model.frame(fit, cluster))),
      error = function(error) NULL
    )
  }
  given <- units_as_given(sample)
  size <- if (is.null(cluster)) 0 else nrow(as.data.frame(cluster))
  if (size == length(given)) {
    return(list(scores = found$scores, index = given, weight = found$weight[given]))
  }
  used <- setdiff(seq_len(nrow(opened$request$data)), fit$omitted)
  if (size != length(used)) {
    abort(
      "unsupported", "Package sandwich cannot match these clusters to the fit's ",
      count_of(length(used), "row"), ". Use vcov(fit, cluster = ...), which can."
    )
  }
  clusters_by_unit(cluster, fit, opened)
  # One of a unit's rows has its scores, and the others add nothing to their cluster.
  place <- match(sample$rows[row_of_each_person(sample)], used)
  list(
    scores = found$scores, index = replace(rep(1L, size), place, seq_along(place)),
    weight = replace(numeric(size), place, found$weight)
  )
}

#' A data frame of clusters, with a row for each unit of the likelihood in the data's order
#' @param cluster Formula; or a vector or data frame, by unit or by row of the data.
#' @param fit A fit.
#' @param opened List from `reopen()`.
#' @noRd
clusters_by_unit <- function(cluster, fit, opened = reopen(fit)) {
  sample <- opened$sample
  given <- units_as_given(sample)
  columns <- if (inherits(cluster, "formula")) {
    terms <- labels(stats::terms(check_one_sided(cluster, "cluster")))
    lapply(setNames(nm = terms), stats::reformulate, env = environment(cluster))
  } else if (is_string(cluster)) {
    setNames(list(cluster), cluster)
  } else {
    as.data.frame(cluster)
  }
  list2DF(lapply(columns, function(column) {
    if (is.atomic(column) && length(column) == length(given) && !anyNA(column)) {
      return(column)
    }
    request <- with_clusters(opened$request, column, fit)
    name <- request$roles$cluster
    values <- setNames(list(request$data[[name]][sample$rows]), name)
    clustered <- with_variables(with_roles(sample, cluster = name), values)
    unit_clusters(clustered, request$mixing$by_person)[given]
  }))
}

#' @param x A fit.
#' @param ... Must be empty, unless package sandwich passes on its own.
#' @noRd
#' @exportS3Method sandwich::estfun
estfun.optant_fit <- function(x, ...) { # nolint: object_name_linter.
  x <- open_fit(x)
  if (length(frames_of("sandwich")) < 2) check_no_dots(list(...), character(), "estfun")
  found <- sandwich_terms(x, length(c(x$at_bound, x$at_edge)) > 0)
  jacobian <- found$jacobian
  to_reported <- if (is.null(found$hessian)) {
    solve(jacobian, tol = 0)
  } else {
    # On a bound there are more coefficients than coordinates, or fewer.
    inverse <- solve(-found$hessian[found$inside, found$inside, drop = FALSE], t(jacobian), tol = 0)
    axes <- sampling_axes(list(vcov = jacobian %*% inverse, converged = TRUE))
    size <- sqrt(rowSums(axes^2))
    root <- qr.solve(axes / size, diag(1 / size, length(size)), 1e-12)
    `colnames<-`(inverse %*% crossprod(root), rownames(jacobian))
  }
  scores <- found$rows$scores[, found$inside, drop = FALSE] %*% to_reported
  found$rows$weight * scores[found$rows$index, , drop = FALSE]
}

#' @inheritParams estfun.optant_fit
#' @noRd
#' @exportS3Method sandwich::bread
bread.optant_fit <- function(x, ...) { # nolint: object_name_linter.
  x <- open_fit(x)
  check_no_dots(list(...), character(), "bread")
  found <- sandwich_terms(x, TRUE)
  information <- -found$hessian[found$inside, found$inside, drop = FALSE]
  length(found$rows$index) * found$jacobian %*% solve(information, t(found$jacobian), tol = 0)
}

#' @param x A fit.
#' @param type String.
#' @param sandwich Logical: whether to give more than the meat.
#' @param ... Must be empty.
#' @noRd
#' @exportS3Method sandwich::vcovHC
vcovHC.optant_fit <- function(x, type = NULL, sandwich = TRUE, ...) { # nolint: object_name_linter.
  x <- open_fit(x)
  check_table_dots(list(...), c("type", "sandwich"), "vcovHC")
  if (!is.null(type)) check_option(type, c("HC", "HC0", "HC1", "HC2", "HC3"), "type")
  scores <- estfun.optant_fit(x)
  hat <- if (is.null(type) || type %in% c("HC2", "HC3")) leverage(x)
  type <- type %||% if (is.null(hat)) "HC0" else "HC3"
  if (type %in% c("HC2", "HC3")) {
    if (is.null(hat)) {
      abort(
        "unsupported", "type = ", in_quotes(type), " needs each observation's leverage, which ",
        "only a plain fit_binary() has. Use \"HC0\", \"HC1\" or sandwich::vcovJK()."
      )
    }
    scores <- scores / (1 - hat)^if (type == "HC2") 0.5 else 1
  }
  meat <- crossprod(scores) / (nrow(scores) - (type == "HC1") * ncol(scores))
  if (check_flag(sandwich, "sandwich")) sandwich::sandwich(x, meat. = meat) else meat
}

#' Each observation's share of the expected information; NULL if it has none of its own
#' @param fit A fit.
#' @noRd
leverage <- function(fit) {
  UseMethod("leverage", outcome_kind(fit$model))
}

#' @export
#' @inheritParams leverage
#' @noRd
leverage.outcome <- function(fit) {
  NULL
}

#' @param x A fit.
#' @param cluster Formula; or a vector by unit or by row of the data; or NULL.
#' @param R Whole number of samples.
#' @param type,center Strings.
#' @param ... Must be empty.
#' @noRd
#' @exportS3Method sandwich::vcovBS
vcovBS.optant_fit <- function(x, cluster = NULL, R = 250, ..., type = "xy", # nolint
                              center = "mean") {
  x <- open_fit(x)
  check_table_dots(list(...), c("cluster", "R", "type", "center"), "vcovBS")
  check_option(type, c("xy", "fractional", "jackknife"), "type")
  check_option(center, c("mean", "estimate"), "center")
  check_whole(R, "R", 2, 1e5)
  opened <- reopen_estimated(x, NULL, "vcovBS()")
  cells <- if (is.null(cluster)) {
    resampling_cells(opened, x$model, list())
  } else {
    clusters <- clusters_by_unit(cluster, x, opened)
    if (ncol(clusters) != 1) abort("unsupported", "vcovBS() takes one variable as `cluster`.")
    cells_of_groups(number_clusters(clusters)[order(units_as_given(opened$sample))])
  }
  size <- cells$size
  draw <- switch(type,
    xy = function(index) draw_cells(size),
    fractional = function(index) sum(size) * proportions(stats::rgamma(length(size), size)),
    jackknife = function(index) pmax(size - (seq_along(size) == index), 0)
  )
  is_jackknife <- type == "jackknife"
  results <- refit_samples(opened, x$model, cells, if (is_jackknife) length(size) else R, draw)
  estimates <- do.call(rbind, lapply(results, `[[`, "coefficients"))
  weight <- if (is_jackknife) size[vapply(results, `[[`, 1L, "index")] else rep(1, length(results))
  middle <- if (center == "mean") colSums(weight * estimates) / sum(weight) else x$coefficients
  crossprod(sqrt(weight) * sweep(estimates, 2, middle)) *
    if (is_jackknife) 1 - 1 / sum(weight) else 1 / (sum(weight) - 1)
}
