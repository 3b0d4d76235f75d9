# A choice-based sample is drawn by what people chose (Train 2009, section 3.7.2). Weighting each
# choice by its share in the population over its share in the sample makes any model's estimates
# consistent (Manski and Lerman's WESML). The rows' `population` is that ratio, named by label.

#' Samples that are not random
#'
#' How to fit a sample that was drawn by what people chose, and choice sets that hold only a sample
#' of the alternatives (Train 2009, section 3.7).
#'
#' @section Choice-based samples:
#' A survey on board trains, or a case-control study, has too many of some choices. Give the true
#' shares as `population`. Each situation is then weighted by its choice's share in the population
#' over its share in the sample (WESML), which is consistent in every model of choices, and in
#' [fit_binary()] and [fit_ordered()]. A ranking counts by its first choice.
#'
#' * The shares are those of the people whom the fitted rows stand for, after `subset`. Any sampling
#'   `weights` hold within each choice, and are scaled to its share.
#' * Errors are robust, and take the shares as exact. They use the spread of the scores within each
#'   choice, as for a stratified survey, and so does [bootstrap()]. With the same weights given as
#'   `weights`, the estimates are the same, but the constants' errors are too large.
#' * [shares()], [elasticities()], [surplus()] and the like weight the sample, and any scenario made
#'   from it, which they know by its ids and choices. Other `newdata` are not weighted, and a
#'   message says so. `weights()` gives each fitted row's weight. As always, a forecast's error is
#'   that of the coefficients alone, so even the known shares show one.
#' * It is refused with `method = "bayes"`, with counts or frequency weights, and where a model ties
#'   several choices of one person together, as a mixed panel does.
#'
#' @section Sampled alternatives:
#' [sample_alternatives()] draws choice sets. `sampling` names the column with each row's
#' probability of being sampled; for the chosen row, that is the probability that it would have had
#' if another had been chosen. The fit takes its log from each utility.
#'
#' The correction belongs to the sampled sets, so `predict()`, `fitted()` and all forecasts leave it
#' out. Give them the full sets as `newdata`. It is consistent only in the plain logit, so other
#' models refuse it, as do `counts()`, rankings and `endogenous`.
#'
#' @inherit optant-package references
#' @examples
#' # All the trips by rail, and a quarter of the others
#' chosen <- commute[commute$choice, ]
#' kept <- chosen[chosen$mode == "rail" | chosen$trip <= 2, c("id", "trip")]
#' true_shares <- proportions(table(chosen$mode))
#' fit <- fit_logit(choice ~ cost + time, merge(commute, kept), "trip", "mode", "id",
#'   population = true_shares
#' )
#' fit
#' shares(fit)
#' @name optant_samples
NULL

#' Check some shares, and return them as a named vector
#' @param shares Any object.
#' @param name String: the argument.
#' @noRd
read_named_shares <- function(shares, name) {
  if (is.data.frame(shares)) shares <- setNames(shares$estimate, shares$alternative)
  if (!is.numeric(shares) || anyNA(shares) || any(shares <= 0)) {
    abort_value(name, "positive numbers, named by alternative", shares)
  }
  check_named(shares, name, "c(bus = 0.3, car = 0.7)")
  setNames(as.vector(shares), names(shares))
}

#' Shares in the order of some labels, which they must cover; they must add to 1
#' @param shares Named numeric vector.
#' @param labels Character vector.
#' @param name String: the argument.
#' @param needed Character vector: the labels that must have a share.
#' @noRd
shares_by_label <- function(shares, labels, name, needed = labels) {
  given <- names(shares)
  answers <- if (identical(labels, c("no", "yes"))) as_yes_no(given)
  given <- if (is.null(answers)) match_labels(given, labels, in_code(name)) else labels[answers + 1]
  check_named(setNames(shares, given), name, "c(bus = 0.3, car = 0.7)")
  if (!all(needed %in% given)) {
    abort(
      "argument", in_code(name), " leaves out ", enumerate(in_quotes(setdiff(needed, given))), "."
    )
  }
  if (abs(sum(shares) - 1) > 1e-6) {
    total <- signif(sum(shares), 6)
    abort("argument", in_code(name), " must add to 1, and they add to ", total, ".")
  }
  unname(shares)[match(labels, given)]
}

#' Each situation's choice, or first choice, as a factor; NA where it has none
#' @param selection A selection, with its outcome.
#' @param observed List from `read_outcome()` or `read_response_outcome()`.
#' @noRd
chosen_by_situation <- function(selection, observed) {
  if (!is.null(observed$categories)) {
    codes <- selection$outcome[row_of_each(selection$situation), 1]
    return(structure(codes, levels = observed$categories[[1]], class = "factor"))
  }
  rows <- which(selection$outcome >= 1 + (observed$kind == "best_worst"))
  selection$alternative[rows[match(seq_along(selection$person), selection$situation[rows])]]
}

#' The strata of a choice-based sample, or NULL
#' @param request A request.
#' @inheritParams chosen_by_situation
#' @param usable The same selection before it lost the situations that have one alternative.
#' @param idle As for `omitted_rows()`.
#' @return A list of the `label` that each situation chose, by number; and for each label, its
#'   `ratio` and the share of its choosers that are `fitted`.
#' @noRd
read_strata <- function(request, selection, observed, usable = selection, idle = NULL) {
  if (is.null(request$population)) {
    return(NULL)
  }
  check_has_strata(selection, observed, request$mixing$by_person)
  # Those who had no choice to make are part of the population's shares, and so of the sample's.
  usable <- keep_rows(usable, usable$rows %in% c(selection$rows, idle))
  labels <- levels(chosen_by_situation(usable, observed))
  totals <- function(own) {
    weight <- unit_weights(own, FALSE, "frequency")
    c(tapply(weight, factor(chosen_by_situation(own, observed), labels), sum, default = 0))
  }
  sampled <- totals(usable)
  shares <- shares_by_label(request$population, labels, "population", labels[sampled > 0])
  for (label in labels[sampled == 0 & !is.na(shares)]) {
    abort(
      "data", "`population` gives ", in_quotes(label), " a share, and nobody in the sample chose ",
      "it, so no weight can stand for them. Leave it out of the shares and of the choice sets."
    )
  }
  list(
    label = match(chosen_by_situation(selection, observed), labels),
    ratio = shares * sum(sampled) / sampled, fitted = totals(selection) / sampled
  )
}

#' Refuse units that do not each have one choice by which they were drawn
#' @inheritParams chosen_by_situation
#' @param by_person Flag: whether the units are people.
#' @noRd
check_has_strata <- function(selection, observed, by_person) {
  if (is.null(observed$categories)) check_labelled(levels(selection$alternative), "`population`")
  problems <- c(
    "counts. Give each choice its own situation" = observed$has_counts,
    "a model that ties a person's choices together. Give each person's own `weights`" =
      by_person && anyDuplicated(selection$person) > 0
  )
  if (any(problems)) {
    abort(
      "unsupported", "`population` needs units that were each drawn by one choice, so it does not ",
      "work with ", names(which(problems))[1], "."
    )
  }
}

#' Resampled weights under which each stratum has the share that it had
#' @param times Numeric vector, or 1: how often each unit counts.
#' @param weight Numeric vector, by unit.
#' @param strata List, or NULL.
#' @noRd
resampled_weights <- function(times, weight, strata) {
  drawn <- times * weight
  if (is.null(strata) || length(times) == 1) {
    return(drawn)
  }
  total <- function(values) stats::ave(values, strata$label, FUN = sum)
  zero_missing(drawn * total(weight) / total(drawn)) * mean(times)
}

#' Scores less their stratum's mean
#'
#' The weights give each stratum its known share in every sample, so only the spread within strata
#' reaches the estimates. Left in, the means would overstate the constants' errors.
#' @param scores Matrix with a row for each unit.
#' @inheritParams resampled_weights
#' @noRd
within_strata <- function(scores, weight, strata) {
  if (is.null(strata)) {
    return(scores)
  }
  stratum <- number_groups(list(strata$label))
  means <- rowsum(weight * scores, stratum) / rowsum(weight, stratum)[, 1]
  # Choosers who are not fitted have scores of 0. This fraction of the mean allows for them.
  fraction <- 1 - sqrt(pmax(1 - unname(strata$fitted), 0))
  scores - fraction[strata$label] * zero_missing(means)[stratum, , drop = FALSE]
}
