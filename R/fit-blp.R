#' Fit demand to market shares, with endogenous prices
#'
#' The method of Berry, Levinsohn and Pakes (Train 2009, sections 13.2 and 13.3). Each product in
#' each market has a constant that makes its predicted share the observed one. The constants are
#' regressed on the formula's terms by instrumental variables, and GMM finds the tastes under which
#' the residuals are unrelated to the instruments. Without `random` or `mean_shift` this is the
#' plain logit by two-stage least squares. What the shares leave of 1 goes to an outside good.
#'
#' The constants are solved until each log share is within 1e-13. A trial at which that fails counts
#' as impossible, and a fit cannot end on one.
#'
#' @section Consumers:
#' `agents` has a row for each simulated consumer: the market, the variables of `mean_shift`, and
#' optionally `weight`. If it has a column `draw.<coefficient>` for each random coefficient, those
#' are the draws, and each `sd.` keeps its sign. Otherwise each row gets `draws` of its own. The
#' names that pyblp uses are read too, with a message: `"weights"`, and `"nodes0"` and so on
#' for the random coefficients in the formula's order. Any other name like these gets a warning.
#'
#' `choices` takes the place of `agents` where a sample of consumers' choices is known (section
#' 13.2.3). It has the product that each chose too, or `NA` for the outside good. Spreads and shifts
#' are then estimated by simulated likelihood, with the constants solved at each step, and the other
#' coefficients by instrumental variables on the constants. Their errors allow for the first step.
#' With a one-sided `formula`, the shares are those of this sample.
#'
#' @section Supply:
#' With `cost`, marginal cost is linear in its terms, and is estimated jointly with demand. Its
#' instruments are its own terms and those of demand. `pricing` says how prices follow from costs:
#' `"nash"`, where each firm maximises its profit over all its products; `"marginal_cost"`; or
#' `"fixed_markup"`. [markups()] and [equilibrium_prices()] use that rule, with or without `cost`.
#'
#' @inheritParams fit_mixed_logit
#' @param formula Formula: `share ~ terms`. A term that `absorb` takes up has no coefficient, but
#'   may still be named in `random` and `mean_shift`.
#' @param data Data frame with a row for each product in each market.
#' @param market,product Strings: the columns that identify a row.
#' @param endogenous Formula, such as `price ~ z1 + z2`. Every term that holds a variable on its
#'   left is instrumented; the first is taken as the price. See [blp_instruments()].
#' @param absorb One-sided formula of fixed effects, such as `~ product + quarter`.
#' @param random Named character vector of distributions, as in [fit_mixed_logit()]. A column that
#'   is not in the formula has a mean of 0.
#' @param mean_shift Named list of one-sided formulas in the variables of `agents` or `choices`.
#' @param agents,choices Data frames of consumers, described below.
#' @param normalize_weights Logical: whether the weights of `agents` are rescaled to add to 1 in
#'   each market, with a message if they are far from it. `FALSE` suits importance weights.
#' @param draws `"auto"`, or a whole number of draws for each consumer; without any, for each
#'   market. `"auto"` starts with 256 a market, and adds draws until each [simulation_error()] is
#'   under a tenth of the standard error, or until there are two million in all.
#' @param firm String: the column of owners. By default each product has its own.
#' @param cost One-sided formula for marginal cost. Its coefficients are named as `cost.wage`.
#' @param pricing String, described below.
#' @param markup Number: with `"fixed_markup"`, the price over the marginal cost, such as 1.3.
#' @param steps 1, or 2 to weight the moments efficiently in a second step. The first weights them
#'   as two-stage least squares does.
#' @param subset,na.action As in [fit_logit()]; a market is dropped whole.
#' @param vcov String: `"robust"`, or `"hessian"` for residuals of one variance.
#' @param cluster String: a column of `data` to cluster the errors and the second step's weights on.
#' @param control List with any of `algorithm`, `max_iterations`, `tolerance` and `starts`, as in
#'   [fit_logit()].
#' @param seed Whole number for the draws and the scattered starts, or `NULL` for a fixed default.
#'   R's random number generator is neither used nor changed.
#' @return An [optant_fit] of class `optant_blp`. Its `objective` is the moments' weighted square,
#'   after one step \eqn{\xi' Z (Z'Z)^{-1} Z' \xi}. `predict()` gives shares or, with
#'   `type = "utility"`, the constants, and `residuals()` the unobserved qualities \eqn{\xi}. Those
#'   are held still in [shares()], [elasticities()], [diversion()] and [surplus()], and are 0 for a
#'   new product. See also [instrument_tests()] and [wtp()].
#' @references Berry, S., Levinsohn, J. and Pakes, A. (1995). Automobile prices in market
#'   equilibrium. *Econometrica*, 63, 841-890.
#'
#' Train, K. (2009). *Discrete Choice Methods with Simulation*, second edition. Cambridge University
#' Press.
#' @examples
#' rivals <- blp_instruments(~ size + wage, snacks, "market", "firm", type = "differences")
#' fit <- fit_blp(share ~ price + size, cbind(snacks, rivals), "market", "product",
#'   endogenous = price ~ wage + freight + own.size + rival.size + rival.wage,
#'   random = c(size = "normal"), firm = "firm", draws = 128
#' )
#' summary(fit)
#' @export
fit_blp <- function(formula, data, market, product, endogenous, ..., absorb = NULL, random = NULL,
                    mean_shift = NULL, agents = NULL, choices = NULL, draws = "auto",
                    draw_type = "sobol", firm = NULL, cost = NULL, pricing = "nash", markup = NULL,
                    steps = 1, subset = NULL,
                    na.action = getOption("na.action"), # nolint: object_name_linter.
                    start = NULL, fixed = NULL, vcov = "robust", cluster = NULL, control = list(),
                    seed = NULL, threads = NULL, normalize_weights = TRUE) {
  check_given(match.call(), c("market", "product", "endogenous"), "fit_blp")
  asked <- read_call("fit_blp", environment(), match.call(), parent.frame())
  if (is.null(endogenous)) abort_value("endogenous", "a formula, such as price ~ z1 + z2", NULL)
  check_whole(steps, "steps", most = 2)
  title <- paste(mixed_title("Logit", random, mean_shift), "of market shares")
  fit_request(read_request(asked, title, rows = call_with(describe_markets, asked$values)))
}

#' The rows of market shares
#' @inheritParams fit_blp
#' @noRd
describe_markets <- function(agents, choices, absorb, cost, pricing, markup, normalize_weights) {
  check_flag(normalize_weights, "normalize_weights")
  if (!is.null(absorb)) check_one_sided(absorb, "absorb")
  if (!is.null(cost)) check_one_sided(cost, "cost")
  check_option(pricing, c("nash", "marginal_cost", "fixed_markup"), "pricing")
  if (pricing == "fixed_markup" && !isTRUE(is_number(markup) && markup >= 1)) {
    abort_value("markup", "the price over the marginal cost, which is 1 or more", markup)
  }
  describe_rows("market", list(
    agents = agents, choices = choices, absorb = absorb, cost = cost, pricing = pricing,
    markup = markup, normalize_weights = normalize_weights
  ))
}
