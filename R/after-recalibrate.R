#' Recalibrate the constants to known shares
#'
#' Changes the constants until the model predicts the given shares (Train 2009, section 2.8), as
#' before a forecast for another place or year. The other coefficients stay. The shares count as
#' exact, so the constants' errors become those that keep them so. With latent classes, an
#' alternative's constant moves by as much in every class.
#'
#' The data must stand for the people who have those shares. A sample that was drawn by what people
#' chose does not, and needs [`population`][optant_samples] in the fit instead.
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
  fit <- open_fit(fit)
  check_supports(fit, "recalibrate()")
  plan <- plan_inference(fit, "delta", threads = threads)
  model <- fit$model
  check_segments(NULL, weights)
  sample <- read_scenario(fit, newdata, weights)
  labels <- levels(drop_unused_levels(sample$alternative))
  target <- shares_by_label(read_named_shares(shares, "shares"), labels, "shares")
  moved <- labels != c(intersect(rows_of(model)$reference, labels), labels)[1]
  moves <- constant_moves(model, labels[moved])

  with_predictor(model, sample, plan$machine, function(predictor) {
    miss <- function(coefficients) {
      probability <- predictor$predict(coefficients)$probability %||% NA
      gap <- log(
        rowsum(sample$weight[sample$situation] * probability, sample$alternative)[, 1] / target
      )
      gap[moved] - gap[!moved]
    }
    shifted <- function(shifts) fit$coefficients + drop(moves %*% shifts)
    solved <- find_root(function(shifts) miss(shifted(shifts)), numeric(ncol(moves)))
    if (is.null(solved)) {
      abort(
        "data",
        "No constants give these shares. Is one higher than that of the situations that offer it?"
      )
    }
    if (is.null(newdata) && is.null(weights) && !identical(fit$weight_type, "sampling")) {
      note_choice_based(miss(fit$coefficients))
    }
    adjusted <- shifted(solved$root)
    vcov <- fit$vcov
    if (plan$is_known) {
      nearby <- with_points(plan, plan$points + (adjusted - fit$coefficients))
      kept <- moves %*% solve(solved$slopes) %*% delta_slopes(at_points(nearby, miss))
      vcov[] <- tcrossprod(plan$axes - kept)
    }
    freed <- which(!model$parameters$hidden)[rowSums(moves) > 0]
    fixed <- replace(model$parameters$fixed, freed, NA)
    recalibrated <- as_recalibrated(fit, with_fixed(model, fixed), adjusted, vcov)
    with_results(recalibrated, list(loglik = evaluate_fit(recalibrated, threads)$loglik))
  })
}

#' A matrix of the coefficients by the constants, with 1 where the one moves with the other
#' @param model A model.
#' @param labels Character vector: the alternatives whose constants move.
#' @noRd
constant_moves <- function(model, labels) {
  columns <- model$columns
  is_constant <- columns$term %in% c("(Intercept)", threshold_term) & !columns$hidden
  constants <- columns$name[is_constant & columns$alternative %in% c(labels, NA)]
  rows <- seq_len(nrow(model$parameters))
  index <- class_index(model)
  moves <- vapply(
    match(constants, one_class(model)$parameters$name),
    function(constant) rows %in% index[constant, ], rows > 0
  )
  matrix(moves + 0, length(rows))[!model$parameters$hidden, , drop = FALSE]
}

#' Point to `population` if the shares are far from those of the fitted sample
#' @param gaps Numeric vector: how far the log odds of the predicted shares are from the target's.
#' @noRd
note_choice_based <- function(gaps) {
  if (max(abs(gaps)) > 0.2) {
    inform(
      "The new constants give these shares to people like those in the sample. If it was drawn by ",
      "what they chose, that is the wrong correction: fit again with the shares as `population`."
    )
  }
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
