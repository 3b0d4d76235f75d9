# What a stored fit must go on answering in every later version.
stored_answers <- function(fit) {
  list(
    coefficients = coef(summary(fit))[, 1:2], vcov = vcov(fit), nobs = nobs(fit),
    fitted = head(predict(fit), 40), predicted = head(predict(fit, fit$data[1:24, ]), 24),
    simulation = tryCatch(simulation_error(fit), optant_error_unsupported = function(error) NULL)
  )
}
