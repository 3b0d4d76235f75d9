# The columns and kernel of a response (Train 2009, sections 7.4 and 7.5). A threshold is a column
# whose coefficient is subtracted from the utility of its own cut.

threshold_term <- "(Threshold)"

# In the order of the core's enumeration.
links <- c("logit", "probit", "weibull")

#' Add the columns of a response's utility, and its thresholds
#'
#' @param model List with the layout of `read_responses()`.
#' @noRd
add_response_columns <- function(model) {
  generic <- utility_of(model)$pieces$generic
  own <- utility_of(model)$pieces$by_person
  categories <- rows_of(model)$response$outcomes
  owner <- rep(seq_along(categories), lengths(categories))
  check_parameter_count(
    length(generic$columns) + length(own$columns) * length(categories), "Use fewer terms."
  )
  model$columns <- column_table(generic$columns, generic$term, generic$columns, NA)
  utility_of(model)$specific <- list()
  for (index in seq_along(own$columns)) {
    added <- column_table(
      paste0(own$columns[index], ":", names(categories)), own$term[index], own$columns[index], NA
    )
    model <- add_specific(model, index, owner, added)
  }
  if (rows_of(model)$response$kind != "ordered") {
    return(model)
  }

  model$columns$hidden <- model$columns$term == "(Intercept)"
  below <- which(duplicated(owner, fromLast = TRUE))
  cuts <- paste0(unlist(categories)[below], "|", rows_of(model)$alternatives[below + 1])
  added <- column_table(cuts, threshold_term, cuts, NA)
  add_specific(model, 0, match(seq_along(owner), below), added, sign = -1)
}

#' For each outcome, the columns of its thresholds
#'
#' @param model A model.
#' @noRd
threshold_sets <- function(model) {
  columns <- which(model$columns$term == threshold_term)
  sizes <- lengths(rows_of(model)$response$outcomes) - 1
  if (length(columns) > 0) unname(split(columns, rep(seq_along(sizes), sizes)))
}

#' The names of the coefficients that set a response's shares
#'
#' @param model A model.
#' @noRd
response_constants <- function(model) {
  columns <- model$columns
  columns$name[columns$term %in% c("(Intercept)", threshold_term) & !columns$hidden]
}

#' The kernel of a response
#'
#' @param model List with columns.
#' @param request A request.
#' @param sample List from `read_responses()`.
#' @noRd
threshold_kernel <- function(model, request, sample) {
  check_response_tastes(model, request)
  response <- rows_of(model)$response
  sizes <- lengths(response$outcomes)
  core <- list(
    link = match(kernel_of(request)$link, links) - 1L, is_grouped = response$is_grouped,
    sigma = core_settings(if (is_valuation(model)) 1 else NA),
    outcome = rep(seq_along(sizes), sizes) - 1L
  )
  kernel <- new_kernel(
    "threshold", parameter_table(character(), "", 0, 0), core, link = kernel_of(request)$link
  )
  kernel$column_start <- numeric(nrow(model$columns))
  for (index in seq_along(threshold_sets(model))) {
    counted <- cumsum(tabulate(sample$outcome[, index], sizes[index]) + 0.5)
    kernel$column_start[threshold_sets(model)[[index]]] <-
      stats::qlogis(counted[-sizes[index]] / counted[sizes[index]]) /
        if (kernel_of(request)$link == "probit") 1.7 else 1
  }
  if (is_valuation(model)) kernel <- add_sigma(kernel, model, sample, request)
  if (length(sizes) > 1) kernel <- add_correlations(kernel, names(sizes))
  kernel$core$parameters <- nrow(kernel$parameters)
  kernel
}

#' Refuse random coefficients that responses cannot have
#'
#' @inheritParams threshold_kernel
#' @noRd
check_response_tastes <- function(model, request) {
  random <- model$columns[random_columns(model), ]
  if (threshold_term %in% random$term) {
    abort("unsupported", "A threshold cannot be random. \"(Intercept)\" moves them all together.")
  }
  if (any(random$hidden & distributions[random$distribution, "sign"] != 0)) {
    abort(
      "unsupported", "The thresholds absorb the intercept's mean, so its distribution must be ",
      "\"normal\", \"uniform\" or \"triangular\"."
    )
  }
  if ("(Intercept)" %in% random$term && !request$mixing$by_person && !rows_of(model)$response$is_grouped) {
    abort(
      "identification",
      "With one response each, a random intercept cannot be told from the error. ",
      "Name in `person` the column whose rows share it."
    )
  }
}

#' A valuation's kernel, with its scale and a start from the bids
#'
#' @param kernel List from `new_kernel()`.
#' @inheritParams threshold_kernel
#' @noRd
add_sigma <- function(kernel, model, sample, request) {
  bids <- c(sample$outcome[, c(TRUE, FALSE)])
  if (rows_of(model)$response$is_log) bids <- log(bids)
  spread <- usable_unit(stats::sd(bids))
  if (request$estimator$control$max_iterations > 0 && !"sigma" %in% names(request$estimator$fixed)) {
    check_bids_vary(bids, sample, model)
  }
  kernel$parameters <- parameter_table("sigma", "error_scale", 0, 0)
  kernel$parameters[c("start", "lower")] <- list(spread, 1e-4)
  kernel$column_start[model$columns$term == "(Intercept)"] <- mean(bids)
  kernel$usual_sigma <- spread
  kernel
}

#' Refuse single bids that cannot show the spread of willingness to pay
#'
#' @param bids Numeric vector.
#' @inheritParams threshold_kernel
#' @noRd
check_bids_vary <- function(bids, sample, model) {
  if (rows_of(model)$response$answers == 2) {
    return(invisible())
  }
  products <- crossprod(do.call(cbind, c(sample$values$generic, list(bids))))
  is_implied <- all(diag(products) > 0) && nrow(products) %in% dependent_columns(products)
  if (all(bids == 0) || is_implied) {
    abort(
      "identification", "The bid is the same for all, or follows from the formula's terms, so the ",
      "answers say nothing of `sigma`. Leave the bid out of the terms, or hold `sigma` by `fixed`."
    )
  }
  if (isTRUE(stats::cov(bids, sample$outcome[, 2]) > 0)) {
    warn(
      "data", "Higher bids are accepted more often. Check that the answer marks those who agreed."
    )
  }
}

#' A kernel with a correlation for each pair of outcomes, simulated by GHK
#'
#' @param kernel List from `new_kernel()`.
#' @param outcomes Character vector of their names.
#' @noRd
add_correlations <- function(kernel, outcomes) {
  size <- length(outcomes)
  pairs <- which(lower.tri(diag(size)), arr.ind = TRUE)
  kernel$parameters <- parameter_table(
    paste0("cor.", outcomes[pairs[, 2]], ":", outcomes[pairs[, 1]]), "covariance", 0, 0
  )
  both <- cbind(rbind(pairs, pairs[, 2:1]), seq_len(nrow(pairs)))
  terms <- cbind(
    c(diag(size)), matrix(replace(array(0, c(size, size, nrow(pairs))), both, 1), size^2)
  )
  kernel$structure <- list(
    names = kernel$parameters$name, rivals = outcomes, terms = terms, errors = terms,
    is_full = FALSE
  )
  kernel$simulator <- "ghk"
  kernel$core <- c(kernel$core, list(
    alternatives = size + 1L, constant_covariance = c(diag(c(rep(1, size), 0))),
    covariance = c(core_settings(both[, 3]), list(row = both[, 1] - 1L, column = both[, 2] - 1L))
  ))
  kernel
}

#' A response's kernel without parameters of its own, for starting values
#'
#' @param kernel List from `threshold_kernel()`.
#' @noRd
independent_kernel <- function(kernel) {
  kernel$core[c("parameters", "dimensions")] <- 0L
  kernel$core$sigma <- core_settings(NA, kernel$usual_sigma %||% 1)
  kernel[c("simulator", "structure")] <- NULL
  kernel
}

#' The distribution of each dimension of a draw that several outcomes' errors take
#'
#' @param model A model.
#' @param sample List. Without an outcome it is for predictions, which need no such draws.
#' @noRd
joint_shapes <- function(model, sample) {
  if (is.null(sample$outcome)) {
    return(character())
  }
  count <- max(tabulate(sample$person)) * (length(rows_of(model)$response$outcomes) - 1)
  check_error_dimensions(count)
  rep("unit", count)
}
