# Coefficients that vary over people (Train 2009, chapter 6).

# A coefficient is a transform of mean + spread * draw. The codes are those of the core.
distributions <- data.frame(
  row.names = c(
    "none", "normal", "lognormal", "-lognormal", "censored", "-censored", "uniform", "triangular",
    "grid"
  ),
  shape = c(NA, "normal", "normal", "normal", "normal", "normal", "uniform", "triangular", "unit"),
  transform = c(0L, 0L, 1L, 2L, 3L, 4L, 0L, 0L, 0L),
  sign = c(0, 0, 1, -1, 1, -1, 0, 0, 0),
  is_log = c(FALSE, FALSE, TRUE, TRUE, FALSE, FALSE, FALSE, FALSE, FALSE)
)

# The term under which error components stand among the columns.
component_term <- "(Error component)"

#' The columns whose coefficients are random, in the order of the draws' dimensions
#' @param columns Data frame from `column_table()`.
#' @noRd
random_columns <- function(columns) {
  stopifnot(is.data.frame(columns))
  which(columns$distribution != "none")
}

#' Those of some pieces that shift means
#' @param pieces Named list of the results of `learn_piece()`.
#' @noRd
shifting_pieces <- function(pieces) {
  pieces[grep("^shift", names(pieces))]
}

#' The names of a model's pieces that shift means
#' @param model A model.
#' @noRd
shift_pieces <- function(model) {
  as.character(names(shifting_pieces(utility_of(model)$pieces)))
}

#' Groups of columns with their distributions, and then a group for each error component
#' @param groups List of the results of `column_group()`.
#' @param mixing List: a request's.
#' @param rows List from `new_rows()`.
#' @noRd
with_tastes <- function(groups, mixing, rows) {
  if (!is.null(mixing$random) || !is.null(mixing$grid)) {
    distribution <- read_distributions(mixing, all_columns(groups))
    owner <- rep(seq_along(groups), vapply(groups, function(group) nrow(group$columns), 1L))
    for (own in unique(owner)) groups[[own]]$columns$distribution <- distribution[owner == own]
  }
  groups <- c(groups, component_groups(mixing$error_components, rows))
  count <- sum(vapply(groups, function(group) length(random_columns(group$columns)), 1L))
  if (count > most_dimensions) {
    abort(
      "limit", "The model has ", count_of(count, "random coefficient"), ", and the limit is ",
      most_dimensions, "."
    )
  }
  groups
}

#' The distribution that `random` or `grid` gives each column
#' @param mixing List: a request's.
#' @param columns Data frame from `column_table()`.
#' @noRd
read_distributions <- function(mixing, columns) {
  distribution <- columns$distribution
  random <- mixing$random
  if (is.list(random) && all(lengths(random) == 1)) random <- unlist(random)
  if (length(random) > 0) {
    if (!is.character(random) || anyNA(random)) {
      abort_value("random", "a named character vector", random)
    }
    check_named(random, "random", "c(time = \"normal\")")
    check_known(
      random, setdiff(rownames(distributions), c("none", "grid")), "`random`", "a distribution"
    )
    covered <- lapply(names(random), find_columns, columns, "`random`")
    # A coefficient's own name overrides its term's.
    for (index in order(-lengths(covered))) distribution[covered[[index]]] <- random[[index]]
  }
  if (!is.null(mixing$grid)) distribution[unlist(grid_columns(mixing$grid, columns))] <- "grid"
  distribution
}

#' A group for each set of alternatives that share a normal term of mean zero
#' @param components Named list of vectors of labels, or NULL.
#' @param rows List from `new_rows()`.
#' @noRd
component_groups <- function(components, rows) {
  if (length(components) == 0) {
    return(NULL)
  }
  if (!is.list(components) || !all(vapply(components, is.atomic, TRUE))) {
    abort_value("error_components", "a named list of sets of alternatives", components)
  }
  check_named(components, "error_components", "list(public = c(\"bus\", \"rail\"))")
  labels <- c(rows$alternatives, rows$absent_labels)
  lapply(names(components), function(name) {
    members <- match_labels(components[[name]], labels, "`error_components`")
    column_group(
      column_table(name, component_term, name, distribution = "normal", hidden = TRUE), 0,
      ifelse(rows$alternatives %in% members, 1, NA)
    )
  })
}

#' The columns whose coefficients are correlated
#' @param correlated TRUE, FALSE, NULL, or a character vector of names.
#' @param columns Data frame from `column_table()`.
#' @noRd
correlated_columns <- function(correlated, columns) {
  if (is.null(correlated) || isFALSE(correlated)) {
    return(integer())
  }
  chosen <- if (isTRUE(correlated)) {
    setdiff(random_columns(columns), which(columns$term == component_term))
  } else if (is.character(correlated) && !anyNA(correlated)) {
    sort(unique(unlist(lapply(correlated, find_columns, columns, "`correlated`"))))
  } else {
    abort_value("correlated", "TRUE, FALSE or the names of random coefficients", correlated)
  }
  shape <- distributions[columns$distribution[chosen], "shape"]
  if (anyNA(shape)) {
    abort(
      "argument", "`correlated` names ", enumerate(in_code(columns$name[chosen[is.na(shape)]])),
      ", which `random` does not."
    )
  }
  if (length(chosen) < 2) {
    if (isTRUE(correlated) && length(chosen) == 1) {
      return(integer())
    }
    abort("argument", "`correlated` needs the names of at least two random coefficients.")
  }
  if (any(shape != "normal")) {
    abort(
      "unsupported", "`correlated` does not work with uniform or triangular coefficients, such as ",
      in_code(columns$name[chosen[shape != "normal"]][1]), ". List the others in `correlated`."
    )
  }
  chosen
}

#' The mean, median and standard deviation of a random coefficient
#' @param distribution String.
#' @param centre,spread Numbers: its two parameters.
#' @noRd
taste_moments <- function(distribution, centre, spread) {
  sign <- distributions[distribution, "sign"]
  if (distributions[distribution, "is_log"]) {
    mean <- exp(centre + spread^2 / 2)
    return(c(sign * mean, sign * exp(centre), mean * sqrt(expm1(spread^2))))
  }
  if (sign == 0) {
    return(
      c(centre, centre, spread / sqrt(c(normal = 1, uniform = 3, triangular = 6)[[distribution]]))
    )
  }
  above <- stats::pnorm(0, centre, spread, lower.tail = FALSE)
  edge <- if (spread > 0) spread * stats::dnorm(centre / spread) else 0
  mean <- centre * above + edge
  square <- (centre^2 + spread^2) * above + centre * edge
  c(sign * mean, sign * max(centre, 0), sqrt(max(square - mean^2, 0)))
}

#' The columns whose coefficients differ between people
#'
#' @param model A model.
#' @noRd
varying_columns <- function(model) {
  index <- class_index(model)
  by_class <- which(rowSums(index != index[, 1]) > 0)
  sort(union(random_columns(model$columns), intersect(by_class, seq_len(nrow(model$columns)))))
}
