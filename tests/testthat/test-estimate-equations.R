test_that("every outcome of each pair of situations is listed once", {
  rows <- trips[trips$id <= 2 & trips$trip <= 3, ]
  selection <- select_rows(rows, list(situation = "trip", person = "id"))
  numbers <- seq_len(nrow(rows))
  sample <- new_sample(
    carry(selection, list(outcome = rows$choice + 0)), numbers, values = list(list(row = numbers))
  )
  every <- list_outcomes(sample)
  picked <- with(every$sample, tapply(values[[1]]$row[outcome == 1], person, toString))
  by_case <- split(seq_len(nrow(rows)), rows$case)
  expected <- lapply(
    list(1:2, 3, 4:5, 6), function(cases) apply(expand.grid(by_case[cases]), 1, toString)
  )
  expect_equal(c(picked), unlist(expected), ignore_attr = TRUE)
  expect_equal(toString(picked[every$happened]), toString(which(rows$choice)))
})

test_that("where nothing is left to simulate, the scores' solution is the likelihood's", {
  run <- function(...) {
    mixed(situation = "case", person = NULL, fixed = c(sd.time = 0), draws = 1, ...)
  }
  for (method in c("msm", "mss")) expect_equal(
    coef(run(method = method)), coef(run()), tolerance = 1e-5
  )
  expect_equal(vcov(run(method = "mss")), vcov(run(vcov = "robust")), tolerance = 1e-4)
})

test_that("a probit is recovered from one draw, whose noise widens the errors", {
  withr::local_seed(1)
  data <- simulate_design(1500)
  data <- choose_best(data, 0.8 * data$x1 - 0.5 * data$x2, c(probit_errors(1500)))
  run <- function(...) probit(data, choice ~ x1 + x2 | 0, "case", "alt", draw_type = "pseudo", ...)
  for (method in c("msm", "mss")) expect_recovers(run(method = method, draws = 1), probit_truth)
  # The spread of one sample's estimates over draws is what one draw adds to their variance.
  exact <- run(method = "msm", draws = 64)
  rough <- lapply(1:12, function(seed) run(method = "msm", draws = 1, seed = seed))
  added <- rowMeans((vapply(rough, coef, coef(exact)) - coef(exact))^2)
  reported <- rowMeans(vapply(rough, function(fit) diag(vcov(fit)), added))
  expect_ratio(sqrt(reported), sqrt(diag(vcov(exact)) + added), 0.25)
})

test_that("moments recover a mixed logit with so few draws that the likelihood does not", {
  withr::local_seed(2)
  data <- simulate_design(700, 6)
  data <- choose_best(data, rnorm(700, 1, 1.5)[data$id] * data$x1 - data$x2)
  truth <- c(x1 = 1, x2 = -1, sd.x1 = 1.5)
  run <- function(...) mixed(data, choice ~ x1 + x2, "task", NULL, random = c(x1 = "normal"), ...)
  fit <- run(method = "msm", draws = 2, draw_type = "pseudo")
  expect_recovers(fit, truth)
  expect_output(print(summary(fit)), "simulated moments.*simulation noise")
  expect_lt(coef(run(draws = 2, draw_type = "pseudo"))[["sd.x1"]], 1)
  expect_recovers(run(method = "mss", draws = 16), truth)
})

test_that("serial correlation is recovered by both methods", {
  withr::local_seed(3)
  data <- simulate_design(400, 4)
  errors <- sqrt(0.5) * (probit_errors(1600) + probit_errors(400)[, rep(1:400, each = 4)])
  data <- choose_best(data, 0.8 * data$x1 - 0.5 * data$x2, c(errors))
  for (method in c("msm", "mss")) {
    fit <- probit(data, choice ~ x1 + x2 | 0, "task", "alt", serial = "permanent", method = method)
    expect_recovers(fit, c(probit_truth, rho = 0.5))
  }
})

test_that("what the equations cannot do is refused", {
  expect_error(
    mixed(method = "msm", vcov = "hessian"), "robust errors", class = "optant_error_unsupported"
  )
  expect_error(
    probit(method = "msm", simulator = "ar"), "no slopes", class = "optant_error_unsupported"
  )
  expect_error(
    mixed(formula = counts(choice + 0) ~ time, method = "mss"), "counts",
    class = "optant_error_unsupported"
  )
})
