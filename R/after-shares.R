#' Forecast market shares
#'
#' Averages the predicted probabilities over the situations, which is sample enumeration (Train
#' 2009, section 2.6). To forecast a policy, change the data. Alternatives may be removed, or added
#' as [predict()][predict.optant_fit] allows. Alternatives without labels are numbered by their
#' place in the situation. After [fit_blp()] the situations are markets, and after
#' [fit_dynamic_logit()] decisions.
#'
#' @param fit An [optant_fit].
#' @param newdata Data frame, long or wide, or `NULL` for the fitted data.
#' @param by Character vector: columns that divide the situations into segments.
#' @param weights String: a column of weights for the situations. `NULL` means the fit's own, if the
#'   data have it. With [counts()] in the data, a situation also counts as often as its choices.
#' @param ... Arguments of [optant_errors]: `errors`, `level`, `replicates`, `seed` and `threads`.
#' @return A data frame with the columns of `by`, and `alternative`, `estimate`, `std.error`,
#'   `conf.low` and `conf.high`.
#' @inherit optant-package references
#' @seealso [recalibrate()], [elasticities()]
#' @examples
#' fit <- fit_logit(choice ~ cost + time | income, commute, "trip", "mode", "id")
#' shares(fit)
#' shares(fit, transform(commute, rich = income > 50)[commute$mode != "bus", ], by = "rich")
#' @export
shares <- function(fit, newdata = NULL, by = NULL, weights = NULL, ...) {
  plan <- plan_from_dots(open_fit(fit), "shares", ...)
  if (!is.null(by) && (!is.character(by) || anyNA(by))) abort_value("by", "names of columns", by)
  if (is_dynamic(fit$model) || is_market(fit$model)) {
    return(
      (if (is_market(fit$model)) market_shares else action_shares)(fit, newdata, by, weights, plan)
    )
  }
  sample <- read_scenario(fit, newdata, weights, by)
  segment <- number_segments(sample$data[by])
  of_situation <- value_by_group(segment, toString(by), sample, FALSE, "a segment")
  cell <- number_groups(list(segment, as.integer(sample$alternative)))
  first <- row_of_each(cell)
  weight <- (sample$weight / rowsum(sample$weight, of_situation)[of_situation])[sample$situation]
  labels <- c(
    take_rows(sample$data[by], first), list(alternative = as.character(sample$alternative[first]))
  )
  forecast_table(labels, plan, sample, function(model, sample, plan) {
    summarise_predictions(
      model, sample, plan, function(probability) rowsum(weight * probability, cell)
    )
  })
}

#' A table for each segment of some situations, one after another
#' @param fit A fit.
#' @param newdata Data frame, or `NULL`.
#' @param by Character vector of columns, or `NULL`.
#' @param table_of Function of a segment's data.
#' @noRd
by_segment <- function(fit, newdata, by, table_of) {
  if (is.null(by)) {
    return(table_of(newdata))
  }
  data <- scenario_data(fit, newdata)
  sample <- read_scenario(fit, newdata, also = by)
  segment <- number_segments(sample$data[by])
  value_by_group(segment, toString(by), sample, FALSE, "a segment")
  tables <- lapply(split(sample$rows, segment), function(rows) {
    table <- table_of(take_rows(data, unique(rows)))
    cbind(take_rows(data[by], rep(rows[1], nrow(table))), table)
  })
  do.call(rbind, unname(tables))
}

#' Number the segments that some columns make
#' @param columns Data frame, perhaps without columns.
#' @noRd
number_segments <- function(columns) {
  for (name in names(columns)) check_one_value_a_row(columns[[name]], name)
  codes <- lapply(columns, function(column) as.integer(addNA(as_labels(column))))
  if (length(codes) > 0) number_groups(codes) else rep(1L, nrow(columns))
}

#' A plan of inference from the dots of a user's call
#' @param fit A fit.
#' @param caller String: the function that was called.
#' @param ... Arguments of `plan_inference()`.
#' @noRd
plan_from_dots <- function(fit, caller, ...) {
  known <- names(formals(plan_inference))[-1]
  dots <- list(...)
  is_known <- (names(dots) %||% character(length(dots))) %in% known
  check_no_dots(dots[!is_known], c(names(formals(get(caller))), known), caller)
  plan_inference(fit, ...)
}

#' Recalibrate the constants to known shares
#'
#' Changes the constants until the model predicts the given shares (Train 2009, section 2.8), as
#' before a forecast for another place or year. The other coefficients stay. The shares count as
#' exact, so the constants' errors become those that keep them so.
#'
#' @inheritParams shares
#' @param shares Numeric vector, named by alternative: positive, and adding to 1. A data frame from
#'   [shares()] will do.
#' @param threads Whole number of threads, or `NULL` for the [default][optant-package].
#' @return A fit with new constants, and the log-likelihood that they give on the fitted data.
#' @inherit optant-package references
#' @examples
#' fit <- fit_logit(choice ~ cost + time, commute, "trip", "mode", "id")
#' shares(recalibrate(fit, c(bike = 0.1, bus = 0.2, car = 0.55, rail = 0.15)))
#' @export
recalibrate <- function(fit, shares, newdata = NULL, weights = NULL, threads = NULL) {
  plan <- plan_inference(check_family(fit, "recalibrate()"), "delta", threads = threads)
  model <- fit$model
  if (!model$constants) {
    abort("unsupported", "recalibrate() needs a model of one outcome, with constants.")
  }
  if (is_discrete(model)) {
    abort("unsupported", "recalibrate() does not work with latent classes or a grid.")
  }
  sample <- read_scenario(fit, newdata, weights)
  labels <- levels(drop_unused_levels(sample$alternative))
  target <- read_target_shares(shares, labels)
  moved <- labels != c(intersect(model$reference, labels), labels)[1]
  constants <- if (is_response(model)) {
    response_constants(model)
  } else {
    paste0("(Intercept):", labels[moved])
  }

  with_predictor(model, sample, plan$machine, function(predictor) {
    miss <- function(coefficients) {
      probability <- predictor$predict(coefficients)$probability %||% NA
      gap <- log(
        rowsum(sample$weight[sample$situation] * probability, sample$alternative)[, 1] / target
      )
      gap[moved] - gap[!moved]
    }
    with_constants <- function(values) replace(fit$coefficients, constants, values)
    solved <- find_root(function(values) miss(with_constants(values)), fit$coefficients[constants])
    if (is.null(solved)) {
      abort(
        "data",
        "No constants give these shares. Is one higher than that of the situations that offer it?"
      )
    }
    adjusted <- with_constants(solved$root)
    plan$points <- plan$points + (adjusted - fit$coefficients)
    if (plan$is_known) {
      axes <- plan$axes
      rows <- match(constants, names(adjusted))
      axes[rows, ] <- axes[rows, ] - solve(solved$slopes) %*% delta_slopes(at_points(plan, miss))
      fit$vcov[] <- tcrossprod(axes)
    }
    fit$model$parameters$fixed[model$parameters$name %in% constants] <- NA
    fit[c("coefficients", "method", "replicates")] <- list(adjusted, "recalibrated", NULL)
    fit$posterior <- NULL
    fit$loglik <- evaluate_fit(fit, threads)$loglik
    fit
  })
}

#' Check target shares, and put them in order
#' @param shares Any object.
#' @param labels Character vector: the alternatives on offer.
#' @noRd
read_target_shares <- function(shares, labels) {
  if (is.data.frame(shares)) shares <- setNames(shares$estimate, shares$alternative)
  if (!is.numeric(shares) || anyNA(shares) || any(shares <= 0)) {
    abort_value("shares", "positive numbers, named by alternative", shares)
  }
  check_named(shares, "shares", "c(bus = 0.3, car = 0.7)")
  given <- match_labels(names(shares), labels, "`shares`")
  if (!all(labels %in% given)) {
    abort("argument", "`shares` leaves out ", enumerate(in_quotes(setdiff(labels, given))), ".")
  }
  if (abs(sum(shares) - 1) > 1e-6) {
    abort("argument", "`shares` must add to 1, and they add to ", signif(sum(shares), 6), ".")
  }
  as.vector(shares)[match(labels, given)]
}

#' A root by Newton's method, with the `slopes` there; NULL if none is found
#' @param f Function of a numeric vector.
#' @param at Numeric vector to start from.
#' @noRd
find_root <- function(f, at) {
  value <- f(at)
  for (iteration in seq_len(100)) {
    slopes <- forward_difference(f, at, value, list(upper = Inf))
    step <- tryCatch(solve(slopes, value), error = function(error) NULL)
    if (is.null(step)) break
    if (max(abs(value)) < 1e-11) {
      return(list(root = at, slopes = slopes))
    }
    size <- Find(function(size) isTRUE(sum(f(at - size * step)^2) < sum(value^2)), 2^-(0:20))
    if (is.null(size)) break
    at <- at - size * step
    value <- f(at)
  }
  NULL
}
