#' Nests that follow a pattern
#'
#' Values for the argument `nests` of [fit_nested_logit()]. In both, each alternative is spread
#' equally over its nests, and a nest is named for its members, as `bus:car`.
#'
#' `paired_nests()` gives the paired combinatorial logit (Train 2009, section 4.4.1): a nest for
#' each pair of alternatives, with a lambda of its own. Only the form of the model tells all of
#' these apart from the scale of utility, so Train advises holding one at 1, as with
#' `fixed = c("lambda.bus:car" = 1)`. That restricts the model, so choose the pair that has the
#' least in common.
#'
#' `ordered_nests()` gives the ordered GEV model (Train 2009, section 4.4), for alternatives that
#' lie in a row: a nest for each run of `width` neighbours, and shorter ones at the ends. By default
#' they share one lambda.
#'
#' @param order Atomic vector of all the labels, in order. `NULL` takes the order of a factor's
#'   levels, or of numbers.
#' @param width Whole number of alternatives in a nest, at least 2.
#' @return A description of the nests.
#' @inherit optant-package references
#' @examples
#' fit_nested_logit(choice ~ cost + time, intercity, "id", "mode", nests = paired_nests())
#' fit_nested_logit(choice ~ cost + time, intercity, "id", "mode",
#'   nests = ordered_nests(c("air", "rail", "bus", "car"))
#' )
#' @export
paired_nests <- function() {
  structure(list(pattern = "paired"), class = "optant_nests")
}

#' @rdname paired_nests
#' @export
ordered_nests <- function(order = NULL, width = 2) {
  if (!is.atomic(order) && !is.null(order)) abort_value("order", "a vector of labels", order)
  width <- check_whole(width, "width", least = 2)
  structure(list(pattern = "ordered", order = order, width = width), class = "optant_nests")
}

#' The list of nests that a pattern stands for
#' @param pattern List from `paired_nests()` or `ordered_nests()`.
#' @param rows List from `new_rows()`.
#' @param sample A sample.
#' @noRd
expand_pattern <- function(pattern, rows, sample) {
  labels <- rows$alternatives
  if (pattern$pattern == "paired") {
    check_parameter_count(choose(length(labels), 2), "paired_nests() has a nest for each pair.")
    nests <- utils::combn(labels, 2, simplify = FALSE)
  } else {
    labels <- read_order(pattern$order, rows, sample)
    if (pattern$width > length(labels)) {
      abort("argument", "`width` can be at most the number of alternatives, ", length(labels), ".")
    }
    nests <- lapply(seq_len(length(labels) + pattern$width - 1), function(last) {
      labels[max(last - pattern$width + 1, 1):min(last, length(labels))]
    })
  }
  setNames(nests, vapply(nests, paste, "", collapse = ":"))
}

#' The alternatives on offer, in their order
#' @param order Atomic vector, or NULL.
#' @param rows List from `new_rows()`.
#' @param sample A sample.
#' @noRd
read_order <- function(order, rows, sample) {
  name <- rows$roles$alternative
  if (is.null(order) && is_text(sample$data[[name]])) {
    numbers <- leading_numbers(rows$alternatives)
    if (!is.null(numbers) && is_alphabetical(rows$alternatives)) {
      return(rows$alternatives[base::order(numbers)])
    }
  }
  if (is.null(order) && is.character(sample$data[[name]])) {
    abort(
      "argument", in_code(name),
      " is text, which has no order. Give ordered_nests() the labels in ",
      "`order`, or make the column a factor."
    )
  }
  known <- c(rows$alternatives, rows$absent_labels)
  order <- match_labels(order %||% rows$alternatives, known, "`order`")
  if (anyDuplicated(order)) {
    abort("argument", "`order` has ", in_quotes(order[anyDuplicated(order)]), " twice.")
  }
  intersect(order, rows$alternatives)
}
