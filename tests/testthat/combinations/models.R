# The models and methods of the table, on small data. Every data set has the same columns, so that
# an argument or a verb is written once: `price` and `quality` are in utility, `extra` is not, `z`
# is an instrument, and `group`, `block`, `weight` and `two` belong to the person or market `id`.

with_traits <- function(data) {
  transform(data, group = id %% 2, block = (id - 1) %/% 4, weight = 1 + id %% 3, two = 2)
}

with_attributes <- function(data) {
  data[c("z", "quality", "extra")] <- rnorm(3 * nrow(data))
  data$price <- 3 + 0.7 * data$z + rnorm(nrow(data), sd = 0.6)
  taste <- ifelse(data$id %% 5 < 3, 2, -0.5)
  with_traits(transform(data, utility = taste * quality - price))
}

choices <- withr::with_seed(1, {
  data <- with_attributes(expand.grid(option = c("a", "b", "c"), task = 1:6, id = 1:40))
  in_common <- rep(rnorm(nrow(data) / 3), each = 3) * (data$option != "a")
  total <- data$utility + in_common + rnorm(nrow(data))
  data$choice <- total == ave(total, data$id, data$task, FUN = max)
  transform(data, open = choice | option != "c" | task > 1)
})

responses <- withr::with_seed(1, {
  data <- with_attributes(expand.grid(task = 1:6, id = 1:40))
  total <- data$utility + 3 + rnorm(nrow(data))
  bid <- sample(1:7, nrow(data), TRUE)
  grade <- function(values) cut(values, c(-Inf, -0.7, 0.7, Inf), c("low", "mid", "high"))
  transform(
    data, bought = total > 0, rating = grade(total), bid = bid, yes = total + 4 > bid,
    second = grade(total / 2 + rnorm(nrow(data))), open = TRUE
  )
})

markets <- local({
  data <- optant::snacks[optant::snacks$market <= 30, ]
  rivals <- blp_instruments(~size, data, "market", "firm", "differences")
  with_traits(transform(cbind(data, rivals), id = market, quality = size, z = wage, open = TRUE))
})

# Six states of wear. A new engine, which has a price, is not on offer in the first.
states <- transform(
  expand.grid(wear = 0:5, action = c("keep", "replace")),
  price = action == "replace", quality = -wear * (action == "keep"),
  open = action == "keep" | wear > 0
)
states$price <- states$price + 0
moves <- local({
  keep <- 0.5 * diag(6) + 0.5 * diag(6)[c(2:6, 6), ]
  list(keep = keep, replace = keep[rep(1, 6), ])
})
decisions <- withr::with_seed(1, {
  data <- data.frame(id = rep(1:40, 6), wear = sample(0:5, 240, TRUE))
  is_replaced <- data$wear > 0 & data$wear + rlogis(240) > 3.5
  with_traits(transform(data, action = ifelse(is_replaced, "replace", "keep")))
})

# `form` says what a row of the data is.
new_model <- function(fit, form, ..., control = list()) {
  list(fit = fit, form = form, arguments = list(...), control = control)
}

of_choices <- function(fit, ..., control = list(starts = 1)) {
  new_model(
    fit, "long", formula = choice ~ price + quality, data = choices, situation = "task",
    alternative = "option", person = "id", ..., control = control
  )
}

of_responses <- function(fit, outcome, ...) {
  formula <- eval(bquote(.(substitute(outcome)) ~ price + quality), globalenv())
  new_model(fit, "response", formula = formula, data = responses, person = "id", ...)
}

random_quality <- c(quality = "normal")

models <- list(
  logit = of_choices("fit_logit"),
  mixed = of_choices("fit_mixed_logit", random = random_quality, draws = 16),
  nested = of_choices("fit_nested_logit", nests = list("a", pair = c("b", "c"))),
  hetero = of_choices("fit_hetero_logit"),
  probit = of_choices("fit_probit", covariance = "diagonal", draws = 16),
  class = of_choices("fit_latent_class", classes = 2, shared = c("price", "(Intercept)")),
  grid = of_choices("fit_latent_class", grid = list(quality = c(-1, 0, 2)), control = list()),
  binary = of_responses("fit_binary", bought),
  ordered = of_responses("fit_ordered", rating),
  joint = of_responses("fit_ordered", cbind(rating, second), link = "probit", draws = 8),
  valuation = of_responses("fit_valuation", answers(bid, yes)),
  dynamic = new_model(
    "fit_dynamic_logit", "decision", formula = action ~ price + quality, data = decisions,
    state = "wear", design = states, transitions = moves, discount = 0.9, person = "id"
  ),
  blp = new_model(
    "fit_blp", "market", formula = share ~ price + quality, data = markets, market = "market",
    product = "product", endogenous = price ~ z + freight + own.size + rival.size, firm = "firm",
    random = random_quality, draws = 16, control = list(starts = 1)
  )
)

# "default" leaves `method` out.
methods <- c("default", "ml", "bayes", "em", "msm", "mss", "sequential")
short_chains <- list(chains = 2, warmup = 30, iterations = 12)

# Fit a model by a method. Further arguments replace the model's own.
fit_model <- function(model, method, ...) {
  arguments <- model$arguments
  arguments$control <- if (method == "bayes") short_chains else model$control
  if (method == "bayes") arguments$seed <- 1
  if (method != "default") arguments$method <- method
  arguments[names(list(...))] <- list(...)
  do.call(model$fit, arguments)
}
