#' Fit a latent class logit, or a flexible distribution of tastes
#'
#' Estimates a logit in which each person belongs to one of a few classes, each with its own
#' coefficients (Train 2009, section 14.3.2). With `random`, tastes vary within the classes too,
#' which makes a mixture of normals. With `grid`, the coefficients are fixed points, and their
#' shares are estimated (section 14.3.1).
#'
#' @section Classes:
#' Coefficients are named as `cost:class2`, and the classes are numbered by falling share, unless
#' `fixed` holds a parameter of one class. Membership is a logit against class 1, with the
#' coefficients `membership.(Intercept):class2`, `membership.age:class2` and so on. See
#' [class_shares()]. The parameters of `scale` and `nonlinear`, and shares of nests, are common to
#' all classes.
#'
#' Given several numbers, it fits each, and returns the converged fit with the lowest BIC. That
#' fit's element `comparison` has each one's AIC, BIC and CAIC, with situations as the sample size.
#'
#' The likelihood has many peaks, so the search has 10 starts for each class, up to 50; or 2 for
#' each class with `random`. A complete `start` is the only one. Each runs accelerated EM, in which
#' no step lowers the likelihood, until the gradient is small, and ends by Newton's method. `"ml"`
#' leaves out the EM. [bootstrap()] matches each sample's classes to the fit's.
#'
#' @section Grids:
#' | `grid` | points |
#' |---|---|
#' | `list(cost = seq(-2, 0, 0.1), time = seq(-0.2, 0, 0.01))` | every combination |
#' | that list, with `draws = 5000` | an even sample of so many combinations |
#' | a data frame | its rows |
#'
#' Names are as in `random`, and other coefficients are the same for everyone. A grid may have
#' 250,000 points, and needs 8 bytes for each point and person. EM finds where the weight lies, and
#' Newton steps on those points finish, until no point of the grid could raise the log-likelihood by
#' 0.0001. Most shares are then exactly 0, and [class_shares()] lists the others.
#'
#' `coef()` gives the mean and standard deviation of each coefficient on the grid. Standard errors
#' come from the scores, and take the points that have weight as known; [bootstrap()] does not. A
#' grid takes no `random`, `workers`, `vcov = "hessian"`, `control$starts` or `control$checkpoint`.
#'
#' @inheritSection fit_logit The formula
#' @inheritSection fit_logit Control
#' @inheritParams fit_mixed_logit
#' @param classes Whole number of classes, or several to compare.
#' @param membership One-sided formula of the person's traits that shift the odds of each class.
#' @param shared Character vector: the terms or parameters that are the same in every class.
#'   `"lambda"` covers all lambdas.
#' @param grid Named list of numeric vectors, or a data frame, as described below.
#' @param nests,same_lambda As in [fit_nested_logit()]: nests within each class.
#' @param method String: `"em"`, or for classes `"ml"`.
#' @param draws Whole number of draws for each person, or `"auto"`; for a `grid`, of its points.
#'   `control$max_draws` and `control$adaptive` are as in [fit_mixed_logit()].
#' @param control List of settings for the search, described below.
#' @param seed Whole number for the draws and the scattered starts, or `NULL` for a fixed default.
#'   R's random number generator is neither used nor changed.
#' @return An [optant_fit] of class `optant_latent_class`.
#' @inherit optant-package references
#' @seealso `vignette("segments", package = "optant")`
#' @examples
#' fit <- fit_latent_class(choice ~ cost + time, commute, "trip", "mode", "id",
#'   classes = 2, membership = ~income, shared = "time", control = list(starts = 4), threads = 2
#' )
#' summary(fit)
#'
#' fit_latent_class(choice ~ cost + time, commute, "trip", "mode", "id",
#'   grid = list(cost = seq(-1.5, 0, 0.1), time = seq(-0.15, 0, 0.015)), threads = 2
#' )
#' @export
fit_latent_class <- function(formula, data, situation, alternative = NULL, person = NULL, ...,
                             classes = NULL, membership = NULL, shared = NULL, grid = NULL,
                             nests = NULL, same_lambda = NULL, random = NULL, correlated = FALSE,
                             error_components = NULL, draws = "auto", draw_type = "sobol",
                             reference = NULL, available = NULL, weights = NULL,
                             weight_type = "sampling", subset = NULL,
                             na.action = getOption("na.action"), # nolint: object_name_linter.
                             start = NULL, fixed = NULL, wtp_space = NULL, scale = NULL,
                             nonlinear = NULL, method = "em", vcov = NULL, cluster = NULL,
                             control = list(), seed = NULL, threads = NULL, workers = NULL,
                             population = NULL) {
  asked <- read_call("fit_latent_class", environment(), match.call(), parent.frame())
  if (is.null(grid) == is.null(classes)) {
    abort("argument", "Give either `classes`, such as 3, or a `grid`.")
  }
  kernel <- describe_kernel(
    if (is.null(nests)) "logit" else "nested", list(nests = nests, same_lambda = same_lambda)
  )
  title <- paste(collapse = " ", c(
    if (is.null(grid)) "Latent class" else "Fixed-point",
    if (length(c(grid, random, error_components)) > 0) "mixed", if (!is.null(nests)) "nested",
    "logit"
  ))
  fit_request(read_request(asked, title, kernel))
}
