# The language in which kind-support.R declares what works with what.
#
# A description of a model has *features*, which are strings: the classes of its kinds, such as
# "outcome_market" and "estimator_bayes", and the arguments that it uses, written as messages write
# them, such as "`scale`" and 'serial = "ar1"'. A *rule* belongs to one feature, and is about some
# *uses*: verbs, their forms, and other features. In its message, "%s" stands for the use.

#' A rule that a feature does not work with some uses
#' @param uses Character vector.
#' @param ... Strings to paste: the reason and the cure.
#' @param with Character vector of features, one of which must be there too; or NULL.
#' @param unless Character vector of features, any of which lifts the rule.
#' @param error String: the kind of error.
#' @noRd
refuses <- function(uses, ..., with = NULL, unless = NULL, error = "unsupported") {
  is_broken <- function(is_there, features) {
    is_there && (is.null(with) || any(with %in% features)) && !any(unless %in% features)
  }
  list(uses = uses, message = paste0(...), error = error, is_broken = is_broken)
}

#' A rule that some uses need a feature
#' @inheritParams refuses
#' @param or Character vector of features, any of which will do as well.
#' @param but Character vector of features, with any of which none will do.
#' @noRd
alone_has <- function(uses, ..., or = NULL, but = NULL, error = "unsupported") {
  is_broken <- function(is_there, features) {
    !(is_there || any(or %in% features)) || any(but %in% features)
  }
  list(uses = uses, message = paste0(...), error = error, is_broken = is_broken)
}

#' Rules in a form that is quick to search, with an element for each use of each
#' @param ... For each feature, under its name, a list of rules.
#' @noRd
declare_rules <- function(...) {
  declared <- list(...)
  rules <- unlist(unname(declared), recursive = FALSE)
  uses <- lapply(rules, `[[`, "uses")
  list(
    feature = rep(rep(names(declared), lengths(declared)), lengths(uses)), use = unlist(uses),
    rule = rep(rules, lengths(uses))
  )
}

#' The `message` and `error` of the first rule that forbids one of some uses, or NULL
#' @param uses,features Character vectors.
#' @noRd
find_refusal <- function(uses, features) {
  for (index in which(support_rules$use %in% uses)) {
    rule <- support_rules$rule[[index]]
    if (rule$is_broken(support_rules$feature[index] %in% features, features)) {
      message <- sub("%s", support_rules$use[index], rule$message, fixed = TRUE)
      return(list(message = message, error = rule$error))
    }
  }
}

#' Refuse the uses that some features do not support
#' @param uses,features Character vectors.
#' @noRd
check_rules <- function(uses, features) {
  refusal <- find_refusal(uses, features)
  if (!is.null(refusal)) abort(refusal$error, refusal$message)
}

#' The features that are the kinds of a description
#' @param model A model or a request.
#' @param estimator String: a name of `estimator_kinds`.
#' @noRd
kind_features <- function(model, estimator) {
  c(
    class(outcome_kind(model)), class(kernel_kind(model)), class(mixing_kind(model)),
    class(estimator_kind(estimator))
  )
}

#' The features that are arguments in use: those that are neither empty nor FALSE
#' @param values List, named by argument.
#' @noRd
argument_features <- function(values) {
  values <- values[lengths(values) > 0]
  values <- values[!vapply(values, isFALSE, TRUE)]
  options <- values[vapply(values, is_string, TRUE)]
  c(sprintf("`%s`", names(values)), sprintf("%s = \"%s\"", names(options), unlist(options)))
}

#' The features that are the arguments which a request holds
#' @param request A request.
#' @noRd
request_features <- function(request) {
  c(
    argument_features(c(
      rows_of(request), utility_of(request), kernel_of(request), request$mixing, request$estimator,
      request$roles, request["population"]
    )),
    if (has_several_outcomes(c(utility_of(request), class = request$class))) "several outcomes",
    if (isTRUE(request$estimator$steps == 2)) "`steps = 2`"
  )
}
