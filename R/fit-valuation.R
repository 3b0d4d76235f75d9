valuation_distributions <- data.frame(
  row.names = c("normal", "lognormal", "logistic", "loglogistic", "weibull"),
  link = c("probit", "probit", "logit", "logit", "weibull"),
  is_log = c(FALSE, TRUE, FALSE, TRUE, TRUE)
)

#' Fit a contingent valuation model
#'
#' Estimates the distribution of willingness to pay from whether people accept a bid, and perhaps a
#' follow-up bid (Train 2009, section 7.5).
#'
#' Willingness to pay is the formula's terms plus `sigma` times a standard error term. For the
#' lognormal, log-logistic and Weibull, that is its log; the Weibull's shape is then `1 / sigma`.
#'
#' @section After the fit:
#' [wtp()] gives the mean and median, and `plot()` the share who would accept each bid. `predict()`
#' gives the probability of accepting the first bid, and its `"utility"` is the value of the
#' formula's terms, which needs no bid.
#'
#' @inheritSection fit_logit Control
#' @inheritParams fit_binary
#' @param formula Formula with [answers()] as its outcome, and the traits that shift willingness to
#'   pay as its terms.
#' @param distribution String: `"normal"`, `"lognormal"`, `"logistic"`, `"loglogistic"` (or
#'   `"log-logistic"`) or `"weibull"`.
#' @param person String: the column of people, whom [bootstrap()] and [cross_validate()] keep whole;
#'   or `NULL`.
#' @param weights String: a column of weights.
#' @return An [optant_fit] of class `optant_valuation`.
#' @inherit optant-package references
#' @seealso `vignette("responses", package = "optant")`
#' @examples
#' fit <- fit_valuation(answers(bid, yes, bid2, yes2) ~ log(income) + visitor, wetland, "lognormal")
#' summary(fit)
#' wtp(fit)
#' wtp(fit, newdata = data.frame(income = 40, visitor = TRUE))
#' @export
fit_valuation <- function(formula, data, distribution = "normal", ..., person = NULL,
                          weights = NULL, weight_type = "sampling", subset = NULL,
                          na.action = getOption("na.action"), # nolint: object_name_linter.
                          start = NULL, fixed = NULL, scale = NULL, method = "ml", vcov = NULL,
                          cluster = NULL, prior = NULL, control = list(), seed = NULL,
                          threads = NULL, workers = NULL) {
  asked <- read_call("fit_valuation", environment(), match.call(), parent.frame())
  if (is_string(distribution)) distribution <- sub("^log[-_]", "log", tolower(distribution))
  check_option(distribution, rownames(valuation_distributions), "distribution")
  law <- as.list(valuation_distributions[distribution, ])
  fit_request(read_request(
    asked, paste0("Contingent valuation (", distribution, ")"),
    describe_kernel("threshold", law["link"]), describe_rows("valuation", law["is_log"])
  ))
}
