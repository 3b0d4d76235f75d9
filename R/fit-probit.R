#' Fit a multinomial probit model
#'
#' Estimates a choice model with jointly normal errors (Train 2009, chapter 5). They may be
#' correlated between alternatives and over time, and tastes may vary.
#'
#' @section The covariance:
#' Only differences in utility matter, and only up to scale. So the errors are differenced against
#' the reference, and the first difference has a variance of 1. The parameters are entries of that
#' matrix, named as `cov.car:rail`: as many as determine the rest. [error_covariance()] gives all of
#' it.
#'
#' | `covariance` | errors |
#' |---|---|
#' | `"full"` | any covariance |
#' | `"diagonal"` | independent, each with its own variance |
#' | `"independent"` | independent, with one variance; the only choice without labels |
#' | `"factor"` | a few common factors, and a variance for each; for many alternatives |
#' | a matrix | a pattern |
#'
#' A pattern has a row and column for each alternative, or for each difference. They follow its
#' dimnames, or else the alternatives' order. An entry is a name, and entries of one name are equal;
#' or `NA` or `TRUE`, for a free entry; or a number, such as 0. If numbers other than 0 set the
#' scale, the first variance is not held at 1. A pattern that is not identified is refused (Train
#' 2009, section 5.2). The estimates keep the covariance of the differences valid, but not always
#' the pattern's own.
#'
#' Where data say little, a full covariance often ends on the edge of the valid ones, with one
#' difference almost determined by the others. The search stops where its remaining standard
#' deviation is 0.05, and the summary names it as on a bound.
#'
#' @section Factors:
#' With `covariance = "factor"`, an alternative's error is the sum of its loadings times some common
#' standard normal factors, and an independent term of its own. The parameters are named as
#' `loading1.car` and `var.car`. Three normalisations identify them:
#'
#' * Level: the reference has no loadings, so the others' are relative to it.
#' * Rotation: the first of the other alternatives loads on factor 1 alone, the second on factors 1
#'   and 2, and so on. Reversing the sign of all of a factor's loadings gives the same model.
#' * Scale: the first difference has a variance of 1. That gives the reference's own variance.
#'
#' Loadings are best determined if those first alternatives are often chosen, and unlike the
#' reference and each other. [error_covariance()] and forecasts do not depend on the rotation. One
#' factor needs 5 alternatives, two need 6 and three need 8, unless enough parameters are `fixed`.
#'
#' No variance falls below 0.05 on that scale. One that ends there (a Heywood case) is named as on a
#' bound; if many do, take a reference that is more like the first other alternative. The likelihood
#' can have several peaks, which `control$starts` looks for. A factor that is not there has no
#' identified loadings, so the likelihood ratio test of one more factor rejects too often: prefer
#' [BIC()] or [cross_validate()].
#'
#' Standard errors are by default from the outer product of the scores (`vcov = "bhhh"`). Some
#' mixtures of loadings and variances are weakly determined, and there the Hessian needs many times
#' the draws that the estimates do. `vcov = "hessian"` and robust errors take that time.
#'
#' Given the factors and the chosen alternative's own term, the others are independent. So the
#' integral has `factors + 1` dimensions, however many the alternatives are, and each situation's
#' draws are centred on its choice; another `start` thus moves the estimates within their simulation
#' error. Rankings, `random`, `serial`, the other methods and simulators, and `control =
#' list(adaptive = FALSE)` use GHK on the same covariance, which is far slower with many
#' alternatives. `method = "bayes"` is refused.
#'
#' @section Tastes and panels:
#' Normal coefficients are part of the errors, exactly, and need no draws of their own (section
#' 5.3). Other distributions are simulated, which gives a mixed probit (section 7.6.2); so are
#' normal ones under `wtp_space` or `scale`, or when correlated with others.
#'
#' With `serial`, errors of different periods have their covariance within a period times `rho`
#' (`"permanent"`), or times `rho` to the power of the gap between them (`"ar1"`). So `rho` is
#' over one unit of `period`, whose units change nothing else. Where no number can give it, as for
#' hours written as years, it is over the typical gap, and a message says so. With `serial` or
#' `random`, a person's whole sequence is one integral (section 5.5), in up to 900 dimensions.
#'
#' @section Simulators:
#' `"ghk"` is smooth and by far the most accurate (section 5.6.3). With `draws = "auto"` or
#' `control = list(adaptive = TRUE)`, it takes each person's tightest bounds first (Gibson, Glasbey
#' and Elston 1994), and then needs about a tenth of the draws. That is for `method = "ml"`, where
#' any random coefficients are part of the errors.
#'
#' The other simulators are for comparison.
#' `"smoothed_ar"` replaces the test of which utility is highest with a logit of scale `smoothing`,
#' which biases it a little under every method. `"ar"` counts the draws that pass the test; if none
#' does, half a draw is counted, so that no probability is zero. Its likelihood is a step function:
#' the search starts at the smoothed estimates, takes its standard errors from there, and tries
#' steps in each direction. Their predictions use GHK.
#'
#' @inheritSection fit_mixed_logit Methods
#' @inheritSection fit_logit The formula
#' @inheritSection fit_logit Control
#' @inheritParams fit_mixed_logit
#' @param formula Formula, as described below. Its outcome may also be [ranked()].
#' @param alternative String: the column of labels. `NULL` means that the alternatives have none,
#'   and so no constants, and needs `covariance = "independent"`.
#' @param method String: `"ml"`, `"msm"` or `"mss"`, as described below, or
#'   [`"bayes"`][optant_bayes].
#' @param covariance String or matrix, as described below.
#' @param factors Whole number, for `covariance = "factor"`. `NULL` means 1.
#' @param draw_type String: one of the types in [make_draws()]. `"auto"` means `"lattice"` for draws
#'   of factors, and otherwise `"sobol"`.
#' @param serial String: `"none"`, `"permanent"` or `"ar1"`.
#' @param period String: for `"ar1"`, the column of times, as numbers or dates. `NULL` means the
#'   column `situation`.
#' @param simulator String: `"ghk"`, `"ar"` or `"smoothed_ar"`.
#' @param smoothing Positive number: the scale of the smoothed simulator's logit.
#' @return An [optant_fit] of class `optant_probit`. Its derivatives are analytic. Under GHK, its
#'   Hessian is their finite difference.
#' @references Train, K. (2009). *Discrete Choice Methods with Simulation*, second edition.
#'   Cambridge University Press.
#'
#' Gibson, G. J., Glasbey, C. A. and Elston, D. A. (1994). Monte Carlo evaluation of multivariate
#' normal integrals and sensitivity to variate ordering. In *Advances in Numerical Methods and
#' Applications*, 120-126. World Scientific.
#' @seealso `vignette("probit", package = "optant")`, [ghk()]
#' @examples
#' fit <- fit_probit(choice ~ cost + time, intercity, "id", "mode", draws = 64, threads = 2)
#' summary(fit)
#' error_covariance(fit)
#' @export
fit_probit <- function(formula, data, situation, alternative = NULL, person = NULL, ...,
                       covariance = "full", factors = NULL, serial = "none", period = NULL,
                       simulator = "ghk", smoothing = 0.05, random = NULL, correlated = FALSE,
                       error_components = NULL, mean_shift = NULL, draws = "auto",
                       draw_type = "auto", reference = NULL,
                       available = NULL, weights = NULL, weight_type = "sampling", subset = NULL,
                       na.action = getOption("na.action"), # nolint: object_name_linter.
                       start = NULL, fixed = NULL, wtp_space = NULL, scale = NULL, nonlinear = NULL,
                       method = "ml", vcov = NULL, cluster = NULL, prior = NULL, control = list(),
                       seed = NULL, threads = NULL,
                       endogenous = NULL, joint = FALSE, workers = NULL, population = NULL) {
  asked <- read_call("fit_probit", environment(), match.call(), parent.frame())
  kernel <- describe_kernel("probit", list(
    covariance = covariance, factors = if (!is.null(factors)) check_whole(factors, "factors"),
    serial = check_option(serial, serial_kinds, "serial"),
    simulator = check_option(simulator, simulators, "simulator"), smoothing = smoothing
  ))
  if (!is_number(smoothing) || smoothing <= 0) {
    abort_value("smoothing", "a positive number", smoothing)
  }
  if (!missing(smoothing) && simulator == "ghk") {
    abort("unsupported", "`smoothing` does not apply to simulator = \"ghk\".")
  }
  fit_request(read_request(asked, "Probit", kernel))
}
