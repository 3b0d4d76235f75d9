# Markups (Train 2009, section 13.3). Under Nash pricing they solve, for each product k,
#   share_k + the sum over its firm's products j of markup_j x d share_j / d price_k = 0.

#' Markups, with their derivatives by the parameters that the state has slopes for, and by `means`
#' @param state List from `open_markets()`.
#' @param model A model of market shares.
#' @param prices List of the `price` and the columns' `change` with it, in sorted order.
#' @param means Integer vector: linear coefficients.
#' @return A matrix with the markups in its first column.
#' @noRd
find_markups <- function(state, model, prices, means = integer()) {
  markets <- rows_of(model)$markets
  markups <- matrix(0, length(markets$share), 1 + length(state$moved) + length(means))
  if (markets$pricing != "nash") {
    return(
      replace(markups, seq_along(markets$share), prices$price * (1 - 1 / (markets$markup %||% 1)))
    )
  }
  for (rows in split(seq_along(markets$market), markets$market)) {
    market <- markets$market[rows[1]]
    attributes <- markets$attributes[rows, , drop = FALSE]
    change <- prices$change[rows, , drop = FALSE]
    demand <- market_demand(state, market, state$delta[rows], attributes, change)
    together <- outer(markets$owner[rows], markets$owner[rows], `==`)
    inverse <- tryCatch(
      solve(-together * t(share_slopes(demand))), error = function(error) NA * together
    )
    markup <- drop(inverse %*% demand$share)
    markups[rows, 1] <- markup
    if (ncol(markups) == 1) next
    probability <- demand$probability
    spread <- markup - together %*% (markup * probability)
    slopes <- state$slopes[state$people[[market]], , drop = FALSE]
    by_taste <- vapply(seq_along(state$moved), function(index) {
      column <- state$moved[index]
      utility <- state$jacobian[rows, index] + outer(attributes[, column], slopes[, index])
      moved <- probability * (utility - rep(colSums(probability * utility), each = length(rows)))
      pull <- outer(change[, column], slopes[, index]) * probability + demand$slope * moved
      kept <- demand$slope * probability * (together %*% (markup * moved))
      drop((pull * spread - kept) %*% demand$weight)
    }, markup)
    by_mean <- change[, means, drop = FALSE] * drop((probability * spread) %*% demand$weight)
    markups[rows, -1] <- inverse %*% cbind(matrix(by_taste, length(rows)), by_mean)
  }
  markups
}

#' A sample's prices and its columns' derivatives by them, in sorted order
#' @param sample List with `frames` and `order`.
#' @param model A model of market shares.
#' @noRd
read_prices <- function(sample, model) {
  name <- rows_of(model)$markets$price
  list(change = column_slopes(sample, model, name), price = sample$data[[name]][sample$order])
}
