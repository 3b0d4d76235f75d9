# Products in markets. Inside, a market is a situation and a product an alternative.

#' @inheritParams read_fitted
#' @export
#' @noRd
read_fitted.outcome_market <- function(request, ...) {
  formula <- split_market_formula(request)
  captured <- capture_variables(formula$pieces, request$data)
  roles <- c(request$roles, situation = request$roles$market, alternative = request$roles$product)
  data <- product_columns(captured, roles)
  selection <- drop_outside_subset(select_rows(data, roles), request$subset, nrow(data))
  selection <- carry(selection, read_alternatives(selection))
  selection <- drop_missing(selection, selection$data[unique(unlist(roles))], request$na_action)
  complete <- complete_frames(selection, captured$formulas, request$na_action)
  selection <- drop_unused_labels(complete$selection)
  frames <- complete$frames
  if (!is.null(total_offset(frames))) {
    abort("unsupported", "fit_blp() takes no offset(). Hold a term with `fixed`.")
  }
  order <- order_rows(selection)
  # Fixed effects may have any number of levels, and never become columns.
  learnt <- learn_pieces(frames[setdiff(names(frames), c("absorb", "share"))])
  labels <- levels(selection$alternative)
  new_reading(
    new_sample(selection, order, learnt$frames, learnt$values, by_person = FALSE),
    new_rows("market", roles, labels, labels[1], largest_set = max(tabulate(selection$situation))),
    learnt$pieces, FALSE, captured$data, omitted_rows(selection, nrow(data)), share = frames$share,
    effects = lapply(frames$absorb, function(column) number_groups(list(column))[order]),
    meanless = formula$meanless
  )
}

#' The columns of products that are in use, with one spelling for each firm
#' @param captured List from `capture_variables()`.
#' @param roles List of column names by role.
#' @noRd
product_columns <- function(captured, roles) {
  data <- used_columns(captured$data, c(unlist(roles), captured$variables))
  replace(data, roles$firm, lapply(data[roles$firm], merge_spellings, in_code(roles$firm)))
}

#' The terms of each of a request's formulas, and those that only `random` or `mean_shift` has
#' @param request A request.
#' @noRd
split_market_formula <- function(request) {
  formula <- utility_of(request)$formula
  rows <- rows_of(request)
  shape <- formula_shape(formula)
  if (is.null(shape) || shape[2] != 1 || shape[1] != 1 &&
    (shape[1] != 0 || is.null(rows$choices))) {
    abort("argument", "`formula` must be share ~ terms, or with `choices`, ~ terms.")
  }
  endogenous <- read_endogenous(utility_of(request)$endogenous)
  side <- formula[[shape[1] + 2]]
  elsewhere <- c(
    unlist(request$roles), all.vars(endogenous$instruments),
    if (shape[1] == 1) all.vars(formula[[2]])
  )
  given <- dotted_terms(as_one_sided(side, formula), setdiff(names(request$data), elsewhere))
  named <- as.character(c(names(request$mixing$random), names(request$mixing$mean_shift)))
  meanless <- setdiff(intersect(named, names(request$data)), gsub("`", "", labels(given)))
  side <- Reduce(function(side, name) call("+", side, as.name(name)), meanless, given[[2]])
  has_intercept <- attr(given, "intercept") == 1 && is.null(rows$absorb)
  as_terms <- function(formula, ones = FALSE) {
    if (!is.null(formula)) {
      structure(without_subtracted(stats::terms(formula)), intercept = 1L, ones = ones)
    }
  }
  if (any(attr(as_terms(rows$absorb), "order") > 1)) {
    abort("unsupported", "`absorb` takes no `:` or `*`. Write interaction(a, b).")
  }
  as_one_term <- function(side) if (is.name(side)) side else call("I", side)
  pieces <- list(
    generic = as_terms(as_one_sided(side, formula), has_intercept || "(Intercept)" %in% named),
    instruments = as_terms(endogenous$instruments),
    cost = as_terms(rows$cost, attr(stats::terms(rows$cost), "intercept") == 1),
    absorb = if (!is.null(rows$absorb)) {
      effects <- sprintf("factor(%s)", labels(stats::terms(rows$absorb)))
      as_terms(stats::reformulate(effects, env = environment(rows$absorb)))
    },
    share = if (shape[1] == 1) as_terms(as_one_sided(as_one_term(formula[[2]]), formula))
  )
  list(
    pieces = Filter(Negate(is.null), pieces),
    meanless = c(meanless, if (!has_intercept) "(Intercept)")
  )
}

#' Refuse shares that no constants can give
#' @param share Vector, by row of the sample.
#' @param name String: what holds them.
#' @param sample A sample of products.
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
  data <- product_columns(captured, roles)
  for (name in names_with_missing(data)) abort(
    "data", in_code(name), " has NA. Fill it in, or remove those markets."
  )
  situation <- as.integer(as_labels(data[[market]]))
  selection <- new_selection(data, c(roles, situation = market), situation)
  frame <- complete_frames(selection, captured$formulas, "na.fail")$frames[[1]]
  attributes <- as_columns(learn_piece(frame)$values, nrow(data))
  owner <- if (is.null(firm)) seq_along(situation) else number_groups(data[c(market, firm)])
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
  whole <- over(situation)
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
