# What is asked of each fit. A question is a function of the fit, its `data`, and the name of the
# variable that serves as its `price`.

# A dynamic model's price is not in its data, so there the states change.
dearer <- function(data, price) {
  if (price == "upkeep") data[data$wear > 2, ] else replace(data, price, 1.1 * data[[price]])
}

# A few rows from all over a long result.
some_rows <- function(value) {
  rows <- unique(round(seq(1, NROW(value), length.out = 12)))
  if (length(dim(value)) == 2) value[rows, , drop = FALSE] else value[rows]
}

predicts <- function(...) function(fit, data, price) some_rows(predict(fit, ...))
asks <- function(verb, ...) function(fit, data, price) verb(fit, ...)
asks_some <- function(verb, ...) function(fit, data, price) some_rows(verb(fit, ...))
test_figures <- function(test) test[c("statistic", "parameter", "p.value")]

# The path of a search is free to change, so the line about it is left out.
printed <- function(object) {
  withr::local_options(width = 80, digits = 7, useFancyQuotes = FALSE)
  lines <- capture.output(print(object))
  structure(lines[!grepl("^(Converged|Signif)", lines)], class = "printed")
}

questions <- list(
  summary = function(fit, data, price) printed(summary(fit)),
  print = function(fit, data, price) printed(fit),
  tidy = asks(tidy, conf.int = TRUE),
  glance = function(fit, data, price) {
    table <- glance(fit)
    table[setdiff(names(table), "iterations")]
  },
  confint = asks(confint),
  logLik = function(fit, data, price) c(logLik(fit), AIC(fit), BIC(fit), nobs(fit)),
  robust = function(fit, data, price) sqrt(diag(vcov(fit, type = "robust"))),
  anova = asks(anova),
  wald_test = function(fit, data, price) test_figures(wald_test(fit, names(coef(fit))[1])),
  derive = function(fit, data, price) {
    derive(fit, square = eval(bquote(~ .(as.name(names(coef(fit))[1]))^2)))
  },
  fitted = asks_some(fitted),
  residuals = asks_some(residuals),
  predict = function(fit, data, price) some_rows(predict(fit, dearer(data, price))),
  utility = predicts(type = "utility"),
  logsum = predicts(type = "logsum"),
  nest_probability = predicts(type = "nest_probability"),
  conditional = predicts(conditional = TRUE),
  shares = asks(shares),
  wtp = function(fit, data, price) wtp(fit, if (!inherits(fit, "optant_valuation")) price),
  individual_coef = asks_some(individual_coef),
  check_tastes = asks(check_tastes),
  taste_covariance = asks(taste_covariance),
  error_covariance = asks(error_covariance),
  class_shares = asks(class_shares),
  class_probabilities = asks_some(class_probabilities),
  instrument_tests = asks(instrument_tests),
  first_stage = function(fit, data, price) fit$first_stage,
  markups = asks_some(markups),
  elasticities = function(fit, data, price) some_rows(elasticities(fit, price)),
  surplus = function(fit, data, price) surplus(fit, data, dearer(data, price), price),
  marginal_effects = function(fit, data, price) some_rows(marginal_effects(fit, price)),
  diversion = asks_some(diversion),
  shares_by = function(fit, data, price) {
    some_rows(shares(fit, dearer(data, price), by = "group", baseline = data))
  },
  equilibrium_prices = asks_some(equilibrium_prices, cost_factor = 1.1),
  recalibrate = function(fit, data, price) {
    target <- shares(fit)[c("alternative", "estimate")]
    target$estimate <- proportions(target$estimate + 0.1)
    coef(recalibrate(fit, target))
  },
  simulate = function(fit, data, price) some_rows(simulate(fit, seed = 1)),
  iia_test = function(fit, data, price) test_figures(iia_test(fit, "bus")),
  mixing_test = function(fit, data, price) test_figures(mixing_test(fit)),
  simulation_error = asks(simulation_error, times = 2),
  bootstrap = function(fit, data, price) bootstrap(fit, 2)$replicates,
  cross_validate = asks(cross_validate, 2),
  posterior_check = asks(posterior_check, replicates = 4),
  loo = function(fit, data, price) suppressWarnings(loo::loo(fit))$estimates,
  plot = function(fit, data, price) some_rows(ggplot2::autoplot(fit)$data)
)

refusal <- "refused"

# A value as vectors and lists of them, with their names alone.
plain <- function(value) {
  if (inherits(value, "printed")) {
    return(value)
  }
  if (is.matrix(value)) value <- c(list(rows = rownames(value)), asplit(value, 2))
  if (is.list(value)) {
    return(lapply(value, plain))
  }
  setNames(as.vector(value), names(value))
}

# The answers to some questions. An error is an answer too, so that one does not hide the rest.
ask <- function(fit, asked = names(questions)) {
  data <- augment(fit)
  data <- data[!startsWith(names(data), ".")]
  if (is.null(data$group)) data$group <- rep(1, nrow(data))
  prices <- c("cost", "delay", "price", "upkeep", "income", "bid")
  price <- intersect(prices, c(all.vars(formula(fit)), names(data)))[1]
  lapply(questions[asked], function(question) {
    tryCatch(
      plain(withr::with_seed(1, hushed(question(fit, data, price)))),
      optant_error = function(error) refusal,
      error = function(error) paste("Error:", conditionMessage(error))
    )
  })
}

answered <- function(answers) {
  names(Filter(function(answer) !is.null(answer) && !identical(answer, refusal), answers))
}

# A few questions are asked of every model, and the rest of every fourth, each in its turn.
questions_in_turn <- function(turn) {
  is_due <- (seq_along(questions) + turn) %% 4 == 0
  union(c("summary", "predict", "shares"), names(questions)[is_due])
}
