# A model is plain data, and is saved with the fit. Beside the layout of `read_choices()` it has:
#   columns      a row for each coefficient of utility: name, term, variable, alternative,
#                distribution, and whether its mean is hidden, at 0
#   specific     for each variable with coefficients by alternative, its source (0 for ones) and
#                each alternative's column
#   parameters   the table of `list_parameters()`
#   blocks       sets of parameters that the core takes in another form
#   simplexes    sets of parameters with a known sum
#   kernel       see `new_kernel()`
#   price, nonlinear, shapes, draws, classes, grid, by_person, people   where they apply

#' Describe a model completely
#' @param layout List from `read_choices()`.
#' @param request A request.
#' @param sample List from `read_choices()`.
#' @noRd
build_model <- function(layout, request, sample) {
  layout$mixing <- list(kind = request$mixing$kind)
  if (is_dynamic(layout)) {
    return(build_dynamic_model(layout, request))
  }
  check_ranking_supported(rows_of(layout)$ranking, request)
  model <- add_random_tastes(
    if (is_response(layout)) add_response_columns(layout) else add_columns(layout), request
  )
  model$price <- read_price(utility_of(request)$wtp_space, model)
  utility_of(model)$nonlinear <- utility_of(request)$nonlinear[c("parameters", "expression", "first", "second")]
  kernel_of(model) <- complete_kernel(model, request, sample)
  model <- list_parameters(model, request)
  if (!is.null(request$mixing$classes)) model <- add_classes(model, request, sample)
  model <- size_draws(model, sample)
  is_adaptive <- read_adaptive(model, request)
  if (length(model$mixing$shapes) > 0 && !has_grid(model)) {
    model$mixing$draws <- read_draws(request$mixing$draws, request$mixing$draw_type, request$estimator$seed, length(model$mixing$shapes))
    model$mixing$draws$adaptive <- is_adaptive
  }
  if (!is.null(model$mixing$draws) || is_discrete(model)) {
    model$mixing$by_person <- request$mixing$by_person
    model$mixing$people <- people_of(
      sample, if (request$mixing$by_person) rows_of(model)$roles$person else id_columns(rows_of(model)$roles)
    )
  }
  model
}

#' Note the distribution of each dimension of a draw: the tastes', and then the kernel's
#' @param model A model.
#' @param sample List from `new_sample()`.
#' @noRd
size_draws <- function(model, sample) {
  of_kernel <- if (kernel_simulates(model)) {
    if (is_response(model)) joint_shapes(model, sample) else error_shapes(kernel_of(model), sample)
  }
  kernel_of(model)$core$dimensions <- length(of_kernel)
  passed_over <- rep("unit", kernel_of(model)$skip %||% 0)
  model$mixing$shapes <- c(
    distributions[model$columns$distribution[drawn_columns(model)], "shape"], passed_over, of_kernel
  )
  model
}

#' Add the columns of utility: generic ones, constants, and those of parts 2 and 3
#' @param model List from `read_choices()`.
#' @noRd
add_columns <- function(model) {
  generic <- utility_of(model)$pieces$generic
  person <- utility_of(model)$pieces$by_person
  own <- utility_of(model)$pieces$by_alternative
  labels <- rows_of(model)$alternatives
  rivals <- labels != rows_of(model)$reference
  check_column_count(model)
  model$columns <- column_table(generic$columns, generic$term, generic$columns, NA)
  utility_of(model)$specific <- list()
  variables <- c("(Intercept)", person$columns, own$columns)
  terms <- c("(Intercept)", person$term, own$term)
  for (index in setdiff(seq_along(variables), if (!utility_of(model)$constants) 1)) {
    lacking <- c(person$lacking, own$lacking)[[variables[index]]]
    has_column <- (rivals | index > 1 + length(person$columns)) & !labels %in% lacking
    if (!any(has_column)) next
    source <- if (index == 1) 0L else length(generic$columns) + index - 1L
    added <- column_table(
      paste0(variables[index], ":", labels[has_column]), terms[index], variables[index],
      labels[has_column]
    )
    model <- add_specific(model, source, ifelse(has_column, cumsum(has_column), NA), added)
  }
  model
}

#' Rows for a model's table of columns
#' @param name Character vector.
#' @param term,variable,alternative Character vectors, recycled.
#' @noRd
column_table <- function(name, term, variable, alternative) {
  fields <- list(
    name = name, term = term, variable = variable, alternative = alternative, distribution = "none"
  )
  fields <- lapply(fields, function(field) as.character(rep_len(field, length(name))))
  as_frame(c(fields, list(hidden = fields$term == component_term)), length(name))
}

#' Add a variable whose coefficient depends on the alternative
#' @param model List with columns.
#' @param source Integer: its place among the parts' columns, or 0 for ones.
#' @param column Integer vector, by alternative: a row of `added`, or NA.
#' @param added Data frame from `column_table()`.
#' @param sign Number: 1, or -1 if the coefficients are subtracted.
#' @noRd
add_specific <- function(model, source, column, added, sign = 1) {
  term <- list(
    source = as.integer(source), sign = sign, column = as.integer(column + nrow(model$columns))
  )
  utility_of(model)$specific <- c(utility_of(model)$specific, list(term))
  model$columns <- rbind(model$columns, added)
  model
}

#' The columns that a term or coefficient name covers
#' @param name String.
#' @param model List with columns.
#' @param where String: the argument that holds the name.
#' @noRd
find_columns <- function(name, model, where) {
  columns <- model$columns
  bare <- function(text) gsub("`", "", text, fixed = TRUE)
  for (field in columns[c("term", "variable", "name")]) {
    found <- which(bare(field) == bare(name))
    if (length(found) > 0) {
      return(found)
    }
  }
  abort_unknown(name, unique(c(columns$term, columns$name)), where, "a term of the formula")
}

#' The column of the price, in willingness-to-pay space; otherwise NULL
#' @param wtp_space String or NULL.
#' @param model List with columns.
#' @noRd
read_price <- function(wtp_space, model) {
  if (is.null(wtp_space)) {
    return(NULL)
  }
  if (!is_string(wtp_space)) abort_value("wtp_space", "the name of the price variable", wtp_space)
  price <- find_columns(wtp_space, model, "`wtp_space`")
  if (length(price) != 1 || price > length(utility_of(model)$pieces$generic$columns)) {
    abort(
      "unsupported", "`wtp_space` needs a price with one coefficient for all alternatives. Put ",
      in_code(wtp_space), " in part 1 of the formula, as a number."
    )
  }
  price
}
