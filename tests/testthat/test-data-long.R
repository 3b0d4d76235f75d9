wide <- data.frame(mode = c("car", "bus"), age = c(30, 40), cost.bus = 1:2, cost.car = 3:4)
long <- data.frame(
  situation = c(1L, 1L, 2L, 2L), alternative = factor(c("bus", "car")),
  mode = c(FALSE, TRUE, TRUE, FALSE), age = c(30, 30, 40, 40), cost = c(1L, 3L, 2L, 4L)
)

test_that("varying columns are found in any usual form", {
  for (form in c("cost.%s", "cost_%s", "cost%s", "%s_cost")) {
    names(wide)[3:4] <- sprintf(form, c("bus", "car"))
    expect_identical(long_choices(wide, "mode"), long)
  }
  names(wide)[3:4] <- c("cost@bus", "cost@car")
  expect_identical(long_choices(wide, "mode", sep = "@"), long)
})

test_that("numbered alternatives go past 9", {
  data <- data.frame(
    y = 1:12, age1 = 0, matrix(1:144, 12, dimnames = list(NULL, paste0("x", 1:12)))
  )
  result <- long_choices(data, "y")
  expect_named(result, c("situation", "alternative", "y", "age1", "x"))
  expect_equal(result$x[result$y], diag(matrix(1:144, 12)))
})

test_that("an alternative that nobody chose is kept", {
  expect_message(
    result <- long_choices(wide[1, ], "mode"), "\"bus\" for alternatives that nobody chose"
  )
  expect_equal(result$cost[result$alternative == "bus"], 1)
})

test_that("data without an outcome need only the labels", {
  expect_identical(long_choices(wide[-1], alternatives = c("bus", "car")), long[-3])
  expect_error(long_choices(wide[-1]), "`choice`", class = "optant_error_argument")
})

test_that("factors stay factors, and gaps become NA with a message", {
  expect_equal(levels(long_choices(coffee, "choice")$roast), c("light", "dark"))
  data <- transform(wide[c(1, 2, 2, 2), ], mode = c("car", "bus", "walk", NA))
  expect_message(result <- long_choices(data, "mode"), "`cost` has no column for \"walk\"")
  expect_equal(is.na(result$cost), result$alternative == "walk")
  expect_equal(is.na(result$mode), result$situation == 4)
})

test_that("clashing names and unknown labels are refused", {
  expect_error(
    long_choices(cbind(wide, cost = 1), "mode"), "two columns named `cost`",
    class = "optant_error_data"
  )
  expect_error(long_choices(wide, "mdoe"), "Did you mean \"mode\"", class = "optant_error_data")
  expect_error(
    quietly(long_choices(wide, "mode", alternatives = c("bus", "cab"))), "\"car\"",
    class = "optant_error_data"
  )
})
