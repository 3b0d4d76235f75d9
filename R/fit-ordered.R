#' Fit an ordered logit or probit model
#'
#' Estimates a model of ratings, or of any categories in order (Train 2009, section 7.4). A response
#' is in a category if a latent utility lies between that category's thresholds, which are named as
#' `low|mid`. A positive coefficient moves responses to higher categories.
#'
#' @section The outcome:
#' The order is that of a factor's levels, or of numbers. Numbers that are text, or levels that were
#' sorted as text (`"1"`, `"10"`, `"2"`), take their numeric order. Other text is refused, and a
#' category without responses is dropped, with a message. The thresholds take the place of an
#' intercept, so a random `"(Intercept)"` has a mean of 0.
#'
#' @section Several outcomes:
#' `cbind(y1, y2)` with `link = "probit"` gives each outcome its own coefficients and thresholds,
#' named as `age:y1` and `low|mid:y1`, and their errors the correlations `cor.y1:y2` (section
#' 7.4.1). The likelihood is simulated by GHK. A row that lacks some of the outcomes counts for the
#' others.
#'
#' @section After the fit:
#' `predict()` gives a matrix with a column for each category, averaged over any random tastes. Its
#' `"utility"` is the linear predictor, and its `"choice"` the most probable category, as a factor.
#' With several outcomes, each one's probabilities add to 1. In [shares()], [marginal_effects()] and
#' the like, the `alternative` is the category.
#'
#' @inheritSection fit_logit Control
#' @inheritParams fit_binary
#' @return An [optant_fit] of class `optant_ordered`.
#' @inherit optant-package references
#' @seealso `vignette("responses", package = "optant")`
#' @examples
#' fit <- fit_ordered(comfort ~ crowded + delay, ratings,
#'   person = "id", random = c("(Intercept)" = "normal"), threads = 2
#' )
#' summary(fit)
#' head(predict(fit))
#'
#' fit_ordered(cbind(comfort, value) ~ crowded + delay, ratings, "probit", draws = 32, threads = 2)
#' @export
fit_ordered <- function(formula, data, link = "logit", person = NULL, ..., random = NULL,
                        correlated = FALSE, mean_shift = NULL, draws = "auto", draw_type = "sobol",
                        weights = NULL, weight_type = "sampling", subset = NULL,
                        na.action = getOption("na.action"), # nolint: object_name_linter.
                        start = NULL, fixed = NULL, scale = NULL, nonlinear = NULL, method = "ml",
                        vcov = NULL, cluster = NULL, prior = NULL, control = list(), seed = NULL,
                        threads = NULL, workers = NULL, endogenous = NULL, joint = FALSE,
                        population = NULL) {
  asked <- read_call("fit_ordered", environment(), match.call(), parent.frame())
  kernel <- describe_thresholds(link)
  has_several <- inherits(formula, "formula") && length(bound_outcomes(formula[[2]])) > 1
  title <- paste(mixed_title(if (has_several) "Multivariate ordered" else "Ordered", random), link)
  rows <- describe_rows("ordered", list(has_several = has_several))
  fit_request(read_request(asked, title, kernel, rows))
}
