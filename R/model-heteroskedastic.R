# The kernel of the heteroskedastic logit (Train 2009, section 4.5).

#' The kernel with a scale for each alternative but the reference
#' @param model List with the layout of `read_choices()`.
#' @param ... Ignored.
#' @noRd
heteroskedastic_kernel <- function(model, ...) {
  check_labelled(rows_of(model)$alternatives, "A heteroskedastic logit")
  rivals <- setdiff(rows_of(model)$alternatives, rows_of(model)$reference)
  parameters <- parameter_table(paste0("scale.", rivals), "error_scale", 0, 0)
  parameters[c("start", "lower")] <- list(1, 0.01)
  scales <- core_settings(match(rows_of(model)$alternatives, rivals))
  new_kernel("heteroskedastic", parameters, list(scales = scales), cost = 20, label_needs = "scale")
}
