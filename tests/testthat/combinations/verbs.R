# What can be done with a fit. Each verb is a function of the fit and of the `form` of its data,
# and checks its result. A verb is named for the function that it calls, and then any arguments.

rows_used <- function(fit) get_data.optant_fit(fit)

# Less the rows that na.exclude pads.
unpadded <- function(values, fit) {
  kept <- setdiff(seq_len(NROW(values)), if (fit$na_action == "na.exclude") fit$omitted)
  if (length(dim(values)) == 2) values[kept, , drop = FALSE] else values[kept]
}

dearer <- function(fit) transform(rows_used(fit), price = price + 0.1)

# A verb with `by` gives each segment what it gives that segment's rows alone.
by_group <- function(verb, ...) {
  function(fit, form) {
    is_certain <- identical(verb, loss) && form == "long"
    table <- check_table(verb(fit, NULL, by = "group"), "group", ..., is_certain = is_certain)
    data <- rows_used(fit)
    alone <- verb(fit, data[data$group == 1, ])
    holds(setequal(table$group, 0:1))
    same(table[table$group == 1, -1], alone, 1e-4)
  }
}

price_elasticities <- function(fit, data, ...) elasticities(fit, "price", data, ...)
price_effects <- function(fit, data, ...) marginal_effects(fit, "price", data, ...)
diversions <- function(fit, data, ...) diversion(fit, newdata = data, ...)
loss <- function(fit, data, ...) {
  surplus(fit, data, transform(data %||% rows_used(fit), price = price + 0.1), "price", ...)
}

# The rows in which a dearer alternative, or a higher category, must lose.
own_rows <- function(table) {
  table$alternative == table$changed | grepl("^(yes|high)", table$alternative)
}

draws_plot <- function(type, ...) {
  function(fit, form) {
    picture <- ggplot2::autoplot(fit, type = type, ...)
    holds(inherits(picture, "ggplot"), nrow(picture$data) > 0)
  }
}

prints <- function(show) {
  function(fit, form) holds(any(grepl(price_name(fit), capture.output(show(fit)), fixed = TRUE)))
}

free_count <- function(fit) attr(logLik(fit), "df")

verbs <- list(
  print = prints(print),
  summary = prints(function(fit) print(summary(fit))),
  knit_print = prints(function(fit) cat(knitr::knit_print(fit))),
  coef = function(fit, form) {
    holds(coef(fit)[price_name(fit)] < 0, !anyDuplicated(names(coef(fit))))
  },
  vcov = function(fit, form) {
    holds(identical(rownames(vcov(fit)), names(coef(fit))), isSymmetric(vcov(fit), tol = 1e-8))
  },
  confint = function(fit, form) {
    ends <- confint(fit, price_name(fit))
    holds(ends[1] < coef(fit)[price_name(fit)], coef(fit)[price_name(fit)] < ends[2])
  },
  nobs = function(fit, form) {
    data <- rows_used(fit)
    count <- if (form == "long") sum(data$choice) else nrow(data)
    holds(nobs(fit) == count * if (identical(fit$weight_type, "frequency")) 2 else 1)
  },
  formula = function(fit, form) same(all.vars(formula(fit)[[3]]), c("price", "quality")),
  logLik = function(fit, form) holds(logLik(fit) < 0, logLik(fit) > fit$sample$null_loglik),
  AIC = function(fit, form) same(AIC(fit), 2 * free_count(fit) - 2 * fit$loglik),
  BIC = function(fit, form) same(BIC(fit), log(nobs(fit)) * free_count(fit) - 2 * fit$loglik),
  tidy = function(fit, form) same(tidy(fit, conf.int = TRUE)$estimate, coef(fit)),
  glance = function(fit, form) holds(identical(glance(fit)$nobs, nobs(fit))),
  augment = function(fit, form) same(augment(fit)$.fitted, fitted(fit)),
  update = function(fit, form) {
    data <- fit$data
    same(coef(update(fit, data = data[rev(seq_len(nrow(data))), ])), coef(fit), 1e-4)
  },
  anova = function(fit, form) same(anova(fit)$Chisq[2], 2 * (fit$loglik - fit$sample$null_loglik)),
  wald_test = function(fit, form) {
    name <- price_name(fit)
    test <- wald_test(fit, name)
    check_test(test, 1)
    same(test$statistic, (coef(fit) / errors_of(fit))[name]^2, 1e-3)
  },
  iia_test = function(fit, form) check_test(iia_test(fit, "c"), free_count(fit) - 1),
  mixing_test = function(fit, form) check_test(mixing_test(fit, "quality"), 1),
  instrument_tests = function(fit, form) holds(instrument_tests(fit)$statistic[1] > 10),
  fitted = function(fit, form) {
    check_probabilities(unpadded(fitted(fit), fit), rows_used(fit), form)
  },
  residuals = function(fit, form) {
    values <- unpadded(residuals(fit), fit)
    if (form == "market") {
      is_centred <- !"(Intercept)" %in% names(fit$request$estimator$fixed)
      return(holds(!is_centred || abs(mean(values)) < 1e-8, sd(values) > 0))
    }
    observed <- values + unpadded(fitted(fit), fit)
    same(observed, round(observed))
    holds(any(observed > 0.5))
  },
  predict = function(fit, form) {
    data <- rows_used(fit)
    rows <- rev(which(data$id > 20))
    data[c("choice", "bought", "rating", "second", "yes", "action", "share")] <- NULL
    fitted <- as.matrix(unpadded(fitted(fit), fit))
    same(predict(fit, data[rows, ]), fitted[rows, ], if (is_simulated(fit)) 0.05 else 1e-8)
  },
  `predict(type = "utility")` = function(fit, form) {
    values <- unpadded(predict(fit, type = "utility"), fit)
    holds(NROW(values) == nrow(rows_used(fit)), !anyNA(values))
    if (form != "decision") holds(predict(fit, dearer(fit), "utility") < values | values == -Inf)
  },
  `predict(type = "choice")` = function(fit, form) {
    values <- unpadded(predict(fit, type = "choice"), fit)
    data <- rows_used(fit)
    holds(NROW(values) == nrow(data), NROW(unique(values)) > 1)
    if (form != "response") holds(totals(values, data, form) == 1)
  },
  `predict(type = "logsum")` = function(fit, form) {
    values <- unpadded(predict(fit, type = "logsum"), fit)
    holds(NROW(values) == nrow(rows_used(fit)), is.finite(values))
    if (form != "decision") holds(predict(fit, dearer(fit), "logsum") <= values + 1e-9)
  },
  `predict(conditional = TRUE)` = function(fit, form) {
    values <- unpadded(predict(fit, conditional = TRUE), fit)
    check_probabilities(values, rows_used(fit), form)
    misses <- unpadded(residuals(fit), fit)
    holds(sum((misses + unpadded(fitted(fit), fit) - values)^2) <= sum(misses^2) + 0.5)
  },
  simulate = function(fit, form) {
    drawn <- simulate(fit, 2, seed = 1)
    holds(identical(drawn, simulate(fit, 2, seed = 1)))
    if (form == "decision") {
      return(holds(setequal(drawn$action, c("keep", "replace")), drawn$wear %in% states$wear))
    }
    first <- unpadded(drawn$sim_1, fit)
    holds(NROW(first) == nrow(rows_used(fit)), !identical(drawn$sim_1, drawn$sim_2))
    if (form == "long") holds(totals(first + 0, rows_used(fit), form) == 1)
  },
  shares = function(fit, form) {
    total <- sum(check_table(shares(fit), "alternative")$estimate)
    if (form == "market") {
      same(total, sum(rows_used(fit)$share) / length(unique(rows_used(fit)$id)))
    } else {
      same(total, max(1, length(rows_of(fit$model)$response$categories)))
    }
  },
  `shares(by)` = by_group(shares, "alternative"),
  `shares(baseline)` = function(fit, form) {
    data <- rows_used(fit)
    other <- if (form == "decision") data[data$wear > 2, ] else transform(data, price = 1.1 * price)
    table <- check_table(shares(fit, other, baseline = data), "alternative")
    same(table$estimate, shares(fit, other)$estimate - shares(fit)$estimate, 1e-6)
  },
  `shares(conditional = TRUE)` = function(fit, form) {
    table <- check_table(shares(fit, conditional = TRUE), "alternative")
    same(table$estimate, shares(fit, uncertainty = FALSE)$estimate, 0.2)
  },
  elasticities = function(fit, form) {
    table <- check_table(price_elasticities(fit, NULL), "alternative", "changed")
    holds(any(own_rows(table)), table$estimate[own_rows(table)] <= 0)
    holds(any(table$estimate[own_rows(table)] < 0))
  },
  `elasticities(by)` = by_group(price_elasticities, "alternative", "changed"),
  marginal_effects = function(fit, form) {
    table <- check_table(price_effects(fit, NULL), "alternative", "changed")
    holds(any(own_rows(table)), table$estimate[own_rows(table)] < 0)
    if (form != "market") holds(abs(rowsum(table$estimate, table$changed)) < 1e-5)
  },
  `marginal_effects(by)` = by_group(price_effects, "alternative", "changed"),
  diversion = function(fit, form) {
    table <- check_table(diversion(fit), "alternative", "changed")
    holds(table$estimate > 0, table$estimate < 1)
    if (form != "market") holds(abs(rowsum(table$estimate, table$changed) - 1) < 1e-4)
  },
  `diversion(by)` = by_group(diversions, "alternative", "changed"),
  surplus = function(fit, form) {
    change <- check_table(loss(fit, NULL), is_certain = form == "long")$estimate
    # Where all must buy, all lose the rise; otherwise only the buyers, for each step they take.
    steps <- max(1, lengths(rows_of(fit$model)$response$categories) - 1)
    if (form == "long") same(change, -0.1, 1e-3) else holds(change < 0, change > -0.1 * steps)
  },
  `surplus(by)` = by_group(loss),
  wtp = function(fit, form) {
    table <- check_table(wtp(fit, if (!inherits(fit, "optant_valuation")) price_name(fit)), "term")
    value <- table$estimate[grep("^(quality|mean)", table$term)[1]]
    holds(value > 0.05, value < 6)
  },
  `wtp(by)` = function(fit, form) {
    price <- if (!inherits(fit, "optant_valuation")) "price"
    table <- check_table(wtp(fit, price, by = "group"), "group", "term")
    data <- rows_used(fit)
    alone <- wtp(fit, price, newdata = data[data$group == 1, ])
    same(table[table$group == 1, 3:4], alone[2:3], 1e-4)
  },
  derive = function(fit, form) {
    name <- price_name(fit)
    table <- derive(fit, twice = eval(bquote(~ 2 * .(as.name(name)))))
    same(table$estimate, 2 * coef(fit)[name])
    same(table$std.error / errors_of(fit)[name], 2, 1e-6)
  },
  recalibrate = function(fit, form) {
    target <- shares(fit)[c("alternative", "estimate")]
    target$estimate <- proportions(target$estimate + 0.1 * seq_len(nrow(target)))
    same(shares(recalibrate(fit, target))$estimate, target$estimate)
  },
  individual_coef = function(fit, form) {
    table <- individual_coef(fit)
    holds(
      identical(names(table), c("person", "term", "mean", "sd")), is.finite(table$mean),
      table$sd >= 0, setequal(table$person, rows_used(fit)$id)
    )
  },
  check_tastes = function(fit, form) {
    table <- check_tastes(fit)
    holds(abs(table$sample_mean - table$population_mean) < 0.3)
    holds(table$sd_of_means <= table$sample_sd)
  },
  taste_covariance = function(fit, form) {
    variance <- diag(taste_covariance(fit))
    spread <- coef(fit)[paste0("sd.", names(variance))]
    holds(variance >= 0, startsWith(names(variance), "quality"))
    if (!anyNA(spread)) same(variance, spread^2, 1e-4)
  },
  error_covariance = function(fit, form) {
    covariance <- error_covariance(fit)
    holds(isSymmetric(covariance), eigen(covariance)$values > 0)
    same(covariance[1, 1], 1)
  },
  class_shares = function(fit, form) same(sum(class_shares(fit)$estimate), 1),
  class_probabilities = function(fit, form) {
    table <- class_probabilities(fit)
    same(rowSums(table[-(1:2)]), rep(1, length(unique(rows_used(fit)$id))))
  },
  markups = function(fit, form) {
    table <- markups(fit)
    same(table$price - table$marginal_cost, table$estimate)
    holds(table$estimate > 0, table$std.error > 0)
  },
  equilibrium_prices = function(fit, form) {
    same(equilibrium_prices(fit)$estimate, rows_used(fit)$price)
  },
  bootstrap = function(fit, form) {
    again <- bootstrap(fit, 3)
    same(coef(again), coef(fit))
    same(vcov(again), cov(again$replicates))
    holds(errors_of(again)[price_name(fit)] > 0)
  },
  cross_validate = function(fit, form) {
    table <- cross_validate(fit, 2)
    same(sum(table$null_loglik), fit$sample$null_loglik)
    holds(sum(table$loglik) < fit$loglik + 1, sum(table$loglik) > sum(table$null_loglik))
  },
  simulation_error = function(fit, form) {
    table <- simulation_error(fit)
    holds(identical(table$term, names(coef(fit))), table$simulation_sd >= 0)
    holds(any(table$simulation_sd > 0) == is_simulated(fit))
  },
  continue_sampling = function(fit, form) {
    longer <- continue_sampling(fit, 3)
    holds(longer$iterations == fit$iterations + 3)
    same(longer$replicates[seq_len(fit$iterations), ], fit$replicates[seq_len(fit$iterations), ])
  },
  posterior_check = function(fit, form) {
    table <- posterior_check(fit, replicates = 4)
    holds(abs(table$observed - table$estimate) < 0.15)
  },
  as_draws = function(fit, form) {
    same(colMeans(posterior::as_draws_matrix(posterior::as_draws(fit))), coef(fit))
  },
  as.mcmc.list = function(fit, form) same(colMeans(as.matrix(coda::as.mcmc.list(fit))), coef(fit)),
  loo = function(fit, form) {
    # So few draws always draw its warnings.
    same(suppressWarnings(loo::loo(fit))$estimates["elpd_loo", "Estimate"], fit$loglik, 0.15)
  },
  estfun = function(fit, form) {
    scores <- sandwich::estfun(fit)[, price_name(fit)]
    holds(abs(sum(scores)) < 1e-4 * sqrt(sum(scores^2)))
  },
  bread = function(fit, form) {
    name <- price_name(fit)
    ratio <- sandwich::bread(fit)[name, name] / nrow(sandwich::estfun(fit)) / vcov(fit)[name, name]
    if (fit$vcov_type == "hessian") same(ratio, 1, 1e-3) else holds(ratio > 0.1, ratio < 10)
  },
  # The methods for marginaleffects are called by name, so that the table does not need it.
  get_predict = function(fit, form) {
    same(get_predict.optant_fit(fit, rows_used(fit))$estimate, unpadded(fitted(fit), fit), 0.05)
  },
  set_coef = function(fit, form) {
    moved <- get_coef.optant_fit(fit)
    moved[price_name(fit)] <- 1.1 * moved[price_name(fit)]
    data <- if (form == "decision") rows_used(fit) else dearer(fit)
    at <- function(fit) get_predict.optant_fit(fit, data)$estimate
    differs(at(set_coef.optant_fit(fit, moved)), at(fit))
  },
  plot = function(fit, form) holds(nrow(ggplot2::autoplot(fit)$data) > 0),
  `plot(type = "tastes")` = draws_plot("tastes"),
  `plot(type = "elasticities")` = draws_plot("elasticities", variable = "price"),
  `plot(type = "shares")` = function(fit, form) {
    draws_plot("shares", variable = "price", alternative = if (form == "long") "a")(fit, form)
  },
  `plot(type = "nests")` = draws_plot("nests"),
  `plot(type = "calibration")` = draws_plot("calibration"),
  `plot(type = "acceptance")` = draws_plot("acceptance"),
  `plot(type = "trace")` = draws_plot("trace")
)
