#' The covariance of the estimates
#'
#' Gives the fit's own covariance, or another for the same estimates. `confint()`,
#' [summary()][summary.optant_fit] and [tidy()][tidy.optant_fit] take the same `type` and `cluster`.
#'
#' @section Units:
#' Robust errors, and those from the scores, take these as independent:
#' * the clusters, if there are any; the variance is then multiplied by G / (G - 1) for G of them;
#' * else the people, if each keeps their tastes over their choices;
#' * else single choices. A count or a frequency weight of 5 is five of them, and a sampling weight
#'   is one that counts for more.
#'
#' Counts that are not whole are taken as shares, so their situation is one unit. So it is with
#' `endogenous`, where its choices share a residual. With fewer than 30 units, or no more units than
#' parameters, the errors tend to be too small, and a warning says so.
#'
#' @section Bounds:
#' An estimate on a bound, such as a spread of 0 or a correlation of -1, is not normal, so its
#' variance is `NA`. The other errors are those of the model that holds it there. To test it,
#' compare the fits with and without it by [anova()][anova.optant_fit].
#'
#' @param object An [optant_fit].
#' @param type String: `"hessian"`, `"bhhh"` or `"robust"`, as `vcov` in [fit_logit()]. `NULL` is
#'   the fit's own, or with `cluster` robust. A clustered fit keeps its clusters under `"robust"`.
#' @param cluster The clusters: a column's name, a formula such as `~ id`, or a vector with a value
#'   for each row of the data. `FALSE` removes the fit's own.
#' @param ... Must be empty.
#' @param complete Logical, as in [stats::vcov()]. No coefficient is ever aliased, so either value
#'   gives all of them.
#' @param parm Character or integer vector of coefficients.
#' @param level Number between 0 and 1.
#' @return `vcov()`: a matrix with the names of `coef()`, in which a fixed parameter has zeros.
#'   `confint()`: a matrix of normal intervals, or of percentiles after [bootstrap()] and for a
#'   Bayesian fit.
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' sqrt(diag(vcov(fit)))
#' sqrt(diag(vcov(fit, cluster = "id")))
#' confint(fit, "time", type = "robust")
#' @export
vcov.optant_fit <- function(object, type = NULL, cluster = NULL, ..., complete = TRUE) {
  fit <- open_fit(object)
  check_no_dots(list(...), c("type", "cluster"), "vcov")
  check_flag(complete, "complete")
  with_covariance(fit, type, cluster)$vcov
}

#' @rdname vcov.optant_fit
#' @export
confint.optant_fit <- function(object, parm = names(coef(object)), level = 0.95, ..., type = NULL,
                               cluster = NULL) {
  fit <- open_fit(object)
  check_no_dots(list(...), c("parm", "level", "type", "cluster"), "confint")
  terms <- names(fit$coefficients)
  if (missing(parm)) parm <- terms else if (is.numeric(parm)) parm <- terms[parm]
  check_known(parm, terms, "`parm`", "a coefficient of the fit")
  check_level(level)
  fit <- with_covariance(fit, type, cluster)
  interval <- stats::confint.default(fit, parm, level)
  if (!is.null(fit$replicates)) {
    interval[] <- t(
      apply(fit$replicates[, parm, drop = FALSE], 2, stats::quantile, c(1 - level, 1 + level) / 2)
    )
  }
  interval
}

#' A fit with the same estimates and another covariance, for any verb to use
#' @param fit A fit.
#' @inheritParams vcov.optant_fit
#' @param given A matrix, a function of the fit that gives one, a `type`, a formula of clusters, or
#'   NULL: what other packages pass as `vcov`.
#' @noRd
with_covariance <- function(fit, type = NULL, cluster = NULL, given = NULL) {
  is_cluster <- inherits(given, "formula")
  if (!is.null(given)) {
    if (!is.null(c(if (!is_cluster) type, if (!is_string(given)) cluster))) {
      abort("argument", "Give either `vcov`, or `type` and `cluster`.")
    }
    if (!is_cluster && !is_string(given)) {
      return(with_given_covariance(fit, if (is.function(given)) given(fit) else given))
    }
    if (is_cluster) cluster <- given else type <- given
  }
  if (!is.null(type)) check_option(type, union(covariance_types, fit$vcov_type), "type")
  if (is.null(cluster) && (type %||% fit$vcov_type) == fit$vcov_type) {
    return(fit)
  }
  check_covariance_applies(fit, type %||% "robust", cluster)
  with_estimated_covariance(fit, type %||% "robust", cluster)
}

covariance_types <- c("hessian", "bhhh", "robust")

#' Refuse a covariance that a fit cannot have
#' @inheritParams with_covariance
#' @noRd
check_covariance_applies <- function(fit, type, cluster) {
  check_supports(fit, "another covariance", paste("type =", in_quotes(type)))
  problems <- c(
    "The fit did not converge, so it has no other `type` or `cluster`." =
      !is_on_peak(fit) && !identical(fit$ending, "not_estimated"),
    "`cluster` gives robust errors, so it does not work with another `type`." =
      type != "robust" && !is.null(cluster) && !isFALSE(cluster),
    "A bootstrap has its own clusters. Use bootstrap(update(fit, cluster = ...))." =
      !type %in% covariance_types
  )
  if (any(problems)) abort("unsupported", names(which(problems))[1])
}

#' The work of `with_covariance()` that needs the data
#' @inheritParams with_covariance
#' @noRd
with_estimated_covariance <- function(fit, type, cluster) {
  needs_search <- estimator_kind(fit$estimator)$needs_search || isTRUE(fit$request$estimator$joint)
  request <- with_estimator(
    covariance_request(fit, type, cluster), vcov = type,
    control = if (!needs_search) list(max_iterations = 0)
  )
  roles <- rows_of(fit$model)$roles
  roles$cluster <- request$roles$cluster
  model <- with_rows(fit$model, roles = roles)
  again <- estimate_again(in_silence(read_fitted(request))$sample, model, request)
  moved <- abs(again$coefficients - fit$coefficients) / sqrt(diag(fit$vcov))
  allowed <- if (is.null(model$mixing$draws)) 0.01 else 0.5
  if (needs_search && any(moved[is.finite(moved)] > allowed)) {
    abort(
      "unsupported", "Another covariance cannot be found at these estimates. Use update(), with ",
      "`vcov` or `cluster`."
    )
  }
  warn_of_few_units(again$problem, model, request)
  is_unknown <- names(fit$coefficients) %in% fit$at_bound & is.na(diag(fit$vcov))
  varies <- which(is_unknown | diag(fit$vcov) != 0)
  vcov <- again$vcov
  vcov[is_unknown, varies] <- vcov[varies, is_unknown] <- NA
  clusters <- if (!is.null(again$problem$cluster)) max(again$problem$cluster)
  fit <- with_vcov(with_model(fit, with_grid(model, again$grid)), vcov, type, again$axes, clusters)
  with_results(fit, again[intersect(c("first_stage", "instrument_tests"), names(again))])
}

#' A fit's request, with the clusters that a type of covariance has
#' @inheritParams with_covariance
#' @noRd
covariance_request <- function(fit, type, cluster) {
  # A dot would take in or leave out the column of the clusters.
  formula <- move_formulas(spelled_formula(fit), environment(utility_of(fit$request)$formula))
  request <- with_formula(reopen_request(fit), formula)
  if (type != "robust" || isFALSE(cluster)) {
    return(with_cluster_column(request, NULL))
  }
  if (is.null(cluster)) request else with_clusters(request, cluster, fit)
}

#' A request whose data hold some clusters, and whose roles name them
#' @param request A request.
#' @inheritParams with_covariance
#' @noRd
with_clusters <- function(request, cluster, fit) {
  data <- request$data
  used <- setdiff(seq_len(nrow(data)), fit$omitted)
  name <- "(cluster)"
  if (is_string(cluster)) {
    check_known(cluster, names(data), "`cluster`", "a column of the data", "data")
    name <- cluster
    cluster <- data[[name]]
  } else if (inherits(cluster, "formula")) {
    variables <- formula_variables(stats::terms(check_one_sided(cluster, "cluster")))
    if (length(variables) != 1) {
      abort("unsupported", "`cluster` takes one variable. For several, use sandwich::vcovCL().")
    }
    name <- deparse1(variables[[1]])
    cluster <- evaluate_in_data(variables[[1]], data, environment(cluster))
  }
  if (is.data.frame(cluster) && ncol(cluster) == 1) cluster <- cluster[[1]]
  if (!is.atomic(cluster) || !length(cluster) %in% c(nrow(data), length(used))) {
    abort_value(
      "cluster", paste("a column's name, or a value for each of", count_of(nrow(data), "row")),
      cluster
    )
  }
  if (length(cluster) < nrow(data)) cluster <- cluster[match(seq_len(nrow(data)), used)]
  if (anyNA(cluster[used])) {
    abort(
      "data", "The cluster ", in_code(name), " is missing in ",
      count_of(sum(is.na(cluster[used])), "fitted row"), ". Fill them in, or fit without them."
    )
  }
  data[[name]] <- cluster
  with_cluster_column(request, name, data)
}

#' A fit with a covariance that the user has made
#' @param fit A fit.
#' @param given Any object.
#' @noRd
with_given_covariance <- function(fit, given) {
  check_supports(fit, "a given covariance")
  if (isS4(given)) given <- as.matrix(given)
  terms <- names(fit$coefficients)
  labels <- rownames(given) %||% if (NROW(given) == length(terms)) terms
  if (!is.matrix(given) || !is.numeric(given) || nrow(given) != ncol(given) || is.null(labels)) {
    abort_value("vcov", "a square matrix with a row for each coefficient", given)
  }
  check_known(labels, terms, "`vcov`", "a coefficient of the fit")
  for (name in setdiff(terms[which(diag(fit$vcov) > 0)], labels)) {
    abort("argument", "`vcov` has no row for ", in_code(name), ".")
  }
  if (any(diag(given) < 0, na.rm = TRUE)) abort("argument", "`vcov` has a negative variance.")
  is_known <- !is.na(diag(fit$vcov))[labels]
  vcov <- fit$vcov
  vcov[labels[is_known], labels[is_known]] <- given[is_known, is_known]
  with_vcov(fit, vcov, "given", fit$axes)
}
