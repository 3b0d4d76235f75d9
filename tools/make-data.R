# Simulates the data sets in data/. Run from the repository's root: Rscript tools/make-data.R
# Their help pages, in R/data-shipped.R, give the true parameters.

#' @param count Whole number.
gumbel <- function(count) -log(-log(runif(count)))

#' @param utility,situation Numeric vectors.
is_best <- function(utility, situation) utility == ave(utility, situation, FUN = max)

set.seed(2009)
people <- 300
modes <- c("bike", "bus", "car", "rail")
commute <- expand.grid(
  mode = factor(modes), trip = 1:8, id = seq_len(people), KEEP.OUT.ATTRS = FALSE
)[3:1]
situation <- as.integer(interaction(commute$trip, commute$id))
distance <- runif(max(situation), 2, 16)[situation]
vary <- function() runif(nrow(commute), 0.6, 1.4)
commute$choice <- NA
commute$cost <- round((c(0, 1.5, 2, 2) + c(0, 0.1, 0.35, 0.2) * distance) * vary(), 1)
commute$time <- round((c(2, 12, 6, 14) + c(4, 2.4, 1.5, 1.1) * distance) * vary())
commute$income <- round(rlnorm(people, log(40), 0.4))[commute$id]
#' @param mean,sd Numbers.
taste <- function(mean, sd) rnorm(people, mean, sd)[commute$id]
utility <- with(commute, {
  c(0, 0.3, -0.5, 0.6) + c(0, -0.01, 0.03, 0.005) * income - exp(taste(-1, 0.5)) * cost +
    taste(-0.06, 0.03) * time + taste(0, 1) * mode %in% c("bus", "rail") + gumbel(length(id))
})
offered <- commute$mode != "rail" | (runif(people) < 0.8)[commute$id]
commute <- commute[offered, ]
commute$choice <- is_best(utility[offered], situation[offered])
rownames(commute) <- NULL
save(commute, file = "data/commute.rda", compress = "xz")

id <- rep(1:150, each = 6)
#' @param name String.
#' @param values Vector to sample from.
draw <- function(name, values) {
  setNames(data.frame(replicate(3, sample(values, length(id), TRUE), FALSE)), paste0(name, 1:3))
}
price <- draw("price", seq(4, 9, 0.5))
organic <- draw("organic", 0:1)
roast <- draw("roast", factor(c("light", "dark"), c("light", "dark")))
utility <- -0.5 * price + rnorm(150, 0.8, 1)[id] * organic - 0.3 * (roast == "dark") +
  gumbel(3 * length(id))
coffee <- cbind(id, choice = max.col(utility, "first"), price, organic, roast)
save(coffee, file = "data/coffee.rda", compress = "xz")

people <- 2000
modes <- c("air", "bus", "car", "rail")
intercity <- data.frame(id = rep(seq_len(people), each = 4), mode = factor(modes), choice = NA)
distance <- runif(people, 2, 7)[intercity$id]
intercity$cost <- round(
  (c(70, 10, 10, 25) + c(12, 7, 14, 12) * distance) * runif(4 * people, 0.5, 1.5)
)
intercity$time <- round(
  (c(2.5, 1, 0.2, 1) + c(0.15, 1.2, 1, 0.65) * distance) * runif(4 * people, 0.7, 1.3), 1
)
strength <- matrix(exp(c(0, -0.3, -0.6, -0.2) - 0.02 * intercity$cost - 0.4 * intercity$time), 4)
#' @param allocation Numeric vector, by mode.
#' @param lambda Number.
nest_part <- function(allocation, lambda) {
  within <- (allocation * strength)^(1 / lambda)
  sweep(within, 2, colSums(within)^(lambda - 1), `*`)
}
odds <- nest_part(c(1, 0.6, 0, 1), 0.4) + nest_part(c(0, 0.4, 1, 0), 0.5)
intercity$choice <- is_best(log(c(odds)) + gumbel(4 * people), intercity$id)
save(intercity, file = "data/intercity.rda", compress = "xz")

set.seed(4)
people <- 200
ratings <- data.frame(id = rep(seq_len(people), each = 6))
ratings$crowded <- runif(6 * people) < 0.4
ratings$delay <- round(rexp(6 * people, 1 / 6))
ratings$fare <- round(runif(6 * people, 2, 8), 1)
errors <- matrix(rnorm(12 * people), ncol = 2) %*% chol(matrix(c(1, 0.5, 0.5, 1), 2))
latent <- errors + cbind(
  rnorm(people, 0, 0.8)[ratings$id] - 0.9 * ratings$crowded - 0.04 * ratings$delay,
  -0.2 * ratings$crowded - 0.06 * ratings$delay - 0.3 * ratings$fare
)
ratings$comfort <- cut(
  latent[, 1], c(-Inf, -1.8, -0.7, 0.5, Inf), c("poor", "fair", "good", "great"),
  ordered_result = TRUE
)
ratings$value <- cut(
  latent[, 2], c(-Inf, -2.5, -1.3, Inf), c("low", "mid", "high"), ordered_result = TRUE
)
save(ratings, file = "data/ratings.rda", compress = "xz")

set.seed(5)
people <- 800
wetland <- data.frame(income = round(exp(rnorm(people, 3.7, 0.4))), visitor = runif(people) < 0.3)
worth <- exp(1 + 0.5 * log(wetland$income) + 0.6 * wetland$visitor + 0.8 * rnorm(people))
wetland$bid <- sample(c(5, 10, 20, 40, 80), people, replace = TRUE)
wetland$yes <- worth > wetland$bid
wetland$bid2 <- wetland$bid * ifelse(wetland$yes, 2, 0.5)
wetland$yes2 <- worth > wetland$bid2
save(wetland, file = "data/wetland.rda", compress = "xz")

set.seed(6)
tastes <- 1 + 1.5 * qnorm(ppoints(500))
snacks <- do.call(rbind, lapply(1:100, function(market) {
  product <- sort(sample(12, sample(6:12, 1)))
  firm <- letters[(product + 2) %/% 3]
  count <- length(product)
  size <- round(runif(count, 0, 2), 2)
  wage <- round(rnorm(count), 2)
  freight <- round(runif(count, 0, 2), 2)
  quality <- rnorm(count, 0, 0.4)
  cost <- 1.5 + 0.5 * size + 0.4 * wage + 0.3 * freight + 0.5 * quality + rnorm(count, 0, 0.1)
  price <- cost + 1
  for (step in 1:200) {
    odds <- exp(1 - 1.5 * price + quality + outer(size, tastes))
    probability <- sweep(odds, 2, 1 + colSums(odds), `/`)
    kept <- outer(firm, firm, `==`) %*% ((price - cost) * probability)
    price <- cost + 1 / 1.5 + rowMeans(probability * kept) / rowMeans(probability)
  }
  data.frame(market, product, firm, share = rowMeans(probability), price, size, wage, freight)
}))
save(snacks, file = "data/snacks.rda", compress = "xz")

set.seed(7)
steps <- c(0.3, 0.5, 0.2)
worth <- numeric(30)
for (step in 1:1000) {
  ahead <- 0.95 * matrix(worth[pmin(outer(1:30, 0:2, `+`), 30)], 30) %*% steps
  values <- cbind(-0.05 * 0:29 + ahead, -6 + ahead[1])
  worth <- log(rowSums(exp(values)))
}
wear <- sample(0:10, 100, TRUE)
engines <- NULL
for (month in 1:60) {
  is_new <- runif(100) < exp(values[, 2] - worth)[wear + 1]
  action <- factor(is_new, c(FALSE, TRUE), c("keep", "replace"))
  engines <- rbind(engines, data.frame(bus = 1:100, month, wear, action))
  wear <- pmin(wear * (!is_new) + sample(0:2, 100, TRUE, steps), 29L)
}
engines <- engines[order(engines$bus), ]
rownames(engines) <- NULL
save(engines, file = "data/engines.rda", compress = "xz")
