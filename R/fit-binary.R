#' Fit a binary logit or probit model
#'
#' Estimates the probability of a success from data with one row a response, or one row a group of
#' responses. The coefficients and log-likelihood are those of [glm()]. With `random` and `person`,
#' a person's responses share an intercept or slopes that vary over people.
#'
#' @section The outcome:
#' `TRUE`, 1 or `"yes"` is a success, and so is the second level of any other factor. For groups,
#' write `cbind(successes, failures)`; a random intercept without `person` then gives each group its
#' own, which allows for overdispersion.
#'
#' @section After the fit:
#' `predict()` gives the probability of a success, averaged over any random tastes. Its `"utility"`
#' is the linear predictor, its `"choice"` is 1 where a success is the more probable, and its
#' `"logsum"` is the expected maximum of the latent utility and 0. [shares()], [marginal_effects()]
#' and the like report both outcomes.
#'
#' @inheritSection fit_mixed_logit Distributions
#' @inheritSection fit_logit Control
#' @inheritParams fit_mixed_logit
#' @param formula Formula, as in [glm()].
#' @param data Data frame with a row for each response.
#' @param link String: `"logit"` or `"probit"`.
#' @param person String: the column of people, or of any groups whose rows share random
#'   coefficients; or `NULL`.
#' @param random Named character vector of distributions, such as `c("(Intercept)" = "normal")`. A
#'   name is a term of the formula, or one coefficient's name.
#' @param correlated Logical, or a character vector of names as in `random`: the coefficients that
#'   are correlated with one another. `TRUE` means all in `random`.
#' @param weights String: a column of weights, the same in all of a person's rows if they share
#'   random coefficients.
#' @param subset Logical expression in the columns, or row numbers.
#' @param na.action Function: [na.omit()] drops a row with `NA` in a column that is used, with a
#'   message; [na.exclude()] does too, but `fitted()` and `residuals()` keep it as `NA`; [na.fail()]
#'   stops.
#' @param scale One-sided formula for the log of the scale that multiplies the whole latent utility,
#'   less any threshold or bid. A larger scale means a smaller error. It has no intercept, and its
#'   coefficients are named as `scale.age`.
#' @param method String: `"ml"`, for maximum likelihood, or [`"bayes"`][optant_bayes].
#' @param population Numeric vector of each outcome's share in the population, such as
#'   `c(no = 0.95, yes = 0.05)`, if the rows were [sampled by their outcome][optant_samples].
#' @return An [optant_fit] of class `optant_binary`.
#' @seealso `vignette("responses", package = "optant")`
#' @examples
#' by_car <- commute[commute$mode == "car", ]
#' fit <- fit_binary(choice ~ cost + income, by_car,
#'   person = "id", random = c("(Intercept)" = "normal")
#' )
#' summary(fit)
#' marginal_effects(fit, "cost")
#' @export
fit_binary <- function(formula, data, link = "logit", person = NULL, ..., random = NULL,
                       correlated = FALSE, mean_shift = NULL, draws = "auto", draw_type = "sobol",
                       weights = NULL, weight_type = "sampling", subset = NULL,
                       na.action = getOption("na.action"), # nolint: object_name_linter.
                       start = NULL, fixed = NULL, wtp_space = NULL, scale = NULL, nonlinear = NULL,
                       method = "ml", vcov = NULL, cluster = NULL, prior = NULL, control = list(),
                       seed = NULL, threads = NULL, workers = NULL, endogenous = NULL,
                       joint = FALSE, population = NULL) {
  asked <- read_call("fit_binary", environment(), match.call(), parent.frame())
  kernel <- describe_thresholds(link)
  title <- paste(mixed_title("Binary", random), link)
  fit_request(read_request(asked, title, kernel, describe_rows("binary")))
}

#' The kernel of a response
#' @param link Any object.
#' @noRd
describe_thresholds <- function(link) {
  describe_kernel("threshold", list(link = check_option(link, c("logit", "probit"), "link")))
}
