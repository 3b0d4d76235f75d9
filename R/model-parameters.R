# The one table of parameters.

#' Rows for the table of parameters
#'
#' A row also says whether the parameter is `derived` from the others, as the last of some shares
#' and a grid's moments are.
#'
#' @param name Character vector: as in coef(). The other arguments are recycled.
#' @param kind Character: "mean", "nonlinear", "scale", "shift", "spread", "correlation",
#'   "membership", or one of a kernel's own.
#' @param slot,factor Integers for the core, which adds the parameter times the factor to the slot.
#' @param start,lower,upper Numbers: its usual start, and its bounds.
#' @param fixed Number: the value at which it is held, or NA.
#' @param hidden Logical: whether it is kept from the user, as an error component's mean of 0 is.
#' @noRd
parameter_table <- function(name = character(), kind = "", slot = 0, factor = 0, start = 0,
                            lower = -Inf, upper = Inf, fixed = NA_real_, hidden = FALSE) {
  fields <- list(
    name = as.character(name), kind = kind, slot = as.integer(slot), factor = as.integer(factor),
    fixed = fixed, start = start, lower = lower, upper = upper, derived = FALSE, hidden = hidden
  )
  as_frame(lapply(fields, rep_len, length(name)), length(name))
}

#' A table of parameters, with the sets of its rows that belong together
#' @param parameters Data frame from `parameter_table()`.
#' @param blocks List: sets that the core takes in another form.
#' @param simplexes List: sets with a known sum.
#' @noRd
new_parameter_set <- function(parameters, blocks = list(), simplexes = list()) {
  list(parameters = parameters, blocks = blocks, simplexes = simplexes)
}

#' The parameters of one class, as from `new_parameter_set()`, before the user holds any
#' @param columns Data frame from `column_table()`.
#' @param part List from `new_part()`.
#' @param mixing List: a request's.
#' @param shifting Named list of the pieces that shift means.
#' @noRd
list_parameters <- function(columns, part, mixing,
                            shifting = shifting_pieces(part$utility$pieces)) {
  own <- list(
    mean = columns$name, nonlinear = part$utility$nonlinear$parameters,
    scale = sprintf("scale.%s", part$utility$pieces$scale$columns)
  )
  padded <- function(first, rest) c(first, rep(rest, sum(lengths(own)) - length(first)))
  slots <- parameter_table(
    unlist(own), rep(names(own), lengths(own)), seq_along(unlist(own)),
    start = padded(part$kernel$column_start, 0), hidden = padded(columns$hidden, FALSE),
    fixed = padded(ifelse(columns$hidden, 0, NA_real_), NA_real_)
  )
  of_kernel <- part$kernel$parameters
  of_kernel$slot <- nrow(slots) + seq_len(nrow(of_kernel))
  shifts <- list_shifts(columns, shifting, names(mixing$mean_shift))
  means <- join_tables(list(slots, of_kernel, shifts))
  spreads <- list_spreads(columns, correlated_columns(mixing$correlated, columns), means)
  parameters <- join_tables(list(means, spreads$parameters))
  parameters$derived <- columns$distribution[parameters$slot] %in% "grid"
  # Where the columns are all the parameters, `check_column_count()` has allowed for constants.
  is_plain <- nrow(parameters) == nrow(columns)
  check_parameter_names(shown_names(parameters), is_plain * sum(is_constant_column(columns)))
  new_parameter_set(parameters, spreads$blocks)
}

#' The names of the parameters that coef() shows
#' @param parameters Data frame from `parameter_table()`.
#' @noRd
shown_names <- function(parameters) {
  parameters$name[!parameters$hidden]
}

#' Refuse too few parameters, too many, or two of one name
#' @param names Character vector.
#' @param spared How many of them do not count towards the limit.
#' @noRd
check_parameter_names <- function(names, spared = 0) {
  if (length(names) == 0) {
    abort("argument", "The model has no parameter. Add a term to the formula.")
  }
  check_parameter_count(length(names) - spared, "Use fewer terms, or correlate fewer coefficients.")
  if (anyDuplicated(names)) {
    abort(
      "identification", "The model has two parameters named ", in_code(names[anyDuplicated(names)]),
      ". Use each variable once, or rename one of them."
    )
  }
}

#' A set of parameters with some held by the user, and with what that leaves of any shares
#' @param table List from `list_parameters()`.
#' @param fixed Named numeric vector, or NULL.
#' @param shares List of integer vectors: sets of the kernel's parameters that add to 1.
#' @noRd
hold_parameters <- function(table, fixed, shares) {
  parameters <- with_held(table$parameters, place_values(fixed, table$parameters, "fixed"))
  before <- sum(parameters$kind %in% c("mean", "nonlinear", "scale"))
  settled <- settle_shares(parameters, lapply(shares, `+`, before))
  new_parameter_set(settled$parameters, table$blocks, settled$simplexes)
}

#' A table of parameters that holds some more of them
#' @param parameters Data frame from `parameter_table()`.
#' @param given Numeric vector, by parameter: a value, or NA.
#' @noRd
with_held <- function(parameters, given) {
  parameters$fixed <- ifelse(is.na(given), parameters$fixed, given)
  parameters
}

#' Which parameters are estimated freely
#' @param parameters Data frame: the table of parameters.
#' @noRd
is_free <- function(parameters) {
  is.na(parameters$fixed) & !parameters$derived
}

#' The parameters of `mean_shift`, or NULL
#' @param columns Data frame from `column_table()`.
#' @param pieces List of the pieces that shift means.
#' @param targets Character vector: the term that each piece shifts.
#' @noRd
list_shifts <- function(columns, pieces, targets) {
  shifts <- NULL
  for (index in seq_along(targets)) {
    variables <- pieces[[index]]$columns
    slot <- rep(find_columns(targets[index], columns, "`mean_shift`"), each = length(variables))
    shifts <- rbind(shifts, parameter_table(
      paste0(columns$name[slot], ":", variables), "shift", slot,
      max(0, shifts$factor) + seq_along(variables)
    ))
  }
  shifts
}

#' The parameters that multiply the draws, as from `new_parameter_set()`
#' @param columns Data frame from `column_table()`.
#' @param correlated Integer vector of columns.
#' @param before Data frame of the parameters that come before these, whose factors do too.
#' @noRd
list_spreads <- function(columns, correlated, before) {
  random <- random_columns(columns)
  if (length(random) == 0) {
    return(new_parameter_set(NULL))
  }
  shift_count <- max(0, before$factor)
  is_normal <- distributions[columns$distribution[random], "shape"] %in% c("normal", "unit")
  spreads <- parameter_table(
    paste0(ifelse(is_normal, "sd.", "spread."), columns$name[random]), "spread", random,
    shift_count + seq_along(random)
  )
  index <- diag(nrow(before) + match(correlated, random), length(correlated))
  below <- lower.tri(index)
  later <- correlated[row(index)[below]]
  earlier <- correlated[col(index)[below]]
  index[below] <- nrow(before) + length(random) + seq_along(later)
  correlations <- parameter_table(
    sprintf("cor.%s:%s", columns$name[earlier], columns$name[later]), "correlation", later,
    shift_count + match(earlier, random)
  )
  new_parameter_set(
    join_tables(list(spreads, correlations)),
    if (length(correlated) > 0) list(correlation_block(index)) else list()
  )
}
