# What package marginaleffects needs to know of a fit.

#' @param libname,pkgname Strings, ignored.
#' @noRd
.onLoad <- function(libname, pkgname) {
  # This option is how a class is made known to it.
  options(
    marginaleffects_model_classes = union(getOption("marginaleffects_model_classes"), "optant_fit")
  )
}

#' @param model A fit.
#' @param coefs Numeric vector.
#' @param ... Ignored.
#' @noRd
#' @exportS3Method marginaleffects::set_coef
set_coef.optant_fit <- function(model, coefs, ...) { # nolint: object_name_linter.
  fit <- open_fit(model)
  check_supports(fit, "set_coef()")
  with_model(fit, coefficients = replace(fit$coefficients, TRUE, coefs))
}

#' @param model A fit.
#' @param ... Ignored.
#' @noRd
#' @exportS3Method marginaleffects::get_coef
get_coef.optant_fit <- function(model, ...) { # nolint: object_name_linter.
  coef(model)
}

#' @param model A fit.
#' @param newdata Data frame.
#' @param type String.
#' @param ... What it passes to every model, and none of ours needs.
#' @param conditional,threads As in `predict()`.
#' @noRd
#' @exportS3Method marginaleffects::get_predict
get_predict.optant_fit <- function(model, newdata, type = "response", ..., # nolint
                                   conditional = FALSE, threads = NULL) {
  # It finds errors by moving the coefficients, so a posterior is taken as normal about its mean.
  fit <- as_peak(open_fit(model))
  type <- if (is.null(type) || type == "response") "probability" else type
  check_whole_sets(newdata, fit)
  rowid <- newdata[["rowid"]] %||% seq_len(nrow(newdata))
  # It stacks copies of the data, each with its own values. The nth time that a row appears is copy
  # n. Rows with negative numbers only pad the data with factor levels, and are no alternatives.
  real <- which(rowid > 0)
  original <- (newdata[["rowidcf"]] %||% rowid)[real]
  rows <- split(real, stats::ave(original, original, FUN = seq_along))
  # Not every model's predict() has these.
  asked <- c(if (!isFALSE(conditional)) list(conditional = conditional), threads = threads)
  estimate <- do.call(rbind, lapply(rows, function(copy) {
    data <- as.data.frame(newdata)[copy, , drop = FALSE]
    as.matrix(do.call(predict, c(list(fit, data, type), asked)))
  }))
  result <- data.frame(rowid, estimate = c(estimate[match(seq_along(rowid), unlist(rows)), ]))
  groups <- colnames(estimate)
  if (!is.null(groups)) result$group <- factor(rep(groups, each = nrow(newdata)), groups)
  result
}

# The column that tells a grid which marginaleffects made of the fit's rows from a user's own data.
grid_mark <- "optant_row"

#' Whether the data that are asked for need that column
#' @param fit A fit.
#' @noRd
needs_grid_mark <- function(fit) {
  length(frames_of("marginaleffects")) > 0 && row_contents(fit)$has_rivals
}

#' Refuse a grid of typical values, whose rows are not the alternatives of any choice
#' @param newdata Data frame.
#' @param fit A fit.
#' @noRd
check_whole_sets <- function(newdata, fit) {
  marks <- newdata[[grid_mark]]
  has_outcome <- all(all.vars(formula_sides(fit$formula)$outcome) %in% names(newdata))
  is_typical <- !is.null(marks) && (!has_outcome || all(marks == marks[1]))
  if (is_typical && is.null(newdata[["rowidcf"]])) {
    abort(
      "unsupported", "A row's probability depends on its rivals, which a grid of typical values ",
      "lacks. Use avg_predictions(variables = ) or grid_type = \"counterfactual\"; or optant's ",
      "shares(fit, newdata), and plot(fit, \"shares\", variable = , alternative = )."
    )
  }
}

#' @param x A fit.
#' @param ... What it passes to every model.
#' @noRd
#' @exportS3Method insight::get_data
get_data.optant_fit <- function(x, ...) { # nolint: object_name_linter.
  fit <- open_fit(x)
  data <- fitted_data(fit)
  if (needs_grid_mark(fit)) data[[grid_mark]] <- seq_len(nrow(data))
  data
}

#' @inheritParams get_data.optant_fit
#' @param effects,component Strings: `"fixed"` and `"conditional"` leave out the ids.
#' @param flatten Logical: whether to give one vector.
#' @noRd
#' @exportS3Method insight::find_predictors
find_predictors.optant_fit <- function(x, effects = "fixed", component = "all", # nolint
                                       flatten = FALSE, ...) {
  fit <- open_fit(x)
  model <- fit$model
  contents <- row_contents(fit)
  variables <- setdiff(
    c(all.vars(stats::delete.response(stats::terms(fit))), contents$variables),
    c(names(captured_scope(model, emptyenv())), utility_of(model)$endogenous$controls)
  )
  # Grids keep these columns, and nothing is differentiated by them.
  ids <- if (effects != "fixed" && component == "all") {
    roles <- rows_of(model)$roles
    roles <- unlist(roles[setdiff(names(roles), c("weights", "cluster"))])
    setdiff(c(roles, contents$ids, if (needs_grid_mark(fit)) grid_mark), c(variables, row_id))
  }
  found <- Filter(length, list(conditional = variables, cluster = ids))
  if (flatten) unlist(found, use.names = FALSE) else found
}

#' @inheritParams get_data.optant_fit
#' @param verbose Logical, for its own method.
#' @param vcov,vcov_args Its own way to name another covariance, and that one's arguments.
#' @noRd
#' @exportS3Method insight::get_varcov
get_varcov.optant_fit <- function(x, verbose = TRUE, vcov = NULL, vcov_args = NULL, ...) { # nolint
  x <- open_fit(x)
  cluster <- vcov_args$cluster
  is_usual <- identical(vcov, "vcovCL") && inherits(cluster, "formula") &&
    length(all.vars(cluster)) == 1 && !any(c("type", "cadjust") %in% names(vcov_args))
  fit <- if (is.null(vcov) || is.matrix(vcov)) {
    with_covariance(x, given = vcov)
  } else if (is_usual) {
    with_covariance(x, cluster = cluster)
  } else {
    # Package sandwich would look for a formula's columns by the data's name.
    if (!is.null(cluster)) vcov_args$cluster <- clusters_by_unit(cluster, x)
    default <- function(...) {
      utils::getS3method("get_varcov", "default", envir = asNamespace("insight"))(...)
    }
    with_given_covariance(x, default(x, verbose = verbose, vcov = vcov, vcov_args = vcov_args, ...))
  }
  # To the delta method a parameter on its bound is known, as it is in optant's own verbs.
  is_held <- fit$converged && length(frames_of("marginaleffects")) > 0
  if (is_held) replace(fit$vcov, is.na(fit$vcov), 0) else fit$vcov
}
