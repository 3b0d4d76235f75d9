#' Forecast market shares
#'
#' Averages the predicted probabilities over the situations, which is sample enumeration (Train
#' 2009, section 2.6). To forecast a policy, change the data. Alternatives may be removed, or added
#' as [predict()][predict.optant_fit] allows. Alternatives without labels are numbered by their
#' place in the situation. After [fit_blp()] the situations are markets, and after
#' [fit_dynamic_logit()] decisions.
#'
#' @param fit An [optant_fit].
#' @param newdata Data frame, long or wide, or `NULL` for the fitted data.
#' @param by Character vector: columns that divide the situations into segments. In `shares()`, a
#'   column that differs between a situation's alternatives, such as brand, takes the place of
#'   `alternative`: each of its values gets the share of the rows that have it.
#' @param weights String: a column of weights for the situations. `NULL` means the fit's own, if the
#'   data have it. With [counts()] in the data, a situation also counts as often as its choices.
#' @param ... Arguments of [optant_errors]: `errors`, `level`, `replicates`, `seed`, `threads` and
#'   `uncertainty`.
#' @param baseline Data frame of another scenario. The result is then the change from its shares to
#'   those of `newdata`, whose error allows for the two resting on the same estimates. An
#'   alternative that a scenario lacks has a share of 0 in it.
#' @param conditional Logical: whether each person's tastes are those that their fitted choices
#'   imply, as in [predict()][predict.optant_fit].
#' @return A data frame with the columns of `by`, and `alternative`, `estimate`, `std.error`,
#'   `conf.low` and `conf.high`.
#' @inherit optant-package references
#' @seealso [recalibrate()], [elasticities()], [plot.optant_fit()]
#' @examples
#' fit <- fit_logit(choice ~ cost + time | income, commute, "trip", "mode", "id")
#' shares(fit)
#' shares(fit, transform(commute, rich = income > 50)[commute$mode != "bus", ], by = "rich")
#' shares(fit, transform(commute, cost = cost + 2 * (mode == "car")), baseline = commute)
#' @export
shares <- function(fit, newdata = NULL, by = NULL, weights = NULL, ..., baseline = NULL,
                   conditional = FALSE) {
  fit <- open_fit(fit)
  plan <- plan_from_dots(fit, "shares", ...)
  check_segments(by, weights)
  if (check_flag(conditional, "conditional")) {
    check_supports(fit, "shares(conditional = TRUE)")
    check_conditional(fit)
  }
  shares_in <- function(data) share_figures(fit, data, by, weights, plan, conditional)
  if (is.null(baseline)) {
    return(with_progress("Forecasting", figure_table(shares_in(newdata), plan)))
  }
  if (!is.data.frame(baseline)) abort_value("baseline", "a data frame", baseline)
  with_progress("Forecasting", change_table(shares_in(baseline), shares_in(newdata), plan))
}

#' @inheritParams share_figures
#' @export
#' @noRd
share_figures.outcome <- function(fit, newdata, by, weights, plan, conditional) {
  read <- read_divided(fit, newdata, by, weights)
  sample <- read$sample
  segments <- setdiff(by, names(read$offered))
  products <- if (length(read$offered) > 0) {
    take_rows(read$offered, sample$rows)
  } else {
    as_frame(list(alternative = sample$alternative), length(sample$rows))
  }
  cell <- number_segments(products)
  total <- sum(sample$weight)
  if (length(segments) > 0) {
    segment <- number_segments(sample$data[segments])
    of_situation <- value_by_group(segment, toString(segments), sample, FALSE, "a segment")
    # One key is numbered without sorting.
    is_small <- as.double(max(segment)) * max(cell) <= length(cell)
    keys <- if (is_small) list((segment - 1L) * max(cell) + cell) else list(segment, cell)
    cell <- number_groups(keys)
    total <- rowsum(sample$weight, of_situation)[of_situation]
  }
  sample <- with_weight(sample, sample$weight / total)
  labels <- take_rows(c(sample$data[segments], products), row_of_each(cell))
  if (length(read$offered) == 0) labels$alternative <- as.character(labels$alternative)
  cells <- nrow(labels)
  check_memory(
    32 * as.double(cells) * ncol(plan$points), paste("A table of", count_of(cells, "row")),
    "Use fewer segments, or `uncertainty = FALSE`."
  )
  compute <- function(model, sample, plan) demand_for(model, sample, plan, cell, cells)
  figures <- if (conditional) {
    new_figures(labels, conditional_demand(fit, sample, plan, cell))
  } else if (gains_by_slopes(plan, sample)) {
    sloped_figures(labels, plan, sample, compute)
  } else {
    forecast_figures(labels, plan, sample, compute)
  }
  c(figures, list(products = names(products)))
}

#' As `demand_for()`, given each person's fitted choices
#' @param fit A fit.
#' @inheritParams demand_for
#' @noRd
conditional_demand <- function(fit, sample, plan, cell) {
  weight <- sample$weight[sample$situation]
  with_history(fit, averaged_points(fit)$model, sample, plan$machine, function(model, history) {
    with_predictor(model, sample, plan$machine, is_reused = ncol(plan$points) > 1, function(own) {
      at_points(plan, function(at) {
        rowsum(weight * own$predict(at, TRUE, history = history(at))$probability, cell)
      })
    })
  })
}

#' A scenario's `sample`, and those columns of `by` that describe the alternatives that are
#' `offered`, by row of the data
#' @inheritParams shares
#' @noRd
read_divided <- function(fit, newdata, by, weights) {
  read <- function(segments) {
    read_scenario(fit, newdata, weights, if (length(segments) > 0) segments)
  }
  data <- if (length(by) > 0) scenario_data(fit, newdata)
  if (length(by) == 0 || rows_of(fit$model)$largest_set == 1 || !all(by %in% names(data))) {
    return(list(sample = read(by)))
  }
  columns <- without_messages(used_columns(data, by))
  # A gap drops a situation only if its column turns out to make segments, so that takes two reads.
  has_gaps <- anyNA(columns, recursive = TRUE)
  sample <- if (has_gaps) without_messages(read_scenario(fit, newdata)) else read(by)
  offered <- Filter(function(column) {
    # Beside labels, a number that differs is more likely a slip than a product.
    if (!is.null(rows_of(fit$model)$roles$alternative) && is.numeric(column)) {
      return(FALSE)
    }
    code <- number_segments(list(by = column))[sample$rows]
    differs_within(code, sample$situation, is.na(take_elements(column, sample$rows)))
  }, columns)
  list(sample = if (has_gaps) read(setdiff(by, names(offered))) else sample, offered = offered)
}

#' Whether some group has two values, or most groups have both a value and a gap
#' @param code,group Integer vectors, by row.
#' @param is_gap Logical vector, by row.
#' @noRd
differs_within <- function(code, group, is_gap) {
  differs <- function(code, group) code != one_for_group(code, group)
  if (!any(is_gap)) {
    return(any(differs(code, group)))
  }
  any(differs(code[!is_gap], group[!is_gap])) ||
    length(unique(group[differs(code, group)])) > max(group) / 2
}

#' The table of the changes from some shares to others
#' @param before,after Lists from `share_figures()`.
#' @param plan A plan.
#' @noRd
change_table <- function(before, after, plan) {
  if (!identical(names(before$labels), names(after$labels))) {
    abort(
      "data", "`by` divides `newdata` into ", enumerate(in_code(names(after$labels))),
      ", and `baseline` into ", enumerate(in_code(names(before$labels))), ". Make them alike."
    )
  }
  as_keys <- function(labels) replace(labels, TRUE, lapply(labels, as_text))
  segments <- setdiff(names(before$labels), before$products %||% "alternative")
  sides <- list(before = before$labels, after = after$labels)
  for (side in seq_len(2 * (length(segments) > 0))) {
    own <- as_keys(sides[[side]][segments])
    for (lone in which(is.na(match_ids(own, as_keys(sides[[3 - side]][segments]))))) {
      abort(
        "data", "The segment ", toString(paste(segments, "=", own[lone, ])), " is in ",
        c("`baseline`", "`newdata`")[side], " alone, so it has no change. Give both the same ones."
      )
    }
  }
  place <- match_ids(as_keys(after$labels), as_keys(before$labels))
  new <- which(is.na(place))
  place[new] <- nrow(before$labels) + seq_along(new)
  labels <- rbind(before$labels, take_rows(after$labels, new))
  change <- -cbind(before$estimate, before$values)
  change <- rbind(change, matrix(0, length(new), ncol(change)))
  change[place, ] <- change[place, ] + cbind(after$estimate, after$values)
  rows <- order(number_segments(labels[segments]))
  with_intervals(take_rows(labels, rows), plan, change[rows, -1, drop = FALSE], change[rows, 1])
}
