# The tests of packages lmtest and car. Their defaults know no formula with bars, and take a
# fixed parameter's variance of 0 for precision.

#' @param x A fit.
#' @param vcov. A matrix, a function that gives one, or NULL.
#' @param df Number or NULL.
#' @param ... Passed to `vcov.`, or to `vcov()`.
#' @param save Logical: whether to keep the fit in the result.
#' @noRd
#' @exportS3Method lmtest::coeftest
coeftest.optant_fit <- function(x, vcov. = NULL, df = NULL, ..., save = FALSE) { # nolint
  x <- open_fit(x)
  covariance <- asked_covariance(x, vcov., ...)
  diag(covariance)[which(diag(covariance) == 0)] <- NA
  lmtest::coeftest.default(x, covariance, df, save = save)
}

#' @inheritParams coeftest.optant_fit
#' @param parm Character or integer vector, or NULL.
#' @param level Number between 0 and 1.
#' @noRd
#' @exportS3Method lmtest::coefci
coefci.optant_fit <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ...) { # nolint
  x <- open_fit(x)
  lmtest::coefci.default(x, parm, level, asked_covariance(x, vcov., ...), df)
}

#' The covariance that another package's caller asks for, with a row for every coefficient
#' @param fit A fit.
#' @param given A matrix, a function that gives one, or NULL.
#' @param ... Passed to that function, or to `vcov()`.
#' @noRd
asked_covariance <- function(fit, given, ...) {
  if (is.null(given) || identical(given, stats::vcov)) {
    return(vcov(fit, ...))
  }
  if (!is.function(given)) {
    check_no_dots(list(...), character(), "coeftest")
    return(with_given_covariance(fit, given)$vcov)
  }
  arguments <- list(...)
  if (!is.null(arguments$cluster) && identical(environmentName(environment(given)), "sandwich")) {
    arguments$cluster <- clusters_by_unit(arguments$cluster, fit)
  }
  with_given_covariance(fit, do.call(given, c(list(quote(fit)), arguments)))$vcov
}

#' @param object A fit.
#' @param ... Fits; or changes to the fit before, as formulas, or names or numbers of terms to drop.
#' @param name Function that gives a fit's description, or NULL.
#' @noRd
#' @exportS3Method lmtest::lrtest
lrtest.optant_fit <- function(object, ..., name = NULL) { # nolint: object_name_linter.
  object <- open_fit(object)
  fits <- fits_to_compare(object, list(...), "lrtest")
  table <- do.call(stats::anova, fits)
  names(table)[1] <- "#Df"
  titles <- vapply(fits, name %||% function(fit) deparse1(fit$formula), "")
  attr(table, "heading") <- c(
    "Likelihood ratio test\n", paste0("Model ", seq_along(fits), ": ", titles, collapse = "\n")
  )
  table
}

#' @inheritParams lrtest.optant_fit
#' @param vcov A matrix, a function that gives one, or NULL.
#' @param test String.
#' @noRd
#' @exportS3Method lmtest::waldtest
waldtest.optant_fit <- function(object, ..., vcov = NULL, test = "Chisq", name = NULL) { # nolint
  object <- open_fit(object)
  fits <- fits_to_compare(object, list(...), "waldtest")
  Map(pair_fits, fits[-length(fits)], fits[-1])
  # It picks rows by their position in coef(), which a sandwich without fixed parameters upsets.
  whole <- if (is.function(vcov)) function(fit) asked_covariance(fit, vcov) else vcov
  do.call(lmtest::waldtest.default, c(fits, list(vcov = whole, test = test, name = name)))
}

#' The fits that some changes stand for, each on the rows of the first
#' @param fit A fit.
#' @param changes List, as the dots of `lrtest.optant_fit()`.
#' @param caller String.
#' @noRd
fits_to_compare <- function(fit, changes, caller) {
  check_no_dots(Filter(Negate(is.list), changes[nzchar(names(changes))]), "name", caller)
  Reduce(function(before, change) {
    if (is.list(change)) {
      return(open_fit(change))
    }
    if (!inherits(change, "formula")) {
      known <- labels(stats::terms(before))
      if (is.numeric(change)) change <- known[change]
      check_known(change, known, paste0(caller, "()"), "a term of the formula")
      side <- str2lang(paste(c(".", change), collapse = " - "))
      sides <- lapply(formula_sides(before$formula)$sides, function(own) side)
      change <- joined_formula(NULL, sides, emptyenv())
    }
    without_messages(stats::update(before, change, data = fitted_data(before), subset = NULL))
  }, if (length(changes) == 0) list(. ~ 1) else unname(changes), fit, accumulate = TRUE)
}

#' @param mod A fit.
#' @param type String or number: II tests a term given the others but those that contain it.
#' @param test.statistic String.
#' @param vcov. A matrix, a function that gives one, or NULL.
#' @param ... Passed to `vcov.`, or to `vcov()`.
#' @noRd
#' @exportS3Method car::Anova
Anova.optant_fit <- function(mod, type = "II", test.statistic = "Chisq", # nolint
                             vcov. = NULL, ...) { # nolint: object_name_linter.
  fit <- open_fit(mod)
  type <- check_option(as.character(type), c("II", "III", "2", "3"), "type")
  check_option(test.statistic, c("Chisq", "Wald"), "test.statistic")
  covariance <- asked_covariance(fit, vcov., ...)
  terms <- stats::terms(fit)
  uses <- attr(terms, "factors") > 0
  variables <- function(label) sort(rownames(attr(side_terms(str2lang(label)), "factors")))
  columns <- fit$model$columns
  known <- lapply(setdiff(unique(columns$term), c(component_term, threshold_term)), function(term) {
    list(term = term, variables = if (term != "(Intercept)") variables(term))
  })
  owned <- lapply(labels(terms), function(label) {
    own <- Filter(function(one) identical(one$variables, variables(label)), known)
    coefficients_of(fit$model, which(columns$term %in% vapply(own, `[[`, "", "term")))
  })
  wald <- function(names) {
    variance <- covariance[names, names, drop = FALSE]
    if (length(names) == 0) 0 else quadratic_form(coef(fit)[names], variance)
  }
  statistic <- vapply(seq_along(owned), function(term) {
    contains <- colSums(uses[uses[, term], , drop = FALSE]) == sum(uses[, term])
    above <- if (type %in% c("II", "2")) unlist(owned[setdiff(which(contains), term)])
    if (length(owned[[term]]) == 0) NA else wald(c(owned[[term]], above)) - wald(above)
  }, 1)
  table <- data.frame(
    Df = lengths(owned), Chisq = statistic,
    `Pr(>Chisq)` = stats::pchisq(statistic, lengths(owned), lower.tail = FALSE),
    row.names = labels(terms), check.names = FALSE
  )
  heading <- paste0("Wald tests of type ", type, " that a term's coefficients are 0\n")
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

#' The names of the free coefficients of some columns, in every class; none if 0 is not "no effect"
#' @param model A model.
#' @param columns Integer vector.
#' @noRd
coefficients_of <- function(model, columns) {
  if (any(distributions[model$columns$distribution[columns], "is_log"])) {
    return(character())
  }
  rows <- unique(c(class_index(model)[columns, ]))
  model$parameters$name[rows[is_free(model$parameters)[rows]]]
}
