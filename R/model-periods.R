# Errors that fade with time. `rho` is their correlation over one unit of the periods, whatever that
# is, and is estimated over a typical gap.

#' The gaps between each person's periods
#' @param sample A sample.
#' @noRd
period_gaps <- function(sample) {
  sorted <- order(sample$person, sample$period)
  diff(sample$period[sorted])[diff(sample$person[sorted]) == 0]
}

#' A length of time near the usual gap; if it can, one of which every gap is a whole number
#' @param gaps Numeric vector.
#' @noRd
typical_gap <- function(gaps) {
  units <- min(gaps) / seq_len(10)
  divides <- vapply(units, function(unit) all(abs(gaps / unit - round(gaps / unit)) < 1e-6), TRUE)
  c(units[divides & units >= stats::median(gaps) / 10], stats::median(gaps))[1]
}

#' A sample whose periods count in other units, from each person's first
#' @param unit Number.
#' @inheritParams period_gaps
#' @noRd
in_period_units <- function(sample, unit) {
  period <- (sample$period - stats::ave(sample$period, sample$person, FUN = min)) / unit
  is_whole <- all(abs(period - round(period)) < 1e-4)
  with_periods(sample, if (is_whole) round(period) else period)
}

#' The basis whose periods count in typical gaps; NULL if they do already
#' @param model A model.
#' @inheritParams period_gaps
#' @noRd
period_basis <- function(sample, model) {
  gap <- if (identical(kernel_of(model)$serial, "ar1")) typical_gap(period_gaps(sample))
  if (is.null(gap) || (gap == 1 && is.null(kernel_of(model)$period_unit))) {
    return(NULL)
  }
  sample <- in_period_units(sample, gap)
  power <- gap / (kernel_of(model)$period_unit %||% 1)
  moves <- model$parameters$kind == "rho"
  raise <- function(values, power, moves) {
    replace(values, moves, sign(values[moves]) * abs(values[moves])^power)
  }
  to_gap <- function(values, moves) {
    raise(if (power %% 2 == 0) replace(values, moves, abs(values[moves])) else values, power, moves)
  }
  limits <- serial_parameter("ar1", sample)[c("start", "lower", "upper")]
  renew <- function(parameters) {
    rows <- parameters$kind == "rho"
    parameters[rows, names(limits)] <- limits
    replace(parameters, "fixed", list(to_gap(parameters$fixed, rows)))
  }
  list(
    sample = sample, model = with_parameters(model, renew), moves = moves,
    to = function(values) to_gap(values, moves),
    from = function(values) raise(values, 1 / power, moves),
    jacobian = function(values) {
      diag(ifelse(moves, abs(values)^(1 / power - 1) / power, 1), length(moves))
    }
  )
}

#' A model whose `rho` is over a typical gap, if no number could give it over one unit; else NULL
#' @param coefficients Numeric vector: the estimates, over one unit.
#' @inheritParams period_basis
#' @noRd
with_own_period_unit <- function(model, sample, coefficients) {
  if (!identical(kernel_of(model)$serial, "ar1")) {
    return(NULL)
  }
  gap <- typical_gap(period_gaps(sample))
  parameters <- model$parameters
  rho <- coefficients[parameters$name[parameters$kind == "rho" & is.na(parameters$fixed)]]
  # A negative number has only odd roots, and a tiny one no variance that a double can hold.
  if (gap == 1 || !any(abs(rho) < 1e-140 | abs(rho) > 1 - 1e-10 | rho < 0 & gap %% 2 != 1)) {
    return(NULL)
  }
  inform(
    "`rho` is the correlation over ", signif(gap, 6), " units of the periods, their typical gap. ",
    "No number would give it over one unit."
  )
  with_kernel(model, period_unit = gap)
}
