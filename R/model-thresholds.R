# The columns and kernel of a response (Train 2009, sections 7.4 and 7.5). A threshold is a column
# whose coefficient is subtracted from the utility of its own cut.

threshold_term <- "(Threshold)"

# In the order of the core's enumeration.
links <- c("logit", "probit", "weibull")

#' Generic columns, or with several outcomes one for each of them
#' @inheritParams column_groups
#' @export
#' @noRd
column_groups.outcome_response <- function(reading, request) {
  generic <- reading$pieces$generic
  own <- reading$pieces$by_person
  categories <- reading$rows$response$categories
  check_parameter_count(
    length(generic$columns) + length(own$columns) * length(categories), "Use fewer terms."
  )
  specific <- lapply(seq_along(own$columns), function(index) {
    labels <- paste0(own$columns[index], ":", names(categories))
    column_group(
      column_table(labels, own$term[index], own$columns[index]), index,
      rep(seq_along(categories), lengths(categories))
    )
  })
  c(list(column_group(column_table(generic$columns, generic$term, generic$columns))), specific)
}

#' The thresholds come last, and take the place of an intercept's mean
#' @inheritParams column_groups
#' @export
#' @noRd
column_groups.outcome_ordered <- function(reading, request) {
  groups <- lapply(column_groups.outcome_response(reading, request), function(group) {
    group$columns$hidden <- group$columns$term == "(Intercept)"
    group
  })
  categories <- reading$rows$response$categories
  owner <- rep(seq_along(categories), lengths(categories))
  below <- which(duplicated(owner, fromLast = TRUE))
  cuts <- paste0(unlist(categories)[below], "|", reading$rows$alternatives[below + 1])
  thresholds <- column_table(cuts, threshold_term, cuts)
  c(groups, list(column_group(thresholds, 0, match(seq_along(owner), below), sign = -1)))
}

#' For each outcome, the columns of its thresholds; NULL if there are none
#' @param model A model.
#' @noRd
threshold_sets <- function(model) {
  split_thresholds(model$columns, rows_of(model)$response$categories)
}

#' As `threshold_sets()`
#' @param columns Data frame from `column_table()`.
#' @param categories List: those of each outcome.
#' @noRd
split_thresholds <- function(columns, categories) {
  cuts <- which(columns$term == threshold_term)
  if (length(cuts) > 0) unname(split(cuts, rep(seq_along(categories), lengths(categories) - 1)))
}

#' @inheritParams complete_kernel
#' @export
#' @noRd
complete_kernel.kernel_threshold <- function(request, rows, columns, sample) {
  response <- rows$response
  link <- kernel_of(request)$link
  check_response_tastes(columns, request$mixing$by_person || response$is_grouped)
  sizes <- lengths(response$categories)
  start <- numeric(nrow(columns))
  sets <- split_thresholds(columns, response$categories)
  for (index in seq_along(sets)) {
    counted <- cumsum(tabulate(sample$outcome[, index], sizes[index]) + 0.5)
    start[sets[[index]]] <- stats::qlogis(counted[-sizes[index]] / counted[sizes[index]]) /
      if (link == "probit") 1.7 else 1
  }
  sigma <- core_settings(if (is.null(response$answers)) NA else 1)
  core <- threshold_settings(response, link, sigma)
  if (length(sizes) > 1) {
    return(joint_kernel(names(sizes), core, link, start))
  }
  if (!is.null(response$answers)) {
    bids <- read_bids(sample, response, request$estimator)
    spread <- usable_unit(stats::sd(bids))
    return(new_kernel(
      "threshold", parameter_table("sigma", "error_scale", start = spread, lower = 1e-4), core,
      column_start = replace(start, columns$term == "(Intercept)", mean(bids)), link = link,
      usual_sigma = spread
    ))
  }
  new_kernel("threshold", core = core, column_start = start, link = link)
}

#' What the core needs to know of a response
#' @param response List: that of the rows.
#' @param link String: one of `links`.
#' @param sigma List from `core_settings()`: the scale of the errors.
#' @noRd
threshold_settings <- function(response, link, sigma) {
  sizes <- lengths(response$categories)
  list(
    link = match(link, links) - 1L, is_grouped = response$is_grouped, sigma = sigma,
    outcome = rep(seq_along(sizes), sizes) - 1L
  )
}

#' Refuse random coefficients that responses cannot have
#'
#' @param columns Data frame from `column_table()`.
#' @param is_repeated Flag: whether several responses share a person's tastes.
#' @noRd
check_response_tastes <- function(columns, is_repeated) {
  random <- take_rows(columns, random_columns(columns))
  if (threshold_term %in% random$term) {
    abort("unsupported", "A threshold cannot be random. \"(Intercept)\" moves them all together.")
  }
  if (any(random$hidden & distributions[random$distribution, "sign"] != 0)) {
    abort(
      "unsupported", "The thresholds absorb the intercept's mean, so its distribution must be ",
      "\"normal\", \"uniform\" or \"triangular\"."
    )
  }
  if ("(Intercept)" %in% random$term && !is_repeated) {
    abort(
      "identification",
      "With one response each, a random intercept cannot be told from the error. ",
      "Name in `person` the column whose rows share it."
    )
  }
}

#' All of a valuation's bids, or their logs; checked if they must show `sigma`
#' @param sample A sample.
#' @param response List: that of the rows.
#' @param estimator List: a request's.
#' @noRd
read_bids <- function(sample, response, estimator) {
  bids <- c(sample$outcome[, c(TRUE, FALSE)])
  if (response$is_log) bids <- log(bids)
  is_estimated <- estimator$control$max_iterations > 0 && !"sigma" %in% names(estimator$fixed)
  if (is_estimated && response$answers == 1) check_bids_vary(bids, sample)
  bids
}

#' Refuse single bids that cannot show the spread of willingness to pay
#'
#' @param bids Numeric vector.
#' @param sample A sample.
#' @noRd
check_bids_vary <- function(bids, sample) {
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

#' The kernel of several responses, with a correlation for each pair; it is simulated by GHK
#' @param outcomes Character vector of their names.
#' @param core,link,column_start As for `new_kernel()`.
#' @noRd
joint_kernel <- function(outcomes, core, link, column_start) {
  size <- length(outcomes)
  pairs <- which(lower.tri(diag(size)), arr.ind = TRUE)
  names <- paste0("cor.", outcomes[pairs[, 2]], ":", outcomes[pairs[, 1]])
  both <- cbind(rbind(pairs, pairs[, 2:1]), seq_len(nrow(pairs)))
  terms <- cbind(
    c(diag(size)), matrix(replace(array(0, c(size, size, nrow(pairs))), both, 1), size^2)
  )
  errors <- list(
    alternatives = size + 1L, constant_covariance = c(diag(c(rep(1, size), 0))),
    covariance = c(core_settings(both[, 3]), list(row = both[, 1] - 1L, column = both[, 2] - 1L))
  )
  new_kernel(
    "threshold", parameter_table(names, "covariance"), c(core, errors),
    column_start = column_start, link = link, simulator = "ghk",
    structure = list(
      names = names, rivals = outcomes, terms = terms, errors = terms, is_full = FALSE
    )
  )
}

#' Fits store one kind for single and for correlated responses, and the core has a kernel for each
#' @inheritParams core_kernel_name
#' @export
#' @noRd
core_kernel_name.kernel_threshold <- function(kernel) {
  if (is.null(kernel$simulator)) "threshold" else "joint_threshold"
}

#' Independent responses, whose scale is held
#' @inheritParams plain_kernel
#' @export
#' @noRd
plain_kernel.outcome_response <- function(model) {
  own <- kernel_of(model)
  link <- own$link %||% "logit"
  sigma <- core_settings(NA, own$usual_sigma %||% 1)
  core <- threshold_settings(rows_of(model)$response, link, sigma)
  new_kernel("threshold", core = core, link = link, usual_sigma = own$usual_sigma)
}

#' Only a likelihood of several responses needs draws
#' @inheritParams error_shapes
#' @export
#' @noRd
error_shapes.kernel_threshold <- function(part, sample) {
  if (is.null(sample$outcome) || is.null(part$kernel$simulator)) {
    return(character())
  }
  count <- max(tabulate(sample$person)) * (length(part$kernel$structure$rivals) - 1)
  check_error_dimensions(count)
  rep("unit", count)
}
