# The request of a model whose kernel no rule names.
request_unheard_of <- function(formula, data, situation, alternative = NULL, person = NULL, ...,
                               random = NULL, classes = NULL, method = NULL) {
  asked <- read_call("fit_unheard_of", environment(), match.call(), parent.frame())
  read_request(asked, "Unheard of", describe_kernel("unheard_of"))
}

unheard_of <- function(...) {
  request_unheard_of(choice ~ cost + time, commute, "trip", "mode", "id", ...)
}

test_that("a kernel that no rule names has random tastes, classes and the usual methods", {
  expect_identical(unheard_of()$estimator$kind, "ml")
  mixed <- unheard_of(random = c(time = "normal"))$mixing
  expect_identical(
    mixed[c("kind", "by_person", "draws")],
    list(kind = "continuous", by_person = TRUE, draws = "auto")
  )
  classes <- unheard_of(classes = 2)
  expect_identical(c(classes$mixing$kind, classes$estimator$kind), c("classes", "em"))
  expect_true(classes$mixing$by_person)
  expect_error(unheard_of(classes = 1.5), "whole number", class = "optant_error_argument")
  expect_error(
    unheard_of(method = "msm"), "which has \"ml\" and \"bayes\"", class = "optant_error_unsupported"
  )
})

test_that("such a kernel has the shared verbs, and not those of other kernels", {
  features <- request_features(unheard_of())
  expect_null(find_refusal(c("simulate()", "surplus()", "anova()", "Package sandwich"), features))
  for (use in c("iia_test()", "error_covariance()", "type = \"nests\"", "outcome_ranked")) {
    expect_error(check_rules(use, features), class = "optant_error_unsupported")
  }
})

test_that("the rules name only kinds and arguments that exist", {
  rules <- lapply(support_rules$rule, function(rule) {
    mget(c("with", "unless", "or", "but"), environment(rule$is_broken), ifnotfound = list(NULL))
  })
  named <- unique(c(support_rules$feature, support_rules$use, unlist(rules)))
  kinds <- unlist(lapply(c(outcome_kinds, mixing_kinds, estimator_kinds), class))
  named_kinds <- grep("^(outcome|mixing|estimator)_[a-z_]+$", named, value = TRUE)
  expect_identical(setdiff(named_kinds, kinds), character())
  fitters <- grep("^fit_", getNamespaceExports("optant"), value = TRUE)
  named_arguments <- gsub("`", "", grep("^`[a-z_]+`$", named, value = TRUE))
  expect_identical(setdiff(named_arguments, unlist(lapply(fitters, formalArgs))), character())
})
