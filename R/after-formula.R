# A fit's formula, side by side between its bars.

#' The `outcome` of a formula, or NULL, and a list of the `sides` between its bars
#' @param formula Formula.
#' @noRd
formula_sides <- function(formula) {
  formula <- Formula::as.Formula(formula)
  list(outcome = unlist(attr(formula, "lhs")[1])[[1]], sides = attr(formula, "rhs"))
}

#' A formula from its outcome and sides
#' @param outcome Language object or NULL.
#' @param sides List of language objects.
#' @param home Environment.
#' @param join String: the operator between the sides.
#' @noRd
joined_formula <- function(outcome, sides, home, join = "|") {
  right <- Reduce(function(left, right) call(join, left, right), sides)
  stats::as.formula(as.call(c(quote(`~`), outcome, right)), home)
}

#' One side of a formula, changed and simplified
#' @param side,change Language objects; a dot in `change` is `side`.
#' @noRd
changed_side <- function(side, change = quote(.)) {
  stats::update.formula(call("~", side), call("~", change))[[2]]
}

#' The terms of one side of a formula
#' @param side Language object.
#' @noRd
side_terms <- function(side) {
  stats::terms(joined_formula(NULL, list(side), baseenv()))
}

#' A fit's formula, with each dot spelled out as the columns that it stood for
#' @param fit A fit.
#' @noRd
spelled_formula <- function(fit) {
  if (!has_dot(fit$formula)) {
    return(fit$formula)
  }
  utility <- utility_of(fit$model)
  written <- formula_sides(fit$formula)
  pieces <- utility$pieces
  pieces <- pieces[intersect(c("generic", "by_person", "by_alternative"), names(pieces))]
  others <- c(unlist(rows_of(fit$model)$roles), utility$endogenous$controls)
  sides <- Map(function(side, piece) {
    if (!"." %in% all.vars(side)) {
      return(side)
    }
    columns <- setdiff(as.character(Filter(is.name, formula_variables(piece$terms))), others)
    changed_side(Reduce(function(sum, name) call("+", sum, as.name(name)), columns, 1), side)
  }, written$sides, pieces[seq_along(written$sides)])
  joined_formula(written$outcome, sides, environment(fit$formula))
}

#' A formula with some changes
#' @param formula,changes Formulas; the first has no dot.
#' @noRd
changed_formula <- function(formula, changes) {
  old <- formula_sides(formula)
  new <- formula_sides(changes)
  size <- max(length(old$sides), length(new$sides))
  is_zero <- function(side) {
    length(labels(side_terms(side))) == 0 && attr(side_terms(side), "intercept") == 0
  }
  # A lone 0 before a bar says that the first side is empty, and not that there are no constants.
  if (length(old$sides) > 1 && is_zero(old$sides[[1]])) {
    old$sides[[1]] <- changed_side(old$sides[[1]], quote(. + 1))
  }
  changes <- c(new$sides, rep(list(quote(.)), size))[seq_len(size)]
  sides <- Map(changed_side, c(old$sides, rep(list(1), size))[seq_len(size)], changes)
  if (size > 1 && is_zero(sides[[1]]) && "." %in% all.vars(changes[[1]])) {
    sides[[2]] <- changed_side(sides[[2]], quote(. - 1))
  }
  outcome <- do.call(substitute, list(new$outcome %||% quote(.), list(. = old$outcome)))
  joined_formula(outcome, sides, environment(formula))
}

#' What a fit was made from
#'
#' The methods that other packages expect of a model. Their rows are those of `fitted()` without
#' `na.exclude`'s padding: the data's, less any that were dropped.
#'
#' @param x,formula,object An [optant_fit].
#' @param all Logical: whether to give the whole data frame that the fit was given.
#' @param ... Must be empty.
#' @return `terms()`: the terms of all parts of the formula together. `model.frame()`: the outcome
#'   and the variables of those terms, and any weights as `(weights)`. `weights()`: each row's
#'   weight as it was given, or `NULL` without weights.
#' @examples
#' fit <- fit_logit(choice ~ log(time) | income, commute, "trip", "mode", "id")
#' labels(terms(fit))
#' head(model.frame(fit))
#' @export
terms.optant_fit <- function(x, ...) {
  check_no_dots(list(...), character(), "terms")
  fit <- open_fit(x)
  written <- formula_sides(spelled_formula(fit))
  sides <- lapply(written$sides, changed_side, quote(. + 1))
  if (isFALSE(utility_of(fit$model)$constants)) sides <- c(sides, 0)
  kept <- captured_scope(fit$model, globalenv())
  scope <- list2env(mget(outcome_markers, topenv()), parent = kept)
  stats::terms(joined_formula(written$outcome, sides, scope, "+"), simplify = TRUE)
}

#' @rdname terms.optant_fit
#' @export
model.frame.optant_fit <- function(formula, ..., all = FALSE) {
  check_no_dots(list(...), "all", "model.frame")
  fit <- open_fit(formula)
  if (check_flag(all, "all")) {
    return(stored_data(fit))
  }
  terms <- row_contents(fit)$terms
  variables <- attr(terms, "variables")
  frozen <- lapply(unname(utility_of(fit$model)$pieces), `[[`, "terms")
  frozen <- Filter(function(own) !is.null(attr(own, "predvars")), frozen)
  learnt <- do.call(c, lapply(frozen, function(own) as.list(attr(own, "predvars"))[-1]))
  known <- vapply(do.call(c, lapply(frozen, formula_variables)), deparse1, "")
  place <- match(vapply(as.list(variables), deparse1, ""), known)
  variables[!is.na(place)] <- learnt[place[!is.na(place)]]
  terms <- structure(terms, predvars = runnable(variables))
  frame <- stats::model.frame(terms, fitted_data(fit), na.action = stats::na.pass)
  frame[["(weights)"]] <- row_weights_of(fit)
  frame
}

#' What a row of a fit's data holds: a list of
#'
#' * `terms`: the outcome, and the terms of the formula that are read from it.
#' * `variables`, `ids`: other columns that utility reads, and that tell where the row belongs.
#' * `has_rivals`: whether it is an alternative, which competes with others in its situation.
#' @param fit A fit.
#' @noRd
row_contents <- function(fit) {
  UseMethod("row_contents", outcome_kind(fit$model))
}

#' @export
#' @inheritParams row_contents
#' @noRd
row_contents.outcome <- function(fit) {
  list(terms = stats::terms(fit), variables = model_variables(fit$model), has_rivals = TRUE)
}

#' @rdname terms.optant_fit
#' @importFrom stats weights
#' @export
weights.optant_fit <- function(object, ...) { # nolint: object_name_linter.
  fit <- open_fit(object)
  check_no_dots(list(...), character(), "weights")
  weights <- row_weights_of(fit)
  if (!is.null(weights)) pad_omitted(fit, weights)
}

#' The weight of each fitted row, as it was given; or NULL
#' @param fit A fit.
#' @noRd
row_weights_of <- function(fit) {
  name <- rows_of(fit$model)$roles$weights
  if (is.null(c(name, rows_of(fit$model)$population))) {
    return(NULL)
  }
  data <- with_population_weights(fitted_data(fit), fit)
  as.vector(Reduce(`*`, data[intersect(c(name, population_column), names(data))]))
}
