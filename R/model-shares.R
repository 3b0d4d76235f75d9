# Parameters that are shares of 1, such as an alternative's allocations among its nests. All are
# reported; the last that is not fixed is derived from the others.

#' The `simplexes`, which are the sets of shares with something left to estimate, and the
#' `parameters` with what follows from those that are held
#' @param parameters Data frame from `parameter_table()`.
#' @param sets List of integer vectors: its rows.
#' @noRd
settle_shares <- function(parameters, sets) {
  simplexes <- list()
  for (members in sets) {
    fixed <- parameters$fixed[members]
    open <- members[is.na(fixed)]
    total <- remaining_share(fixed, 1, parameters$name[members], "fixed")
    if (length(open) == 1 || total == 0) {
      parameters$fixed[open] <- total
    } else {
      parameters$derived[open[length(open)]] <- TRUE
      parameters$start[open] <- total / length(open)
      simplexes <- c(simplexes, list(list(members = open, total = total)))
    }
  }
  list(parameters = parameters, simplexes = simplexes)
}

#' What some given shares leave for the rest; refuses shares that cannot add up
#' @param given Numeric vector, NA where a share is not given.
#' @param total Number.
#' @param names Character vector of the shares.
#' @param argument String: where they were given.
#' @noRd
remaining_share <- function(given, total, names, argument) {
  rest <- total - sum(given, na.rm = TRUE)
  if (rest < -1e-6 || (!anyNA(given) && rest > 1e-6)) {
    abort(
      "argument", "In ", in_code(argument), ", ", enumerate(in_code(names)), " must add up to ",
      total, ", not ", total - rest, ". Leave one out, and it takes the rest."
    )
  }
  if (rest < 1e-6) 0 else rest
}

#' Starting values in which a set of shares is given wholly or not at all
#' @param given Numeric vector of all parameters, NA where the user gave none.
#' @param model A model.
#' @noRd
complete_shares <- function(given, model) {
  for (simplex in model$simplexes) {
    shares <- given[simplex$members]
    rest <- remaining_share(shares, simplex$total, model$parameters$name[simplex$members], "start")
    if (!all(is.na(shares))) given[simplex$members[is.na(shares)]] <- rest / sum(is.na(shares))
  }
  given
}
