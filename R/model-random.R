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
#' @param model List with columns.
#' @noRd
random_columns <- function(model) {
  which(model$columns$distribution != "none")
}

#' The names of the parts that shift means
#' @param model List with parts.
#' @noRd
shift_pieces <- function(model) {
  grep("^shift", names(utility_of(model)$pieces), value = TRUE)
}

#' Give columns their distributions, and add error components
#' @param model List with columns.
#' @param request A request.
#' @noRd
add_random_tastes <- function(model, request) {
  random <- request$mixing$random
  if (is.list(random) && all(lengths(random) == 1)) random <- unlist(random)
  if (length(random) > 0) {
    if (!is.character(random) || anyNA(random)) {
      abort_value("random", "a named character vector", random)
    }
    check_named(random, "random", "c(time = \"normal\")")
    check_known(
      random, setdiff(rownames(distributions), c("none", "grid")), "`random`", "a distribution"
    )
    covered <- lapply(names(random), find_columns, model, "`random`")
    # A coefficient's own name overrides its term's.
    for (index in order(-lengths(covered))) {
      model$columns$distribution[covered[[index]]] <- random[[index]]
    }
  }
  if (!is.null(request$mixing$grid)) {
    model$columns$distribution[unlist(grid_columns(request$mixing$grid, model))] <- "grid"
  }
  model <- add_error_components(model, request$mixing$error_components)
  if (length(random_columns(model)) > most_dimensions) {
    abort(
      "limit", "The model has ", count_of(length(random_columns(model)), "random coefficient"),
      ", and the limit is ", most_dimensions, "."
    )
  }
  model
}

#' Add a normal term of mean zero for each set of alternatives
#' @param model List with columns.
#' @param components Named list of vectors of labels, or NULL.
#' @noRd
add_error_components <- function(model, components) {
  if (length(components) == 0) {
    return(model)
  }
  if (!is.list(components) || !all(vapply(components, is.atomic, TRUE))) {
    abort_value("error_components", "a named list of sets of alternatives", components)
  }
  check_named(components, "error_components", "list(public = c(\"bus\", \"rail\"))")
  for (name in names(components)) {
    labels <- c(rows_of(model)$alternatives, rows_of(model)$absent_labels)
    members <- match_labels(components[[name]], labels, "`error_components`")
    added <- column_table(name, component_term, name, NA)
    added$distribution <- "normal"
    model <- add_specific(model, 0, ifelse(rows_of(model)$alternatives %in% members, 1, NA), added)
  }
  model
}

#' The columns whose coefficients are correlated
#' @param correlated TRUE, FALSE, NULL, or a character vector of names.
#' @param model List with columns.
#' @noRd
correlated_columns <- function(correlated, model) {
  if (is.null(correlated) || isFALSE(correlated)) {
    return(integer())
  }
  columns <- model$columns
  chosen <- if (isTRUE(correlated)) {
    setdiff(random_columns(model), which(columns$term == component_term))
  } else if (is.character(correlated) && !anyNA(correlated)) {
    sort(unique(unlist(lapply(correlated, find_columns, model, "`correlated`"))))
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
  index <- model$mixing$classes$index
  by_class <- if (has_classes(model)) which(apply(index, 1, function(rows) any(rows != rows[1])))
  sort(union(random_columns(model), intersect(by_class, seq_len(nrow(model$columns)))))
}
