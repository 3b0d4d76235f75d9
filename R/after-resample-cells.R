# What resampling draws and divides. A *cell* is a cluster, a person or a kind of choice, and its
# *size* is how many of them it stands for.

#' The cells' `size`, and the `job()` that fits a sample which holds each so many times
#'
#' A job has the `times` that each unit of the likelihood counts, and for counts a new `outcome`.
#' @param opened List from `reopen()`.
#' @param model A model.
#' @param roles List: the `cluster` and `person` whose rows stay together.
#' @param is_divided Logical: whether sizes must be whole.
#' @noRd
resampling_cells <- function(opened, model, roles = opened$sample$roles, is_divided = FALSE) {
  sample <- opened$sample
  request <- opened$request
  name <- roles$cluster %||% roles$person
  group <- if (is.null(name)) {
    seq_len(max(sample$person))
  } else {
    number_groups(sample$data[name])[row_of_each_person(sample)]
  }
  copies <- unit_weights(sample, request$mixing$by_person, "frequency")
  size <- copies[match(seq_len(max(group)), group)]
  repeats <- request$weight_type == "frequency" && is.null(roles$cluster) &&
    all(copies == size[group]) && (!is_divided || all(is_whole(size)))
  if (!repeats) size[] <- 1
  if (is.null(name) && splits_counts(sample, model)) {
    return(cells_of_counts(sample, size))
  }
  cells_of_groups(group, size)
}

#' As `resampling_cells()`, for groups of units
#' @param group Integer vector, by unit.
#' @param size Numeric vector, by group.
#' @noRd
cells_of_groups <- function(group, size = rep(1, max(group))) {
  list(size = size, job = function(drawn) list(times = (drawn / size)[group]))
}

#' As `resampling_cells()`, for the choices that counts stand for
#' @param sample A sample.
#' @param copies Numeric vector: each situation's frequency weight.
#' @noRd
cells_of_counts <- function(sample, copies) {
  cells <- counted_cells(sample)
  copies <- copies[cells$situation]
  job <- function(drawn) {
    is_drawn <- rowsum(drawn, cells$situation)[, 1] > 0
    # A situation needs some choice, even if it then has no weight.
    count <- ifelse(is_drawn[cells$situation], drawn / copies, cells$count)
    list(times = unname(is_drawn + 0), outcome = replace(sample$outcome, cells$place, count))
  }
  list(size = cells$count * copies, job = job)
}

#' A sample with a job's counts, if it has any
#' @param sample A sample.
#' @param job List from the `job()` of `resampling_cells()`.
#' @noRd
counted_sample <- function(sample, job) {
  if (is.null(job$outcome)) sample else with_outcome(sample, job$outcome)
}

#' For each of some folds of equal size, how many of each cell it holds
#' @param size Numeric vector of whole numbers.
#' @param folds Whole number.
#' @noRd
deal_cells <- function(size, folds) {
  size <- round(size)
  if (sum(size) > 1e7) {
    # So many need no list of them all, and come out equal without one.
    held <- vapply(size, function(own) c(stats::rmultinom(1, own, rep(1, folds))), integer(folds))
    return(lapply(seq_len(folds), function(fold) held[fold, ]))
  }
  fold <- sample(rep_len(seq_len(folds), sum(size)))
  unname(lapply(split(rep(seq_along(size), size), fold), tabulate, length(size)))
}
