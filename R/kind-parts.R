# A *part* is rows of data, a utility and a kernel. A request has its parts as the user described
# them, and a model as the data completed them. Whatever is about one part looks at the first.

#' A part
#' @param rows,utility,kernel Lists, each with its `kind`.
#' @noRd
new_part <- function(rows, utility, kernel) {
  list(rows = rows, utility = utility, kernel = kernel)
}

#' What the rows of the first part observe
#' @param model A model or a request.
#' @noRd
rows_of <- function(model) {
  model$parts[[1]]$rows
}

#' The utility of the first part
#' @param model A model or a request.
#' @noRd
utility_of <- function(model) {
  model$parts[[1]]$utility
}

#' The kernel of the first part
#' @param model A model or a request.
#' @noRd
kernel_of <- function(model) {
  model$parts[[1]]$kernel
}
