# Two fits side by side: whether their choices are the same, and Vuong's test of them.

#' Two fits of the same choices, each as its `fit`, its `opened` data and its `rows` in a common
#' order. Those are NULL if the rows cannot be compared.
#' @param one,other Fits.
#' @noRd
pair_fits <- function(one, other) {
  pair <- lapply(list(one, other), function(fit) list(fit = fit))
  if (!all(file.exists(as.character(c(one$files$path, other$files$path))))) {
    return(pair)
  }
  pair <- lapply(pair, function(side) c(side, list(opened = reopen(side$fit))))
  samples <- lapply(pair, function(side) side$opened$sample)
  if (length(samples[[1]]$rows) != length(samples[[2]]$rows)) {
    return(pair)
  }
  shared <- Reduce(intersect, lapply(pair, function(side) {
    names(Filter(function(own) is.atomic(own) && !is.matrix(own), side$opened$request$data))
  }))
  by_content <- function(opened) {
    keys <- take_rows(opened$request$data[shared], opened$sample$rows)
    do.call(order, c(unname(lapply(keys, xtfrm)), list(opened$sample$rows)))
  }
  orders <- list(
    function(opened) seq_along(opened$sample$rows), function(opened) opened$sample$order, by_content
  )
  for (put_in_order in orders) {
    pair <- lapply(pair, function(side) {
      replace(side, "rows", list(do.call(put_in_order, list(side$opened))))
    })
    if (isTRUE(all.equal(describe_choices(pair[[1]]), describe_choices(pair[[2]])))) {
      return(pair)
    }
  }
  outcomes <- unique(vapply(list(one, other), function(fit) deparse1(fit$formula[[2]]), ""))
  abort(
    "data", "The fits are not of the same choices: they differ in their outcome, ",
    enumerate(in_code(outcomes)), ", or in their situations or weights. No test compares them. ",
    "Fit both to the same outcome in the same rows."
  )
}

#' What a likelihood is of, row by row
#' @param side An element of `pair_fits()`.
#' @noRd
describe_choices <- function(side) {
  sample <- side$opened$sample
  request <- side$opened$request
  situation <- sample$situation[side$rows]
  weight <- unit_weights(sample, request$mixing$by_person, request$weight_type)
  outcome <- sample$outcome %||% sample$cell[sample$situation]
  list(
    outcome = as.double(take_elements(outcome, side$rows)),
    situation = match(situation, situation), weight = unname(weight[sample$person[situation]])
  )
}

#' As `add_ratio_test()`, with Vuong's test
#' @inheritParams add_ratio_test
#' @noRd
add_vuong_test <- function(table, pairs) {
  table$z <- c(NA, vapply(pairs, vuong_statistic, 1))
  table$`Pr(>|z|)` <- 2 * stats::pnorm(-abs(table$z))
  table
}

#' The difference of two log-likelihoods, over its standard error
#' @param pair List from `pair_fits()`.
#' @noRd
vuong_statistic <- function(pair) {
  if (is.null(pair[[1]]$rows)) {
    abort("unsupported", "Vuong's test needs the data of both fits, in the same form.")
  }
  sizes <- vapply(pair, function(side) count_parameters(side$fit), 1)
  if (sizes[1] != sizes[2] && is.null(why_not_nested(pair))) {
    warn("model", "The models seem to be nested, where Vuong's z is not normal. Leave out `test`.")
  }
  units <- loglik_differences(pair)
  size <- units$size * units$unit_weight
  total <- sum(units$unit_weight * units$count * units$difference)
  centred <- units$difference - total * units$size / units$count / sum(size)
  total / sqrt(drop(score_variance(cbind(sqrt(units$count) * centred), units)))
}

#' The `difference` of a pair's log-likelihoods in each unit that both take as independent, the
#' `count` of such units and their `size`, with all that `score_variance()` needs
#' @param pair List from `pair_fits()`.
#' @noRd
loglik_differences <- function(pair) {
  groups <- function(find) {
    found <- lapply(pair, function(side) {
      find(side$opened$sample, side$opened$request)[side$rows]
    })
    found <- Filter(Negate(is.null), found)
    if (length(found) > 0) found[[which.min(vapply(found, max, 1))]]
  }
  unit <- groups(function(sample, request) sample$person[sample$situation])
  cluster <- groups(function(sample, request) {
    unit_clusters(sample, request$mixing$by_person)[sample$person[sample$situation]]
  })
  is_split <- is.null(cluster) &&
    all(vapply(pair, function(side) splits_counts(side$opened$sample, side$fit$model), TRUE))
  by_row <- lapply(pair, loglik_by_row, is_split)
  difference <- by_row[[2]] - by_row[[1]]
  observed <- describe_choices(pair[[1]])
  units <- list(has_sampling_weights = pair[[1]]$opened$request$has_sampling_weights)
  if (is_split) {
    return(c(units, list(
      difference = c(difference), count = pmax(observed$outcome, 1e-300), size = observed$outcome,
      unit_weight = rep_len(observed$weight, length(difference))
    )))
  }
  first <- match(seq_len(max(unit)), unit)
  sample <- pair[[1]]$opened$sample
  units$strata <- sample$strata
  units$strata$label <- sample$strata$label[sample$situation[pair[[1]]$rows[first]]]
  c(units, list(
    difference = rowsum(difference, unit)[, 1], count = 1, size = 1,
    unit_weight = observed$weight[first], cluster = cluster[first]
  ))
}

#' A fit's log-likelihood spread over its rows: each unit's in one of its rows, or each single
#' choice's in the place of its count
#' @param side An element of `pair_fits()`.
#' @param is_split Logical: whether by single choices.
#' @noRd
loglik_by_row <- function(side, is_split) {
  sample <- side$opened$sample
  result <- evaluate_fit(side$fit, opened = side$opened, by_choice = is_split)
  values <- if (is_split) {
    replace(0 * sample$outcome, result$choices$place, result$choices$unit_loglik)
  } else {
    replace(numeric(length(sample$rows)), row_of_each_person(sample), result$unit_loglik)
  }
  take_elements(values, side$rows)
}
