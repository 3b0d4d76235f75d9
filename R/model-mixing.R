# How a model integrates over its draws.

#' The mixing that a request describes
#' @param request A request.
#' @param columns Data frame from `column_table()`.
#' @param part List from `new_part()`.
#' @param classes List from `list_classes()`, or NULL.
#' @param sample A sample.
#' @noRd
complete_mixing <- function(request, columns, part, classes, sample) {
  asked <- request$mixing
  shapes <- draw_shapes_of(columns, part, sample)
  is_adaptive <- !isTRUE(part$kernel$is_guided) &&
    read_adaptive(request, can_centre_in(columns, part$kernel))
  # A grid's points take the place of draws, once it is known which have weight.
  draws <- if (length(shapes) > 0 && is.null(asked$grid)) {
    type <- (if (identical(asked$draw_type, "auto")) part$kernel$draw_type) %||% asked$draw_type
    read_draws(asked$draws, type, request$estimator$seed, length(shapes), is_adaptive)
  }
  if (asked$kind == "none" && is.null(draws)) {
    return(new_mixing("none"))
  }
  ids <- if (asked$by_person) part$rows$roles$person else id_columns(part$rows$roles)
  new_mixing(asked$kind, shapes, draws, asked$by_person, people_of(sample, ids), classes)
}

#' The distribution of each dimension of a draw: the tastes', and then the kernel's
#' @inheritParams complete_mixing
#' @noRd
draw_shapes_of <- function(columns, part, sample) {
  drawn <- drawn_among(columns, part$kernel)
  c(
    if (length(drawn) > 0) distributions[columns$distribution[drawn], "shape"],
    rep("unit", part$kernel$skip %||% 0), error_shapes(part, sample)
  )
}

#' The columns whose tastes take a dimension of the draws
#' @param columns Data frame from `column_table()`.
#' @param kernel List from `new_kernel()`.
#' @noRd
drawn_among <- function(columns, kernel) {
  random <- random_columns(columns)
  random[!random %in% kernel$exact]
}

#' As `drawn_among()`, in a model
#' @param model A model.
#' @noRd
drawn_columns <- function(model) {
  drawn_among(model$columns, kernel_of(model))
}

#' How many dimensions of a draw a model's coefficients take
#' @param model A model.
#' @noRd
taste_dimensions <- function(model) {
  length(model$map$between %||% drawn_columns(model))
}

#' How many dimensions of a draw a model's kernel takes
#' @param model A model.
#' @noRd
error_dimensions <- function(model) {
  length(model$mixing$shapes) - length(drawn_columns(model)) - (kernel_of(model)$skip %||% 0L)
}

#' Whether there are draws that could be centred
#' @inheritParams drawn_among
#' @noRd
can_centre_in <- function(columns, kernel) {
  length(drawn_among(columns, kernel)) > 0 && !"grid" %in% columns$distribution &&
    (kernel$simulator %||% "ghk") == "ghk"
}

#' As `can_centre_in()`, for a model
#' @param model A model.
#' @noRd
can_centre <- function(model) {
  can_centre_in(model$columns, kernel_of(model))
}

#' Whether a model's draws are centred on each person
#'
#' @param request A request.
#' @param has_draws Flag: whether there are draws that could be.
#' @noRd
read_adaptive <- function(request, has_draws) {
  is_possible <- has_draws && estimator_kind(request$estimator$kind)$centres_draws
  asked <- request$estimator$control$adaptive
  if (isTRUE(asked) && !is_possible) {
    abort(
      "unsupported", "`control$adaptive` needs tastes that are drawn, or a probit by ",
      "method = \"ml\"; and not \"msm\", \"mss\" or an accept-reject simulator."
    )
  }
  asked %||% (is_possible && identical(request$mixing$draws, "auto"))
}

#' Whether a model's draws are steady
#' @param model A model.
#' @noRd
is_steady <- function(model) {
  isTRUE(model$mixing$draws$steady)
}

#' Whether a model's coefficients are all fixed or normal, under kernels that have a Hessian
#' @inheritParams is_steady
#' @noRd
has_normal_tastes <- function(model) {
  is.null(model$map) && is.null(model$price) && has_core_hessian(model) &&
    all(model$columns$distribution %in% c("none", "normal"))
}

#' Whether a model's derivatives are those of src/core/mixing/cumulants.h
#' @inheritParams is_steady
#' @noRd
has_cumulants <- function(model) {
  is_steady(model) && has_normal_tastes(model)
}

#' Whether a model's draws follow the parameters
#' @inheritParams is_steady
#' @noRd
follows <- function(model) {
  isTRUE(model$mixing$draws$follows)
}

#' Whether a model's draws stay centred at one point while the parameters move
#'
#' @param model A model.
#' @noRd
holds_proposals <- function(model) {
  is_guided(model) || (isTRUE(model$mixing$draws$adaptive) && !follows(model))
}

#' How many centred draws stay with the population, which bounds the weights
#'
#' Draws that follow the parameters have proposals that nothing refines, and may fit badly. With
#' half of them plain, their variance is at most about twice that of the better kind.
#'
#' @param model A model.
#' @noRd
plain_draws <- function(model) {
  draws <- model$mixing$draws
  draws[["plain"]] %||% as.integer((draws$count %||% 0) %/% if (follows(model)) 2 else 16)
}
