test_that("each plot draws the figures of its verb", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  fit <- clean_fits$mixed
  layer <- function(picture, index) ggplot2::layer_data(picture, index)
  expect_equal(layer(plot(fit), 2)$xmin, unname(confint(fit)[, 1]))
  expect_equal(sum(layer(plot(fit, "tastes"), 1)$count), 60)
  expect_equal(
    layer(plot(fit, "elasticities", "cost"), 2)$label,
    sprintf("%.2f", elasticities(fit, "cost")$estimate)
  )
  curve <- plot(fit, "shares", "cost", "car")$data
  expect_equal(
    curve$estimate[1:4],
    shares(fit, change(trips, "cost", trips$mode == "car", curve$value[1]))$estimate
  )
  expect_lt(with(layer(plot(fit, "calibration"), 2), max(abs(x - y))), 0.1)
  tree <- plot(
    nested(
      intercity, choice ~ cost + time, "id", person = NULL,
      nests = list(a = c("air", "rail", "bus"), b = c("bus", "car"))
    ),
    "nests"
  )
  expect_equal(sum(as.numeric(layer(tree, 3)$label)), 1)
  expect_s3_class(ggplot2::autoplot(clean_fits$nested, "nests"), "ggplot")
  expect_error(plot(fit, "nests"), "fit_nested_logit", class = "optant_error")
  expect_error(plot(fit, "shares", "cost"), "`alternative`", class = "optant_error")
  expect_error(plot(fit, variable = "cost"), "does not apply", class = "optant_error")
})
