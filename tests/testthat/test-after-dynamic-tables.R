fit <- dynamic()
buses <- transform(engines, old = wear > 10, w = bus %% 3)

test_that("responses are the derivatives of the predicted shares", {
  mean_at <- function(factor) {
    colMeans(predict(fit, design = transform(engine_design(), new = new * factor)))
  }
  slopes <- unname(mean_at(1.001) - mean_at(0.999)) / 0.002
  expect_equal(
    elasticities(fit, "new")$estimate, c(0, 0, slopes / unname(mean_at(1))), tolerance = 1e-4
  )
  # Only the difference between the actions matters.
  expect_equal(marginal_effects(fit, "new")$estimate, c(-slopes, slopes), tolerance = 1e-4)
  rise <- marginal_effects(fit, "new", errors = "krinsky_robb", replicates = 200)
  expect_within(marginal_effects(fit, "new")$std.error / rise$std.error, rep(1, 4), 0.2)
})

test_that("the state is no variable to change", {
  in_wear <- dynamic(formula = action ~ I(wear * (action == "keep")) + new)
  expect_error(elasticities(in_wear, "wear"), "changed design", class = "optant_error_unsupported")
})

test_that("weights repeat decisions, and bad ones are refused", {
  repeated <- buses[rep(seq_len(nrow(buses)), buses$w), ]
  expect_equal(shares(fit, buses, "old", "w"), shares(fit, repeated, "old"))
  expect_error(
    shares(fit, change(buses, "w", 3, -1), weights = "w"), "`w` are negative.*1 row \\(3\\)",
    class = "optant_error_data"
  )
})

test_that("a decision without a state is dropped, with a count", {
  expect_message(table <- shares(fit, change(buses, "wear", 1:2, NA)), "2 rows .*`wear`")
  expect_equal(table, shares(fit, buses[-(1:2), ]))
})
