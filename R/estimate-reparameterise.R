# A *reparameterisation* lets the optimiser move some parameters on another scale than the core's:
#   members            rows of the table of parameters
#   lower, upper       bounds on that scale
#   rescaled           for each member, whether it has its variable's units
#   from_reported, to_core, jacobian   functions of the members' values; the last is to_core's

#' A block moves as it is reported, so that some of its members can be held
#' @param block List from `correlation_block()`.
#' @param kind Character vector: its members' kinds.
#' @noRd
reparameterise_block <- function(block, kind) {
  list(
    members = block$members, lower = ifelse(kind == "spread", least_diagonal, -Inf), upper = Inf,
    rescaled = kind == "spread", from_reported = identity,
    to_core = function(values) block_to_core(block, values),
    jacobian = function(values) solve(block_jacobian(block, block_to_core(block, values)), tol = 0)
  )
}

#' The reparameterisation of shares with a known sum: each takes a fraction of what is left, and the
#' last the rest
#' @param simplex List with `members` and their `total`.
#' @noRd
reparameterise_shares <- function(simplex) {
  last <- length(simplex$members)
  to_shares <- function(fractions) {
    simplex$total * c(fractions[-last], 1) * cumprod(c(1, 1 - fractions[-last]))
  }
  list(
    members = simplex$members, lower = 1e-4, upper = 1 - 1e-4, rescaled = FALSE,
    from_reported = function(shares) shares / pmax(rev(cumsum(rev(shares))), .Machine$double.xmin),
    to_core = to_shares,
    # Shares are linear in each fraction, so differences are exact.
    jacobian = function(fractions) central_difference(to_shares, replace(fractions, last, 1), 0.5)
  )
}
