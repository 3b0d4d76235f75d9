# The first 60 raters, with a binary outcome and bids beside the ratings.
rated <- local({
  data <- optant::ratings[optant::ratings$id <= 60, ]
  data$happy <- data$comfort >= "good"
  cbind(data, optant::wetland[seq_len(nrow(data)), ])
})
random_intercept <- c("(Intercept)" = "normal")

# Every model of responses that the rules on input must hold for.
response_fitters <- local({
  fitter <- function(fit, outcome, ...) {
    usual <- list(...)
    function(data = rated, terms = ~ crowded + delay, ...) {
      formula <- as.formula(call("~", outcome, terms[[2]]))
      do.call(fit, c(list(formula, data), usual, list(...)))
    }
  }
  list(
    binary = fitter(fit_binary, quote(happy)),
    ordered = fitter(fit_ordered, quote(comfort)),
    panel = fitter(
      fit_ordered, quote(comfort), person = "id", random = random_intercept, draws = 32
    ),
    joint = fitter(fit_ordered, quote(cbind(comfort, value)), link = "probit", draws = 16),
    valuation = fitter(
      fit_valuation, quote(answers(bid, yes, bid2, yes2)), distribution = "weibull"
    )
  )
})
clean_responses <- lapply(response_fitters, function(fitter) fitter())

information <- y ~ collegeDegree + female + log(age) + homeOwn + govt + log(length)
