# Laws that every forecast keeps, after every model of single choices or responses.
skip_on_cran()
sys.source(test_path("combinations", "models.R"), environment())
models <- models[vapply(models, `[[`, "", "form") %in% c("long", "response")]

fit_as <- function(model, terms = "price + quality", ...) {
  formula <- model$arguments$formula
  formula[[3]] <- str2lang(terms)
  quietly(fit_model(model, "default", formula = formula, ...))
}
plain_fits <- lapply(models, fit_as)

raised <- function(data) {
  is_dearer <- if (is.null(data$option)) data$quality > 0 else data$option == "a"
  transform(data, price = price * ifelse(is_dearer, 1.5, 1), quality = quality + (z > 0))
}

# Each verb's numbers, in an order that does not depend on that of the labels.
numbers <- function(table) {
  labels <- table[intersect(c("alternative", "changed", "term", "person"), names(table))]
  rows <- do.call(order, c(labels, list(seq_len(nrow(table)))))
  as.matrix(table[rows, intersect(c("estimate", "std.error", "mean", "sd"), names(table))])
}
answers_of <- function(fit) {
  data <- fit$data
  is_valuation <- inherits(fit, "optant_valuation")
  has_one_utility <- length(rows_of(fit$model)$response$categories) < 2
  worth <- quietly(wtp(fit, if (!is_valuation) "price"))
  tables <- list(
    shares = shares(fit, raised(data)), change = shares(fit, raised(data), baseline = data),
    elasticities = elasticities(fit, "price"),
    effects = marginal_effects(fit, "price", raised(data)),
    diversion = if (is.null(rows_of(fit$model)$response)) diversion(fit, "price"),
    surplus = if (has_one_utility) quietly(surplus(fit, data, raised(data), "price")),
    wtp = worth[grep("^(quality|mean)", worth$term), names(worth) != "term"],
    tastes = if (length(varying_columns(fit$model)) > 0) individual_coef(fit)
  )
  c(
    lapply(Filter(Negate(is.null), tables), numbers),
    list(loglik = cbind(fit$loglik), predict = cbind(c(predict(fit, raised(data)))))
  )
}
expect_same_answers <- function(actual, expected, tolerance, label) {
  expect_named(actual, names(expected))
  for (verb in names(expected)) {
    sizes <- apply(abs(expected[[verb]]), 2, max)
    gap <- max(sweep(abs(actual[[verb]] - expected[[verb]]), 2, sizes, `/`))
    expect_lt(gap, tolerance, label = paste(label, verb))
  }
}

test_that("two spellings of one model agree in every verb", {
  spellings <- c(
    "I(price / 1000)" = "", "I(price + 2000)" = "", "I(price / mean(price))" = "",
    "base::scale(price)" = "", price = " + offset(-0.4 * price)"
  )
  for (name in names(models)) {
    model <- models[[name]]
    expected <- answers_of(plain_fits[[name]])
    for (term in names(spellings)) {
      shared <- if (name == "class") list(shared = c(deparse(str2lang(term)), "(Intercept)"))
      fit <- do.call(fit_as, c(list(model, paste(term, "+ quality", spellings[[term]])), shared))
      expect_same_answers(answers_of(fit), expected, 5e-3, paste(name, term))
    }
  }
})

test_that("the order of labels, levels and rows changes no verb", {
  for (name in setdiff(names(models), "probit")) {
    model <- models[[name]]
    data <- model$arguments$data
    shuffled <- withr::with_seed(1, sample(nrow(data)))
    data <- transform(data, kind = factor(ifelse(extra > 0, "up", "down")))
    other <- transform(data[shuffled, ], kind = relevel(kind, "up"))
    if (model$form == "long") other$option <- factor(other$option, c("a", "c", "b"))
    shared <- if (name == "class") list(shared = c("price", "kind", "(Intercept)"))
    fits <- lapply(list(data, other), function(data) {
      do.call(fit_as, c(list(model, "price + quality + kind", data = data), shared))
    })
    fits[[2]]$data <- other[order(shuffled), ]
    expect_same_answers(answers_of(fits[[2]]), answers_of(fits[[1]]), 5e-3, name)
  }
})

test_that("a forecast for some rows is those rows of the forecast for all", {
  for (name in names(models)) {
    model <- models[[name]]
    shared <- if (name == "class") list(shared = "(Intercept)")
    terms <- "I(price / mean(price)) + quality + cut(extra, 2) + poly(z, 2)"
    fit <- do.call(fit_as, c(list(model, terms), shared))
    data <- raised(model$arguments$data)
    rows <- rev(which(data$id %in% c(7, 31) & data$task <= 3))
    types <- c("probability", "utility", "choice", if (name != "joint") "logsum")
    for (type in types) {
      whole <- predict(fit, data, type)
      expected <- if (is.data.frame(whole)) take_rows(whole, rows) else take_elements(whole, rows)
      expect_equal(predict(fit, data[rows, ], type), expected, tolerance = 1e-9, label = name)
    }
    if (length(varying_columns(fit$model)) > 0) {
      expect_equal(
        predict(fit, data[rows, ], conditional = TRUE),
        predict(fit, data, conditional = TRUE)[rows], tolerance = 1e-9
      )
    }
    data$part <- seq_len(nrow(data)) %in% rows
    price <- if (name != "valuation") "price"
    verbs <- list(
      function(...) shares(fit, ...), function(...) marginal_effects(fit, "price", ...),
      function(data, ...) quietly(wtp(fit, price, newdata = data, ...))
    )
    for (verb in verbs) {
      table <- verb(data, by = "part")
      alone <- verb(data[rows, ])$estimate
      expect_within(table$estimate[table$part], alone, 1e-6 * max(abs(alone)))
    }
  }
})

test_that("every argument of a verb changes its result, or is refused", {
  fit <- fit_as(models$class, membership = ~group)
  data <- fit$data
  values <- list(
    newdata = raised(data)[data$id > 5, ], by = "group", weights = "weight",
    baseline = raised(data), conditional = TRUE, changed = "b", remove = TRUE, variable = "quality",
    before = data[data$option != "c", ], after = transform(data, quality = 0), price = "quality",
    class = 2, type = "robust", cluster = "id", errors = "krinsky_robb", level = 0.5,
    replicates = 20, seed = 5, uncertainty = FALSE, person = 1:2, sampling_error = TRUE,
    transformed = TRUE, misspelt = 1
  )
  calls <- list(
    shares = list(), elasticities = list(variable = "price"), diversion = list(),
    marginal_effects = list(variable = "price"), wtp = list(price = "price"), class_shares = list(),
    surplus = list(after = raised(data), price = "price"), derive = list(~ exp(price)),
    individual_coef = list()
  )
  for (verb in names(calls)) {
    own <- setdiff(formalArgs(verb), c("fit", "threads"))
    names <- c(setdiff(own, "..."), if ("..." %in% own) formalArgs(plan_inference)[-1], "misspelt")
    run <- function(given) quietly(do.call(verb, c(list(fit), given)))
    usual <- run(calls[[verb]])
    for (name in setdiff(names, c("threads", if (!"..." %in% own) "misspelt"))) {
      result <- tryCatch(
        run(replace(calls[[verb]], name, list(values[[name]]))),
        optant_error = function(error) NULL, optant_warning_argument = function(warning) NULL
      )
      expect_false(is.null(values[[name]]) || identical(result, usual), label = paste(verb, name))
    }
  }
  for (name in c("replicates", "seed")) {
    drawn <- function(...) shares(fit, errors = "krinsky_robb", ...)$std.error
    expect_false(identical(do.call(drawn, values[name]), drawn()))
  }
})

test_that("without uncertainty, every verb gives the same estimates and nothing else", {
  sampled <- suppressWarnings(quietly(fit_model(models$mixed, "bayes")))
  for (fit in c(plain_fits[c("logit", "mixed", "class", "grid", "ordered")], list(sampled))) {
    verbs <- list(
      function(...) shares(fit, ...), function(...) elasticities(fit, "price", ...),
      function(...) wtp(fit, "price", ...), function(...) derive(fit, ~ 2 * price, ...),
      function(...) surplus(fit, after = raised(fit$data), price = "price", ...),
      function(...) shares(fit, raised(fit$data), baseline = fit$data, ...)
    )
    for (verb in verbs) {
      bare <- verb(uncertainty = FALSE)
      expect_identical(bare$estimate, verb()$estimate)
      expect_true(all(is.na(bare[c("std.error", "conf.low", "conf.high")])))
    }
  }
  expect_error(shares(fit, uncertainty = FALSE, level = 0.9), "`level`", class = "optant_error")
})
