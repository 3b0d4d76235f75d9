#' Fit a heteroskedastic logit model
#'
#' Estimates a logit in which each alternative's error has a scale of its own (Train 2009, section
#' 4.5). The errors stay independent.
#'
#' An alternative's error is `scale.<label>` times a standard extreme value term. The reference's
#' scale is 1, and the others stay at 0.01 or more. An error's mean grows with its scale, so the
#' model should have constants, which absorb that.
#'
#' A probability is an integral in one dimension. It is computed by quadrature, with a relative
#' error below 1e-8 even where the scales differ a hundredfold.
#'
#' @inheritSection fit_logit The formula
#' @inheritSection fit_logit Control
#' @inheritParams fit_mixed_logit
#' @param formula Formula, as described below. Its outcome may also be [counts()].
#' @param alternative String: the column of labels, which this model needs.
#' @param method String: `"ml"`, for maximum likelihood, or [`"bayes"`][optant_bayes].
#' @return An [optant_fit] of class `optant_hetero_logit`.
#' @inherit optant-package references
#' @seealso `vignette("substitution", package = "optant")`
#' @examples
#' fit <- fit_hetero_logit(choice ~ cost + time, intercity, "id", "mode", reference = "car")
#' summary(fit)
#' @export
fit_hetero_logit <- function(formula, data, situation, alternative = NULL, person = NULL, ...,
                             random = NULL, correlated = FALSE, error_components = NULL,
                             mean_shift = NULL, draws = "auto", draw_type = "sobol",
                             reference = NULL, available = NULL, weights = NULL,
                             weight_type = "sampling", subset = NULL,
                             na.action = getOption("na.action"), # nolint: object_name_linter.
                             start = NULL, fixed = NULL, wtp_space = NULL, scale = NULL,
                             nonlinear = NULL, method = "ml", vcov = NULL, cluster = NULL,
                             prior = NULL, control = list(), seed = NULL, threads = NULL,
                             endogenous = NULL, joint = FALSE, workers = NULL, population = NULL) {
  asked <- read_call("fit_hetero_logit", environment(), match.call(), parent.frame())
  title <- mixed_title("Heteroskedastic logit", random, error_components)
  fit_request(read_request(asked, title, describe_kernel("heteroskedastic")))
}
