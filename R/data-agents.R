# The consumers of a model of market shares. Its `agents` has, by consumer and sorted by market:
#   market, weight   the weights add to 1 in each market, unless the user keeps them as given
#   shifts           a matrix of the variables of `mean_shift`
#   given            a matrix of the user's draws, or NULL
#   chosen, counts   with `choices`: the product's place in its market or 0, and the sampling weight

#' Read `agents` or `choices`; without either, each market has one consumer
#' @param request A request.
#' @param sample A sample of products.
#' @param random Character vector: the random coefficients.
#' @return A list of the `agents`, and the `pieces` of `mean_shift`.
#' @noRd
read_agents <- function(request, sample, random) {
  name <- if (is.null(rows_of(request)$choices)) "agents" else "choices"
  roles <- sample$roles
  markets <- take_rows(sample$data[roles$market], row_of_each(sample$situation))
  given <- rows_of(request)[[name]]
  data <- if (is.null(given)) markets else plain_data(given, name)
  captured <- capture_variables(extra_terms(mixing_formulas(request$mixing)), data)
  ids <- c(roles$market, if (name == "choices") roles$product)
  check_known(ids, names(data), "the call", paste("a column of", in_code(name)), "data")
  spare <- setdiff(names(data), c(ids, captured$variables))
  drawn <- find_draw_columns(spare, random, request, name)
  weights <- find_weight_column(spare, names(data), request, name)
  data <- used_columns(captured$data, c(ids, captured$variables, drawn, weights))
  data <- take_rows(data, filled_rows(data, roles$market, name))
  market <- match_ids(data[roles$market], markets)
  if (anyNA(market) && length(sample$dropped) == 0) {
    inform(
      "Left out ", count_of(sum(is.na(market)), "row"), " of ", in_code(name),
      " in no market of `data`."
    )
  }
  data <- take_rows(data, which(!is.na(market)))
  people <- new_selection(data, roles, market[!is.na(market)], sample$person)
  weight <- read_agent_weights(people, sample, weights, name)
  is_finite <- vapply(data[drawn], function(own) is.numeric(own) && all(is.finite(own)), TRUE)
  for (column in drawn[!is_finite]) {
    abort("data", in_code(column), " in ", in_code(name), " must hold finite numbers.")
  }
  learnt <- learn_pieces(complete_frames(people, captured$formulas, "na.fail")$frames)
  agents <- list(
    market = people$situation,
    shifts = as_columns(do.call(c, unname(learnt$values)), nrow(data)),
    chosen = if (name == "choices") find_chosen(people, sample),
    given = if (length(drawn) > 0) unname(as.matrix(data[drawn])),
    weight = scale_agent_weights(weight, people, request, length(weights) > 0),
    counts = weight / mean(weight)
  )
  # A consumer's draws follow what is known of them, and not their row.
  sorted <- do.call(order, unname(asplit(do.call(cbind, agents), 2)))
  list(agents = lapply(agents, take_elements, sorted), pieces = learnt$pieces)
}

#' The consumers' weights, of which each market must have some
#' @param people A selection of the consumers, whose situations are the markets.
#' @param sample A sample of products.
#' @param column String, or `NULL` for equal weights.
#' @param name String: their argument.
#' @noRd
read_agent_weights <- function(people, sample, column, name) {
  weight <- if (is.null(column)) rep(1, length(people$rows)) else people$data[[column]]
  if (!is.numeric(weight) || !all(is.finite(weight) & weight >= 0)) {
    abort(
      "data", in_code(column), " in ", in_code(name), " must hold finite numbers, none negative."
    )
  }
  empty <- which(sum_by_index(weight, people$situation, length(sample$person)) == 0)
  if (length(empty) > 0) {
    abort(
      "data", in_code(name), " has no consumer in ", name_situations(sample, empty),
      ". Add some, or leave those markets out."
    )
  }
  as.double(weight)
}

#' The weights with which consumers add up to their market's shares
#' @param weight Numeric vector.
#' @param people A selection of the consumers, whose situations are the markets.
#' @param request A request.
#' @param is_given Logical: whether the weights are the user's.
#' @noRd
scale_agent_weights <- function(weight, people, request, is_given) {
  total <- rowsum(weight, people$situation)[, 1]
  if (isFALSE(rows_of(request)$normalize_weights)) {
    if (is_given && !is.null(rows_of(request)$agents)) {
      return(weight)
    }
    abort("unsupported", "`normalize_weights = FALSE` needs `agents` with a column `weight`.")
  }
  if (is_given && !is.null(rows_of(request)$agents) && any(abs(total - 1) > 0.01)) {
    inform(
      "The weights of `agents` add to ", paste(unique(signif(range(total), 3)), collapse = " to "),
      " in a market, and were rescaled to add to 1. Importance weights need not; to use them as ",
      "given, set `normalize_weights = FALSE`."
    )
  }
  weight / unname(total)[people$situation]
}

#' The place of each consumer's product within its market, or 0 for the outside good
#' @param people A selection of the consumers, whose situations are the markets.
#' @param sample A sample of products.
#' @noRd
find_chosen <- function(people, sample) {
  labels <- as_labels(people$data[[sample$roles$product]])
  code <- match(
    known_spelling(levels(labels), levels(sample$alternative)), levels(sample$alternative)
  )[labels]
  key <- function(market, code) as.double(market) * nlevels(sample$alternative) + code
  row <- match(
    key(people$situation, code), key(sample$situation, as.integer(sample$alternative))[sample$order]
  )
  wrong <- is.na(row) & !is.na(labels)
  if (any(wrong)) {
    abort(
      "data", "In `choices`, ", enumerate(in_quotes(unique(labels[wrong]))),
      " is chosen but not on offer in ",
      name_situations(sample, people$situation[wrong]), ". For the outside good, put NA."
    )
  }
  ifelse(is.na(row), 0L, sequence(tabulate(sample$situation))[row])
}
