# Taking the formula apart, and finding its variables.

#' The `outcome` as a one-sided formula, the terms of the three `pieces`, and whether there are
#' `constants`
#' @param formula Formula, with up to two bars on its right.
#' @param data Plain data frame.
#' @param roles List of column names by role.
#' @param endogenous Formula, or `NULL`.
#' @noRd
split_formula <- function(formula, data, roles, endogenous = NULL) {
  shape <- formula_shape(formula)
  if (is.null(shape) || shape[1] != 1 || shape[2] > 3) {
    abort(
      "argument", "`formula` must be a formula with an outcome and up to three parts: ",
      "outcome ~ generic | by_person | by_alternative."
    )
  }
  formula <- Formula::as.Formula(formula)
  outcome <- as_one_sided(attr(formula, "lhs")[[1]], formula)
  pieces <- lapply(c(attr(formula, "rhs"), list(1, 1))[1:3], function(side) {
    # A dot stands for the columns that have no other use.
    elsewhere <- c(
      unlist(roles), all.vars(outcome), setdiff(all.vars(formula), all.vars(side)),
      instrument_columns(endogenous)
    )
    dotted_terms(as_one_sided(side, formula), setdiff(names(data), elsewhere))
  })
  names(pieces) <- c("generic", "by_person", "by_alternative")
  # A lone 0 before the bar only says that the generic piece is empty.
  generic_may_decide <- shape[2] == 1 || length(labels(pieces$generic)) > 0
  removed <- generic_may_decide && attr(pieces$generic, "intercept") == 0
  constants <- !is.null(roles$alternative) && !removed && attr(pieces$by_person, "intercept") == 1
  if (is.null(roles$alternative) && length(c(labels(pieces[[2]]), labels(pieces[[3]]))) > 0) {
    abort(
      "argument", "Parts 2 and 3 of the formula give each alternative a coefficient, so they need ",
      "labelled alternatives. Name their column in `alternative`, or use interactions in part 1."
    )
  }
  pieces <- lapply(pieces, structure, intercept = 1L)
  attr(pieces$by_person, "intercept") <- as.integer(constants)
  list(outcome = outcome, pieces = pieces, constants = constants)
}

#' How many pieces a formula has on its left and on its right; NULL if it is no formula
#' @param formula Any object.
#' @noRd
formula_shape <- function(formula) {
  if (inherits(formula, "formula")) length(Formula::as.Formula(formula))
}

#' An expression as a one-sided formula
#' @param side Language object.
#' @param source Formula or terms, whose environment it takes.
#' @noRd
as_one_sided <- function(side, source) {
  structure(call("~", side), class = "formula", .Environment = environment(source))
}

#' The names that an expression looks up as variables
#' @param expression Language object.
#' @noRd
variable_names <- function(expression) {
  if (!is.call(expression)) {
    return(all.vars(expression))
  }
  arguments <- as.list(expression)[-1]
  operator <- deparse1(expression[[1]])
  if (operator %in% c("::", ":::", "function")) arguments <- list()
  if (operator %in% c("$", "@")) arguments <- arguments[1]
  unique(as.character(unlist(lapply(arguments, variable_names))))
}

#' A formula's terms, with a dot read as some columns
#' @param formula One-sided formula.
#' @param others Character vector: the columns that the dot stands for.
#' @noRd
dotted_terms <- function(formula, others) {
  # terms() can expand a dot itself, but warns if the formula subtracts a column outside it.
  if ("." %in% all.vars(formula)) {
    total <- Reduce(function(left, right) call("+", left, right), lapply(others, as.name))
    formula[[2]] <- do.call(substitute, list(formula[[2]], list(. = call("(", total))))
  }
  without_subtracted(stats::terms(formula))
}

#' Terms that no longer list the variables that their formula subtracts
#' @param terms Terms.
#' @noRd
without_subtracted <- function(terms) {
  in_terms <- if (length(labels(terms)) > 0) sum(rowSums(attr(terms, "factors")) > 0) else 0
  if (in_terms + length(attr(terms, "offset")) == length(formula_variables(terms))) {
    return(terms)
  }
  stats::terms(stats::formula(stats::terms(stats::formula(terms), simplify = TRUE)))
}

#' A formula's variables, as a list of expressions
#' @param formula One-sided formula, or terms.
#' @noRd
formula_variables <- function(formula) {
  if (inherits(formula, "terms")) as.list(attr(formula, "variables"))[-1] else list(formula[[2]])
}

#' Evaluate an expression among the columns, with a classed error if it fails
#' @param expression Language object.
#' @param data Data frame.
#' @param scope Environment.
#' @noRd
evaluate_in_data <- function(expression, data, scope) {
  explain_failure(eval(expression, data, scope), in_code(deparse1(expression)))
}

#' Turn an error in a user's expression into one of ours
#' @param code Expression to evaluate.
#' @param what String: what is being computed.
#' @noRd
explain_failure <- function(code, what) {
  tryCatch(code, error = function(error) {
    if (inherits(error, "optant_error")) stop(error)
    abort("data", "Could not compute ", what, " from the data: ", conditionMessage(error))
  })
}
