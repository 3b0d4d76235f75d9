# The language in which kind-support.R declares what works with what.
#
# A description of a model has *features*, which are strings: the classes of its kinds, such as
# "outcome_market" and "estimator_bayes", and the arguments that it uses, written as messages write
# them, such as "`scale`" and 'serial = "ar1"'. A *rule* belongs to one feature, and is about some
# *uses*: verbs, their forms, and other features. In its message, "%s" stands for the use.

#' A rule that a feature does not work with some uses
#' @param uses Character vector. A name is what the message calls a use.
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
  counts <- lengths(lapply(rules, `[[`, "uses"))
  use <- unlist(lapply(rules, `[[`, "uses"))
  list(
    feature = rep(rep(names(declared), lengths(declared)), counts), use = unname(use),
    wording = ifelse(nzchar(names(use)), names(use), use), rule = rep(rules, counts)
  )
}

#' The `message` and `error` of the first rule that forbids one of some uses, or NULL
#' @param uses,features Character vectors.
#' @noRd
find_refusal <- function(uses, features) {
  for (index in which(support_rules$use %in% uses)) {
    rule <- support_rules$rule[[index]]
    if (rule$is_broken(support_rules$feature[index] %in% features, features)) {
      message <- sub("%s", support_rules$wording[index], rule$message, fixed = TRUE)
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

#' The methods of estimation that some features allow, the usual one first
#' @param features Character vector.
#' @noRd
supported_methods <- function(features) {
  Find(function(entry) all(entry$features %in% features), method_rules)$methods
}

#' The features that are the kinds of outcome, kernel and mixing
#' @param model A model or a request.
#' @noRd
kind_features <- function(model) {
  c(class(outcome_kind(model)), class(kernel_kind(kernel_of(model))), class(mixing_kind(model)))
}

#' The features that are arguments: each that is not empty, and again with its value if that is one
#' string or flag
#' @param values List, named by argument.
#' @param prefix String to put before their names.
#' @noRd
argument_features <- function(values, prefix = "") {
  values <- values[lengths(values) > 0]
  single <- values[lengths(values) == 1]
  strings <- single[vapply(single, is.character, TRUE)]
  flags <- single[vapply(single, is.logical, TRUE)]
  c(
    sprintf("`%s%s`", prefix, names(values)),
    sprintf("%s%s = \"%s\"", prefix, names(strings), unlist(strings)),
    sprintf("%s%s = %s", prefix, names(flags), unlist(flags))
  )
}

#' The features of a request
#' @param request A request.
#' @param model Its model, once the data have completed it.
#' @param estimator String: a name of `estimator_kinds`.
#' @noRd
request_features <- function(request, model = request, estimator = request$estimator$kind) {
  control <- request$estimator$control
  arguments <- c(
    rows_of(request), utility_of(request), kernel_of(request), request$mixing, request$estimator,
    request$roles, request[c("weight_type", "population", "subset", "workers")]
  )
  c(
    kind_features(model), class(estimator_kind(estimator)), argument_features(arguments),
    argument_features(control[c("adaptive", "starts", "checkpoint")], "control$"),
    if (has_random_tastes(request)) "random tastes",
    if (request$has_sampling_weights) "sampling weights",
    if (!is.null(request$files)) "files that workers read",
    if (isTRUE(rows_of(request)$has_several)) "several outcomes",
    if (isTRUE(control$starts > 1)) "several starts",
    if (isTRUE(request$estimator$steps == 2)) "two steps"
  )
}
