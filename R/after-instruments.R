# The tests of instruments, as a fit reports them.

#' Tests of the instruments
#'
#' The tests that a fit with `endogenous` has made. Its summary shows them too.
#'
#' | test | hypothesis | statistic |
#' |---|---|---|
#' | `"relevance"` | the instruments do not move the variable | robust F; a fit warns below 10 |
#' | `"exogeneity"` | the controls' coefficients are 0 | Wald's chi-squared |
#' | `"overidentification"` | all moments of [fit_blp()] hold | Hansen's J, chi-squared |
#'
#' With several endogenous terms, each needs variation of its own. So F is then the conditional one
#' of Sanderson and Windmeijer (2016), with a degree of freedom less for each other term.
#'
#' J is valid after one step of GMM too: it is then computed as a second step would be.
#'
#' @param fit An [optant_fit] with `endogenous`.
#' @return A data frame with `test`, `term`, `statistic`, `df` and `p.value`.
#' @references Sanderson, E. and Windmeijer, F. (2016). A weak instrument F-test in linear IV models
#'   with multiple endogenous variables. *Journal of Econometrics*, 190, 212-221.
#' @examples
#' fit <- fit_blp(share ~ price + size, snacks, "market", "product", price ~ wage + freight)
#' instrument_tests(fit)
#' @export
instrument_tests <- function(fit) {
  fit <- open_fit(fit)
  check_supports(fit, "instrument_tests()")
  fit$instrument_tests
}

#' A summary's sentences on the instruments
#' @param tests Data frame from `test_rows()`, or `NULL`.
#' @noRd
instrument_lines <- function(tests) {
  opening <- c(
    relevance = "First stage of %s: F", exogeneity = "Test that %s is exogenous: chi-squared",
    overidentification = "Overidentification test of %s: J"
  )
  sprintf(
    paste(opening[tests$test], "= %.2f on %d df, p %s"), tests$term, tests$statistic,
    as.integer(tests$df), ifelse(tests$p.value < 1e-15, "< 1e-15", sprintf("= %.2g", tests$p.value))
  )
}
