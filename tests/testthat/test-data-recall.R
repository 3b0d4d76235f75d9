sys.source(test_path("combinations", "models.R"), environment())
ours <- asNamespace("optant")
unexported <- setdiff(
  names(Filter(is.function, as.list(ours))), c(getNamespaceExports("optant"), ls(baseenv()))
)

# What would tie an object to this version's code, anywhere in it or in what it refers to.
ties_to_code <- function(object, seen = new.env()) {
  if (is.environment(object)) {
    is_shared <- identical(object, topenv(object)) || identical(object, emptyenv())
    if (is_shared || any(vapply(seen$all, identical, TRUE, object))) {
      return(if (identical(object, ours)) "our namespace")
    }
    seen$all <- c(seen$all, object)
  }
  inside <- switch(typeof(object),
    environment = c(as.list(object, all.names = TRUE), parent.env(object)),
    closure = list(formals(object), body(object), environment(object)),
    list = ,
    pairlist = ,
    expression = ,
    language = as.list(unclass(object))
  )
  words <- if (is.character(object) || is.name(object)) as.character(object)
  others <- attributes(object)[setdiff(names(attributes(object)), "names")]
  unique(c(
    intersect(words, c(":::", unexported)),
    unlist(lapply(c(unname(inside), unname(others)), ties_to_code, seen))
  ))
}

across <- choice ~ rank(cost) + ave(time, id, FUN = cumsum) + ave(cost, id, mode) + time

test_that("the search for ties finds each kind, wherever it hides", {
  scope <- list2env(list(read = take_rows), parent = globalenv())
  formulas <- list(as.formula("~x", new.env(parent = globalenv())), as.formula("~x", scope))
  expect_setequal(ties_to_code(formulas), c("our namespace", "as_frame", "take_elements"))
  expect_setequal(
    ties_to_code(structure(1, code = quote(f(optant:::keep_rows(x))))), c(":::", "keep_rows")
  )
  expect_identical(ties_to_code(list(list(kernel = "read_fitted"))), "read_fitted")
})

test_that("fits of every model hold only data and public names", {
  fit <- function(...) suppressWarnings(quietly(fit_model(...)), classes = "optant_warning")
  fits <- c(lapply(models, fit, "default"), list(
    bayes = fit(models$mixed, "bayes"), em = fit(models$class, "em"),
    controls = fit(models$logit, "default", endogenous = price ~ z),
    scale = fit(models$logit, "default", scale = ~group),
    nonlinear = fit(
      models$logit, "default", nonlinear = ~ bend * exp(extra / 4), start = c(bend = 0.1)
    )
  ))
  for (name in names(fits)) {
    # The call is the user's own, and do.call() has put the values of this file in it.
    kept <- unclass(fits[[name]])[names(fits[[name]]) != "call"]
    expect_identical(ties_to_code(kept), character(), label = name)
  }
})

test_that("terms that use other rows, or our own functions, hold only data and public names", {
  fit <- fit_logit(across, trips, "trip", "mode", "id")
  stored <- attr(utility_of(fit$model)$pieces$generic$terms, "predvars")
  expect_identical(setdiff(c("(fitted values)", "(whole people)"), all.names(stored)), character())
  expect_identical(ties_to_code(fit), character())

  as_counts <- function(chosen) counts(chosen + 0)
  environment(as_counts) <- list2env(list(counts = counts), parent = globalenv())
  counted <- fit_logit(as_counts(choice) ~ cost + time, trips, "trip", "mode", "id")
  expect_identical(ties_to_code(counted), character())
  expect_equal(coef(counted), coef(logit(formula = choice ~ cost + time)))
})

test_that("a saved fit's keywords give forecasts and model frames their values", {
  fit <- unserialize(serialize(fit_logit(across, trips, "trip", "mode", "id"), NULL))
  own <- trips$id == 3
  expect_equal(predict(fit, trips[own, ]), fitted(fit)[own])
  frame <- model.frame(fit)
  expect_equal(frame[["rank(cost)"]], rank(trips$cost))
  expect_equal(frame[[3]], ave(trips$time, trips$id, FUN = cumsum))
  expect_equal(model.frame(terms(frame), trips[own, ])[[2]], rank(trips$cost)[own])
  expect_equal(unname(model.matrix(terms(fit), frame)[, "rank(cost)"]), rank(trips$cost))
})
