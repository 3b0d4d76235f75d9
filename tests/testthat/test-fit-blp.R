test_that("Nevo's results follow from his starts", {
  nevo <- cereal()
  plain <- fit_blp(
    share ~ price, nevo$data, "cdid", "product_id", cereal_instruments, absorb = ~product_id
  )
  expect_within(coef(plain), -30.0978, 1e-4)
  fit <- fit_cereal(nevo)
  expect_true(fit$converged)
  expect_within(fit$objective, 4.56151, 1e-5)
  known <- c(
    price = -62.730, "sd.(Intercept)" = 0.55809, sd.price = 3.31249, sd.sugar = -0.00578,
    sd.mushy = 0.09341,
    "(Intercept):income" = 2.29197, "price:income" = 588.325, "price:incomesq" = -30.1920,
    "price:child" = 11.0546,
    "sugar:age" = 0.05223, "mushy:age" = -1.35339
  )
  expect_within(coef(fit)[names(known)], known, 1e-4 * abs(known) + 1e-5)
  expect_within(sqrt(vcov(fit)["price", "price"]), 14.80, 0.01)
  table <- elasticities(fit, "price")
  expect_within(mean(table$estimate[table$alternative == table$changed]), -3.618, 1e-3)
  expect_within(log(fitted(fit)), log(nevo$data$share), 2e-13)
  expect_identical(
    fit_cereal(nevo, threads = 1)[c("coefficients", "vcov")], fit[c("coefficients", "vcov")]
  )
})

test_that("the plain logit is two-stage least squares, and its second step is the textbook's", {
  y <- with(products, log(share) - log(1 - ave(share, market, FUN = sum)))
  x <- model.matrix(~ price + size, products)
  z <- model.matrix(~ size + wage + freight + own.size + rival.size + rival.wage, products)
  gmm <- function(weight) solve(t(x) %*% z %*% weight %*% t(z) %*% x, t(x) %*% z %*% weight)
  first <- gmm(solve(crossprod(z)))
  residual <- drop(y - x %*% first %*% crossprod(z, y))
  expect_equal(coef(blp()), drop(first %*% crossprod(z, y)))
  expect_equal(residuals(blp()), residual, ignore_attr = TRUE)
  expect_covariance(vcov(blp()), first %*% crossprod(z * residual) %*% t(first), 1e-8)
  expect_covariance(
    vcov(blp(vcov = "hessian")), mean(residual^2) * first %*% crossprod(z) %*% t(first), 1e-8
  )
  expect_equal(
    vcov(blp(cluster = "market")),
    first %*% crossprod(rowsum(z * residual, products$market)) %*% t(first) * 100 / 99
  )
  second <- blp(steps = 2)
  expect_equal(coef(second), drop(gmm(solve(crossprod(z * residual))) %*% crossprod(z, y)))
  expect_equal(
    instrument_tests(blp())[2, c("statistic", "df")],
    data.frame(statistic = second$objective, df = 4), ignore_attr = TRUE
  )
})

test_that("absorbed effects are dummies", {
  dummies <- blp(formula = share ~ price + size + factor(product) + factor(market))
  absorbed <- blp(absorb = ~ product + market)
  expect_equal(coef(absorbed), coef(dummies)[2:3])
  expect_covariance(vcov(absorbed), vcov(dummies)[2:3, 2:3], 1e-8)
  expect_equal(residuals(absorbed), residuals(dummies))
})

test_that("least squares is biased, and GMM recovers demand and cost", {
  naive <- lm(log(share) - log(1 - ave(share, market, FUN = sum)) ~ price + size, products)
  expect_gt(coef(naive)[["price"]], -1.3)
  demand <- c("(Intercept)" = 1, price = -1.5, size = 1, sd.size = 1.5)
  expect_recovers(mixed_blp(steps = 2), demand)
  joint <- mixed_blp(firm = "firm", cost = ~ size + wage + freight, steps = 2)
  expect_recovers(
    joint, c(demand, "cost.(Intercept)" = 1.5, cost.size = 0.5, cost.wage = 0.4, cost.freight = 0.3)
  )
  expect_gt(instrument_tests(joint)$p.value[2], 0.01)
  expect_output(print(summary(joint)), "Overidentification test")
  wrong <- mixed_blp(
    transform(products, bad = residuals(joint) + wage),
    endogenous = price ~ wage + freight + rival.size + bad
  )
  expect_lt(instrument_tests(wrong)$p.value[2], 1e-6)
})

test_that("prices at or over marginal cost give its regression", {
  regression <- coef(lm(price ~ size + wage, products))
  expect_equal(
    coef(blp(cost = ~ size + wage, pricing = "marginal_cost"))[4:6], regression, ignore_attr = TRUE
  )
  marked <- blp(cost = ~ size + wage, pricing = "fixed_markup", markup = 1.25)
  expect_equal(coef(marked)[4:6], regression / 1.25, ignore_attr = TRUE)
  expect_equal(markups(marked)$estimate, products$price / 5)
  expect_equal(equilibrium_prices(marked, cost_factor = 1.1)$estimate, products$price * 1.1)
})

sample_consumers <- function(each) {
  market <- rep(1:100, each = each)
  income <- rnorm(length(market))
  taste <- 0.8 * income + rnorm(length(market))
  data <- transform(products, quality = rnorm(nrow(products), 0, 0.4))
  data$price <- 2 + 0.5 * data$wage + data$quality
  utility <- function(rows, taste) {
    with(
      data[rows, ], 0.5 - 1.5 * price + quality + outer(size, 0.5 + taste)
    )
  }
  product <- rep(NA, length(market))
  for (rows in split(seq_len(nrow(data)), data$market)) {
    own <- market == data$market[rows[1]]
    values <- rbind(0, utility(rows, taste[own]))
    product[own] <- c(NA, data$product[rows])[max.col(t(values - log(rexp(length(values)))))]
    odds <- exp(utility(rows, 0.8 * rep(income[own], 40) + rep(qnorm(ppoints(40)), each = each)))
    data$share[rows] <- rowMeans(sweep(odds, 2, 1 + colSums(odds), `/`))
  }
  list(data = data, choices = data.frame(market, product, income))
}

test_that("consumers' choices with market constants recover the truth", {
  fit_to <- function(world) {
    mixed_blp(
      world$data, endogenous = price ~ wage, mean_shift = list(size = ~income),
      choices = world$choices, draws = 16
    )
  }
  # So few consumers put the spread on its bound, where it has no error.
  small <- fit_to(withr::with_seed(2, sample_consumers(60)))
  expect_identical(small$at_bound, "sd.size")
  expect_true(is.na(vcov(small)["sd.size", "sd.size"]))
  world <- withr::with_seed(2, sample_consumers(200))
  fit <- fit_to(world)
  expect_recovers(fit, c(price = -1.5, size = 0.5, sd.size = 1, "size:income" = 0.8))
  held <- update(fit, fixed = coef(fit)[c("sd.size", "size:income")])
  expect_equal(coef(held), coef(fit))
  # The means have the errors of their regression, and those that the tastes pass on to them.
  tastes <- c("sd.size", "size:income")
  means <- function(at) coef(update(fit, fixed = setNames(at, tastes)))[c("price", "size")]
  slopes <- central_difference(means, coef(fit)[tastes], 1e-4)
  expect_covariance(
    vcov(fit)[c("price", "size"), c("price", "size")],
    vcov(held)[c("price", "size"), c("price", "size")] +
      slopes %*% vcov(fit)[tastes, tastes] %*% t(slopes), 0.05
  )
  expect_error(
    update(fit, choices = change(world$choices, "product", 1, 99)), "market = 1",
    class = "optant_error_data"
  )
})

test_that("with the sample's own shares, the likelihood is the logit's with all constants", {
  withr::local_seed(3)
  data <- data.frame(
    market = rep(1:6, each = 2), product = c("a", "b"), z = rnorm(12), size = c(1, 2)
  )
  data$price <- data$z + rnorm(12, 0, 0.1)
  people <- data.frame(
    market = rep(1:6, each = 60), rich = rbinom(360, 1, 0.5),
    product = sample(c("a", "b", NA), 360, TRUE)
  )
  expect_warning(
    fit <- fit_blp(
      ~price, data, "market", "product", price ~ z,
      choices = people, mean_shift = list(size = ~rich)
    ), "only 12 observations"
  )
  long <- merge(
    transform(people, id = 1:360, taken = ifelse(is.na(product), "none", product), product = NULL),
    rbind(data, data.frame(market = 1:6, product = "none", z = 0, size = 0, price = 0))
  )
  long$cell <- relevel(
    factor(ifelse(long$product == "none", "none", paste(long$market, long$product))), "none"
  )
  peer <- fit_logit(I(product == taken) ~ I(size * rich) + cell, long, "id")
  expect_equal(coef(fit)[["size:rich"]], coef(peer)[[1]], tolerance = 1e-5)
  expect_ratio(vcov(fit)["size:rich", "size:rich"], vcov(peer)[1, 1], 1e-4)
  expect_equal(fit$choice_loglik, peer$loglik)
})

test_that("the moments' and the likelihood's derivatives match differences", {
  skip_if_not_installed("numDeriv")
  world <- withr::with_seed(2, sample_consumers(3))
  for (random in list(c(price = "-lognormal", size = "uniform"), c(price = "normal"))) {
    opened <- open_call(
      fit_blp, share ~ price + I(price * size) + size, world$data, "market", "product",
      price ~ wage + I(wage * size) + rival.size, random = random,
      mean_shift = list(price = ~income), choices = world$choices, draws = 4, firm = "firm",
      cost = ~wage
    )
    request <- opened$request
    model <- opened$model
    problem <- with_solver(open_problem(opened$sample, model, request), model)
    values <- market_start(problem, model, request$estimator) + 0.02
    values[model$parameters$kind == "spread"] <- 0.15
    differences <- function(f, at) numDeriv::jacobian(f, at, method.args = list(r = 2))
    expect_equal(
      market_moments(problem, model, values)$slopes,
      differences(function(at) market_moments(problem, model, at)$moments, values), tolerance = 1e-6
    )
    coordinates <- market_coordinates(model, values, taste_parameters(model))
    objective <- choice_objective(problem, model, coordinates)
    expect_equal(
      objective$evaluate(coordinates$first)$gradient,
      drop(differences(function(at) objective$evaluate(at)$loglik, coordinates$first)),
      tolerance = 1e-6
    )
  }
})

test_that("the contraction copes with wide tastes and a tiny outside share, or names the market", {
  crowded <- transform(products, share = share / ave(share, market, FUN = sum) * (1 - 1e-5))
  fit <- mixed_blp(crowded, start = c(sd.size = 15), control = no_steps)
  expect_within(log(fitted(fit)), log(crowded$share), 1e-12)
  expect_error(
    mixed_blp(products[products$market < 30, ], start = c(sd.size = 1e9)),
    "contraction failed in .* \\(market = ", class = "optant_error_convergence"
  )
})

test_that("order, labels and units change nothing", {
  clean <- mixed_blp(firm = "firm", cost = ~wage)
  shuffled <- transform(
    products, market = paste("town", market), product = letters[product]
  )[withr::with_seed(1, sample(nrow(products))), ]
  again <- mixed_blp(shuffled, firm = "firm", cost = ~wage)
  expect_same_fit(again, clean, 1e-5)
  expect_equal(fitted(again), shuffled$share)
  scaled <- mixed_blp(transform(products, price = price * 1e6), firm = "firm", cost = ~wage)
  expect_equal(coef(scaled) * c(1, 1e6, 1, 1e-6, 1e-6, 1), coef(clean), tolerance = 1e-5)
  expect_message(
    dropped <- blp(change(products, "wage", 2, NA)), "Dropped 1 market \\(market = 1\\)"
  )
  expect_same_fit(dropped, blp(products[products$market > 1, ]))
})

test_that("faults name the market or the instrument", {
  refuses <- function(pattern, kind, ...) {
    expect_error(
      blp(...), pattern, class = paste0("optant_error_", kind)
    )
  }
  refuses(
    "zero or less .* \\(market = 2\\)", "data",
    change(products, "share", which(products$market == 2)[1], 0)
  )
  refuses("adds to 1 or more .* \\(market = 1\\)", "data", change(products, "share", 1, 1))
  refuses("label twice.*market = 1", "data", products[c(1, seq_len(nrow(products))), ])
  refuses(
    "Too few instruments.*`sd.size`", "identification", endogenous = price ~ wage,
    random = c(size = "normal")
  )
  refuses("Too few instruments", "identification", endogenous = price ~ size)
  refuses(
    "`wage` and `I\\(2 \\* wage\\)` are collinear", "identification",
    endogenous = price ~ wage + I(2 * wage)
  )
  refuses("absorb", "identification", formula = share ~ price + product, absorb = ~product)
  refuses(
    "no consumer in 1 market \\(market = 100\\)", "data", random = c(size = "normal"),
    agents = data.frame(market = 1:99)
  )
  refuses("needs consumers", "unsupported", mean_shift = list(price = ~income))
  refuses("Did you mean \"price\"", "argument", endogenous = prize ~ wage)
  expect_warning(
    blp(transform(products, noise = sin(seq_along(wage))), endogenous = price ~ noise), "weak",
    class = "optant_warning_model"
  )
  expect_error(logLik(blp()), class = "optant_error_unsupported")
})

test_that("instruments are sums over the market's other products", {
  data <- data.frame(
    town = rep(1:3, each = 3), firm = c(1, 1, 2, 1, 2, 2, 1, 2, 3), x = c(1, 2, 4, 3, 5, 9, 2, 6, 7)
  )
  expect_message(sums <- blp_instruments(~x, data, "town", "firm"), "Dropped `rival.count`")
  expect_equal(
    sums[1:3, ], data.frame(own.count = c(1, 1, 0), own.x = c(2, 1, 0), rival.x = c(4, 4, 3))
  )
  expect_equal(
    blp_instruments(~x, data, "town", "firm", "differences")[1:3, ],
    data.frame(own.x = c(1, 1, 0), rival.x = c(9, 4, 13))
  )
})
