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
    return(figure_table(shares_in(newdata), plan))
  }
  if (!is.data.frame(baseline)) abort_value("baseline", "a data frame", baseline)
  change_table(shares_in(baseline), shares_in(newdata), plan)
}

#' @inheritParams share_figures
#' @export
#' @noRd
share_figures.outcome <- function(fit, newdata, by, weights, plan, conditional) {
  offered <- if (length(by) > 0) attribute_columns(fit, newdata, by)
  segments <- setdiff(by, names(offered))
  sample <- read_scenario(fit, newdata, weights, if (length(segments) > 0) segments)
  segment <- number_segments(sample$data[segments])
  of_situation <- value_by_group(segment, toString(segments), sample, FALSE, "a segment")
  products <- if (length(offered) > 0) {
    take_rows(offered, sample$rows)
  } else {
    data.frame(alternative = sample$alternative)
  }
  cell <- number_groups(list(segment, number_segments(products)))
  weight <- (sample$weight / rowsum(sample$weight, of_situation)[of_situation])[sample$situation]
  labels <- take_rows(c(sample$data[segments], products), row_of_each(cell))
  if (length(offered) == 0) labels$alternative <- as.character(labels$alternative)
  compute <- function(model, sample, plan, ...) {
    summarise_predictions(model, sample, plan, function(own) rowsum(weight * own, cell), ...)
  }
  figures <- if (conditional) {
    given <- function(model, history) compute(model, sample, plan, history)
    new_figures(labels, with_history(fit, averaged_points(fit)$model, sample, plan$machine, given))
  } else {
    forecast_figures(labels, plan, sample, compute)
  }
  c(figures, list(products = names(products)))
}

#' Those columns of `by` that describe alternatives, by row of the data
#' @inheritParams shares
#' @noRd
attribute_columns <- function(fit, newdata, by) {
  data <- scenario_data(fit, newdata)
  if (rows_of(fit$model)$largest_set == 1 || !all(by %in% names(data))) {
    return(NULL)
  }
  sample <- without_messages(read_scenario(fit, newdata))
  Filter(function(column) {
    code <- number_segments(list(by = column))[sample$rows]
    is_gap <- is.na(take_elements(column, sample$rows))
    # Beside labels, a number that differs is more likely a slip than a product.
    (is.null(rows_of(fit$model)$roles$alternative) || !is.numeric(column)) &&
      differs_within(code, sample$situation, is_gap)
  }, without_messages(used_columns(data, by)))
}

#' Whether some group has two values, or most groups have both a value and a gap
#' @param code,group Integer vectors, by row.
#' @param is_gap Logical vector, by row.
#' @noRd
differs_within <- function(code, group, is_gap) {
  differs <- function(rows) code[rows] != one_for_group(code[rows], group[rows])
  any(differs(!is_gap)) || length(unique(group[differs(TRUE)])) > max(group) / 2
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
