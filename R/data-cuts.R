# The rows that the core sees for a response. In a fit they are the cuts that the latent utility is
# known to lie between, and in a prediction the categories. A cut's label is the category below it.

#' The design's rows for responses that are to be fitted
#'
#' @param sample A sample of responses.
#' @param rows List from `new_rows()`.
#' @noRd
cut_rows <- function(sample, rows) {
  response <- rows$response
  outcome <- sample$outcome[sample$order, , drop = FALSE]
  cuts <- if (rows$kind == "valuation") {
    bid_cuts(outcome, response$is_log)
  } else if (response$is_grouped) {
    list(label = 0L, count = t(outcome) * c(1, -1))
  } else {
    category_cuts(outcome, lengths(response$categories))
  }

  # Each response has a column of possible cuts, and a count of 0 where it lacks one.
  present <- which(cuts$count != 0)
  situation <- (present - 1L) %/% nrow(cuts$count) + 1L
  data_row <- sample$order[situation]
  offset <- sample$offset[data_row]
  if (!is.null(cuts$offset)) offset <- offset + cuts$offset[present]
  list(
    alternative = NULL, outcome = NULL, offset = NULL, outcome_is_count = FALSE,
    data_row = data_row - 1L, first_row = c(0L, cumsum(tabulate(situation))),
    cuts = list(
      label = rep_len(cuts$label, length(cuts$count))[present], count = cuts$count[present],
      offset = as.double(offset)
    )
  )
}

#' The cuts below and above each response's category of each outcome
#'
#' @param outcome Integer matrix, responses by outcomes.
#' @param sizes Integer vector: each outcome's number of categories.
#' @noRd
category_cuts <- function(outcome, sizes) {
  category <- t(outcome)
  label <- c(category + (cumsum(sizes) - sizes - 1L))
  count <- rbind(c(category > 1), -c(category < sizes))
  count[is.na(count)] <- 0
  list(label = rbind(label - 1L, label), count = matrix(count, 2 * length(sizes)))
}

#' The highest bid accepted and the lowest refused; their offsets are from that of the first bid
#'
#' @param answered Matrix from `answers()`.
#' @param is_log Logical.
#' @noRd
bid_cuts <- function(answered, is_log) {
  last <- ncol(answered)
  bids <- answered[, c(1, last - 1), drop = FALSE]
  step <- if (is_log) log(bids[, 1] / bids[, 2]) else bids[, 1] - bids[, 2]
  later <- answered[, last]
  list(
    label = 0L, count = rbind(pmax(answered[, 2], later), pmin(answered[, 2], later) - 1),
    offset = rbind(later * step, (1 - later) * step)
  )
}
