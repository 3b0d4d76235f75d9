# A designed survey: eight screens, which differ in one thing each from the first.
survey <- withr::with_seed(1, {
  data <- expand.grid(option = 1:3, task = 1:1200)
  screen <- data$task %% 8
  data$price <- c(1, 2, 4)[data$option] + (screen == 1 & data$option == 3)
  data$bonus <- 0.5 * (screen == 2 & data$option == 2)
  data$online <- as.numeric(screen == 3)
  data$label <- ifelse(screen == 4, data$option %% 3 + 1, data$option)
  data$quality <- as.numeric(screen > 4 & data$option == screen - 4)
  data$weight <- runif(1200)[data$task]
  data$town <- data$task %% 53
  data$dust <- 1e-13 * runif(3600)
  utility <- data$quality - 0.5 * data$price - log(rexp(3600))
  data$rank <- ave(-utility, data$task, FUN = rank)
  data$choice <- data$rank == 1
  data
})

test_that("merging equal situations changes no result", {
  expect_unchanged <- function(fitter, formula, ..., data = survey) {
    fit <- fitter(formula, data, ...)
    # A little dust makes every situation differ from all others.
    apart <- fitter(formula, transform(data, price = price + dust), ...)
    expect_same_fit(fit, apart, 1e-6)
    expect_equal(fitted(fit), fitted(apart), tolerance = 1e-6)
    expect_equal(evaluate_fit(fit)$scores, evaluate_fit(apart)$scores, tolerance = 1e-5)
  }
  formula <- choice ~ price + quality + offset(bonus)
  expect_unchanged(fit_logit, formula, "task", "label", scale = ~online, vcov = "bhhh")
  expect_unchanged(fit_logit, formula, "task", "label", weights = "weight", cluster = "town")
  expect_unchanged(fit_logit, ranked(rank) ~ price + quality, "task", "label")
  expect_unchanged(fit_logit, counts(rank) ~ price + quality, "task", vcov = "robust")
  expect_unchanged(fit_ordered, rank ~ price + quality, weights = "weight")
  expect_unchanged(
    fit_logit, choice ~ price, "task", nonlinear = ~ b * weight * quality, start = c(b = 0)
  )
})

test_that("situations that differ only in which row has a dummy are not merged", {
  data <- withr::with_seed(1, {
    data <- expand.grid(option = 1:3, task = 1:6000)
    shown <- sample(3, 6000, TRUE)[data$task] == data$option
    data$brand <- factor(shown * sample(40, 6000, TRUE)[data$task], labels = paste0("b", 0:40))
    data$choice <- sample(3, 6000, TRUE)[data$task] == data$option
    data
  })
  fit <- fit_logit(choice ~ brand, data, "task")
  # Each brand stands alone against two others.
  share <- tapply(data$choice, data$brand, mean)[-1]
  expect_equal(coef(fit), c(log(2 * share / (1 - share))), ignore_attr = TRUE, tolerance = 1e-5)
})
