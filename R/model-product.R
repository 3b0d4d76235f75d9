# Models of several parts, which share parameters and draws through a graph. Each part is read as a
# model of its own, without mixing, and they are then joined.

#' The samples of several parts, with their people and situations numbered alike
#'
#' It has the `parts`, each a `sample` with the common number of the `person` of each situation and,
#' unless it counts once a person, that of the `situation`; the `person` of all the parts'
#' situations, one part after another; and the `traits`, a row each and a column a person.
#' @param samples List of samples, each with a column for people.
#' @param situations List, by part: each situation's id, or NULL if it counts once a person.
#' @param traits Data frame with a row for each person: their id, and then numbers.
#' @noRd
join_samples <- function(samples, situations, traits) {
  stopifnot(!vapply(samples, function(sample) length(sample$log_ways) > 0, TRUE))
  ids <- lapply(samples, function(sample) {
    people_of(sample, sample$roles$person)[[1]][sample$person]
  })
  owner <- factor(rep(seq_along(ids), lengths(ids)))
  person <- number_groups(list(do.call(c, ids)))
  stopifnot(!vapply(split(person, owner), is.unsorted, TRUE))
  is_named <- !vapply(situations, is.null, TRUE)[owner]
  situation <- number_groups(list(person[is_named], unlist(situations) %||% integer()))
  parts <- Map(
    list, sample = samples, person = split(person, owner),
    situation = split(situation, owner[is_named])
  )
  rows <- find_people(list(do.call(c, ids)[row_of_each(person)]), traits[1])
  list(parts = parts, person = person, traits = t(data.matrix(traits[rows, -1, drop = FALSE])))
}

#' How the slots of several parts follow from a model's parameters, traits and draws
#' @param graph List from `build_graph()`, whose outputs are the model's coefficients.
#' @param traits,between Character vectors: the names of traits, and of draws between people.
#' @param coefficient List, by part, of integer vectors: the coefficient that each slot takes.
#' @param columns,error_dimensions Integer vectors, by part: how many columns it has, and how many
#'   dimensions of a draw its kernel takes.
#' @noRd
new_map <- function(graph, traits, between, coefficient, columns, error_dimensions) {
  mget(names(formals(new_map)))
}

#' The model that is the product of some others
#' @param models List of models, each of one part, with no mixing and no `nonlinear`.
#' @param sample List from `join_samples()`.
#' @param slots List, by part, of quoted arithmetic for each of that model's own parameters.
#' @param parameters Data frame from `parameter_table()`.
#' @param definitions Named list of quoted arithmetic. They are the first coefficients.
#' @param between,within Named character vectors: the shape of each dimension of a draw.
#' @param draws,within_draws Lists from `new_draws()`. A model that reads a trait needs `draws` too.
#' @noRd
join_models <- function(models, sample, slots, parameters, definitions = list(),
                        between = character(), within = character(), draws = NULL,
                        within_draws = NULL) {
  stopifnot(
    lengths(slots) == vapply(models, function(model) nrow(model$parameters), 1L),
    vapply(models, function(model) is.null(utility_of(model)$nonlinear), TRUE)
  )
  parts <- lapply(models, function(model) model$parts[[1]])
  graph <- build_graph(c(definitions, unname(do.call(c, slots))), list(
    parameter = parameters$name, trait = rownames(sample$traits), between = names(between),
    within = names(within)
  ))
  errors <- Map(error_shapes, parts, lapply(sample$parts, function(own) {
    with_people(own$sample, own$person)
  }))
  columns <- lapply(models, `[[`, "columns")
  owner <- rep(seq_along(slots), lengths(slots))
  map <- new_map(
    graph, rownames(sample$traits), names(between),
    unname(split(length(definitions) + seq_along(owner), owner)), vapply(columns, nrow, 1L),
    lengths(errors)
  )
  shapes <- unname(c(between, unlist(errors)))
  is_mixed <- length(shapes) > 0 || any(graph$nodes$kind %in% c("trait", "within"))
  stopifnot(!is_mixed || !is.null(draws))
  mixing <- new_mixing(
    if (is_mixed) "continuous" else "none", shapes, if (is_mixed) draws, by_person = TRUE,
    within = list(shapes = unname(within), draws = within_draws)
  )
  new_model(parts, mixing, join_tables(columns), new_parameter_set(parameters), map = map)
}
