# Checks stop with a plain error, which is never taken for a refusal. They need no running test, so
# the manual's table is made by the same code.

holds <- function(...) {
  stopifnot(...)
}

same <- function(actual, expected, tolerance = 1e-6) {
  verdict <- all.equal(c(expected), c(actual), tolerance = tolerance, check.attributes = FALSE)
  if (length(expected) == 0) verdict <- "nothing to compare"
  if (!isTRUE(verdict)) stop(deparse1(substitute(actual)), ": ", toString(verdict), call. = FALSE)
}

differs <- function(actual, other) {
  if (isTRUE(all.equal(c(actual), c(other), tolerance = 1e-9, check.attributes = FALSE))) {
    stop(deparse1(substitute(actual)), " did not change", call. = FALSE)
  }
}

errors_of <- function(fit) sqrt(diag(vcov(fit)))

is_grid <- function(fit) fit$model$mixing$kind == "grid"

# Whether the search sets out from random points.
has_starts <- function(fit) inherits(fit, "optant_latent_class") && !is_grid(fit)

is_posterior <- function(fit) fit$method == "bayes"

# Whether the estimates depend on random numbers.
is_simulated <- function(fit) {
  is_posterior(fit) || !is.null(fit$request$mixing$random) || inherits(fit, "optant_probit") ||
    length(rows_of(fit$model)$response$categories) > 1
}

price_name <- function(fit) grep("^price", names(coef(fit)), value = TRUE)[1]

# Every fit must pass this, whatever its arguments.
check_fit <- function(fit) {
  holds(
    inherits(fit, "optant_fit"), fit$converged || is_posterior(fit), is.finite(coef(fit)),
    is.finite(errors_of(fit)[c(price_name(fit))])
  )
  fit
}

# A table of estimates has these columns, a finite error for each, and intervals that hold them.
# A figure that is certain, whatever the coefficients, has no error but rounding.
check_table <- function(table, ..., is_certain = FALSE) {
  figures <- c("estimate", "std.error", "conf.low", "conf.high")
  holds(
    is.data.frame(table), nrow(table) > 0,
    identical(names(table)[seq_len(...length() + 4)], c(..., figures)),
    is.finite(as.matrix(table[figures])),
    if (is_certain) table$std.error < 1e-3 else any(table$std.error > 0),
    table$conf.low <= table$estimate + 1e-9, table$estimate <= table$conf.high + 1e-9
  )
  table
}

check_test <- function(test, df) {
  holds(inherits(test, "htest"), is.finite(test$statistic), test$parameter == df)
  same(test$p.value, pchisq(test$statistic, df, lower.tail = FALSE))
}

# What the probabilities of each situation, response or decision add to; NA where there are none.
totals <- function(values, data, form) {
  if (is.matrix(values)) {
    return(rowSums(values) / if (all(grepl(":", colnames(values)))) 2 else 1)
  }
  switch(form,
    long = ave(values, data$id, data$task, FUN = sum),
    market = ave(values, data$id, FUN = sum),
    values
  )
}

check_probabilities <- function(values, data, form) {
  holds(NROW(values) == nrow(data), !anyNA(values), values >= 0)
  total <- totals(values, data, form)
  if (form == "long" || is.matrix(values)) same(total, total^0) else holds(total > 0, total < 1)
}
