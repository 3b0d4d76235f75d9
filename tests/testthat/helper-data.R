# The first 60 commuters, with an id that is unique to each trip, and an instrument for time.
trips <- local({
  data <- optant::commute[optant::commute$id <= 60, ]
  data$case <- 8L * (data$id - 1L) + data$trip
  data$distance <- data$time / 2 + 3 * sin(seq_along(data$time))
  data
})

logit <- function(data = trips, formula = choice ~ cost + time | income, situation = "trip",
                  alternative = "mode", person = "id", ...) {
  fit_logit(formula, data, situation, alternative, person, ...)
}

mixed <- function(data = trips, formula = choice ~ cost + time | income, situation = "trip",
                  alternative = "mode", person = "id", random = c(time = "normal"), draws = 32,
                  ...) {
  fit_mixed_logit(
    formula, data, situation, alternative, person, random = random, draws = draws, ...
  )
}

nested <- function(data = trips, formula = choice ~ cost + time | income, situation = "trip",
                   alternative = "mode", person = "id",
                   nests = list(public = c("bus", "rail"), "bike", "car"), ...) {
  fit_nested_logit(formula, data, situation, alternative, person, nests = nests, ...)
}

hetero <- function(data = trips, formula = choice ~ cost + time | income, situation = "trip",
                   alternative = "mode", person = "id", ...) {
  fit_hetero_logit(formula, data, situation, alternative, person, ...)
}

probit <- function(data = trips, formula = choice ~ cost + time | income, situation = "trip",
                   alternative = "mode", person = "id", draws = 16, ...) {
  fit_probit(formula, data, situation, alternative, person, draws = draws, ...)
}

latent <- function(data = trips, formula = choice ~ cost + time | income, situation = "trip",
                   alternative = "mode", person = "id", classes = 2, ...) {
  fit_latent_class(formula, data, situation, alternative, person, classes = classes, ...)
}

# Every model that the rules on input must hold for. None of them names a label.
one_start <- list(starts = 1)
fitters <- list(
  logit = logit, mixed = mixed, probit = function(...) probit(..., covariance = "diagonal"),
  nested = function(..., control = one_start) {
    withCallingHandlers(
      nested(..., nests = paired_nests(), same_lambda = TRUE, control = control),
      message = function(note) if (grepl("above 1", note$message)) invokeRestart("muffleMessage")
    )
  },
  hetero = function(..., control = one_start) hetero(..., control = control)
)
clean_fits <- lapply(fitters, function(fitter) fitter())

# The same rules hold for these, whose fits differ too much for the other tests of `fitters`.
input_fitters <- c(fitters, list(
  latent = function(..., control = one_start) latent(..., control = control),
  control = function(...) logit(..., endogenous = time ~ distance),
  bayes = function(..., control = list(chains = 1, warmup = 10, iterations = 20)) {
    unmixed(bayes(logit, ..., control = control))
  }
))
delayedAssign(
  "clean_inputs", c(clean_fits, lapply(input_fitters[-seq_along(fitters)], function(own) own()))
)

# For a fit that only evaluates its start.
no_steps <- list(max_iterations = 0)

quietly <- function(code) suppressMessages(code, classes = "optant_message")

change <- function(data, column, rows, value) {
  data[[column]][rows] <- value
  data
}

# Ids as users have them. Each keeps the order of whole numbers.
id_forms <- list(
  function(id) 7L * id + 3L, function(id) paste0("p", id), function(id) factor(as.character(id)),
  function(id) as.Date("2020-01-01") + id, function(id) 123456789012300 + id,
  function(id) id - 30.5
)

labelled <- function(x, labels) {
  structure(x, labels = labels, class = c("haven_labelled", "vctrs_vctr", "double"))
}

package_data <- function(name, package) {
  skip_if_not_installed(package)
  get(utils::data(list = name, package = package, envir = environment()))
}
mlogit_data <- function(name) package_data(name, "mlogit")

electricity <- function() long_choices(mlogit_data("Electricity"), "choice", sep = "")
suppliers <- choice ~ pf + cl + loc + wk + tod + seas | 0

# Normal attributes x1, x2, ... for alternatives a, b, ...
simulate_design <- function(people, each = 1, alternatives = 3, variables = 2) {
  data <- expand.grid(
    alt = letters[seq_len(alternatives)], task = seq_len(each), id = seq_len(people),
    stringsAsFactors = FALSE
  )
  data$case <- (data$id - 1L) * as.integer(each) + data$task
  data[paste0("x", seq_len(variables))] <- rnorm(nrow(data) * variables)
  data
}

choose_best <- function(data, utility, error = -log(-log(runif(nrow(data))))) {
  total <- utility + error
  data$choice <- total == ave(total, data$case, FUN = max)
  data
}

# Normal errors for a, b and c: those of b and c, less that of a, have the covariance (1, 0.6; 0.6,
# 2).
probit_truth <- c(x1 = 0.8, x2 = -0.5, "cov.b:c" = 0.6, "cov.c:c" = 2)
probit_errors <- function(situations) {
  rbind(0, t(chol(matrix(c(1, 0.6, 0.6, 2), 2))) %*% matrix(rnorm(2 * situations), 2))
}
