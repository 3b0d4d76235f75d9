# What the data cannot determine, found before any estimation. The survey is the core's summary of
# how each column differs between the chosen row and its rivals.

#' Refuse a model whose parameters the data cannot determine
#' @param model A model.
#' @param sample A sample.
#' @param survey List from `core_survey()`.
#' @param has_prior Logical: whether a prior may hold back coefficients that would run off.
#' @noRd
check_identification <- function(model, sample, survey, has_prior = FALSE) {
  parameters <- model$parameters
  free <- which(parameters$kind == "mean" & is_free(parameters))
  check_columns_vary(model, sample, union(free, random_columns(model$columns)), survey)
  # A survey of very many columns lacks their products, and leaves this to the search.
  if (!is.null(survey$products)) {
    collinear <- dependent_columns(survey$products[free, free, drop = FALSE])
    refuse_collinear(model, sample, free[collinear])
  }
  if (!has_prior) check_estimates_exist(model, sample, survey, free)
  check_error_components(model)
  entries <- parameters$name[parameters$kind == "covariance" & is.na(parameters$fixed)]
  has_variables <- any(model$columns$term != "(Intercept)") ||
    !is.null(c(utility_of(model)$nonlinear, sample$offset))
  if (length(entries) > 0 && !has_variables) {
    abort(
      "identification", "Constants alone fit the shares exactly, so the data say nothing of ",
      enumerate(in_code(entries)), ". Add a variable, or use covariance = \"independent\"."
    )
  }
  for (piece in intersect(c("scale", shift_pieces(model)), names(utility_of(model)$pieces))) {
    check_not_constant(sample$values[[piece]], if (piece == "scale") "scale" else "mean_shift")
  }
}

#' Refuse some parameters whose columns determine one another, if there are any
#' @param rows Integer vector: their rows in the table of parameters.
#' @inheritParams check_identification
#' @noRd
refuse_collinear <- function(model, sample, rows) {
  if (length(rows) == 0) {
    return(invisible())
  }
  names <- model$parameters$name[rows]
  is_constant <- is_constant_column(model$columns)[rows]
  if (sum(is_constant) > 12 && !all(is_constant)) {
    abort(
      "identification", enumerate(in_code(names[!is_constant])), " and the constants are ",
      "collinear: a constant takes up all that is the same for its alternative in every ",
      "situation. Remove one such variable, hold it with `fixed`, or remove the constants with ",
      "`| 0`.", far_origin_hint(model, sample, names)
    )
  }
  abort(
    "identification", enumerate(in_code(names), 12), " are collinear: ",
    column_words(model)$compared, " determine one another. ",
    "Remove one of them, or hold it with `fixed`.", stray_label_hint(model, sample),
    far_origin_hint(model, sample, names)
  )
}

#' A sentence on an alternative so rare that its label may be a slip, or `NULL`
#' @inheritParams check_identification
#' @noRd
stray_label_hint <- function(model, sample) {
  labels <- rows_of(model)$alternatives
  rows <- if (!is.null(sample$alternative)) tabulate(sample$alternative, length(labels))
  stray <- which(rows > 0 & rows <= 3 & rows < max(rows, 0) / 20)[1]
  if (!is.na(stray)) {
    paste0(
      " The alternative ", in_quotes(labels[stray]), " has only ", count_of(rows[stray], "row"),
      ", so its label may be mistyped, or hold a hidden character.",
      suggest(labels[stray], labels[rows > 3])
    )
  }
}

#' Refuse coefficients that would run off to infinity
#'
#' @inheritParams check_identification
#' @param free Integer vector of columns.
#' @noRd
check_estimates_exist <- function(model, sample, survey, free) {
  UseMethod("check_estimates_exist", outcome_kind(model))
}

#' @inheritParams check_estimates_exist
#' @export
#' @noRd
check_estimates_exist.outcome <- function(model, sample, survey, free) {
  if (!is.null(sample$alternative)) check_all_chosen(model, sample, free)
  check_separation(model, free, survey)
}

#' Being worst counts against a row, so the search itself must find what runs off
#' @inheritParams check_estimates_exist
#' @export
#' @noRd
check_estimates_exist.outcome_best_worst <- function(model, sample, survey, free) {
  invisible()
}

#' How messages speak of columns: what is `compared`, the cure for one that is `constant` but not 0,
#' and what one `predicts` that is never "higher" or never "lower" than the chosen row's
#' @param model A model.
#' @noRd
column_words <- function(model) {
  UseMethod("column_words", outcome_kind(model))
}

#' @inheritParams column_words
#' @export
#' @noRd
column_words.outcome <- function(model) {
  list(
    compared = "their differences between alternatives",
    constant = paste(
      "is constant within each situation, and only differences between alternatives matter.",
      "Move it to part 2 of the formula, after the first |, or interact it with an attribute."
    ),
    predicts = "choice perfectly: no alternative ever has a %s value than the chosen one"
  )
}

#' @inheritParams column_words
#' @export
#' @noRd
column_words.outcome_response <- function(model) {
  list(compared = "they", constant = NULL, predicts = "response perfectly wherever it is not 0")
}

#' Refuse a column that is the same for all alternatives of every situation
#' @param model A model.
#' @param sample A sample.
#' @param columns Integer vector: those to check.
#' @param survey List from `core_survey()`.
#' @noRd
check_columns_vary <- function(model, sample, columns, survey) {
  reach <- pmax(survey$highest, -survey$lowest)
  for (column in columns) {
    name <- model$columns$name[column]
    values <- if (column <= length(sample$values$generic)) sample$values$generic[[column]]
    # Rounding can leave equal values a few bits apart.
    if (reach[column] > 1e-13 * abs(values[1] %||% 0)) next
    cure <- if (model$columns$term[column] == component_term) {
      "covers all alternatives or none, and only differences in utility matter. Remove it."
    } else if (any(values != 0)) {
      column_words(model)$constant
    }
    cure <- cure %||% "is zero in every row. Remove it, or hold it at 0 with `fixed`."
    abort("identification", in_code(name), " ", cure)
  }
  huge <- !is.finite(survey$squares %||% diag(survey$products)) | (reach > 0 & reach < 1e-100)
  if (any(huge)) {
    abort(
      "data", in_code(model$columns$name[huge][1]), " has values too large or too small to ",
      "compute with. Change its units."
    )
  }
}

#' Refuse, or warn of, an alternative that is never chosen
#' @param model A model.
#' @param sample A sample.
#' @param free Integer vector: the columns whose coefficients are estimated.
#' @noRd
check_all_chosen <- function(model, sample, free) {
  labels <- rows_of(model)$alternatives
  never <- tabulate(.subset(sample$alternative, sample$outcome > 0), length(labels)) == 0 &
    !labels %in% unchosen_labels(model)
  if (any(never)) never <- never & tabulate(sample$alternative, length(labels)) > 0
  if (!any(never)) {
    return(invisible())
  }
  constants <- model$columns$alternative[intersect(
    free, which(model$columns$term == "(Intercept)")
  )]
  with_constant <- labels %in% c(
    constants, if (length(constants) == length(labels) - 1) rows_of(model)$reference
  )
  if (any(never & with_constant)) {
    abort(
      "identification", enumerate(in_quotes(labels[never & with_constant])),
      " is never chosen in its ",
      count_of(sum(tabulate(sample$alternative)[never & with_constant]), "row"), ", ",
      "so the constants have no finite estimate. Remove its rows, or the constants with `| 0`.",
      stray_label_hint(model, sample)
    )
  }
  # Among many rare alternatives, some go unchosen by chance.
  by_chance <- rowsum(1 / tabulate(sample$situation)[sample$situation], sample$alternative)[, 1]
  if (any(never & by_chance > 10)) {
    warn(
      "data", enumerate(in_quotes(labels[never & by_chance > 10])), " is never chosen, though ",
      "often on offer. Check that it was available."
    )
  }
}

#' Refuse a column in which the chosen row is never beaten
#' @param model A model.
#' @param free Integer vector: the columns whose coefficients are estimated.
#' @param survey List from `core_survey()`.
#' @noRd
check_separation <- function(model, free, survey) {
  for (column in free[survey$lowest[free] >= 0 | survey$highest[free] <= 0]) {
    side <- if (survey$highest[column] <= 0) "higher" else "lower"
    is_rare <- !is.null(rows_of(model)$roles$sampling) && is_constant_column(model$columns)[column]
    abort(
      "identification", in_code(model$columns$name[column]), " predicts the ",
      sub("%s", side, column_words(model)$predicts),
      ", so its coefficient has no finite estimate. Remove it, or hold it with `fixed`.",
      if (is_rare) " Or sample larger sets, or more evenly, so that others' sets hold it too."
    )
  }
}

#' Refuse error components whose variances cannot be told apart in differences of utility
#' @param model A model.
#' @noRd
check_error_components <- function(model) {
  parameters <- model$parameters
  by_label <- model$columns$term[parameters$slot] %in% c(component_term, "(Intercept)")
  spreads <- which(parameters$kind == "spread" & is_free(parameters) & by_label)
  if (length(spreads) < 2 || is.null(rows_of(model)$reference)) {
    return(invisible())
  }
  member <- vapply(parameters$slot[spreads], function(slot) {
    Reduce(`|`, lapply(utility_of(model)$specific, function(term) term$column %in% slot))
  }, logical(length(rows_of(model)$alternatives)))
  # Each adds its variance times d d' to the covariance of the differences, d being its own.
  differences <- sweep(member, 2, member[1, ])
  alike <- dependent_columns(crossprod(differences)^2)
  if (length(alike) > 0) {
    abort(
      "identification", enumerate(in_code(parameters$name[spreads[alike]])),
      " cannot be told apart, as only differences in utility matter. Remove one of them, or ",
      "hold it with `fixed`."
    )
  }
}

#' Refuse variables of `scale` or `mean_shift` that add up to a constant
#' @param values Named list of numeric vectors.
#' @param name String: the argument.
#' @noRd
check_not_constant <- function(values, name) {
  products <- stats::cov(do.call(cbind, values))
  constant <- which(diag(products) == 0)
  involved <- if (length(constant) > 0) constant[1] else dependent_columns(products)
  if (length(involved) > 0) {
    abort(
      "identification", "In ", in_code(name), ", ", enumerate(in_code(names(values)[involved])),
      if (length(involved) == 1) {
        " is the same in every row. Remove it."
      } else {
        " are collinear. Remove one."
      }
    )
  }
}
