few <- products[products$market <= 40, ]
fit <- mixed_blp(few, firm = "firm")
first <- which(few$market == 1)
share_slopes_at <- function(fit, data) {
  sapply(first, function(row) {
    at <- function(step) predict(fit, change(data, "price", row, data$price[row] + step)[first, ])
    (at(1e-5) - at(-1e-5)) / 2e-5
  })
}

test_that("responses are the derivatives of the predicted shares", {
  slopes <- share_slopes_at(fit, few)
  in_first <- function(table) matrix(table$estimate[table$market == 1], length(first))
  expect_equal(in_first(marginal_effects(fit, "price", by = "market")), slopes, tolerance = 1e-7)
  expect_equal(
    in_first(elasticities(fit, "price", by = "market")),
    slopes * outer(1 / few$share[first], few$price[first]), tolerance = 1e-7
  )
  diverted <- in_first(diversion(fit, "price", by = "market"))
  expect_equal(diverted[, 1], c(-slopes[-1, 1], sum(slopes[, 1])) / slopes[1, 1], tolerance = 1e-7)
  removed <- in_first(diversion(fit, remove = TRUE, by = "market"))
  expect_equal(
    head(removed[, 1], -1), (predict(fit, few[first[-1], ]) - few$share[first[-1]]) / few$share[1]
  )
})

test_that("the plain logit has its closed forms", {
  plain <- blp(few, firm = "firm")
  alpha <- -coef(plain)[["price"]]
  expect_equal(diversion(plain), diversion(plain, "price"), tolerance = 1e-6)
  expect_equal(
    markups(plain)$estimate, 1 / (alpha * (1 - ave(few$share, few$market, few$firm, FUN = sum)))
  )
  expect_ratio(
    markups(plain)$std.error, markups(plain)$estimate / alpha * sqrt(vcov(plain)["price", "price"]),
    1e-5
  )
  dearer <- transform(few, price = price + 0.2)
  outside <- function(share) 1 - tapply(share, few$market, sum)
  gain <- surplus(plain, after = dearer, by = "market")
  expect_equal(
    gain$estimate, c(log(outside(few$share) / outside(predict(plain, dearer)))) / alpha,
    ignore_attr = TRUE
  )
  expect_equal(surplus(plain, after = dearer)$estimate, mean(gain$estimate))
  expect_equal(shares(plain, dearer, by = "market")$estimate, predict(plain, dearer))
  expect_equal(shares(plain)$estimate, c(rowsum(few$share, few$product)) / 40)
  expect_equal(wtp(plain)$estimate[2], coef(plain)[["size"]] / alpha)
})

test_that("merger prices satisfy the first-order conditions", {
  for (fit in list(fit, update(fit, . ~ log(price) + size))) {
    merged <- transform(few, firm = replace(firm, firm == "b", "a"))
    table <- suppressWarnings(
      equilibrium_prices(fit, merged[first, ]), classes = "optant_warning_model"
    )
    merged$price[first] <- table$estimate
    together <- outer(merged$firm[first], merged$firm[first], `==`)
    gain <- predict(fit, merged[first, ]) + crossprod(
      together * share_slopes_at(fit, merged), table$estimate - table$marginal_cost
    )
    expect_lt(max(abs(gain)), 1e-9)
    expect_true(all((table$estimate > table$price)[merged$firm[first] == "a"]))
  }
})

test_that("without a change, prices stay", {
  expect_equal(equilibrium_prices(fit)$estimate, few$price)
  expect_error(
    predict(fit, transform(few, market = market + 500)), "market = 501", class = "optant_error_data"
  )
  expect_message(predict(fit, change(few, "product", 1, 99)), "taken as 0")
  expect_error(markups(clean_fits$logit), class = "optant_error_unsupported")
})

test_that("willingness to pay has quantiles where only consumers' traits make tastes differ", {
  markets <- snacks[snacks$market <= 30, ]
  agents <- expand.grid(age = qnorm(ppoints(200)), market = 1:30)
  fit <- fit_blp(
    share ~ price + size, markets, "market", "product", price ~ wage + freight + I(size^2),
    mean_shift = list(size = ~age), agents = agents, fixed = c("size:age" = 0.5)
  )
  row <- wtp(fit)[2, ]
  by_hand <- (coef(fit)[["size"]] + 0.5 * qnorm(c(0.05, 0.5, 0.95))) / -coef(fit)[["price"]]
  expect_within(unlist(row[c("q05", "median", "q95")], use.names = FALSE), by_hand, 0.01)
})
