# What package marginaleffects needs to know of a fit.

#' @param libname,pkgname Strings, ignored.
#' @noRd
.onLoad <- function(libname, pkgname) {
  # This option is how a class is made known to it.
  options(
    marginaleffects_model_classes = union(getOption("marginaleffects_model_classes"), "optant_fit")
  )
}

#' @param model A fit.
#' @param coefs Numeric vector.
#' @param ... Ignored.
#' @noRd
#' @exportS3Method marginaleffects::set_coef
set_coef.optant_fit <- function(model, coefs, ...) { # nolint: object_name_linter.
  if (has_grid(model$model)) {
    abort("unsupported", "marginaleffects cannot find a grid's errors. Use marginal_effects().")
  }
  model$coefficients[] <- coefs
  model
}

#' @param model A fit.
#' @param ... Ignored.
#' @noRd
#' @exportS3Method marginaleffects::get_coef
get_coef.optant_fit <- function(model, ...) { # nolint: object_name_linter.
  coef(model)
}

#' @param model A fit.
#' @param newdata Data frame.
#' @param type String.
#' @param ... Ignored.
#' @noRd
#' @exportS3Method marginaleffects::get_predict
get_predict.optant_fit <- function(model, newdata, type = "response", ...) { # nolint
  # It finds errors by moving the coefficients, so a posterior is taken as normal about its mean.
  model$method <- "ml"
  type <- if (is.null(type) || type == "response") "probability" else type
  # It stacks copies of the data, each with its own values. The nth time that a row appears is copy
  # n.
  copy <- if (is.null(newdata[["rowid"]])) {
    1
  } else {
    stats::ave(newdata$rowid, newdata$rowid, FUN = seq_along)
  }
  rows <- split(seq_len(nrow(newdata)), copy)
  estimate <- do.call(rbind, lapply(rows, function(part) {
    as.matrix(predict(model, as.data.frame(newdata)[part, , drop = FALSE], type))
  }))
  result <- data.frame(
    rowid = newdata[["rowid"]] %||% seq_len(nrow(newdata)),
    estimate = c(estimate[order(unlist(rows)), ])
  )
  result$group <- rep(colnames(estimate), each = nrow(newdata))
  result
}

#' @param x A fit.
#' @param ... Ignored.
#' @noRd
#' @exportS3Method insight::get_data
get_data.optant_fit <- function(x, ...) { # nolint: object_name_linter.
  fitted_data(open_fit(x))
}
