# The default priors; ?optant_priors lists them.

#' The size of each parameter that moves utility by 1
#'
#' `plain` is that, by column. `own` is by parameter, and allows for what other parameters can take
#' back, so that a variable's origin does not matter. `unit` is that of `parameter_units()`, and
#' `size` is from `error_size()`.
#'
#' @param model A model.
#' @param sample A sample.
#' @param survey List from `survey_columns()`.
#' @param units List from `parameter_units()`.
#' @param start Numeric vector, by parameter, on the scale of coef().
#' @noRd
prior_reach <- function(model, sample, survey, units, start) {
  parameters <- model$parameters
  size <- error_size(model, sample)
  is_log <- distributions[model$columns$distribution, "is_log"]
  in_money <- rep(1, length(is_log))
  if (!is.null(model$price)) {
    price <- if (is_log[model$price]) exp(start[model$price]) else start[model$price]
    in_money[-model$price] <- error_size_at(size, start) / abs(price)
  }
  own <- 1 / units$parameter
  own[seq_along(is_log)] <- ifelse(is_log, 1, in_money * column_reach(model, sample, survey, units))
  own[parameters$kind == "scale"] <- trait_reach(sample$values$scale)

  traits <- do.call(c, unname(sample$values[shift_pieces(model)]))
  is_shift <- parameters$kind == "shift"
  for (column in unique(parameters$slot[is_shift])) {
    shifts <- which(is_shift & parameters$slot == column)
    used <- traits[parameters$factor[shifts]]
    own[shifts] <- own[column] * trait_reach(used)
    own[column] <- own[column] + sum(abs(vapply(used, mean, 1)) * own[shifts])
  }
  list(plain = in_money / units$column, own = own, unit = units$parameter, size = size)
}

#' The reach of each column, by its residual on the others
#'
#' A constant's is widened by all that it may have to absorb.
#'
#' @inheritParams prior_reach
#' @noRd
column_reach <- function(model, sample, survey, units) {
  reach <- 1 / units$column
  products <- survey$products
  fixed <- model$parameters$fixed[seq_along(reach)]
  free <- which(is.na(fixed))
  reach[free] <- reach[free] * inflation(products[free, free, drop = FALSE])
  constants <- intersect(free, which(model$columns$term %in% c("(Intercept)", threshold_term)))
  if (length(constants) == 0) {
    return(reach)
  }
  others <- setdiff(seq_along(reach), constants)
  means <- solve(products[constants, constants]) %*% products[constants, others, drop = FALSE]
  # A valuation's bids are its offset.
  offset <- abs(describe_contrasts(model, sample, survey)$offset)
  reach[constants] <- (kernel_of(model)$usual_sigma %||% 1) + offset +
    abs(means) %*% ifelse(is.na(fixed), reach, abs(fixed))[others]
  reach
}

#' One over the standard deviation of each variable's residual on the others
#'
#' @param values List of numeric vectors.
#' @noRd
trait_reach <- function(values) {
  if (length(values) == 0) {
    return(numeric())
  }
  centred <- scale(do.call(cbind, values), scale = FALSE)
  unname(inflation(crossprod(centred)) / usable_unit(sqrt(colMeans(centred^2))))
}

#' How many times longer each variable is than its residual on the others
#'
#' @param products Numeric matrix of sums of products.
#' @noRd
inflation <- function(products) {
  if (length(products) == 0) {
    return(numeric())
  }
  spectrum <- eigen(products / tcrossprod(usable_unit(sqrt(diag(products)))), symmetric = TRUE)
  sqrt(drop(spectrum$vectors^2 %*% (1 / pmax(spectrum$values, .Machine$double.eps))))
}

#' As `kernel_prior()`, for any set of parameters
#'
#' @param set An element of `prior_sets()`.
#' @param model A model.
#' @param reach List from `prior_reach()`.
#' @noRd
default_prior <- function(set, model, reach) {
  anywhere <- function(prior) list(range = c(-Inf, Inf), prior = prior)
  if (set$is_errors) {
    return(anywhere(prior_inverse_wishart(set$order + 3, drop((diag(set$order) + 1) / 2))))
  }
  member <- set$members[1]
  row <- model$parameters[member, ]
  is_log <- isTRUE(distributions[model$columns$distribution[row$slot], "is_log"])
  usual <- switch(row$kind,
    mean = ,
    shift = anywhere(if (is_log) {
      centre <- if (row$kind == "mean") log(reach$plain[row$slot]) else 0
      prior_normal(centre, 2.5 * reach$own[member])
    } else {
      prior_normal(0, 10 * reach$own[member])
    }),
    scale = anywhere(prior_normal(0, reach$own[member])),
    spread = list(range = c(0, Inf), prior = prior_half_t(2, spread_scales(set, model, reach))),
    kernel_prior(model, row, reach$unit[member])
  )
  if (any(reach$size$relations[set$members] > 0)) usual$prior$is_relative <- TRUE
  usual
}

#' The default scale of each standard deviation in a set
#'
#' @inheritParams default_prior
#' @noRd
spread_scales <- function(set, model, reach) {
  if (set$is_errors) {
    return(1)
  }
  slots <- model$parameters$slot[set$members[seq_len(set$order)]]
  if (slots[1] > nrow(model$columns)) {
    return(2.5 / reach$unit[set$members])
  }
  ifelse(distributions[model$columns$distribution[slots], "is_log"], 1, 2.5 * reach$plain[slots])
}
