# The distribution of ratios of marginal utilities, over rows and tastes.

#' The functions `mean(at)` and `quantiles(at, shares)` of some goods' worth, and `has_mean()`
#' @param fit A fit.
#' @param slopes List from `variable_slopes()`.
#' @param goods List of slopes.
#' @param rows Integer vector.
#' @param class Whole number, or `NULL`.
#' @noRd
open_ratios <- function(fit, slopes, goods, rows, class) {
  model <- fit$model
  price <- slopes$price
  keys <- unlist(lapply(c(list(price), goods), function(slope) {
    lapply(c(slope$values, rest_of(slope, fit$coefficients)), signif, 9)
  }), FALSE)
  groups <- taste_groups(model, slopes$sample, slopes$weight, rows, keys)
  tastes_at <- taste_population(fit, class, groups)
  population <- function(...) do.call(tastes_at, list(...))
  is_log <- distributions[model$columns$distribution, "is_log"] &
    !seq_len(nrow(model$columns)) %in% model$price

  # Each draw's marginal utilities, a column for each piece of a slope.
  pieces <- function(slope, drawn, at) {
    tastes <- drawn$tastes[, slope$columns, drop = FALSE]
    # In money space the other tastes are already over that of the price.
    tastes[, slope$columns %in% model$price] <- -1
    unit <- if (is.null(model$price)) 1 else -1 / drawn$tastes[, model$price]
    own <- groups$row[drawn$group]
    rest <- if (!is.null(slope$rest)) unit * slope$rest(at)[own]
    cbind(tastes * vapply(slope$values, `[`, numeric(length(own)), own), rest)
  }
  over <- function(worth, money) replace(-worth / money, worth == 0, 0)

  # Lognormals below the line have a long tail only if nothing else is beside them.
  below <- if (is.null(price$rest) && all(is_log[price$columns])) {
    sizes <- abs(as_columns(price$values, length(slopes$weight)))[groups$row, , drop = FALSE]
    price$columns[max.col(sizes, "first")]
  } else {
    numeric(length(groups$row))
  }
  # Goods of one plain column may be thousands, as constants are, so they are valued together.
  is_simple <- vapply(goods, function(good) {
    length(good$columns) == 1 && is.null(good$rest) && !is_log[good$columns] &&
      !good$columns %in% model$price
  }, TRUE)
  simple <- vapply(goods[is_simple], `[[`, 1, "columns")
  amounts <- as_columns(
    lapply(goods[is_simple], function(good) good$values[[1]][groups$row]), length(groups$row)
  )

  mean <- function(at) {
    usual <- population(at)
    total <- numeric(length(goods))
    for (lower in unique(below)) {
      divided <- -tabulate(lower, length(is_log))
      draw <- function(powers) {
        drawn <- if (any(powers != 0)) population(at, powers) else usual
        drawn$money <- rowSums(pieces(price, drawn, at))
        replace(drawn, "weight", list(drawn$weight * (below[drawn$group] == lower)))
      }
      common <- draw(divided)
      worth <- common$tastes[, simple, drop = FALSE] * amounts[common$group, , drop = FALSE]
      total[is_simple] <- total[is_simple] + colSums(common$weight * over(worth, common$money))
      total[!is_simple] <- total[!is_simple] + vapply(goods[!is_simple], function(good) {
        added <- function(drawn, which) {
          worth <- rowSums(pieces(good, drawn, at)[, which, drop = FALSE])
          sum(drawn$weight * over(worth, drawn$money))
        }
        logs <- which(is_log[good$columns])
        count <- length(good$columns) + !is.null(good$rest)
        added(common, setdiff(seq_len(count), logs)) + sum(vapply(logs, function(piece) {
          added(draw(divided + tabulate(good$columns[piece], length(is_log))), piece)
        }, 1))
      }, 1)
    }
    total
  }
  quantiles <- function(at, shares) {
    drawn <- population(at)
    money <- rowSums(pieces(price, drawn, at))
    matrix(vapply(goods, function(good) {
      smooth_quantiles(over(rowSums(pieces(good, drawn, at)), money), drawn$weight, shares)
    }, shares), length(shares))
  }
  has_mean <- function() {
    drawn <- population(fit$coefficients)
    money_has_mean(model, price, drawn, pieces(price, drawn, fit$coefficients), is_log)
  }
  list(mean = mean, quantiles = quantiles, has_mean = has_mean)
}

#' Whether the marginal utility of money keeps away from zero; says so if not
#' @param model A model.
#' @param price List: its slope.
#' @param drawn List from `taste_population()`.
#' @param pieces Matrix: its pieces under each draw.
#' @param is_log Logical vector, by column.
#' @noRd
money_has_mean <- function(model, price, drawn, pieces, is_log) {
  columns <- setdiff(price$columns, model$price)
  random <- intersect(columns, random_columns(model$columns))
  if (!ratio_has_mean(model, if (ncol(pieces) == 1) columns else random, drawn$tastes)) {
    return(FALSE)
  }
  total <- rowSums(pieces)
  logs <- which(is_log[price$columns])
  # A lognormal takes every size, so it can cancel whatever pulls the other way.
  others <- rowSums(pieces[, setdiff(seq_len(ncol(pieces)), logs), drop = FALSE])
  sides <- cbind(pieces[, logs, drop = FALSE], others)
  can_cancel <- any(rowSums(sides > 0) * rowSums(sides < 0) > 0)
  has_both_signs <- min(total) < 0 && max(total) > 0
  can_cross <- has_both_signs && any(model$columns$distribution[random] != "grid")
  if (can_cancel || can_cross || any(total == 0)) {
    inform(
      "The marginal utility of money can be near zero, so a ratio to it has no mean. The estimate ",
      "is the median."
    )
    return(FALSE)
  }
  if (has_both_signs && !any(columns %in% varying_columns(model))) {
    warn(
      "model", "Utility rises with the price in ", signif(100 * sum(drawn$weight[total > 0]), 2),
      "% of the rows, so the mean of these ratios misleads. Give rows in `newdata`, or use `by`."
    )
  }
  TRUE
}
