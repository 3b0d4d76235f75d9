# The kernel of the heteroskedastic logit (Train 2009, section 4.5).

#' A scale for each alternative but the reference
#' @inheritParams complete_kernel
#' @export
#' @noRd
complete_kernel.kernel_heteroskedastic <- function(request, rows, columns, sample) {
  check_labelled(rows$alternatives, "A heteroskedastic logit")
  rivals <- setdiff(rows$alternatives, rows$reference)
  new_kernel(
    "heteroskedastic",
    parameter_table(paste0("scale.", rivals), "error_scale", start = 1, lower = 0.01),
    list(scales = core_settings(match(rows$alternatives, rivals))), cost = 20, label_needs = "scale"
  )
}
