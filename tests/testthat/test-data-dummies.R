zones <- simulate_zones(300, 6)

is_compact_dummy <- function(values) lengths(core_take_dummies(values, 1L)) > 0

test_that("columns by index are those of model.matrix(), and stay by index in a subset", {
  data <- transform(
    zones, text = letters[town %% 11 + 1], side = factor(zone %% 3), flag = cost > 1,
    rank = factor(town %% 9, ordered = TRUE), summed = C(factor(town %% 10), contr.sum)
  )
  data[["odd name"]] <- data$district
  formulas <- list(
    ~district, ~ cost + district + side + text, ~ cost:district, ~ side * text + flag,
    ~ cost:text:distance + side, ~ side / text, ~ rank + summed + text, ~ `odd name` * cost,
    ~ poly(cost, 2):text + text + flag:text
  )
  for (formula in formulas) {
    frame <- model.frame(formula, data)
    learnt <- learn_piece(frame)
    expected <- model.matrix(formula, data)
    expect_true(any(is_compact_dummy(learnt$values)))
    some <- take_values(learnt$values, c(9L, 2L, 2L))
    expect_identical(is_compact_dummy(some), is_compact_dummy(learnt$values))
    expect_identical(names(learnt$values), colnames(expected)[-1])
    expect_identical(learnt$piece$term, labels(terms(formula))[attr(expected, "assign")])
    expect_identical(learnt$piece$contrasts, attr(expected, "contrasts"))
    expect_equal(as_columns(some, 3), expected[c(9, 2, 2), -1], ignore_attr = TRUE)
    expect_equal(do.call(cbind, learnt$values), expected[, -1], ignore_attr = TRUE)
    anew <- apply_piece(learnt$piece, frame[5:6, , drop = FALSE])
    expect_equal(as_columns(anew, 2), expected[5:6, -1], ignore_attr = TRUE)
  }
})

test_that("a dummy behaves as any vector does", {
  dummies <- core_dummies(c(2L, 0L, 1L, 2L), c(3, 4, 5, 6), 2)
  changed <- dummies[[2]]
  changed[2] <- NA
  expect_identical(changed, c(3, NA, 0, 6))
  expect_true(anyNA(changed))
  expect_identical(take_values(list(changed), 2:1), list(c(NA, 3)))
  expect_identical(unserialize(serialize(dummies, NULL)), list(c(0, 0, 5, 0), c(3, 0, 0, 6)))
})

test_that("a fit and its predictions expand no dummy, and need no memory for them", {
  opened <- open_call(fit_logit, choice ~ cost + district + distance, zones, "trip", "zone")
  estimate_again(opened$sample, opened$model, opened$request)
  expect_identical(sum(is_compact_dummy(opened$sample$values$generic)), 39L)
  withr::local_options(optant.memory = 8 * 39 * nrow(zones))
  fit <- fit_zones(zones, choice ~ cost + district + distance)
  expect_identical(sum(is_compact_dummy(read_new(zones, fit$model)$values$generic)), 39L)
})

test_that("rows' lists give the likelihood of dense columns, in every kind of model", {
  zones$district[zones$zone == 6] <- NA
  zones$block <- factor(paste0("b", zones$town %% 40))
  dummies <- outer(as.integer(zones$district), 2:40, "==")
  dummies[is.na(dummies)] <- FALSE
  # No column is sparse once a number is added to it, and no difference changes.
  zones$dense <- dummies + 1
  zones$sparse <- dummies + 0
  values <- withr::with_seed(1, rnorm(300, 0, 0.3))
  at_values <- function(formula, fitter, ...) {
    opened <- quietly(open_call(fitter, formula, zones, "trip", "zone", ...))
    parameters <- opened$model$parameters
    start <- ifelse(parameters$kind == "mean", values, pmax(parameters$start, 0.6))
    start <- setNames(start[seq_len(nrow(parameters))], parameters$name)
    found <- evaluate_model(opened$sample, opened$model, opened$request, start, hessian = TRUE)
    fit <- quietly(fit_zones(
      zones, formula, ..., start = start, control = list(max_iterations = 0), fitter = fitter
    ))
    c(found[c("loglik", "gradient", "hessian", "scores")], list(unname(fitted(fit))))
  }
  for (model in list(
    list(fit_logit, scale = ~income),
    list(fit_nested_logit, nests = list(near = c("1", "2", "3"), far = c("4", "5", "6"))),
    list(fit_mixed_logit, random = c(distance = "normal"), draws = 8)
  )) {
    dense <- do.call(at_values, c(choice ~ cost + dense + distance, model))
    expect_equal(do.call(at_values, c(choice ~ cost + district + distance, model)), dense)
    expect_equal(do.call(at_values, c(choice ~ cost + sparse + distance, model)), dense)
  }
  # In part 2, a factor has columns for each alternative.
  columns <- model.matrix(~block, zones)
  utility <- values[1] * zones$cost +
    rowSums(columns * rbind(0, matrix(values[2:201], 5))[zones$zone, ])
  chance <- softmax_by(utility, zones$trip)
  found <- at_values(choice ~ cost | block, fit_logit)
  expect_equal(found$loglik, sum(log(chance[zones$choice])))
  expect_equal(found[[5]], unname(chance))
})

test_that("a sampler sees listed dummies as it does dense ones", {
  zones$sparse <- outer(as.integer(zones$district), 2:40, "==") + 0
  posterior <- suppressWarnings(fit_zones(
    zones, choice ~ cost + sparse + distance | 0, method = "bayes", seed = 1,
    control = list(iterations = 100, warmup = 100, chains = 1)
  ), classes = "optant_warning")
  peak <- fit_zones(zones, choice ~ cost + sparse + distance | 0)
  expect_lt(max(abs(coef(posterior) - coef(peak)) / sqrt(diag(vcov(peak)))), 1)
})

test_that("a loop over draws adds up random dummies rightly, beside other columns", {
  data <- transform(zones[zones$trip <= 60, ], id = (trip - 1) %/% 6, case = trip)
  data$level <- factor(letters[as.integer(data$district) %% 11 + 1])
  formula <- choice ~ cost + level + distance | 0
  random <- c(cost = "normal", level = "normal")
  columns <- model.matrix(~ cost + level + distance, data)[, -1]
  means <- setNames(seq(-0.5, 0.6, 0.1), colnames(columns))
  spreads <- setNames(seq(0.2, 1.2, 0.1), paste0("sd.", colnames(columns)[1:11]))
  draws <- make_draws(12, 11, 10, "pseudo", "normal", 1)
  reference <- reference_mixed(data, draws, function(rows, draw) {
    c(columns[rownames(rows), ] %*% (means + c(spreads * draw, 0)))
  })
  for (engine in core_engines()) {
    withr::local_options(optant.simd = engine)
    expect_matches_reference(fit_zones(
      data, formula, person = "id", random = random, draws = 12, draw_type = "pseudo", seed = 1,
      start = c(means, spreads), control = list(max_iterations = 0, adaptive = FALSE),
      fitter = fit_mixed_logit
    ), reference)
  }
  expect_derivatives(
    fit_mixed_logit, formula, data, "trip", "zone", "id", random = random, draws = 12,
    control = list(adaptive = FALSE)
  )
})
