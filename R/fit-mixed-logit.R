#' Fit a mixed logit model
#'
#' Estimates a logit whose coefficients vary over people (Train 2009, chapter 6) by maximum
#' simulated likelihood. With `person`, tastes are the same in all of a person's situations; without
#' it, each situation has its own.
#'
#' @section Distributions:
#' With `z` standard normal, a coefficient `x` is:
#'
#' | distribution | coefficient | parameters |
#' |---|---|---|
#' | `"normal"` | `m + s z` | `x`, `sd.x` |
#' | `"lognormal"`, `"-lognormal"` | `exp(m + s z)`, or minus that | `x`, `sd.x` |
#' | `"censored"`, `"-censored"` | `max(0, m + s z)`, or minus that | `x`, `sd.x` |
#' | `"uniform"`, `"triangular"` | between `m - s` and `m + s` | `x`, `spread.x` |
#'
#' `s` is never negative. Correlations, named as `cor.cost:time`, are those of the `z`, and
#' `mean_shift` adds to `m`. `summary()` also shows each coefficient's own mean, median and standard
#' deviation, where they are not simply `m` and `s`.
#'
#' @section Draws:
#' The likelihood is an average over draws, so the estimates depend a little on them; with few draws
#' standard deviations tend to come out too small. `"auto"` centres each person's draws where their
#' choices put their tastes, and weights them to match, which removes most of the error. It starts
#' with 512 draws, or 1,024 for more than 10 dimensions. Then it adds draws until each estimate's
#' [simulation_error()] is under a tenth of its standard error, and other draws would change no
#' standard error by 5%. If `control$max_draws` comes first, it warns, and the fit has not
#' `converged`. Where the derivatives are noisy, as with wide lognormals, they take control
#' variates. Forecasts from such a fit take at least 512 draws for up to 2 dimensions, 1,024 for up
#' to 5, 2,048 for up to 10, and 4,096 for more.
#'
#' With eight or more correlated normal coefficients, the derivatives take control variates from the
#' start, and 256 draws are tried first. The estimate of so large a covariance matrix is often
#' singular, which `summary()` then says. The standard errors take its rank as known, and so are too
#' small for the combinations of coefficients that are found not to vary. `method = "bayes"` has no
#' such boundary.
#'
#' A number gives that many plain draws, with one exception. If people make 200 choices each, or
#' fewer that place their tastes as closely, plain draws would miss them. Any draws are then centred
#' anew at each step, with a message, unless `control$adaptive` is `FALSE`.
#' A person's draws follow the rank of their id, and not the order of the rows.
#'
#' @section Methods:
#' `"ml"` maximises the simulated likelihood. It takes the log of each simulated probability, so its
#' scores are biased, by an amount that falls as the draws rise.
#'
#' `"msm"` and `"mss"` solve
#' equations (Train 2009, chapter 10). They start from a simulated likelihood fit with separate
#' draws, and their standard errors are a sandwich that includes the simulation noise.
#'
#' `"msm"`, simulated moments, makes the residuals of all outcomes uncorrelated with instruments:
#' the scores of that first fit. Probabilities enter linearly, so the equations are unbiased, and
#' the estimates are consistent with any fixed number of draws. In a panel, the outcomes are those
#' of pairs of consecutive situations, which loses some precision.
#'
#' `"mss"`, simulated scores, differs by the data.
#' * Where each situation stands alone, the score is written as residuals times ideal instruments.
#'   These move with the parameters, and have their own draws, at least 256. The simulated score has
#'   a mean of zero at the true parameters, as an unbiased one does, so it is consistent with fixed
#'   draws. Its instruments are biased, which costs only precision.
#' * In a panel, the score of a whole sequence is the slope of its probability, which is simulated
#'   without bias, over the probability, which has 16 times as many draws of its own. This score is
#'   **not** unbiased: its bias is about that of `"ml"` with those many draws.
#'
#' @inheritSection fit_logit The formula
#' @inheritSection fit_logit Willingness-to-pay space
#' @inheritSection fit_logit Control
#' @inheritParams fit_logit
#' @param random Named character vector of distributions. A name is a term of the formula, which
#'   covers all its coefficients, or one coefficient's name; `"(Intercept)"` covers the constants.
#' @param correlated Logical, or a character vector of names as in `random`: the coefficients that
#'   are correlated with one another. `TRUE` means all in `random`. Error components may be named
#'   too. Uniform and triangular coefficients cannot be correlated.
#' @param error_components Named list of character vectors. Each set of alternatives shares a normal
#'   error of mean zero, whose standard deviation is `sd.<name>`.
#' @param mean_shift Named list of one-sided formulas, such as `list(cost = ~ income)`: variables of
#'   the person that shift a coefficient's mean. The shift is named `cost:income`.
#' @param method String: `"ml"`, `"msm"` or `"mss"`, as described below;
#'   [`"bayes"`][optant_bayes]; or `"em"`. That climbs the likelihood of `"ml"` by the EM algorithm
#'   (Train 2009, section 14.3.3), which sets the means and covariance of the normals to those of
#'   people's conditional distributions, and ends by Newton's method.
#' @param draws Whole number of draws for each person, or `"auto"`, which may take up to
#'   `control$max_draws`: 32,768 by default. `control$adaptive` says whether each person's draws of
#'   tastes are centred where their choices put them: by default yes for `"auto"`, and no for a
#'   number, unless each person's choices say so much that plain draws would miss them.
#' @param draw_type String: one of the types in [make_draws()].
#' @return An [optant_fit] of class `optant_mixed_logit`.
#' @inherit optant-package references
#' @examples
#' fit <- fit_mixed_logit(choice ~ cost + time | income, commute,
#'   situation = "trip", alternative = "mode", person = "id",
#'   random = c(cost = "-lognormal", time = "normal"), threads = 2
#' )
#' summary(fit)
#'
#' # Those who like the bus tend to like rail too
#' shared <- update(fit, error_components = list(public = c("bus", "rail")), draws = 512)
#' anova(fit, shared)
#' @export
fit_mixed_logit <- function(formula, data, situation, alternative = NULL, person = NULL, ...,
                            random = NULL, correlated = FALSE, error_components = NULL,
                            mean_shift = NULL, draws = "auto", draw_type = "sobol",
                            reference = NULL, available = NULL, weights = NULL,
                            weight_type = "sampling", subset = NULL,
                            na.action = getOption("na.action"), # nolint: object_name_linter.
                            start = NULL, fixed = NULL, wtp_space = NULL, scale = NULL,
                            nonlinear = NULL, method = "ml", vcov = NULL, cluster = NULL,
                            prior = NULL, control = list(), seed = NULL, threads = NULL,
                            endogenous = NULL, joint = FALSE, workers = NULL, population = NULL) {
  asked <- read_call("fit_mixed_logit", environment(), match.call(), parent.frame())
  if (length(c(random, error_components)) == 0) {
    abort(
      "argument", "A mixed logit needs `random`, such as c(time = \"normal\"), or ",
      "`error_components`. Without them, use fit_logit()."
    )
  }
  fit_request(read_request(asked, "Mixed logit"))
}
