# Forms of data that must give the estimates of the clean data.

test_that("ids may be of any type, with gaps", {
  for (form in id_forms) {
    expect_same_estimates(transform(trips, id = form(id), trip = form(trip)))
  }
  expect_same_estimates(trips, situation = "case")
  expect_same_estimates(
    transform(trips, week = trip > 4, day = (trip - 1) %% 4), situation = c("week", "day")
  )
})

test_that("64-bit ids are read as the numbers that they are", {
  bits <- function(low, high) {
    readBin(
      writeBin(c(rbind(low, high)), raw(), endian = "little"), "double", length(low),
      endian = "little"
    )
  }
  column <- structure(bits(c(5L, -1L, -1L, 0L), c(0L, 28744L, -1L, NA)), class = "integer64")
  expect_equal(plain_column(column), c(5, 28745 * 2^32 - 1, -1, NA))
})

test_that("restarting tasks without person suggest it", {
  expect_refusal("several choices in 8 situations.*`person`", "data", person = NULL)
})

test_that("the order of the rows changes nothing", {
  withr::local_seed(1)
  shuffle <- sample(nrow(trips))
  for (model in names(input_fitters)) {
    fit <- input_fitters[[model]](trips[shuffle, ])
    # A first stage is least squares on the rows as they come, which rounds in their order.
    expect_same <- if (model == "control") expect_equal else expect_identical
    expect_same(coef(fit), coef(clean_inputs[[model]]))
    expect_same(fitted(fit), fitted(clean_inputs[[model]])[shuffle])
  }
})

test_that("unavailable rows count as absent, even with NA in them", {
  full <- merge(unique(trips[c("id", "trip")]), data.frame(mode = factor(levels(trips$mode))))
  full <- merge(full, transform(trips, open = 1), all.x = TRUE)
  full$open[is.na(full$open)] <- 0
  expect_gt(sum(full$open == 0), 0)
  expect_same_estimates(full, available = "open")
  expect_same_estimates(transform(full, open = open == 1), available = "open")
  fit <- expect_silent(logit(full, available = "open"))
  expect_equal(fitted(fit) == 0, full$open == 0)
  expect_equal(residuals(fit), (full$choice %in% TRUE) - fitted(fit))
})

test_that("a situation with one alternative adds nothing", {
  lone <- rbind(trips, transform(trips[trips$choice, ][1:2, ], trip = 99, id = c(0, 5)))
  expect_same_estimates(lone)
  expect_message(fit <- logit(lone), "2 situations.*one alternative", class = "optant_message")
  expect_equal(tail(fitted(fit), 2), c(1, 1))
})

test_that("other classes of table work, and are not changed", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  grouped <- tibble::new_tibble(trips, groups = tibble::tibble(id = 1:60), class = "grouped_df")
  table <- data.table::as.data.table(trips)
  for (data in list(tibble::as_tibble(trips), grouped, table)) {
    before <- serialize(data, NULL)
    expect_same_estimates(data)
    expect_identical(serialize(data, NULL), before)
  }
  fit <- logit(table)
  data.table::set(table, 1L, "cost", 99)
  expect_equal(fitted(fit), fitted(clean_fits$logit))
})

test_that("a dfidx supplies the ids", {
  skip_if_not_installed("dfidx")
  indexed <- dfidx::dfidx(trips, idx = list(c("case", "id"), "mode"))
  expect_same_fit(fit_logit(choice ~ cost + time | income, indexed), clean_fits$logit)
  fit <- fit_mixed_logit(
    choice ~ cost + time | income, indexed, random = c(time = "normal"), draws = 32
  )
  expect_same_fit(fit, clean_fits$mixed)
  expect_equal(predict(fit, indexed), fitted(clean_fits$mixed), tolerance = 1e-7)
})

test_that("labelled columns give their labels to alternatives, and their numbers to variables", {
  data <- trips
  data$mode <- labelled(as.double(trips$mode), c(bike = 1, bus = 2, car = 3, rail = 4))
  data$choice <- labelled(2 - trips$choice, c(Yes = 1, No = 2))
  data$income <- labelled(trips$income, c(Refused = -9))
  expect_same_estimates(data)
})

test_that("matrix columns and awkward names work", {
  data <- trips
  data$both <- cbind(cost = trips$cost, time = trips$time)
  expect_same_fit(logit(data, choice ~ both | income), clean_fits$logit, names = FALSE)
  expect_same_estimates(transform(trips, cost = scale(cost, FALSE, FALSE)), names = FALSE)
  skip_if_not(l10n_info()[["UTF-8"]])
  names(data)[c(2, 5, 6)] <- c("trip no", "co\u00fbt", "travel time")
  formula <- as.formula("choice ~ co\u00fbt + `travel time` | income")
  fit <- mixed(data, formula, "trip no", random = c("travel time" = "normal"))
  expect_same_fit(fit, clean_fits$mixed, names = FALSE)
  expect_equal(predict(fit, data), fitted(clean_fits$mixed))
})

test_that("the outcome may take any usual form", {
  marks <- list(
    c(1, 0), c("yes", "no"), c("Yes ", " No"), c("Y", "N"), c("true", "false"),
    factor(c("yes", "no"))
  )
  for (mark in marks) expect_same_estimates(transform(trips, choice = mark[2 - choice]))
  chosen <- trips$mode[trips$choice][trips$case]
  expect_same_estimates(transform(trips, choice = chosen))
  expect_same_estimates(transform(trips, choice = toupper(chosen)))
  expect_same_estimates(
    transform(trips, choice = as.integer(chosen) - 1, mode = as.integer(mode) - 1), names = FALSE
  )
})

test_that("labels that differ in case or spaces are merged, unless they meet", {
  data <- transform(trips, mode = ifelse(mode == "bus" & id %% 5 == 0, "Bus ", as.character(mode)))
  expect_message(logit(data), "\"Bus \" into \"bus\"", class = "optant_message")
  expect_same_estimates(data)
  meeting <- transform(trips, mode = factor(mode, labels = c("bike", "bus", "car", "Car")))
  expect_same_fit(expect_silent(logit(meeting)), clean_fits$logit, names = FALSE)
})

test_that("a stray space makes no second person, cluster or level", {
  data <- transform(trips, id = paste0("p", id), pace = ifelse(time > 30, "slow", "quick"))
  stray <- function(text) paste0(ifelse(data$trip == 3, " ", ""), text)
  padded <- transform(data, id = stray(id), pace = stray(pace))
  expect_same_estimates(padded)
  fit_to <- function(data) logit(data, choice ~ cost + pace, "case", person = NULL, cluster = "id")
  expect_message(
    expect_message(fit <- fit_to(padded), "`id`.*\" p1\" into \"p1\""), "\" slow\" into \"slow\""
  )
  expect_same_fit(fit, fit_to(data))
  expect_equal(expect_silent(residuals(fit)), residuals(fit_to(data)))
  expect_equal(predict(fit, padded[data$trip == 3, ]), fitted(fit)[data$trip == 3])
})

test_that("the default reference is the first label in the C locale", {
  data <- transform(trips, mode = sub("rail", "Rail", mode))
  expect_equal(
    names(coef(logit(data, choice ~ cost)))[-1], paste0("(Intercept):", c("bike", "bus", "car"))
  )
})

test_that("empty rows and unused levels are passed over", {
  data <- transform(trips, mode = as.character(mode))[c(NA, seq_len(nrow(trips)), NA), ]
  data$mode[is.na(data$mode)] <- ""
  expect_message(logit(data), "2 empty rows", class = "optant_message")
  expect_same_estimates(data)
  expect_same_estimates(transform(trips, mode = factor(mode, c("air", levels(mode)))))
  data <- transform(trips, slow = factor(time > 30, c("never", "FALSE", "TRUE")))
  expect_same_fit(logit(data, choice ~ slow), logit(data, choice ~ I(time > 30)), names = FALSE)
})

test_that("a byte-order mark and Latin-1 labels are read", {
  for (name in c("\ufeffid", "\u00ef..id", "X.U.FEFF.id")) {
    expect_same_estimates(setNames(trips, c(name, names(trips)[-1])))
  }
  latin <- iconv("v\u00e9lo", "UTF-8", "latin1")
  for (label in list(latin, `Encoding<-`(latin, "unknown"))) {
    data <- transform(trips, mode = ifelse(mode == "rail", label, as.character(mode)))
    expect_same_estimates(data, names = FALSE)
    expect_true("income:v\u00e9lo" %in% names(coef(logit(data))))
  }
})

test_that("a variable's units scale its coefficient, and nothing else", {
  for (factor in c(1e-6, 1e6)) {
    for (model in names(input_fitters)) {
      fit <- input_fitters[[model]](
        transform(trips, time = time * factor, income = income / factor)
      )
      names <- names(coef(fit))
      back <- factor^(grepl("time", names) - grepl("income", names))
      expect_equal(
        coef(fit) * back / coef(clean_inputs[[model]]), back^0, tolerance = 1e-7, ignore_attr = TRUE
      )
      expect_equal(vcov(fit) * tcrossprod(back), vcov(clean_inputs[[model]]), tolerance = 1e-7)
    }
    run <- function(data) mixed(data, random = c(cost = "-lognormal"), wtp_space = "cost")
    expect_equal(run(transform(trips, cost = cost * factor))$loglik, run(trips)$loglik)
  }
})

test_that("a random factor under sum contrasts equals its columns", {
  data <- transform(trips, pace = cut(time, c(0, 22, 35, Inf), c("quick", "fair", "slow")))
  data[c("a", "b")] <- contr.sum(3)[data$pace, ]
  contrasts(data$pace) <- contr.sum(3)
  fit <- mixed(data, choice ~ cost + pace, random = c(pace = "normal"))
  expect_same_fit(
    fit, mixed(data, choice ~ cost + a + b, random = c(a = "normal", b = "normal")), names = FALSE
  )
  expect_equal(tail(names(coef(fit)), 2), c("sd.pace1", "sd.pace2"))
})

test_that("one draw is a logit with one more variable", {
  fit <- mixed(draws = 1, seed = 2)
  data <- transform(trips, z = make_draws(1, people = 60, distribution = "normal", seed = 2)[id])
  plain <- logit(data, choice ~ cost + time + time:z | income)
  if (coef(plain)[["time:z"]] < 0) plain <- clean_fits$logit
  expect_equal(fit$loglik, plain$loglik)
})
