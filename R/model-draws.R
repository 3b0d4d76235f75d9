# In the order of the core's enumerations.
draw_types <- c(
  "sobol", "halton", "randomized_halton", "scrambled_halton", "latin", "antithetic", "pseudo",
  "lattice"
)
draw_shapes <- c("normal", "uniform", "triangular", "unit")

default_seed <- 1L

#' Make simulation draws
#'
#' Gives the draws that a simulated fit would use. Each person has their own, and R's random number
#' generator is left alone.
#'
#' @section Types of draws:
#' Train (2009, chapter 9) describes all but the first and the last.
#'
#' | `draw_type` | a person's draws |
#' |---|---|
#' | `"sobol"` | Sobol points, scrambled anew for each person. Best with a power of two. |
#' | `"halton"` | the next stretch of one Halton sequence a dimension, less its first 100 terms |
#' | `"randomized_halton"` | those, shifted in each dimension by a random amount, modulo 1 |
#' | `"scrambled_halton"` | those, with their digits permuted; for many dimensions |
#' | `"latin"` | one draw in each of `draws` equal intervals, shuffled in each dimension |
#' | `"antithetic"` | independent draws, each followed by its mirror image |
#' | `"pseudo"` | independent draws |
#' | `"lattice"` | a Korobov lattice, shifted at random for each person; for a probit's factors |
#'
#' Plain Halton draws do not depend on `seed`, and are those that mlogit uses.
#'
#' @param draws Whole number of draws for each person.
#' @param dimensions Whole number of values in a draw.
#' @param people Whole number of people.
#' @param draw_type String: one of the types below.
#' @param distribution Character vector, of one element or one for each dimension: `"unit"` for
#'   uniform on (0, 1), `"normal"`, or `"uniform"` or `"triangular"` on (-1, 1).
#' @param seed Whole number, or `NULL` for the seed that fits use by default.
#' @return A matrix with a column for each dimension and `draws * people` rows, the first person's
#'   first. A fit takes people in the order of their sorted ids, and random coefficients in the
#'   order of the formula.
#' @inherit optant-package references
#' @examples
#' make_draws(4, dimensions = 2, people = 2)
#' colMeans(make_draws(256, dimensions = 3, distribution = "normal"))
#' @export
make_draws <- function(draws, dimensions = 1, people = 1, draw_type = "sobol",
                       distribution = "unit", seed = NULL) {
  check_whole(dimensions, "dimensions", most = most_dimensions)
  check_whole(people, "people")
  settings <- read_draws(check_whole(draws, "draws", most = Inf), draw_type, seed, dimensions)
  if (!is.character(distribution) || !length(distribution) %in% c(1, dimensions)) {
    abort_value("distribution", "one string, or one for each dimension", distribution)
  }
  check_known(distribution, draw_shapes, "`distribution`", "one of its options")
  rows <- as.numeric(draws) * people
  check_memory(8 * rows * dimensions, "These draws", "Ask for fewer at a time.")
  check_whole(rows, "draws * people")
  core_draws(
    draws_for_core(settings, rep_len(distribution, dimensions)), people, choose_machine()$engine
  )
}

#' Check the settings of the draws
#' @param draws Whole number, or "auto".
#' @param draw_type String.
#' @param seed Whole number or NULL.
#' @param dimensions Number of values in a draw.
#' @param adaptive Flag: whether they are centred on each person.
#' @noRd
read_draws <- function(draws, draw_type, seed, dimensions, adaptive = FALSE) {
  if (identical(draws, "auto")) {
    draws <- 512 * 2^findInterval(dimensions, c(3, 6, 11))
  } else if (!is.numeric(draws)) {
    abort_value("draws", "\"auto\" or a whole number", draws)
  }
  if (check_whole(draws, "draws", most = Inf) > most_draws) {
    abort(
      "limit", "`draws` is ", with_commas(draws), ", and the limit is ", with_commas(most_draws),
      ": one person's draws alone would need ", as_size(8 * draws * dimensions),
      ". A few thousand are enough for most models."
    )
  }
  new_draws(
    as.integer(draws), check_option(draw_type, draw_types, "draw_type"), read_seed(seed), adaptive
  )
}

#' Check a seed
#' @param seed Whole number or NULL.
#' @noRd
read_seed <- function(seed) {
  as.integer(check_whole(seed %||% default_seed, "seed", least = -.Machine$integer.max))
}

#' The settings of the draws, as the core reads them
#' @param draws List from `read_draws()`, or NULL where there are none.
#' @param shapes Character vector: each dimension's distribution.
#' @noRd
draws_for_core <- function(draws, shapes) {
  draws <- draws %||% list(count = 0L, type = draw_types[1], seed = default_seed)
  list(
    type = match(draws$type, c(draw_types, "table")) - 1L, count = draws$count, seed = draws$seed,
    table = as.double(draws$table), log_weights = as.double(draws$log_weights),
    shapes = match(shapes, draw_shapes) - 1L
  )
}
