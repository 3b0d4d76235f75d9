# Simulated studies of a working size. Each is a long data frame with the columns `task`, `alt` and
# `chosen`, whose attribute `truth` holds what generated it.

#' The rows of some tasks that each offer all the alternatives
#' @param tasks,alternatives Whole numbers.
task_rows <- function(tasks, alternatives) {
  data.frame(
    alt = rep(seq_len(alternatives), tasks), task = rep(seq_len(tasks), each = alternatives)
  )
}

#' Whether each row has the highest utility of its task
#' @param utility Numeric vector, in the order of `task_rows()`.
#' @param alternatives Whole number.
is_highest <- function(utility, alternatives) {
  by_task <- matrix(utility, ncol = alternatives, byrow = TRUE)
  c(outer(seq_len(alternatives), max.col(by_task, "first"), `==`))
}

#' Whether a logit chooses each row
#' @inheritParams is_highest
is_logit_choice <- function(utility, alternatives) {
  force(utility)
  is_highest(utility - log(stats::rexp(length(utility))), alternatives)
}

#' Normal vectors of mean zero, one in each row
#' @param count Whole number of rows.
#' @param covariance Matrix.
normal_rows <- function(count, covariance) {
  size <- ncol(covariance)
  matrix(stats::rnorm(count * size), count, size, byrow = TRUE) %*% chol(covariance)
}

#' A choice-based conjoint survey, whose screens show three products and "none"
#'
#' The part-worths are normal over people, with three common factors. `id` is the person, within
#' whom `task` counts, and the attribute `terms` names the dummies.
#' @param people,tasks,seed Whole numbers.
#' @param levels Integer vector: how many levels each attribute has.
simulate_conjoint <- function(people = 800, tasks = 12, levels = c(6, 5, 4, 4, 4, 3, 3, 3),
                              seed = 1) {
  set.seed(seed)
  screens <- task_rows(tasks, 4)
  data <- data.frame(
    id = rep(seq_len(people), each = nrow(screens)), task = screens$task, alt = screens$alt
  )
  is_product <- data$alt < 4
  dummies <- list()
  for (attribute in seq_along(levels)) {
    shown <- sample.int(levels[attribute], nrow(data), replace = TRUE)
    for (level in seq_len(levels[attribute])[-1]) {
      dummies[[paste0(letters[attribute], level)]] <- as.numeric(is_product & shown == level)
    }
  }
  dummies <- do.call(cbind, c(dummies, list(none = as.numeric(!is_product))))
  size <- ncol(dummies)
  means <- stats::rnorm(size, sd = 0.6)
  common <- tcrossprod(matrix(stats::rnorm(3 * size, sd = 0.3), size))
  covariance <- common + diag(stats::runif(size, 0.2, 0.9), size)
  tastes <- sweep(normal_rows(people, covariance), 2, means, `+`)
  data$chosen <- is_logit_choice(rowSums(dummies * tastes[data$id, ]), 4)
  structure(
    cbind(data, dummies), terms = colnames(dummies),
    truth = list(mean = means, covariance = covariance, tastes = tastes)
  )
}

#' Trips from homes to any of the zones of a square, which differ in an unobserved appeal
#' @param trips,zones,seed Whole numbers.
simulate_destinations <- function(trips = 10000, zones = 300, seed = 1) {
  set.seed(seed)
  scatter <- function(count) {
    complex(real = stats::runif(count, 0, 20), imaginary = stats::runif(count, 0, 20))
  }
  centres <- scatter(zones)
  homes <- scatter(trips)
  data <- task_rows(trips, zones)
  data$distance <- Mod(centres[data$alt] - homes[data$task])
  data$cost <- stats::rexp(nrow(data)) + 0.3 * data$distance
  data$transit <- stats::rbinom(nrow(data), size = 1, prob = 0.3)
  appeal <- stats::rnorm(zones, sd = 0.4)
  truth <- c(distance = -0.15, cost = -0.3, transit = 0.4)
  observed <- Reduce(`+`, Map(`*`, data[names(truth)], truth))
  data$chosen <- is_logit_choice(observed + appeal[data$alt], zones)
  structure(data, truth = truth)
}

#' As `simulate_destinations()`, but as a table of `trips` and a table of `zones`
#'
#' Each has the coordinates `east` and `north`, those of a trip's home with the prefix `home_`. Only
#' the distance matters beside the appeal, which the attribute `truth` holds with its coefficient.
#' @inheritParams simulate_destinations
simulate_trip_tables <- function(trips = 20000, zones = 5000, seed = 1) {
  set.seed(seed)
  anywhere <- function(count) stats::runif(count, 0, 20)
  places <- data.frame(zone = seq_len(zones), east = anywhere(zones), north = anywhere(zones))
  homes <- data.frame(home_east = anywhere(trips), home_north = anywhere(trips))
  truth <- list(distance = -0.24, appeal = stats::rnorm(zones, sd = 0.4))
  homes$chosen <- mapply(function(east, north) {
    distance <- sqrt((places$east - east)^2 + (places$north - north)^2)
    which.max(truth$appeal + truth$distance * distance - log(stats::rexp(zones)))
  }, homes$home_east, homes$home_north)
  structure(list(trips = homes, zones = places), truth = truth)
}

#' One purchase by each shopper, from a probit whose errors have two common factors
#' @param shoppers,alternatives,seed Whole numbers.
simulate_brands <- function(shoppers = 5000, alternatives = 10, seed = 1) {
  set.seed(seed)
  data <- task_rows(shoppers, alternatives)
  coefficients <- c(price = -0.8, display = 0.5)
  for (name in names(coefficients)) data[[name]] <- stats::rnorm(nrow(data))
  common <- tcrossprod(matrix(stats::rnorm(2 * alternatives, sd = 0.5), alternatives))
  covariance <- common + diag(0.5, alternatives)
  observed <- drop(as.matrix(data[names(coefficients)]) %*% coefficients)
  data$chosen <- is_highest(observed + c(t(normal_rows(shoppers, covariance))), alternatives)
  structure(data, truth = list(coefficients = coefficients, covariance = covariance))
}
