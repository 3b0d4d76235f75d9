# Checks of the arguments that say how tastes vary, as far as they need no data.

#' Check `mean_shift`, and return it as a list
#' @param mean_shift Any object.
#' @noRd
read_mean_shift <- function(mean_shift) {
  if (!is.null(mean_shift) && !is.list(mean_shift)) {
    abort_value("mean_shift", "a named list, such as list(price = ~ income)", mean_shift)
  }
  check_named(mean_shift, "mean_shift", "list(price = ~ income)")
  lapply(mean_shift, check_one_sided, "mean_shift")
}

#' Check the arguments of latent classes
#' @param classes,membership,shared Any objects.
#' @noRd
check_classes <- function(classes, membership, shared) {
  if (!is.null(classes) && (!is.numeric(classes) || length(classes) == 0)) {
    abort_value("classes", "one or more whole numbers", classes)
  }
  for (count in classes) check_whole(count, "classes", 1, 200)
  if (!is.null(membership)) check_one_sided(membership, "membership")
  if (!is.null(shared) && (!is.character(shared) || anyNA(shared))) {
    abort_value("shared", "names of terms or parameters", shared)
  }
}
