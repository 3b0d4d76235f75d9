# Marginal utilities, row by row. A *slope* is linear in the tastes. It has:
#   columns, values   the columns of utility that move, and a list of how far each does, by row
#   rest              where an offset or `nonlinear` moves too, a function of the coefficients
#   rows              whether it applies in each row; `applies_to` names them, unless it is all
# The slopes of `wtp()` are that of the `price`, and those of the `goods` to be valued, with the
# `sample`, its rows' `weight`, and the `rows` that count.

#' The slopes where each coefficient is a marginal utility
#' @param fit A fit.
#' @param price Whole number: the price's column.
#' @noRd
coefficient_slopes <- function(fit, price) {
  model <- fit$model
  people <- fitted_people(fit)
  size <- length(people$weight)
  columns <- setdiff(valued_columns(model), price)
  note_split_variables(model, price)
  goods <- setNames(lapply(columns, unit_slope, size), model$columns$name[columns])
  c(people, list(price = unit_slope(price, size), goods = goods))
}

#' The columns whose coefficients can be valued
#' @param model A model.
#' @noRd
valued_columns <- function(model) {
  setdiff(
    which(!model$columns$hidden & model$columns$term != threshold_term),
    match(utility_of(model)$endogenous$controls, model$columns$name)
  )
}

#' The slope of one column
#' @param column Whole number.
#' @param rows Number of rows.
#' @noRd
unit_slope <- function(column, rows) {
  list(columns = column, values = list(rep(1, rows)), rows = rep(TRUE, rows))
}

#' Say where a row of coefficients' ratios is only part of what its variable is worth
#' @param model A model.
#' @param price Whole number: the price's column.
#' @noRd
note_split_variables <- function(model, price) {
  own <- model$columns$term[price]
  others <- setdiff(terms_with(model, all.vars(parse_name(own))), own)
  if (length(others) > 0) {
    inform(
      "The price is also in ", enumerate(in_code(others)), ". These ratios are to ",
      in_code(model$columns$name[price]), " alone."
    )
  }
  plain <- setdiff(intersect(utility_of(model)$pieces$generic$term, model_variables(model)), own)
  split <- Filter(function(variable) length(terms_with(model, variable)) > 1, plain)
  if (length(split) > 0) {
    inform(
      "Each row values one coefficient, and ", enumerate(in_code(split)), " is in several terms. ",
      "For a variable's whole worth, give `newdata` or `by`."
    )
  }
}

#' The slopes of utility by the price and by each other variable
#' @param price List from `read_money()`.
#' @inheritParams wtp
#' @noRd
variable_slopes <- function(fit, price, newdata, by) {
  check_supports(fit, "wtp() by rows")
  model <- fit$model
  valued <- read_valued_rows(fit, newdata, by)
  sample <- valued$sample
  size <- length(sample$rows)
  variables <- setdiff(valued_variables(fit, if (is.null(newdata)) sample), price$variable)
  covered <- model$columns$term %in% terms_with(model, c(variables, price$variable))
  columns <- setdiff(valued_columns(model), which(covered))
  goods <- c(
    do.call(c, lapply(variables, slopes_by, model, valued)),
    setNames(lapply(columns, column_slope, model, valued), model$columns$name[columns])
  )
  if (!is.numeric(sample$data[[price$variable]]) && is.null(price$column)) {
    abort("data", "The price ", in_code(price$variable), " must be a number.")
  }
  money <- if (is.null(price$column)) slopes_by(price$variable, model, valued, TRUE)[[1]]
  money <- money %||% unit_slope(price$column, size)
  pieces <- c(money$values, rest_of(money, fit$coefficients))
  is_priced <- Reduce(`|`, lapply(pieces, `!=`, 0), FALSE)
  note_unpriced(is_priced, price$variable)
  # A person with many choices is still one of the population.
  situations <- if (isTRUE(model$mixing$by_person)) tabulate(sample$person)[sample$person] else 1
  list(
    sample = sample, weight = (sample$weight / situations)[sample$situation],
    rows = which(is_priced), price = money,
    goods = goods[order(vapply(goods, function(good) min(good$columns, Inf), 1))]
  )
}

#' What an offset and `nonlinear` add to a slope: a list of one vector, or of none
#' @param slope List: a slope.
#' @param coefficients Numeric vector, as from coef().
#' @noRd
rest_of <- function(slope, coefficients) {
  if (is.null(slope$rest)) list() else list(slope$rest(coefficients))
}

#' Say that rows in which the price moves nothing are left out; refuse if that is all of them
#' @param is_priced Logical vector, by row.
#' @param price String.
#' @noRd
note_unpriced <- function(is_priced, price) {
  if (!any(is_priced)) {
    abort(
      "unsupported", "Utility has no slope by ", in_code(price), " in these rows, so nothing has ",
      "a worth in it. Enter the price as a number."
    )
  }
  if (!all(is_priced)) {
    inform(
      "Left out ", count_of(sum(!is_priced), "row"), " in which ", in_code(price),
      " does not move utility."
    )
  }
}

#' The variables of part 1 and `nonlinear` that describe alternatives, not the people who choose
#' @param fit A fit.
#' @param sample A sample of the fitted data, or `NULL`.
#' @noRd
valued_variables <- function(fit, sample) {
  rows <- rows_of(fit$model)
  utility <- utility_of(fit$model)
  sample <- sample %||% read_valued_rows(fit, NULL, NULL)$sample
  in_terms <- lapply(utility$pieces$generic$term, function(term) variable_names(parse_name(term)))
  variables <- setdiff(
    intersect(
      c(unlist(in_terms), piece_variables(utility$pieces["nonlinear"])), model_variables(fit$model)
    ),
    c(rows$roles$alternative, id_columns(rows$roles), utility$endogenous$controls)
  )
  Filter(function(name) {
    values <- sample$data[[name]]
    # Only among rivals can the two be told apart.
    is.null(dim(values)) && (rows$largest_set == 1 || !describes_situation(values, sample))
  }, variables)
}

#' The slope of one column, in the rows that it enters
#' @param column Whole number.
#' @param model A model.
#' @param valued List from `read_valued_rows()`.
#' @noRd
column_slope <- function(column, model, valued) {
  sample <- valued$sample
  slope <- unit_slope(column, length(sample$rows))
  for (term in valued$specific) {
    if (!column %in% term$column) next
    slope$rows <- term$column[as.integer(sample$alternative)] %in% column
    slope$applies_to <- toString(which(term$column %in% column))
  }
  slope
}

#' The slope by a number, or by each level of a category but the first: a named list
#' @param variable String.
#' @param is_price Logical: whether it is taken as a number whatever its terms.
#' @inheritParams column_slope
#' @noRd
slopes_by <- function(variable, model, valued, is_price = FALSE) {
  sample <- valued$sample
  between <- function(...) slope_between(model, ..., valued$scales_offset)
  values <- sample$data[[variable]]
  ids <- unlist(lapply(made_from(model, variable), all.vars))
  if (reads_across(model) && any(id_columns(rows_of(model)$roles) %in% ids)) {
    abort(
      "unsupported", "A term of ", in_code(variable), " uses other rows than its own, so a row ",
      "has no marginal utility. Compute the term as a column, or use surplus()."
    )
  }
  name <- deparse(as.name(variable), backtick = TRUE)
  # An alternative that lacks the variable has no use for more of it.
  is_known <- !is.na(values)
  where_known <- function(slope) {
    if (all(is_known)) slope else replace(slope, c("rows", "applies_to"), list(is_known, name))
  }
  levels <- if (!is_price) variable_levels(model, variable, values)
  if (!is.null(levels)) {
    at <- function(level) {
      changing_rows(sample, model, list(variable = variable, level = "", to = level))(TRUE)
    }
    base <- at(levels[1])
    slopes <- lapply(levels[-1], function(level) between(base, at(level), 1))
    return(setNames(lapply(slopes, where_known), paste0(name, as_text(levels[-1]))))
  }
  note_steps(model, variable)
  values <- zero_missing(as.double(values))
  extent <- if (diff(range(values)) > 0) diff(range(values)) else usable_unit(abs(values[1]))
  # Powers of two add exactly. At zero a term such as sqrt() has only one side.
  up <- 2^(floor(log2(ifelse(values == 0, extent / 1024, pmin(abs(values), extent)))) - 17)
  down <- up * (values != 0)
  moved <- lapply(list(-down, up), function(step) nudge_variable(sample, model, variable, step))
  size <- (values + up) - (values - down)
  setNames(list(where_known(between(moved[[1]], moved[[2]], size))), name)
}

#' The slope from one sample to another
#' @param model A model.
#' @param before,after Samples.
#' @param size Number, or one for each row: how far apart they are.
#' @param scales_offset Logical: whether `scale` multiplies the offset, as it does all else.
#' @noRd
slope_between <- function(model, before, after, size, scales_offset) {
  sources <- function(sample) unname(utility_sources(sample$values))
  moves <- Map(function(old, new) (new - old) / size, sources(before), sources(after))
  values <- moves[seq_along(before$values$generic)]
  for (term in Filter(function(term) term$source > 0, utility_of(model)$specific)) {
    column <- term$column[as.integer(before$alternative)]
    for (own in unique(column[!is.na(column)])) {
      values[[own]] <- moves[[term$source]] * (column %in% own)
    }
  }
  columns <- which(vapply(values, function(value) any(value != 0), TRUE))
  slope <- list(columns = columns, values = values[columns], rows = rep(TRUE, length(before$rows)))
  offset <- ((after$offset %||% 0) - (before$offset %||% 0)) / size
  is_curved <- !identical(as.list(before$frames$nonlinear), as.list(after$frames$nonlinear))
  if (any(offset != 0) || is_curved) {
    slope$rest <- function(coefficients) {
      of_kind <- function(kind) coefficients[model$parameters$name[model$parameters$kind == kind]]
      term_in <- function(sample) {
        at <- of_kind("nonlinear")
        evaluate_nonlinear(utility_of(model)$nonlinear, at, sample$frames$nonlinear, FALSE)$value
      }
      logs <- if (!scales_offset) Map(`*`, before$values$scale, of_kind("scale"))
      offset / exp(Reduce(`+`, logs, numeric(length(before$rows)))) +
        if (is_curved) (term_in(after) - term_in(before)) / size else 0
    }
  }
  slope
}
