# Whether the chains have mixed.

most_rhat <- 1.05
least_effective_size <- 100

#' Each coefficient's R-hat, and its effective sizes for the centre and the tails
#'
#' @param draws Numeric matrix of draws by coefficients, one chain after another.
#' @param chains Whole number.
#' @param is_free Logical vector, by coefficient.
#' @noRd
diagnose_chains <- function(draws, chains, is_free) {
  table <- matrix(
    NA_real_, ncol(draws), 3, dimnames = list(colnames(draws), c("rhat", "ess_bulk", "ess_tail"))
  )
  for (column in which(is_free)) {
    by_chain <- matrix(draws[, column], ncol = chains)
    # It warns when it caps the size of draws that are better than independent.
    table[column, ] <- suppressWarnings(
      c(posterior::rhat(by_chain), posterior::ess_bulk(by_chain), posterior::ess_tail(by_chain))
    )
  }
  structure(table, is_free = is_free)
}

#' Warn of chains that cannot be trusted; gives whether they have mixed
#'
#' @param posterior List with `diagnostics`, `divergences` and `sampling`.
#' @noRd
warn_unless_mixed <- function(posterior) {
  table <- posterior$diagnostics
  size <- pmin(table[, "ess_bulk"], table[, "ess_tail"])
  is_poor <- attr(table, "is_free") &
    !(table[, "rhat"] <= most_rhat & size >= least_effective_size) %in% TRUE
  if (any(is_poor)) {
    worst <- rownames(table)[is_poor][order(size[is_poor])]
    warn(
      "convergence", "The chains have not mixed in ", enumerate(in_code(worst)), ": ",
      if (anyNA(size[is_poor])) {
        "they are too short, or did not move"
      } else {
        sprintf(
          "R-hat is up to %.2f, and the effective size down to %.0f", max(table[is_poor, "rhat"]),
          min(size[is_poor])
        )
      },
      ". Add draws with continue_sampling(), raise `control$warmup`, or use a firmer prior."
    )
  }
  sampling <- posterior$sampling
  share <- posterior$divergences / (sampling$chains * sampling$iterations * sampling$thin)
  if (share > 0.02) {
    warn(
      "convergence", sprintf("%.0f%%", 100 * share), " of the sampler's paths diverged, so it may ",
      "miss part of the posterior. Use a firmer prior, or a simpler model."
    )
  }
  !any(is_poor)
}
