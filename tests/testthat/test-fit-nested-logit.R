simple <- choice ~ cost + time | 0
slopes <- c(cost = -0.3, time = -0.05)
utility <- drop(cbind(trips$cost, trips$time) %*% slopes)
deep <- list(motor = list(public = c("bus", "rail"), "car"), "bike")
crossed <- list(public = c("bus", "rail"), road = c("bus", "car", "bike"))
at <- function(nests, start, ...) {
  nested(formula = simple, nests = nests, start = c(slopes, start), control = no_steps, ...)
}
expect_probabilities <- function(fit, probability) {
  expect_matches_reference(
    fit, list(loglik = sum(log(probability[trips$choice])), probability = probability)
  )
}
whole <- function(...) setNames(rep(1, ...length()), c(...))

# Three levels, written as a series of logits.
three_levels <- function(utility, case, inner, outer, lambda) {
  worth <- function(value, lambda, ...) lambda * log(ave(exp(value / lambda), case, ..., FUN = sum))
  size <- function(...) ave(utility, case, ..., FUN = length)
  low <- worth(utility, lambda[inner], inner)
  high <- worth(low - lambda[outer] * log(size(inner)), lambda[outer], outer)
  root <- worth(high - log(size(outer)), 1)
  unname(exp((utility - low) / lambda[inner] + (low - high) / lambda[outer] + high - root))
}

test_that("HC has its known estimates", {
  long <- long_choices(mlogit_data("HC"), "depvar")
  nests <- list(cooling = c("gcc", "ecc", "erc", "hpc"), other = c("gc", "ec", "er"))
  fit <- fit_nested_logit(
    depvar ~ ich + och, long, "situation", "alternative", nests = nests, same_lambda = TRUE
  )
  expect_s3_class(fit, c("optant_nested_logit", "optant_fit"), exact = TRUE)
  expect_within(fit$loglik, -189.12405, 1e-5)
  expect_within(coef(summary(fit))["lambda", 1:2], c(0.32076, 0.13636), 1e-5)
  expect_within(sqrt(vcov(update(fit, vcov = "bhhh"))["lambda", "lambda"]), 0.16002, 1e-4)
  expect_equal(sum(fit$peaks$starts), 8)
})

test_that("nested and paired fits are at least as good as mlogit's", {
  canada <- as.data.frame(mlogit_data("ModeCanada"))
  canada <- droplevels(canada[canada$noalt == 4 & canada$alt != "bus", ])
  canada <- canada[canada$case %in% canada$case[canada$choice == 1], ]
  formula <- choice ~ freq + cost + ivt + ovt
  indexed <- dfidx::dfidx(canada, idx = c("case", "alt"))
  ours <- function(...) quietly(nested(canada, formula, "case", "alt", NULL, ...))
  nests <- list(ground = c("train", "car"), fly = "air")
  peer <- mlogit::mlogit(formula, indexed, nests = nests, constPar = c("iv:fly" = 1))
  expect_within(ours(nests)$loglik - c(logLik(peer)), 0.005, 0.005 + 1e-8)

  peer <- mlogit::mlogit(formula, indexed, nests = "pcl")
  theirs <- setNames(c(coef(peer)), sub("iv:(.*)[.]", "lambda.\\1:", names(coef(peer))))
  expect_equal(ours(paired_nests(), start = theirs, control = no_steps)$loglik, logLik(peer)[[1]])
  expect_gte(ours(paired_nests())$loglik, c(logLik(peer)))
})

test_that("every lambda at 1 gives the logit", {
  for (nests in list(deep, crossed, paired_nests(), ordered_nests(width = 3))) {
    own <- coef(at(nests, NULL))[-(1:2)]
    own[startsWith(names(own), "lambda")] <- 1
    fit <- nested(nests = nests, fixed = own)
    expect_equal(coef(fit)[1:8], coef(clean_fits$logit), tolerance = 1e-6)
    expect_equal(vcov(fit)[1:8, 1:8], vcov(clean_fits$logit), tolerance = 1e-6)
    expect_equal(
      predict(fit, type = "logsum"), predict(clean_fits$logit, type = "logsum"), tolerance = 1e-6
    )
  }
})

test_that("each form has the book's probabilities, in ragged sets", {
  book <- function(nests, lambda) {
    reference_cross_nested(utility, trips$case, trips$mode, nests, lambda)
  }
  for (lambda in c(0.4, 1.7, -0.5)) {
    expect_probabilities(
      at(list(public = c("bus", "rail"), "bike", "car"), c(lambda.public = lambda)),
      softmax_by(utility / ifelse(
        trips$mode %in% c("bus", "rail"), lambda, 1
      ) + trips$mode %in% c("bus", "rail") * (lambda - 1) *
        log(ave(exp(utility / lambda) * trips$mode %in% c("bus", "rail"), trips$case, FUN = sum)),
        trips$case)
    )
  }
  expect_probabilities(
    at(crossed, c(lambda.public = 0.4, lambda.road = 0.7, "alpha.road:bus" = 0.2)),
    book(list(c(bus = 0.8, rail = 1), c(bus = 0.2, car = 1, bike = 1)), c(0.4, 0.7))
  )
  pairs <- combn(levels(trips$mode), 2)
  lambda <- setNames(seq(0.3, 1.3, 0.2), paste0("lambda.", pairs[1, ], ":", pairs[2, ]))
  expect_probabilities(at(paired_nests(), lambda), book(Map(whole, pairs[1, ], pairs[2, ]), lambda))
  row <- list(
    whole("car"), whole("car", "bus"), whole("bus", "rail"), whole("rail", "bike"), whole("bike")
  )
  expect_probabilities(
    at(ordered_nests(c("car", "bus", "rail", "bike")), c(lambda = 0.5)), book(row, 0.5)
  )
  expect_probabilities(
    at(deep, c(lambda.motor = 0.7, lambda.public = 0.3)),
    three_levels(
      utility, trips$case, c(1, 2, 3, 2)[trips$mode], c(1, 4, 4, 4)[trips$mode], c(1, 0.3, 1, 0.7)
    )
  )
})

test_that("nests have probabilities and inclusive values", {
  fit <- at(deep, c(lambda.motor = 0.7, lambda.public = 0.3))
  data <- trips[!(trips$case == 1 & trips$mode %in% c("bus", "rail")), ]
  total <- function(values, labels) ave(values * data$mode %in% labels, data$case, FUN = sum)
  p <- predict(fit, data)
  expect_equal(
    predict(fit, data, "nest_probability"),
    cbind(motor = total(p, c("bus", "rail", "car")), public = total(p, c("bus", "rail")))
  )
  v <- predict(fit, data, "utility")
  public <- log(total(exp(v / 0.3), c("bus", "rail")))
  motor <- log(exp(0.3 * public / 0.7) + total(exp(v / 0.7), "car"))
  expect_equal(predict(fit, data, "inclusive_value"), cbind(motor, public))
  expect_equal(predict(fit, data, "logsum"), log(exp(0.7 * motor) + total(exp(v), "bike")))
  expect_error(
    predict(clean_fits$logit, type = "inclusive_value"), "fit_nested_logit", class = "optant_error"
  )
})

test_that("a lambda of 0.01 keeps probabilities finite, with utilities of 1,000 too", {
  tight <- c(lambda.public = 0.01)
  fits <- list(at(deep, c(tight, lambda.motor = 0.01)), at(crossed, c(tight, lambda.road = 0.01)))
  for (fit in fits) {
    expect_true(is.finite(fit$loglik))
    for (size in c(1, 1000)) {
      p <- predict(fit, transform(trips, cost = size * (cost - 3)))
      expect_equal(c(rowsum(p, trips$case)), rep(1, 480))
    }
  }
})

test_that("the nested logit's derivatives match finite differences", {
  data <- transform(
    trips[trips$id <= 12, ], w = 1 + id %% 3, n = (case + as.integer(mode)) %% 4, late = trip > 4
  )
  check <- function(nests, formula = choice ~ cost + time | income, ...) {
    expect_derivatives(fit_nested_logit, formula, data, "trip", "mode", "id", nests = nests, ...)
  }
  knot <- list(
    a = list(b = c("bus", "rail"), c = c("bus", "car"), "bike"), d = c("bus", "car", "bike")
  )
  check(deep, weights = "w", start = c(lambda.public = 0.3))
  check(
    deep, choice ~ cost | 0 | time, wtp_space = "cost", scale = ~late, fixed = c("time:bus" = 0.1)
  )
  check(crossed, counts(n) ~ cost + time, start = c(lambda.road = 0.3))
  check(knot, same_lambda = TRUE, start = c(lambda = 0.5))
  check(knot, fixed = c("alpha.c:bus" = 0.3, lambda.a = 0.9))
  check(paired_nests(), choice ~ cost, nonlinear = ~ b * time^p, start = c(b = -0.1, p = 0.8))
  check(crossed, choice ~ cost + time, random = c(cost = "-lognormal"), draws = 9)
  check(deep, counts(n) ~ cost + time, random = c(time = "normal"), scale = ~late, draws = 9)
})

test_that("three levels are recovered, at once and in stages", {
  withr::local_seed(1)
  data <- simulate_design(6000, alternatives = 6)
  place <- match(data$alt, letters)
  p <- three_levels(
    data$x1 - 0.5 * data$x2, data$case, c(1, 1, 2, 2, 3, 3)[place], c(4, 4, 4, 4, 5, 5)[place],
    c(0.3, 0.5, 0.6, 0.75, 1)
  )
  data <- choose_best(data, log(p))
  nests <- list(top = list(ab = c("a", "b"), cd = c("c", "d")), ef = c("e", "f"))
  truth <- c(
    x1 = 1, x2 = -0.5, lambda.ab = 0.3, lambda.cd = 0.5, lambda.ef = 0.6, lambda.top = 0.75
  )
  for (method in c("ml", "sequential")) {
    expect_recovers(
      nested(data, choice ~ x1 + x2, "case", "alt", NULL, nests, method = method), truth
    )
  }
})

test_that("the cross-nested data have the parameters that their help gives", {
  nests <- list(public = c("air", "rail", "bus"), road = c("bus", "car"))
  fit <- nested(intercity, choice ~ cost + time, "id", person = NULL, nests = nests)
  expect_recovers(
    fit, setNames(c(-0.02, -0.4, -0.3, -0.6, -0.2, 0.4, 0.5, 0.6, 0.4), names(coef(fit)))
  )
  expect_equal(tail(names(coef(fit)), 2), c("alpha.public:bus", "alpha.road:bus"))
  expect_equal(attr(logLik(fit), "df"), 8)
  expect_equal(update(fit, start = coef(fit), control = no_steps)$loglik, fit$loglik)
  apart <- update(fit, nests = list(public = c("air", "rail"), road = c("bus", "car")))
  expect_equal(update(fit, fixed = c("alpha.public:bus" = 0))$loglik, apart$loglik)
  expect_error(
    update(fit, fixed = c("alpha.public:bus" = 0.5, "alpha.road:bus" = 0.6)), "add up to 1",
    class = "optant_error"
  )
})

test_that("an allocation may end on either bound", {
  withr::local_seed(5)
  data <- simulate_design(1500, alternatives = 4)
  p <- reference_cross_nested(
    data$x1, data$case, data$alt, list(whole("a", "b"), whole("c", "d")), c(0.5, 0.5)
  )
  data <- choose_best(data, log(p))
  nests <- list(one = c("a", "b"), two = c("b", "c", "d"))
  fits <- lapply(
    list(nests, rev(nests)),
    function(nests) nested(data, choice ~ x1 | 0, "case", "alt", NULL, nests)
  )
  for (fit in fits) {
    expect_true(fit$converged)
    expect_equal(coef(fit)[["alpha.one:b"]], 0.9999)
  }
  expect_equal(fits[[1]]$loglik, fits[[2]]$loglik)
})

test_that("a mixed nested logit matches a plain version, and recovers its truth", {
  few <- trips[trips$id <= 10, ]
  fit <- at(
    crossed, c(lambda.public = 0.4, lambda.road = 0.7, sd.time = 0.03), data = few,
    random = c(time = "normal"), draws = 7
  )
  expect_matches_reference(fit, reference_mixed(
    few, make_draws(7, people = 10, distribution = "normal"),
    function(rows, z) -0.3 * rows$cost + (0.03 * z - 0.05) * rows$time,
    function(v, rows) {
      reference_cross_nested(
        v, rows$case, rows$mode, list(c(bus = 0.5, rail = 1), c(bus = 0.5, car = 1, bike = 1)),
        c(0.4, 0.7)
      )
    }
  ))
  withr::local_seed(2)
  data <- simulate_design(400, 6, alternatives = 4)
  v <- rnorm(400, 1, 0.7)[data$id] * data$x1 - 0.5 * data$x2
  data <- choose_best(
    data,
    log(
      reference_cross_nested(
        v, data$case, data$alt, list(whole("a", "b"), whole("c", "d")), c(0.4, 0.7)
      )
    )
  )
  fit <- nested(
    data, choice ~ x1 + x2, "task", "alt", nests = list(ab = c("a", "b"), cd = c("c", "d")),
    random = c(x1 = "normal"), draws = 64
  )
  expect_recovers(fit, c(x1 = 1, x2 = -0.5, sd.x1 = 0.7, lambda.ab = 0.4, lambda.cd = 0.7))
})

test_that("weights, clusters, money and threads work as for the logit", {
  run <- function(...) quietly(nested(..., control = one_start))
  plain <- run()
  money <- run(wtp_space = "cost")
  expect_equal(
    coef(money)[c("time", "lambda.public")],
    coef(plain)[c("time", "lambda.public")] / c(-coef(plain)[["cost"]], 1), tolerance = 1e-5
  )
  twice <- rbind(cbind(trips, copy = 1), cbind(trips, copy = 2))
  expect_same_fit(
    run(transform(trips, w = 2), weights = "w", weight_type = "frequency"),
    run(twice, situation = c("trip", "copy")), 1e-5
  )
  expect_equal(
    vcov(run(twice, situation = c("trip", "copy"), cluster = "case")) * 479 / 480,
    vcov(run(vcov = "robust")), tolerance = 1e-4
  )
  expect_identical(coef(run(commute, threads = 1)), coef(run(commute, threads = 2)))
  for (engine in core_engines()) {
    expect_within(withr::with_options(list(optant.simd = engine), run()$loglik), plain$loglik, 1e-8)
  }
})

test_that("a lambda that cannot be estimated is held at 1, with a message", {
  held <- function(pattern, nests, data = trips) {
    expect_message(
      fit <- nested(data, nests = nests, fixed = if (length(nests) > 1) c(lambda.rest = 1)),
      pattern, class = "optant_message"
    )
    expect_equal(coef(fit)[["lambda.idle"]], 1)
    expect_equal(fit$loglik, logit(data)$loglik)
  }
  held("\"idle\" has one member", list(idle = "car", rest = c("bike", "bus", "rail")))
  held("\"idle\" holds all", list(idle = levels(trips$mode)))
  apart <- trips[trips$mode != c("bus", "rail")[1 + trips$case %% 2], ]
  apart <- apart[apart$case %in% apart$case[apart$choice], ]
  held("\"idle\" never has two", list(idle = c("bus", "rail"), rest = c("bike", "car")), apart)
})

test_that("a nest with no member on offer changes nothing", {
  nests <- list(public = c("bus", "rail", "tram"), "bike", "car", sea = c("ferry", "boat"))
  data <- rbind(
    transform(trips, open = 1),
    transform(trips[1:2, ], mode = c("tram", "ferry"), open = 0, choice = FALSE)
  )
  levels(data$mode) <- c(levels(data$mode), "boat")
  expect_match(
    capture_messages(fit <- nested(data, nests = nests, available = "open")),
    "\"sea\", which has no", all = FALSE
  )
  expect_same_fit(fit, quietly(nested()))
})

test_that("faulty nests are refused by name", {
  refused <- function(pattern, kind, ...) {
    expect_error(nested(...), pattern, class = paste0("optant_error_", kind))
  }
  refused("leaves out \"bike\" and \"car\"", "argument", nests = list(public = c("bus", "rail")))
  refused(
    "Did you mean \"rail\"", "argument", nests = list(a = c("bus", "rial"), b = c("bike", "car"))
  )
  refused(
    "\"bus\" twice", "argument", nests = list(a = c("bus", "bus", "rail"), b = c("bike", "car"))
  )
  refused("named list", "argument", nests = NULL)
  refused("needs a name", "argument", nests = list(a = c("bus", "rail"), c("bike", "car")))
  refused(
    "\"a\" and \"b\" have the same members", "identification",
    nests = list(a = c("bus", "rail"), b = c("rail", "bus"), "bike", "car")
  )
  refused(
    "only 6 correlations", "identification",
    nests = list(
      a = c("bus", "rail", "car"), b = c("bus", "rail", "bike"), c = c("bus", "car", "bike")
    )
  )
  refused(
    "text, which has no order", "argument", transform(trips, mode = as.character(mode)),
    nests = ordered_nests()
  )
  refused("`draws` needs `random`", "argument", draws = 100)
  refused("cannot be 0", "argument", start = c(lambda.public = 0))
  full <- trips[trips$id %in% trips$id[trips$mode == "rail"], ]
  expect_warning(
    nested(full, choice ~ 1, control = one_start), "flat in .*`lambda.public`",
    class = "optant_warning"
  )
})

test_that("the summary draws the tree, and says what the lambdas mean", {
  expect_message(
    fit <- nested(nests = deep, fixed = c(lambda.motor = 0.2)), "lambda.public is above the parent",
    class = "optant_message"
  )
  tests <- summary(fit)$nests
  expect_equal(tests$statistic, c(NA, (coef(fit)[["lambda.public"]] - 1) / sqrt(vcov(fit)[10, 10])))
  lines <- capture_output_lines(print(summary(fit)))
  tree <- sub(", z = .*, p = .*", "", lines[grep("^Nests", lines) + 1:5])
  public <- paste("|  |- public: lambda", signif(coef(fit)[["lambda.public"]], 3))
  expect_equal(
    tree, c("|- motor: lambda 0.2", public, "|  |  `- bus, rail", "|  `- car", "`- bike")
  )
  expect_output(
    print(summary(at(deep, c(lambda.motor = 1.4)))),
    "lambda.motor is above 1: .*utility maximisation"
  )
  expect_output(print(summary(at(deep, c(lambda.public = -1)))), "lambda.public is negative")
})
