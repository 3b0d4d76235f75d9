# Weights and clusters. Each belongs to a unit of the likelihood: a person in a mixed panel, and
# otherwise a situation.

#' Check the weights, and drop the situations that have none
#' @param selection A selection.
#' @param by_person Logical: whether the units are people.
#' @noRd
drop_weightless <- function(selection, by_person) {
  name <- selection$roles$weights
  if (is.null(name)) {
    return(selection)
  }
  check_weights(selection, by_person)
  drop_situations(selection, selection$data[[name]] == 0, "zero", "with a weight of 0")
}

#' Refuse weights that are no numbers, are negative, or vary within a unit
#' @param selection A selection.
#' @param by_person Logical: whether the units are people.
#' @noRd
check_weights <- function(selection, by_person) {
  name <- selection$roles$weights
  weights <- selection$data[[name]]
  if (!is.numeric(weights)) {
    abort(
      "data", "The weights ", in_code(name), " must be numbers, not ", some_values(weights), "."
    )
  }
  refuse_situations(
    selection, selection$situation[weights < 0 | is.infinite(weights)],
    paste("The weights", in_code(name), "are negative or infinite"), "A weight must be 0 or more."
  )
  value_by_group(weights, name, selection, by_person, "weights")
}

#' Each unit's weight
#' @param sample A sample.
#' @param by_person Logical: whether the units are people.
#' @param type String: "sampling" or "frequency".
#' @noRd
unit_weights <- function(sample, by_person, type) {
  name <- sample$roles$weights
  weights <- if (is.null(name)) {
    rep(1, if (by_person) max(sample$person) else length(sample$person))
  } else {
    as.double(value_by_group(sample$data[[name]], name, sample, by_person, "weights"))
  }
  strata <- sample$strata
  if (!is.null(strata)) weights <- weights * unname(strata$ratio)[strata$label]
  if (type == "sampling") weights / mean(weights) else weights
}

#' Each unit's cluster, numbered; NULL without clusters
#' @param sample A sample.
#' @param by_person Logical: whether the units are people.
#' @noRd
unit_clusters <- function(sample, by_person) {
  name <- sample$roles$cluster
  if (is.null(name)) {
    return(NULL)
  }
  value_by_group(number_clusters(sample$data[name]), name, sample, by_person, "the cluster")
}

#' The numbers of some clusters, of which there must be several
#' @param labels Plain data frame of one column.
#' @noRd
number_clusters <- function(labels) {
  numbers <- number_groups(labels)
  if (max(numbers) < 2) {
    abort(
      "data", in_code(names(labels)), " has one value. Clustered errors need at least two clusters."
    )
  }
  numbers
}
