# Trips to zones that lie on a line, each with a constant. `district` is a factor of many levels.
simulate_zones <- function(trips = 400, zones = 40, seed = 1) {
  withr::local_seed(seed)
  data <- expand.grid(zone = seq_len(zones), trip = seq_len(trips))
  data$distance <- abs(runif(trips)[data$trip] - data$zone / zones)
  data$cost <- data$distance + rexp(nrow(data))
  data$district <- factor(sample(40, nrow(data), TRUE), labels = paste0("d", 1:40))
  data$income <- rnorm(trips)[data$trip]
  data$weight <- sample(3, trips, TRUE)[data$trip]
  data$town <- data$trip %% 97
  utility <- rnorm(zones, 0, 0.3)[data$zone] - 2 * data$distance - 0.5 * data$cost -
    log(rexp(nrow(data)))
  data$choice <- utility == ave(utility, data$trip, FUN = max)
  data
}

fit_zones <- function(data, formula = choice ~ distance + cost, ..., fitter = fit_logit) {
  fitter(formula, data, situation = "trip", alternative = "zone", ...)
}
