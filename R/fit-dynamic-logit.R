#' Fit a logit of forward-looking choices
#'
#' Each period a decision maker in some state takes an action. It gives utility now, plus an extreme
#' value error, and it changes the odds of the next state. They maximise the discounted sum of
#' expected utility (Train 2009, section 7.7; Rust 1987).
#'
#' With a finite `horizon` the values of the states are found by backward recursion. Otherwise they
#' are a fixed point, found by Newton steps at each trial of the coefficients, so a discount of
#' 0.9999 costs little more than one of 0.9. The gradient and the Hessian are analytic. Large sparse
#' transitions are solved as sparse. Standard errors take the transitions as known.
#'
#' @inheritSection fit_logit Control
#' @inheritParams fit_binary
#' @param formula Formula: `action ~ terms`. Its left side is the column of actions, in `data` and
#'   in `design`. The terms are those of `design`; no constants are added.
#' @param data Data frame with a row for each decision.
#' @param state String: the column of states, in `data` and in `design`.
#' @param design Data frame with a row for each state and each action that is open in it.
#' @param transitions List of square matrices, dense or of package Matrix, named by action; see
#'   [estimate_transitions()]. A row has the probabilities of the next state. States are matched by
#'   row names, or else taken in sorted order. The row of a closed action is not read.
#' @param discount Number from 0 to below 1; with a finite horizon, up to 1.
#' @param horizon Whole number of periods, or `Inf`. Nothing follows the last period.
#' @param period String: with a finite horizon, the column of `data` that counts periods from 1.
#' @param person String: the column of decision makers, whom [bootstrap()] draws whole, or `NULL`.
#' @param available String: a column of `design` that is 0 or `FALSE` where an action is closed.
#' @param weights String: a column of weights for the decisions.
#' @param method String: `"ml"`, for maximum likelihood, which is the only one.
#' @param control List of settings for the search, described below.
#' @param seed Whole number for the scattered starts, or `NULL` for a fixed default.
#'   R's random number generator is neither used nor changed.
#' @return An [optant_fit] of class `optant_dynamic_logit`, with its own
#'   [predict() and simulate()][predict.optant_dynamic_logit].
#' @references Rust, J. (1987). Optimal replacement of GMC bus engines. *Econometrica*, 55,
#'   999-1033.
#'
#' Train, K. (2009). *Discrete Choice Methods with Simulation*, second edition. Cambridge University
#' Press.
#' @examples
#' design <- expand.grid(wear = 0:29, action = c("keep", "replace"))
#' design <- transform(design, upkeep = wear * (action == "keep"), new = action == "replace")
#' moves <- estimate_transitions(engines, "wear", "action", "bus", "month",
#'   states = 0:29, pool = c(keep = "step", replace = "destination")
#' )
#' fit <- fit_dynamic_logit(action ~ upkeep + new, engines, "wear", design, moves, discount = 0.95)
#' summary(fit)
#' @export
fit_dynamic_logit <- function(formula, data, state, design, transitions, discount, horizon = Inf,
                              period = NULL, ..., person = NULL, available = NULL, weights = NULL,
                              weight_type = "sampling", subset = NULL,
                              na.action = getOption("na.action"), # nolint: object_name_linter.
                              start = NULL, fixed = NULL, method = "ml", vcov = NULL,
                              cluster = NULL, control = list(), seed = NULL, threads = NULL) {
  check_given(match.call(), c("state", "design", "transitions", "discount"), "fit_dynamic_logit")
  # `available` is a column of the design, and not of the data.
  roles <- setdiff(role_names, "available")
  asked <- read_call("fit_dynamic_logit", environment(), match.call(), parent.frame(), roles)
  if (!identical(horizon, Inf)) check_whole(horizon, "horizon", most = 1e5)
  if (is.finite(horizon) == is.null(period)) {
    abort(
      "argument", "`period` and a finite `horizon` go together: with an end in sight, choices ",
      "depend on the period, and otherwise they do not."
    )
  }
  options <- asked$values[c("design", "transitions", "discount", "horizon", "available")]
  fit_request(read_request(asked, "Dynamic logit", rows = describe_rows("decision", options)))
}
