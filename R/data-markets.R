# Products in markets. Inside, a market is a situation and a product an alternative.

#' Read the products, as `read_choices()` reads choices
#' @param request A request.
#' @noRd
read_markets <- function(request) {
  formula <- split_market_formula(request)
  captured <- capture_variables(formula$pieces, request$data)
  roles <- c(request$roles, situation = request$roles$market, alternative = request$roles$product)
  data <- used_columns(captured$data, c(unlist(roles), captured$variables))
  data[roles$firm] <- lapply(data[roles$firm], merge_spellings, in_code(roles$firm))
  sample <- read_alternatives(
    drop_outside_subset(new_sample(data, roles), request$subset, nrow(data))
  )
  sample <- drop_missing(sample, sample$data[unique(unlist(roles))], request$na_action)
  sample <- complete_frames(sample, captured$formulas, request$na_action)
  if (!is.null(sample$offset)) {
    abort("unsupported", "fit_blp() takes no offset(). Hold a term with `fixed`.")
  }
  sample$alternative <- drop_unused_levels(sample$alternative)
  sample$order <- order_rows(sample)
  # Fixed effects may have any number of levels, and never become columns.
  effects <- lapply(
    sample$frames$absorb, function(column) number_groups(list(column))[sample$order]
  )
  share <- sample$frames$share
  sample$frames[c("absorb", "share")] <- NULL
  list(
    sample = learn_columns(sample, FALSE), data = captured$data, effects = effects, share = share,
    meanless = formula$meanless
  )
}

#' The terms of each of a request's formulas, and those that only `random` or `mean_shift` has
#' @param request A request.
#' @noRd
split_market_formula <- function(request) {
  formula <- utility_of(request)$formula
  shape <- if (inherits(formula, "formula")) length(Formula::as.Formula(formula))
  if (is.null(shape) || shape[2] != 1 || shape[1] != 1 &&
    (shape[1] != 0 || is.null(rows_of(request)$choices))) {
    abort("argument", "`formula` must be share ~ terms, or with `choices`, ~ terms.")
  }
  endogenous <- read_endogenous(utility_of(request)$endogenous)
  one_sided <- function(side) stats::as.formula(call("~", side), environment(formula))
  side <- formula[[shape[1] + 2]]
  elsewhere <- c(
    unlist(request$roles), all.vars(endogenous$instruments),
    if (shape[1] == 1) all.vars(formula[[2]])
  )
  given <- dotted_terms(one_sided(side), setdiff(names(request$data), elsewhere))
  named <- as.character(c(names(request$mixing$random), names(request$mixing$mean_shift)))
  meanless <- setdiff(intersect(named, names(request$data)), gsub("`", "", labels(given)))
  side <- Reduce(function(side, name) call("+", side, as.name(name)), meanless, given[[2]])
  has_intercept <- attr(given, "intercept") == 1 && is.null(rows_of(request)$absorb)
  as_terms <- function(formula, ones) {
    if (!is.null(formula)) {
      structure(without_subtracted(stats::terms(formula)), intercept = 1L, ones = ones)
    }
  }
  if (any(attr(as_terms(rows_of(request)$absorb, FALSE), "order") > 1)) {
    abort("unsupported", "`absorb` takes no `:` or `*`. Write interaction(a, b).")
  }
  as_one_term <- function(side) if (is.name(side)) side else call("I", side)
  parts <- list(
    generic = as_terms(one_sided(side), has_intercept || "(Intercept)" %in% named),
    instruments = as_terms(endogenous$instruments, FALSE),
    cost = if (!is.null(rows_of(request)$cost)) as_terms(
      rows_of(request)$cost, attr(stats::terms(rows_of(request)$cost), "intercept") == 1
    ),
    absorb = if (!is.null(rows_of(request)$absorb)) as_terms(
      stats::reformulate(
        sprintf("factor(%s)", labels(stats::terms(rows_of(request)$absorb))),
        env = environment(rows_of(request)$absorb)
      ), FALSE
    ),
    share = if (shape[1] == 1) as_terms(one_sided(as_one_term(formula[[2]])), FALSE)
  )
  list(
    pieces = Filter(Negate(is.null), parts),
    meanless = c(meanless, if (!has_intercept) "(Intercept)")
  )
}

#' Refuse shares that no constants can give
#' @param share Vector, by row of the sample.
#' @param name String: what holds them.
#' @param sample List from `read_markets()`.
#' @noRd
check_shares <- function(share, name, sample) {
  check_one_value_a_row(share, name)
  if (!is.numeric(share)) {
    abort("data", name, " should hold numbers, and holds ", some_values(share), ".")
  }
  if (any(share <= 0)) {
    abort(
      "data", name, " is zero or less for ",
      enumerate(in_quotes(unique(sample$alternative[share <= 0]))), " in ",
      name_situations(sample, sample$situation[share <= 0]),
      ". No finite constant gives that. Remove ",
      "those rows, or fit the choices with a control function."
    )
  }
  total <- rowsum(as.double(share), sample$situation)[, 1]
  if (any(total >= 1 - 1e-12)) {
    abort(
      "data", name, " adds to 1 or more (up to ", signif(max(total), 4), ") in ",
      name_situations(sample, which(total >= 1 - 1e-12)), ", which leaves no outside good. Divide ",
      "sales by the market's size, or leave one product out to play that part."
    )
  }
}

#' Columns less their fixed effects, by alternating projections
#' @param columns Numeric matrix.
#' @param effects List of group numbers, by row.
#' @noRd
absorb_effects <- function(columns, effects) {
  if (length(effects) == 0) {
    return(columns)
  }
  rounding <- 1e-14 * sqrt(colMeans(columns^2))
  columns <- sweep(columns, 2, colMeans(columns))
  size <- sqrt(colMeans(columns^2))
  by_row <- function(values) rep(values, each = nrow(columns))
  for (pass in seq_len(1e4)) {
    before <- columns
    for (group in effects) {
      columns <- columns - (rowsum(columns, group) / tabulate(group))[group, , drop = FALSE]
    }
    if (length(effects) < 2 || all(abs(columns - before) <= by_row(1e-14 * size))) {
      return(columns * by_row(sqrt(colMeans(columns^2)) > 1e-9 * size + rounding))
    }
  }
  abort(
    "identification",
    "The effects in `absorb` are too weakly linked to be taken out. Put one in the formula."
  )
}

#' Instruments from the attributes of other products
#'
#' How close its rivals are moves a product's price, and says nothing of its unobserved quality
#' (Train 2009, section 13.2.3). For each attribute, market by market, this gives one instrument
#' from the firm's other products and one from all other firms' products. An instrument that is
#' constant, or follows from the attributes and the earlier instruments, is dropped with a message.
#'
#' @inheritParams fit_blp
#' @param formula One-sided formula of exogenous attributes.
#' @param market String: the column of markets.
#' @param type String. `"sums"` adds up the others' attributes, and counts those products.
#'   `"differences"` adds up their squared differences from the product's own, which usually says
#'   more about random coefficients.
#' @return A data frame in the order of `data`, with columns such as `own.size` and `rival.size`.
#' @inherit optant-package references
#' @examples
#' head(blp_instruments(~size, snacks, "market", "firm"), 3)
#' @export
blp_instruments <- function(formula, data, market, firm = NULL, type = "sums") {
  check_given(match.call(), c("formula", "data", "market"), "blp_instruments")
  check_option(type, c("sums", "differences"), "type")
  data <- plain_data(data)
  roles <- check_roles(Filter(Negate(is.null), list(market = market, firm = firm)), data, FALSE)
  captured <- capture_variables(
    list(structure(stats::terms(check_one_sided(formula, "formula")), intercept = 1L)), data
  )
  data <- used_columns(captured$data, c(unlist(roles), captured$variables))
  data[roles$firm] <- lapply(data[roles$firm], merge_spellings, in_code(roles$firm))
  sample <- list(
    data = data, roles = c(roles, situation = market), rows = seq_len(nrow(data)),
    situation = number_groups(list(as.integer(addNA(as_labels(data[[market]])))))
  )
  for (name in names_with_missing(data)) abort(
    "data", in_code(name), " has NA. Fill it in, or remove those markets."
  )
  sample$person <- seq_len(max(sample$situation))
  attributes <- as_columns(
    learn_piece(complete_frames(sample, captured$formulas, "na.fail")$frames[[1]])$values, nrow(data)
  )
  owner <- if (is.null(firm)) sample$rows else number_groups(data[c(market, firm)])
  over <- function(group) {
    total <- function(values) rowsum(values, group)[group, , drop = FALSE]
    count <- tabulate(group)[group]
    if (type == "sums") {
      return(cbind(count = count - 1, total(attributes) - attributes))
    }
    centred <- attributes - total(attributes) / count
    total(centred^2) + count * centred^2
  }
  own <- over(owner)
  whole <- over(sample$situation)
  built <- cbind(own, whole - own)
  colnames(built) <- make.names(
    paste0(rep(c("own.", "rival."), each = ncol(own)), colnames(own)), TRUE
  )
  # What rounding leaves of a zero must not pass for an instrument.
  built[abs(built) < 1e-12 * rep(apply(abs(whole), 2, max), each = nrow(built))] <- 0
  kept <- intersect(
    colnames(built), colnames(independent_columns(cbind(1, unname(attributes), built)))
  )
  if (length(kept) < ncol(built)) {
    inform(
      "Dropped ", enumerate(in_code(setdiff(colnames(built), kept)), 12),
      ": constant, or implied by the attributes and the other instruments."
    )
  }
  as_frame(lapply(asplit(built[, kept, drop = FALSE], 2), as.vector), nrow(data))
}
