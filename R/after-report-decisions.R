# What forward-looking choices report. Their terms belong to the design, and not to the decisions.

#' @export
#' @inheritParams report
#' @noRd
report.outcome_decision <- function(kind, fit) {
  dynamics <- rows_of(fit$model)$dynamics
  usual <- NextMethod()
  usual$setting <- c(usual$setting, paste0(
    "Dynamics: ", count_of(length(dynamics$states), "state"), ", a discount of ", dynamics$discount,
    ", and ",
    if (is.finite(dynamics$horizon)) count_of(dynamics$horizon, "period") else "no last period"
  ))
  usual
}

#' @export
#' @inheritParams row_contents
#' @noRd
row_contents.outcome_decision <- function(fit) {
  state <- rows_of(fit$model)$dynamics$state
  formula <- stats::reformulate(in_code(state), fit$formula[[2]], env = globalenv())
  list(terms = stats::terms(formula), ids = state, has_rivals = FALSE)
}

#' @export
#' @inheritParams effective_columns
#' @noRd
effective_columns.outcome_decision <- function(model, sample, rows) {
  dynamics <- rows_of(model)$dynamics
  columns <- cbind(`colnames<-`(dynamics$columns, model$columns$name), dynamics$offset)
  # A closed action has no utility to compare.
  columns[dynamics$offset == -Inf, ] <- 0
  columns
}
