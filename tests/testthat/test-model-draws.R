test_that("Halton draws are the radical inverses from the 100th on", {
  inverse <- function(index, base) sum((index %/% base^(0:12)) %% base / base^(1:13))
  expected <- outer(100:1299, c(2, 3, 5), Vectorize(inverse))
  expect_equal(make_draws(600, 3, people = 2, draw_type = "halton"), expected)
  shift <- (make_draws(600, 3, 2, "randomized_halton") - expected) %% 1
  expect_lt(max(apply(shift, 2, sd)), 1e-12)
})

test_that("stratified types put one draw in each interval, for each person", {
  for (type in c("sobol", "latin")) {
    cells <- floor(1024 * make_draws(1024, 20, people = 2, draw_type = type))
    expect_true(all(apply(matrix(cells, 1024), 2, sort) == 0:1023))
  }
  squares <- floor(32 * make_draws(1024, 2))
  expect_equal(anyDuplicated(squares), 0)
  expect_equal(
    sort(floor(49 * make_draws(49, 4, draw_type = "scrambled_halton")[, 4] + 1e-9)), 0:48
  )
})

test_that("scrambling breaks the correlation of high Halton dimensions", {
  correlation <- function(type) cor(make_draws(30, 31, draw_type = type))[cbind(20:30, 21:31)]
  expect_gt(mean(abs(correlation("halton"))), 2 * mean(abs(correlation("scrambled_halton"))))
})

test_that("antithetic draws come in mirrored pairs", {
  draws <- make_draws(1030, 2, draw_type = "antithetic", distribution = "normal")
  expect_equal(draws[c(TRUE, FALSE), ], -draws[c(FALSE, TRUE), ])
})

test_that("every type is uniform, and differs between people and dimensions", {
  for (type in draw_types) {
    draws <- make_draws(700, 5, people = 10, draw_type = type)
    expect_true(all(draws > 0 & draws < 1))
    expect_lt(max(abs(apply(draws, 2, sort) - ppoints(7000))), 0.025)
    expect_lt(max(abs(cor(draws) - diag(5))), 0.06)
    expect_false(any(draws[1:700, ] == draws[701:1400, ]))
    expect_equal(identical(draws, make_draws(700, 5, 10, type, seed = 2)), type == "halton")
    expect_true(mixed(draw_type = type)$converged)
  }
})

test_that("distributions are quantiles of the unit draws", {
  unit <- make_draws(50, 3)
  triangle <- ifelse(unit[, 3] < 0.5, sqrt(2 * unit[, 3]) - 1, 1 - sqrt(2 - 2 * unit[, 3]))
  expect_equal(
    make_draws(50, 3, distribution = c("normal", "uniform", "triangular")),
    unname(cbind(qnorm(unit[, 1]), 2 * unit[, 2] - 1, triangle))
  )
})

test_that("fits are reproducible, and leave R's generator alone", {
  withr::local_seed(1)
  before <- .Random.seed
  expect_identical(coef(mixed()), coef(clean_fits$mixed))
  expect_false(identical(coef(mixed(seed = 2, control = list(starts = 2))), coef(clean_fits$mixed)))
  expect_identical(.Random.seed, before)
})
