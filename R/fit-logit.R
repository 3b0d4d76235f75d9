#' Fit a logit model
#'
#' Estimates the multinomial, or conditional, logit (Train 2009, chapter 3).
#'
#' @section The formula:
#' `outcome ~ generic | by_person | by_alternative`. The last two parts may be left out.
#'
#' | part | coefficients of a variable | named as |
#' |---|---|---|
#' | 1 | one | `cost` |
#' | 2 | one for each alternative but the reference | `income:car` |
#' | 3 | one for each alternative | `time:bus` |
#'
#' Labelled alternatives get constants, such as `(Intercept):car`; `| 0` removes them. Factors,
#' contrasts, interactions, `I()`, `poly()` and `offset()` work as in [lm()].
#'
#' The outcome marks the chosen row by `TRUE`, 1 or `"yes"`, or repeats the chosen label in each row
#' of its situation. The chosen position in a situation's first row, with 0 below, will do too.
#'
#' A variable that is `NA` or blank in all the rows of an alternative does not apply to it, as a car
#' has no headway and buying nothing has no brand. Its terms add nothing to that alternative's
#' utility, in forecasts too, and a message says so. A trait of the situation, as in part 2, is
#' taken from the other rows. Without labels, a dummy in the formula may mark such rows.
#'
#' @section Samples that are not random:
#' If people were sampled by what they chose, give the true shares as `population`. If each
#' situation holds only a sample of its alternatives, give each row's probability of being sampled
#' as `sampling`. See [optant_samples].
#'
#' @section Large choice sets:
#' Beside 2,000 other parameters, a model may have 20,000 alternative-specific constants, as for the
#' zones of a destination choice. With over 2,000 parameters in all, it takes a choice or
#' [counts()], and none of `wtp_space`, `scale`, `nonlinear`, `endogenous`, `population`, `workers`,
#' another `method` or algorithm, several starts, or a checkpoint. [sample_alternatives()] keeps the
#' rows few.
#'
#' The search's cost grows with the rows. The covariance of \eqn{n} parameters takes \eqn{8 n^2}
#' bytes, which the fit keeps: 200 MB for 5,000, and 3.2 GB for 20,000. Robust or clustered
#' standard errors need three times as much while they are found. Their time grows as \eqn{n^3}:
#' seconds for 5,000, and 64 times as long for 20,000.
#'
#' Among 30 or more alternatives, one that nobody chose has its constant held at -100, with a
#' warning. That stands for minus infinity: the other estimates are those of the data without it,
#' and forecasts give it no share. The samples of [bootstrap()] and [cross_validate()] do the same
#' without one, so they say little of a constant that rests on a few choices. If the first
#' alternative is such a one, the reference is the one that is chosen most.
#'
#' Of more than 50 constants, `print()` and `summary()` show the first five.
#'
#' @section Willingness-to-pay space:
#' With `wtp_space = "cost"`, utility is `b * (cost - w1 * x1 - w2 * x2 ...)`. The coefficient
#' `cost` is `b`, which is negative as usual. Each other coefficient, constants included, is the
#' money that one more unit is worth.
#'
#' @section Control:
#' \describe{
#'   \item{`algorithm`}{`"newton"`, `"bhhh"`, `"bhhh2"`, `"steepest"`, `"dfp"` or `"bfgs"` (Train
#'     2009, section 8.3). The default, `"auto"`, is Newton-Raphson; where
#'     the likelihood is not concave it first gets close by BHHH, or by BFGS on few draws. With
#'     dozens of constants or dummies, a logit searches by limited-memory BFGS.}
#'   \item{`tolerance`}{The search stops when \eqn{g'(-H)^{-1}g} is below this, 1e-12 by default,
#'     for the gradient \eqn{g} and the algorithm's matrix \eqn{H}. Its square root is about the
#'     distance to the peak, in standard errors. If no step improves the fit, 1e-4 is enough; or 0.1
#'     with censored coefficients, which put kinks in the simulated likelihood.}
#'   \item{`max_iterations`}{500 for `"auto"` and `"newton"`, 20,000 for `"steepest"`, else 2,000.
#'     With 0 the model is evaluated at `start`, and not estimated.}
#'   \item{`starts`}{The number of starting points: by default 1, but 8 for a small nested or
#'     heteroskedastic logit, and several for each latent class. The others are scattered around the
#'     first. The best peak is returned, and `fit$peaks` lists them all.}
#'   \item{`checkpoint`, `checkpoint_seconds`}{A file from which a killed fit can
#'     [resume][optant_workers].}
#' }
#'
#' @param formula Formula, as described below. Its outcome may also be [counts()], [ranked()] or
#'   [best_worst()].
#' @param data Data frame with a row for each alternative of each choice situation, in any order.
#'   See [long_choices()] for wide data. A `dfidx` supplies `situation`, `alternative` and `person`.
#'   It may also be the names of [files][optant_workers].
#' @param situation Character vector: the column or columns that identify a choice situation. With
#'   `person`, the ids may start again for each person.
#' @param alternative String: the column of labels. `NULL` means that the alternatives have none,
#'   and so no constants.
#' @param person String: the column of decision makers, or `NULL`.
#' @param ... Must be empty: the arguments after it need their names.
#' @param reference String: the base alternative. By default it is the first level of a factor, or
#'   else the first label in the order of the C locale.
#' @param available String: a column of 0 and 1, or a logical one. Rows that are not available count
#'   as absent, and may hold `NA`. An alternative for which it is always `NA` is always available.
#' @param weights String: a column of weights, the same in all rows of a situation (of a person, in
#'   a mixed panel).
#' @param weight_type String. `"sampling"` weights are rescaled to a mean of 1, and make robust
#'   errors the default. A `"frequency"` weight repeats its situation, or its person in a mixed
#'   panel.
#' @param subset Logical expression in the columns, or row numbers. A situation is kept only if all
#'   its available rows are.
#' @param na.action Function: [na.omit()] drops a situation with `NA` in a column that is used, with
#'   a message; [na.exclude()] does too, but `fitted()` and `residuals()` keep its rows as `NA`;
#'   [na.fail()] stops.
#' @param start,fixed Named numeric vectors, with the names and on the scale of `coef()`: where the
#'   search starts, and what it holds still. Either may be partial.
#' @param wtp_space String: the price variable, for a model in [willingness-to-pay
#'   space][fit_logit]. A `nonlinear` term is not in money.
#' @param scale One-sided formula for the log of the scale that multiplies utility, offsets apart,
#'   as for pooled stated and revealed choices (Train 2009, section 7.2). Its variables must be
#'   constant within a situation. It has no intercept, and its coefficients are named as
#'   `scale.sourceSP`.
#' @param nonlinear One-sided formula for a term that is added to utility, such as
#'   `~ b * cost^power`. Its parameters are those that `start` or `fixed` name. A function of a
#'   parameter must be one that [deriv()] knows.
#' @param endogenous Formula, such as `price ~ z1 + z2`, for a [control
#'   function][optant_endogenous].
#' @param joint Logical: whether the first stage of `endogenous` is estimated with the choices.
#' @param method String: `"ml"`, for maximum likelihood, or [`"bayes"`][optant_bayes].
#' @param vcov String: `"hessian"`, `"bhhh"` (the outer product of the scores) or `"robust"` (the
#'   sandwich of both). `NULL` means `"robust"` with sampling weights or `cluster`, and otherwise
#'   `"hessian"`. A score belongs to a situation, or to a person in a mixed panel.
#' @param cluster String: a column to cluster the errors on. With \eqn{G} clusters they carry the
#'   factor \eqn{G / (G - 1)}.
#' @param prior For `method = "bayes"`, a [prior][optant_priors] or a list of them; `NULL` for the
#'   defaults.
#' @param control List of settings for the search, described below, or for the
#'   [sampler][optant_bayes].
#' @param seed Whole number for the draws and the scattered starts, or `NULL` for a fixed default.
#'   R's random number generator is neither used nor changed, except by `"bayes"` without a `seed`.
#' @param threads Whole number of threads, or `NULL` for the [default][optant-package]. No more are
#'   used than there are cores.
#' @param workers A cluster of package parallel or mirai, over which to
#'   [spread the work][optant_workers]; or `NULL`.
#' @param population Numeric vector of each alternative's share in the population, such as
#'   `c(car = 0.925, rail = 0.075)`, if the sample is [choice-based][optant_samples].
#' @param sampling String: a column with each row's probability of being sampled, if the choice sets
#'   are [samples of the alternatives][optant_samples].
#' @return An [optant_fit] of class `optant_logit`.
#' @inherit optant-package references
#' @seealso [fit_mixed_logit()] for tastes that vary.
#' @examples
#' fit <- fit_logit(choice ~ cost + time | income, commute,
#'   situation = "trip", alternative = "mode", person = "id"
#' )
#' summary(fit)
#'
#' # The value of a minute, with errors that allow for each person's repeated choices
#' update(fit, wtp_space = "cost", cluster = "id")
#'
#' # A power of time, in place of time itself
#' update(fit, . ~ . - time, nonlinear = ~ b * time^power, start = c(b = -0.05, power = 1))
#' @export
fit_logit <- function(formula, data, situation, alternative = NULL, person = NULL, ...,
                      reference = NULL, available = NULL, weights = NULL, weight_type = "sampling",
                      subset = NULL,
                      na.action = getOption("na.action"), # nolint: object_name_linter.
                      start = NULL, fixed = NULL, wtp_space = NULL, scale = NULL, nonlinear = NULL,
                      method = "ml", vcov = NULL, cluster = NULL, prior = NULL, control = list(),
                      seed = NULL, threads = NULL,
                      endogenous = NULL, joint = FALSE, workers = NULL, population = NULL,
                      sampling = NULL) {
  asked <- read_call("fit_logit", environment(), match.call(), parent.frame())
  fit_request(read_request(asked, "Logit"))
}
