generic_fits <- lapply(fitters, function(fitter) fitter(formula = choice ~ cost + time | 0))
one <- trips[trips$case == 1, ]

test_that("each type is its definition", {
  fit <- generic_fits$logit
  utility <- drop(cbind(trips$cost, trips$time) %*% coef(fit))
  expect_equal(predict(fit, type = "utility"), utility)
  expect_equal(predict(fit), softmax_by(utility, trips$case))
  expect_equal(predict(fit, type = "logsum"), log(ave(exp(utility), trips$case, FUN = sum)))
  expect_equal(
    predict(fit, type = "choice"),
    ave(utility, trips$case, FUN = function(v) seq_along(v) == which.max(v))
  )
  expect_equal(residuals(fit), trips$choice - predict(fit))
  b <- coef(generic_fits$mixed)
  tastes <- b[["time"]] + b[["sd.time"]] * make_draws(32, distribution = "normal")
  logsums <- log(colSums(exp(b[["cost"]] * one$cost + outer(one$time, c(tastes)))))
  expect_equal(predict(generic_fits$mixed, one, "logsum"), rep(mean(logsums), nrow(one)))
})

test_that("new data need no outcome, and people are matched by id", {
  withr::local_seed(1)
  rows <- sample(which(trips$id %in% c(7, 33)))
  for (fit in clean_inputs) {
    expect_equal(predict(fit, trips[rows, -4]), fitted(fit)[rows])
    expect_equal(predict(fit, transform(trips[rows, ], id = as.character(id))), fitted(fit)[rows])
    expect_equal(predict(fit, one), fitted(fit)[seq_len(nrow(one))])
    expect_equal(
      quietly(predict(fit, one[-(1:2)])), quietly(predict(fit, transform(one, id = 999)))
    )
  }
  cross <- mixed(situation = "case", person = NULL)
  expect_equal(predict(cross, trips[rows, ]), fitted(cross)[rows])
})

test_that("factors, contrasts and poly keep the fitted data's coding", {
  data <- transform(trips, pace = cut(time, c(0, 22, 35, Inf)))
  contrasts(data$pace) <- contr.helmert(3)
  fit <- logit(data, choice ~ pace + poly(cost, 2) | scale(income))
  some <- transform(data[data$case == 1, ], pace = as.character(pace))
  expect_equal(predict(fit, some), fitted(fit)[data$case == 1])
  expect_equal(expect_silent(predict(fit, data)), fitted(fit))
  expect_error(
    predict(fit, change(some, "pace", 1, "odd")), "\"odd\" in `pace`", class = "optant_error_data"
  )
  expect_error(predict(fit, transform(some, cost = "1,5")), "`cost`", class = "optant_error_data")
  expect_error(predict(fit, some[-5]), "needs the column `cost`", class = "optant_error_data")
})

test_that("alternatives may be removed, and added where no coefficient is theirs", {
  more <- rbind(one, transform(one[2, ], mode = "tram"))
  for (model in names(input_fitters)) {
    expect_equal(sum(predict(clean_inputs[[model]], one[-1, ])), 1)
    expect_equal(predict(clean_inputs[[model]], one[2, ]), 1)
    expect_error(
      predict(clean_inputs[[model]], more), "\"tram\" is new", class = "optant_error_data"
    )
  }
  for (fit in generic_fits[c("logit", "mixed")]) {
    added <- predict(fit, more)
    expect_equal(c(sum(added), added[nrow(more)]), c(1, added[2]))
  }
  expect_error(predict(generic_fits$nested, more), "no nest for it", class = "optant_error_data")
  p <- predict(clean_fits$logit, one)
  expect_equal(predict(clean_fits$logit, one[-1, ]), p[-1] / sum(p[-1]))
})

test_that("utilities of 1,000 either way stay finite", {
  for (fit in generic_fits) {
    extreme <- transform(one[1:3, ], cost = c(1000, 0, -1000) / coef(fit)[["cost"]])
    expect_equal(predict(fit, extreme), c(1, 0, 0))
    expect_equal(predict(fit, extreme, "logsum")[1], 1000, tolerance = 0.01)
  }
})

test_that("missing values give NA, and labels are matched loosely", {
  two <- trips[trips$case <= 2, ]
  for (fit in clean_inputs) {
    expect_message(p <- predict(fit, change(two, "cost", 1, NA)), "1 situation")
    expect_equal(p, ifelse(two$case == 1, NA, predict(fit, two)))
    expect_equal(quietly(predict(fit, transform(two, mode = toupper(mode)))), predict(fit, two))
  }
})

test_that("wide data give a matrix", {
  long <- long_choices(coffee, "choice")
  fit <- mixed(
    long, choice ~ price + organic + roast | 0, "situation", "alternative",
    random = c(organic = "normal")
  )
  expected <- matrix(fitted(fit), ncol = 3, byrow = TRUE, dimnames = list(NULL, 1:3))
  expect_equal(predict(fit, coffee[c(9, 1), -2]), expected[c(9, 1), ])
  fourth <- transform(coffee[1, ], price4 = price3, organic4 = organic3, roast4 = roast3)
  p <- quietly(predict(fit, fourth))
  expect_equal(p[[1, "4"]], p[[1, "3"]])
})

test_that("unlabelled situations do not run together in silence", {
  fit <- logit(formula = choice ~ cost, alternative = NULL)
  expect_error(predict(fit, trips[-1]), "needs `id`", class = "optant_error_data")
  expect_error(predict(fit, new_data = one), "Did you mean \"newdata\"", class = "optant_error")
})
