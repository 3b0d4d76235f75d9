test_that("a case solved by hand", {
  # a is chosen 3 times in 4, so b's constant is log(1/3), with variance 1/3 + 1/1.
  data <- data.frame(case = rep(1:4, each = 2), alt = c("a", "b"), y = c(1, 0, 1, 0, 1, 0, 0, 1))
  fit <- fit_logit(y ~ 1, data, "case", "alt")
  expect_s3_class(fit, c("optant_logit", "optant_fit"), exact = TRUE)
  expect_equal(coef(fit), c("(Intercept):b" = -log(3)), tolerance = 1e-6)
  expect_equal(c(vcov(fit)), 4 / 3, tolerance = 1e-6)
  expect_equal(c(logLik(fit)), 3 * log(3 / 4) + log(1 / 4))
})

test_that("Electricity and Fishing have their known estimates", {
  long <- long_choices(mlogit_data("Electricity"), "choice")
  fit <- fit_logit(choice ~ pf + cl + loc + wk + tod + seas | 0, long, "situation", "alternative")
  expect_within(fit$loglik, -4958.6491, 5e-5)
  expect_within(coef(summary(fit))["pf", 1:2], c(-0.625228, 0.023222), 5e-7)
  long <- long_choices(mlogit_data("Fishing"), "mode")
  fit <- fit_logit(mode ~ price | income | catch, long, "situation", "alternative")
  expect_within(fit$loglik, -1199.1434, 5e-5)
  expect_within(coef(summary(fit))["price", 1:2], c(-0.0252814, 0.0017551), 5e-8)
})

test_that("all three parts agree with mlogit, by name", {
  skip_if_not_installed("mlogit")
  indexed <- dfidx::dfidx(trips, idx = c("case", "mode"))
  for (formula in c(choice ~ cost | income | time, choice ~ 0 | income, choice ~ cost + time | 0)) {
    peer <- mlogit::mlogit(formula, indexed, reflevel = "car")
    fit <- logit(formula = formula, reference = "car")
    expect_setequal(names(coef(fit)), names(coef(peer)))
    expect_equal(coef(fit)[names(coef(peer))], c(coef(peer)), tolerance = 1e-5)
  }
})

test_that("two alternatives give glm's estimates and errors", {
  withr::local_seed(1)
  data <- simulate_design(300, alternatives = 2)
  data <- choose_best(data, data$x1)
  b <- data[data$alt == "b", ]
  peer <- glm(
    b$choice ~ I(b$x1 - data$x1[data$alt == "a"]), binomial, control = list(epsilon = 1e-14)
  )
  fit <- fit_logit(choice ~ x1, data, "case", "alt")
  expect_equal(coef(summary(fit))[2:1, ], coef(summary(peer)), tolerance = 1e-5, ignore_attr = TRUE)
})

test_that("counts equal one situation for each choice", {
  withr::local_seed(2)
  data <- simulate_design(40)
  data$n <- rpois(nrow(data), exp(0.5 + 0.5 * data$x1))
  made <- data[rep(seq_len(nrow(data)), data$n), c("case", "alt")]
  single <- merge(data.frame(case = made$case, chosen = made$alt, one = seq_len(nrow(made))), data)
  fit <- quietly(fit_logit(counts(n) ~ x1 + x2, data, "case", "alt"))
  expect_same_fit(fit, fit_logit(chosen ~ x1 + x2, single, "one", "alt"))
  expect_equal(summary(fit)$null_loglik, sum(data$n) * log(1 / 3))
  expect_error(
    fit_logit(counts(x1) ~ x2, data, "case"), "`x1` should hold counts", class = "optant_error_data"
  )
})

test_that("an offset corrects for sampled alternatives", {
  withr::local_seed(3)
  data <- simulate_design(3000, alternatives = 12)
  data <- choose_best(data, data$x1 - 0.5 * data$x2)
  data$rate <- plogis(1.5 * data$x1 - 1)
  sampled <- data[data$choice | runif(nrow(data)) < data$rate, ]
  truth <- c(x1 = 1, x2 = -0.5)
  expect_recovers(quietly(fit_logit(choice ~ x1 + x2 + offset(-log(rate)), sampled, "case")), truth)
  expect_lt(coef(quietly(fit_logit(choice ~ x1 + x2, sampled, "case")))[["x1"]], 0.6)
})

test_that("weights correct for a choice-based sample", {
  withr::local_seed(4)
  data <- simulate_design(8000)
  data <- choose_best(data, data$x1 - 1.5 * (data$alt == "c"))
  data$w <- ifelse(data$alt[data$choice] == "c", 1, 5)[data$case]
  sampled <- data[runif(8000)[data$case] < 1 / data$w, ]
  fit <- fit_logit(choice ~ x1, sampled, "case", "alt", weights = "w")
  expect_recovers(fit, c(x1 = 1, "(Intercept):b" = 0, "(Intercept):c" = -1.5))
  expect_gt(coef(fit_logit(choice ~ x1, sampled, "case", "alt"))[["(Intercept):c"]], -0.5)
})

test_that("a fixed coefficient is an offset", {
  fit <- logit(fixed = c(cost = -0.5))
  offset <- logit(formula = choice ~ time + offset(-0.5 * cost) | income)
  expect_equal(coef(fit), c(cost = -0.5, coef(offset)))
  expect_equal(vcov(fit)[-1, -1], vcov(offset))
  expect_equal(vcov(fit)[1, ], 0 * coef(fit))
  expect_equal(logLik(fit), logLik(offset))
  expect_equal(fitted(fit), fitted(offset))
  expect_equal(logit(fixed = coef(fit))$loglik, fit$loglik)
})

test_that("a scale is recovered, and enters as defined", {
  withr::local_seed(5)
  data <- simulate_design(4000)
  data$source <- ifelse(data$id %% 2 == 0, "RP", "SP")
  data <- choose_best(data, ifelse(data$source == "SP", exp(0.7), 1) * (data$x1 - 0.5 * data$x2))
  fit <- fit_logit(choice ~ x1 + x2, data, "case", scale = ~source)
  expect_recovers(fit, c(x1 = 1, x2 = -0.5, scale.sourceSP = 0.7))
  b <- coef(fit)
  utility <- exp(b[[3]] * (data$source == "SP")) * (b[[1]] * data$x1 + b[[2]] * data$x2)
  expect_equal(fitted(fit), softmax_by(utility, data$case))
  expect_refusal("`cost` varies within a situation", "data", scale = ~cost)
  expect_refusal("same in every row", "identification", transform(trips, one = 1), scale = ~one)
})

test_that("willingness-to-pay space is the ratios, with their delta-method errors", {
  plain <- clean_fits$logit
  money <- logit(wtp_space = "cost")
  b <- coef(plain)
  expect_equal(coef(money), c(b[1], -b[-1] / b[[1]]), tolerance = 1e-6)
  expect_equal(money$loglik, plain$loglik)
  slope <- c(b[["time"]] / b[["cost"]]^2, -1 / b[["cost"]])
  expect_equal(
    vcov(money)["time", "time"], c(slope %*% vcov(plain)[1:2, 1:2] %*% slope), tolerance = 1e-5
  )
  expect_equal(fitted(money), fitted(plain), tolerance = 1e-6)
  expect_refusal("part 1", "unsupported", wtp_space = "income")
})

test_that("a nonlinear term is recovered, where its variable is 0 too", {
  withr::local_seed(6)
  data <- simulate_design(4000)
  data$size <- round(rexp(nrow(data), 0.3))
  data <- choose_best(data, data$x1 - 1.2 * data$size^0.6)
  fit <- fit_logit(choice ~ x1, data, "case", nonlinear = ~ b * size^p, start = c(b = -0.5, p = 1))
  expect_recovers(fit, c(x1 = 1, b = -1.2, p = 0.6))
  b <- coef(fit)
  expect_equal(fitted(fit), softmax_by(b[[1]] * data$x1 + b[[2]] * data$size^b[[3]], data$case))
})

test_that("a linear term gives the same fit as a nonlinear one", {
  limit <- 40
  linear <- logit(formula = choice ~ cost + pmin(time, limit) | 0)
  for (formula in c(choice ~ cost | 0, choice ~ 0 | 0)) {
    term <- if (length(all.vars(formula)) == 2) {
      ~ b * pmin(time, limit)
    } else {
      ~ a * cost + b * pmin(time, limit)
    }
    start <- c(a = 0, b = 0)[intersect(c("a", "b"), all.vars(term))]
    expect_same_fit(
      logit(formula = formula, nonlinear = term, start = start), linear, 1e-5, names = FALSE
    )
  }
  expect_refusal("\"b\" in `nonlinear`.*`start`", "argument", nonlinear = ~ b * time)
  expect_refusal("differentiated", "unsupported", nonlinear = ~ pmin(b, time), start = c(b = 1))
})

test_that("the logit's derivatives match finite differences", {
  data <- transform(trips, w = 1 + id %% 3, n = (case + as.integer(mode)) %% 4, late = trip > 4)
  check <- function(formula, ...) expect_derivatives(fit_logit, formula, data, "case", "mode", ...)
  check(choice ~ cost | income | time, weights = "w")
  check(counts(n) ~ cost + offset(time / 50) | income, scale = ~late)
  check(
    choice ~ cost + poly(time, 3) * late - late, wtp_space = "cost", scale = ~ late + log(income)
  )
  check(
    choice ~ cost | income,
    nonlinear = ~ b * time^p, start = c(b = -0.1, p = 0.8), scale = ~late, wtp_space = "cost"
  )
})

test_that("many alternatives in ragged sets match a plain computation", {
  withr::local_seed(7)
  data <- simulate_design(400, alternatives = 20, variables = 11)
  data <- data[runif(nrow(data)) < 0.6, ]
  data <- choose_best(data, 0.5 * data$x1)
  formula <- reformulate(paste0("x", 1:11), "choice")
  fit <- fit_logit(formula, data, "case", "alt")
  x <- model.matrix(update(formula, . ~ . + alt), data)[, -1]
  p <- softmax_by(drop(x %*% coef(fit)), data$case)
  centred <- x - rowsum(p * x, data$case)[data$case, ]
  expect_equal(fit$loglik, sum(log(p[data$choice])))
  expect_equal(vcov(fit), solve(crossprod(sqrt(p) * centred)), ignore_attr = TRUE)
})

test_that("pooled stated and revealed choices recover their scale and each source's constants", {
  withr::local_seed(3)
  data <- simulate_design(1500, 4)
  data$source <- factor(ifelse(data$task == 1, "revealed", "stated"))
  is_stated <- data$source == "stated"
  constant <- c(a = 0, b = 0.5, c = -0.4)[data$alt] + is_stated *
    c(a = 0, b = -0.8, c = 0.9)[data$alt]
  data <- choose_best(data, ifelse(is_stated, 0.5, 1) * (constant + data$x1 - 0.7 * data$x2))
  fit <- fit_logit(choice ~ x1 + x2 | source, data, "task", "alt", "id", scale = ~source)
  expect_recovers(fit, c(
    x1 = 1, x2 = -0.7, "(Intercept):b" = 0.5, "(Intercept):c" = -0.4, "sourcestated:b" = -0.8,
    "sourcestated:c" = 0.9, scale.sourcestated = log(0.5)
  ))
  # With one attribute, the scale frees all that separate fits would.
  apart <- lapply(split(data, data$source), fit_logit, formula = choice ~ x1, "case", "alt")
  expect_equal(update(fit, . ~ . - x2)$loglik, apart$revealed$loglik + apart$stated$loglik)
})
