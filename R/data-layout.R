# What the fitted data teach a part: its *layout*.

#' A model that has only its rows and the pieces of its utility
#' @param rows List from `new_rows()`.
#' @param pieces Named list from `learn_piece()`.
#' @param constants Flag: whether utility has constants.
#' @noRd
new_layout <- function(rows, pieces, constants) {
  list(parts = list(new_part(rows, list(kind = "linear", pieces = pieces, constants = constants), NULL)))
}

#' What a part's rows observe, as the data have shown it
#' @param kind String: a name of `outcome_kinds`.
#' @param roles Named list: the columns of ids, weights and the like.
#' @param alternatives,reference Character: the labels, and the one without a constant.
#' @param outcome One-sided formula of what was observed.
#' @param absent_labels Character vector: labels that the data have, and the sample does not.
#' @param largest_set Whole number: the most rows that a situation has.
#' @param population Numeric vector: each outcome's share of the population over that of the sample.
#' @param ranking,response,markets,dynamics What only some kinds have.
#' @noRd
new_rows <- function(kind, roles, alternatives, reference = NULL, outcome = NULL,
                     absent_labels = NULL, largest_set = NULL, population = NULL, ranking = NULL,
                     response = NULL, markets = NULL, dynamics = NULL) {
  list(
    kind = kind, roles = roles, alternatives = alternatives, reference = reference,
    outcome = outcome, absent_labels = absent_labels, largest_set = largest_set,
    population = population, ranking = ranking, response = response, markets = markets,
    dynamics = dynamics
  )
}

#' What was read, as `build_model()` takes it
#' @param read List from `read_choices()` or `read_markets()`.
#' @noRd
as_reading <- function(read) {
  sample <- read$sample
  labels <- levels(sample$alternative)
  layout <- read$layout %||% new_layout(
    new_rows("market", sample$roles, labels, labels[1], largest_set = max(tabulate(sample$situation))),
    sample$pieces["generic"], FALSE
  )
  c(read, list(rows = rows_of(layout)), utility_of(layout)[-1])
}
