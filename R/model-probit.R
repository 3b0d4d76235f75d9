# The probit's kernel (Train 2009, chapter 5).

# In the order of the core's enumerations.
serial_kinds <- c("none", "permanent", "ar1")
simulators <- c("ghk", "ar", "smoothed_ar")

#' @inheritParams complete_kernel
#' @export
#' @noRd
complete_kernel.kernel_probit <- function(request, rows, columns, sample) {
  asked <- kernel_of(request)
  is_independent <- identical(asked$covariance, "independent")
  if (!is_independent) check_labelled(rows$alternatives, "Any `covariance` but \"independent\"")
  if (asked$serial != "none") check_labelled(rows$alternatives, "`serial`")
  if (sample$has_counts) {
    abort(
      "unsupported",
      "counts() does not work in a probit. Use a situation for each alternative that ",
      "was chosen, with its count as a frequency weight."
    )
  }
  has_factors <- identical(asked$covariance, "factor")
  structure <- if (has_factors) {
    held <- names(request$estimator$fixed)
    read_factor_structure(asked$factors %||% 1, rows$alternatives, rows$reference, held)
  } else if (!is.null(rows$alternatives)) {
    read_error_structure(asked$covariance, rows$alternatives, rows$reference)
  }
  parameters <- structure_parameters(structure)
  variance <- if (is_independent) 1 else error_matrix(structure, parameters$start)[1]
  exact <- exact_tastes(columns, request)
  is_guided <- wants_guides(request, columns, exact)
  by_factors <- has_factors && is_guided && rows$kind == "choice" && asked$serial == "none" &&
    length(exact) == 0
  new_kernel(
    "probit", rbind(parameters, serial_parameter(asked$serial, sample)),
    list(smoothing = asked$smoothing), structure = structure, is_independent = is_independent,
    exact = exact, serial = asked$serial, simulator = asked$simulator, is_guided = is_guided,
    by_factors = by_factors, draw_type = if (by_factors) "lattice" else "sobol",
    label_needs = if (!is_independent) "covariance",
    # A logistic curve is close to a normal one that is 1.7 times as wide.
    utility_scale = sqrt(abs(variance)) / 1.7
  )
}

#' Whether each person's draws of the errors are to be fitted to their choices
#'
#' That needs utilities that are the same in every draw, and a search for the likelihood's peak.
#' @param request A request.
#' @param columns Data frame from `column_table()`.
#' @param exact Integer vector from `exact_tastes()`.
#' @noRd
wants_guides <- function(request, columns, exact) {
  asked <- kernel_of(request)
  is_usual <- identical(request$mixing$draws, "auto") || identical(asked$covariance, "factor")
  asked$simulator == "ghk" && request$estimator$method == "ml" &&
    all(random_columns(columns) %in% exact) && request$estimator$control$adaptive %||% is_usual
}

#' The parameter of serial correlation, or NULL
#' @param serial String.
#' @param sample A sample.
#' @noRd
serial_parameter <- function(serial, sample) {
  if (serial == "none") {
    return(NULL)
  }
  if (!anyDuplicated(sample$person)) {
    abort("identification", "`serial` needs some person to have more than one situation.")
  }
  rho <- parameter_table("rho", "rho", start = 0.3, lower = 0, upper = 0.999)
  if (serial == "ar1") {
    gaps <- period_gaps(sample)
    rho$start <- 0.3^(1 / stats::median(gaps))
    rho$upper <- 0.999^(1 / max(min(gaps), 1))
    # A negative number has no fractional powers.
    rho$lower <- if (all(gaps == round(gaps))) -rho$upper else rho$start / 1000
  }
  rho
}

#' The columns whose random coefficients can be part of the normal errors
#' @param columns Data frame from `column_table()`.
#' @param request A request.
#' @noRd
exact_tastes <- function(columns, request) {
  if (!is.null(utility_of(request)$wtp_space) || !is.null(utility_of(request)$scale)) {
    return(integer())
  }
  normal <- which(columns$distribution == "normal")
  correlated <- correlated_columns(request$mixing$correlated, columns)
  if (all(correlated %in% normal)) normal else setdiff(normal, correlated)
}

#' @inheritParams core_kernel_name
#' @export
#' @noRd
core_kernel_name.kernel_probit <- function(kernel) {
  if (isTRUE(kernel$by_factors)) "factor_probit" else "probit"
}

#' Tell the kernel where its parameters are, and take the exact tastes from the mixing
#' @inheritParams kernel_for_core
#' @export
#' @noRd
kernel_for_core.kernel_probit <- function(part, spreads) {
  kernel <- part$kernel
  kind <- kernel$parameters$kind
  entries <- function(parameter, factor, cells) {
    c(core_settings(parameter, factor), list(row = cells[, 1] - 1L, column = cells[, 2] - 1L))
  }
  size <- if (kernel$is_independent) 0L else length(part$rows$alternatives)
  linear <- kernel$structure$terms
  terms <- matrix(0, size^2, NCOL(linear %||% 0))
  is_rival <- part$rows$alternatives != part$rows$reference
  if (size > 0 && !is.null(linear)) terms[c(outer(is_rival, is_rival, `&`)), ] <- linear
  used <- which(terms[, -1, drop = FALSE] != 0, arr.ind = TRUE)
  settings <- list(
    name = core_kernel_name(kernel), serial = match(kernel$serial, serial_kinds) - 1L,
    smoothing = kernel$core$smoothing, simulator = match(kernel$simulator, simulators) - 1L,
    alternatives = size, constant_covariance = terms[, 1],
    covariance = entries(
      which(kind == "covariance")[used[, 2]], terms[, -1, drop = FALSE][used],
      arrayInd(used[, 1], c(size, size))
    ),
    rho = from_zero(match("rho", kind)), taste_columns = as.integer(kernel$exact) - 1L,
    tastes = entries(length(kind) + seq_len(nrow(spreads)), 1, spreads)
  )
  if (!is.null(kernel$structure$factors)) settings$factors <- factors_for_core(kernel$structure)
  settings
}

#' @inheritParams error_shapes
#' @export
#' @noRd
error_shapes.kernel_probit <- function(part, sample) {
  kernel <- part$kernel
  if (isTRUE(kernel$by_factors)) {
    return(rep("normal", kernel$structure$factors + 1))
  }
  rivals <- tabulate(sample$situation) - 1
  if (is.null(sample$outcome)) {
    return(rep("unit", max(rivals - 1, 1)))
  }
  is_ghk <- kernel$simulator == "ghk"
  # GHK needs no draw for the last of a run of correlated errors.
  is_linked <- kernel$serial != "none" || length(kernel$exact) > 0
  count <- max(rowsum(rivals - (is_ghk && !is_linked), sample$person)) - (is_ghk && is_linked)
  check_error_dimensions(count)
  rep(if (is_ghk) "unit" else "normal", max(count, 1))
}
