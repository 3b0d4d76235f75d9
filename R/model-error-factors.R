# A probit's errors with a factor structure: loadings times common standard normal factors, plus an
# independent term for each alternative.
#
# Only differences matter, so the reference has no loadings. Factors can be rotated, so the k-th
# rival loads on the first k alone. And the first difference has a variance of 1, so the reference's
# variance is what the first rival's loading and variance leave of that.

# With less variance of its own, a rival's chance of losing is nearly a step in the factors.
least_own_variance <- 0.05

#' As `read_error_structure()`, for errors with factors
#'
#' In place of `terms` it has the number of `factors`, and `cells`: for each alternative, the place
#' in `names` of its variance and then of each loading, or NA.
#' @param factors Whole number.
#' @param labels Character vector of the alternatives.
#' @param reference String.
#' @param held Character vector: the parameters that the user holds fixed.
#' @noRd
read_factor_structure <- function(factors, labels, reference, held) {
  rivals <- setdiff(labels, reference)
  if (factors >= length(rivals)) refuse_factors(factors, length(labels))
  check_parameter_count(count_factor_parameters(factors, length(labels)), "Use fewer `factors`.")
  rank <- match(labels, rivals, 0)
  loadings <- outer(labels, seq_len(factors), function(label, k) paste0("loading", k, ".", label))
  loadings[rank < col(loadings)] <- NA
  variances <- ifelse(rank > 0, paste0("var.", labels), NA)
  names <- c(loadings[!is.na(loadings)], variances[rank > 0])
  if (sum(!names %in% held) >= choose(length(labels), 2)) refuse_factors(factors, length(labels))
  list(
    rivals = rivals, names = names, factors = as.integer(factors),
    cells = matrix(match(c(variances, loadings), names), length(labels), dimnames = list(labels)),
    sets_scale = FALSE, is_full = FALSE
  )
}

#' How many loadings and variances are estimated
#' @param factors Numeric vector of whole numbers.
#' @param alternatives Whole number.
#' @noRd
count_factor_parameters <- function(factors, alternatives) {
  (factors + 1) * (alternatives - 1) - choose(factors, 2)
}

#' Refuse more factors than the covariance of the differences can determine
#' @param factors,alternatives Whole numbers.
#' @noRd
refuse_factors <- function(factors, alternatives) {
  known <- choose(alternatives, 2) - 1
  most <- sum(count_factor_parameters(seq_len(alternatives - 1), alternatives) <= known)
  abort(
    "identification", "`factors = ", factors, "` is not identified: choices among ", alternatives,
    " alternatives determine ", count_of(known, "parameter"), " of the errors' covariance, which ",
    if (most == 0) {
      "is too few for any factor. Use covariance = \"full\", or a pattern."
    } else {
      paste0("allows ", count_of(most, "factor"), ". Use no more, or covariance = \"full\".")
    }
  )
}

#' The rows of the table of parameters for a structure with factors
#'
#' The likelihood has a saddle where a factor has no loadings, or those of another. So each starts
#' as a wave of its own over the rivals: a low one, which the data's strongest patterns outgrow.
#' @param structure List from `read_factor_structure()`.
#' @noRd
factor_parameters <- function(structure) {
  cells <- structure$cells[structure$rivals, , drop = FALSE]
  past_first <- row(cells) - col(cells) + 1
  start <- 0.05 * cos(past_first * sqrt(col(cells)))
  start[, 1] <- 0.5
  place <- match(seq_along(structure$names), cells)
  parameter_table(
    structure$names, "covariance", start = start[place],
    lower = ifelse(col(cells)[place] == 1, least_own_variance, -Inf)
  )
}

#' The places among a structure's parameters of the first rival's loading and variance
#' @inheritParams factor_parameters
#' @noRd
first_rival_cells <- function(structure) {
  structure$cells[structure$rivals[1], 2:1]
}

#' The variance of the reference's own term
#' @inheritParams factor_parameters
#' @param values Numeric vector: the structure's parameters.
#' @noRd
reference_variance <- function(structure, values) {
  first <- unname(values[first_rival_cells(structure)])
  1 - first[1]^2 - first[2]
}

#' A row for each alternative, with the variance of its own term and then its loadings
#' @inheritParams reference_variance
#' @noRd
factor_table <- function(structure, values) {
  cells <- structure$cells
  table <- matrix(ifelse(is.na(cells), 0, values[c(cells)]), nrow(cells))
  table[is.na(cells[, 1]), 1] <- reference_variance(structure, values)
  table
}

#' As `error_matrix()`, for errors with factors
#' @inheritParams error_matrix
#' @noRd
factor_matrix <- function(structure, values, differenced) {
  table <- factor_table(structure, values)
  is_rival <- !is.na(structure$cells[, 1])
  errors <- tcrossprod(table[, -1]) + diag(table[, 1])
  if (differenced) errors[is_rival, is_rival] + table[!is_rival, 1] else errors
}

#' A structure's factors as the core reads them
#' @inheritParams factor_parameters
#' @noRd
factors_for_core <- function(structure) {
  labels <- rownames(structure$cells)
  c(core_settings(c(t(structure$cells)), 0), list(
    count = structure$factors, reference = which(!labels %in% structure$rivals) - 1L,
    first_rival = match(structure$rivals[1], labels) - 1L
  ))
}

#' As `reparameterise_covariance()`, so that the reference keeps some variance of its own
#'
#' The first rival's variance moves as its share of what its loading leaves to the two of them.
#' @inheritParams reparameterise_covariance
#' @noRd
reparameterise_factors <- function(structure, members, fixed) {
  first <- first_rival_cells(structure)
  fixed <- fixed[first]
  least <- least_own_variance
  own <- list(members = members[first], rescaled = FALSE)
  if (!all(is.na(fixed))) {
    room <- pmax(1 - least - c(fixed[2], fixed[1]^2), c(0, least))
    return(c(own, list(
      lower = c(-sqrt(room[1]), least), upper = c(sqrt(room[1]), room[2]),
      from_reported = identity, to_core = identity, jacobian = function(values) diag(2)
    )))
  }
  left <- function(values) 1 - 2 * least - values[1]^2
  c(own, list(
    lower = c(-sqrt(1 - 3 * least), 0), upper = c(sqrt(1 - 3 * least), 1),
    from_reported = function(values) c(values[1], (values[2] - least) / left(values)),
    to_core = function(values) c(values[1], least + values[2] * left(values)),
    jacobian = function(values) rbind(c(1, 0), c(-2 * values[1] * values[2], left(values)))
  ))
}
