# The default priors; ?optant_priors lists them.

#' The size of each column's coefficient that moves utility by 1
#'
#' `plain` is that, and `centred` allows for constants, which absorb the other variables' means.
#' `unit` is that of `parameter_units()`.
#'
#' @param model List from `build_model()`.
#' @param survey List from `core_survey()`.
#' @param units List from `parameter_units()`.
#' @param start Numeric vector, by parameter, on the scale of coef().
#' @noRd
prior_reach <- function(model, survey, units, start) {
  plain <- centred <- 1 / units$column
  constants <- which(
    model$columns$term %in% c("(Intercept)", threshold_term) &
      is.na(model$parameters$fixed[seq_along(plain)])
  )
  others <- setdiff(which(!model$columns$hidden & diag(survey$products) > 0), constants)
  if (length(constants) > 0) {
    products <- survey$products[constants, others, drop = FALSE]
    means <- if (length(others) > 0) {
      solve(survey$products[constants, constants], products)
    } else {
      products
    }
    rest <- 1 - colSums(products * means) / diag(survey$products)[others]
    centred[others] <- plain[others] / sqrt(pmax(rest, 1e-12))
    centred[constants] <- (model$kernel$usual_sigma %||% 1) + abs(means) %*% centred[others]
  }
  in_money <- rep(1, length(plain))
  if (!is.null(model$price)) {
    is_log <- distributions[model$columns$distribution[model$price], "is_log"]
    in_money[-model$price] <- 1 / abs(if (is_log) exp(start[model$price]) else start[model$price])
  }
  list(plain = plain * in_money, centred = centred * in_money, unit = units$parameter)
}

#' The default prior of a set of parameters
#'
#' @param set An element of `prior_sets()`.
#' @param model List from `build_model()`.
#' @param reach List from `prior_reach()`.
#' @noRd
default_prior <- function(set, model, reach) {
  if (set$is_errors) {
    return(prior_inverse_wishart(set$order + 3, drop((diag(set$order) + 1) / 2)))
  }
  member <- set$members[1]
  row <- model$parameters[member, ]
  is_log <- isTRUE(distributions[model$columns$distribution[row$slot], "is_log"])
  own_reach <- reach$unit[row$slot] / reach$unit[member]
  switch(row$kind,
    mean = ,
    shift = if (is_log) {
      prior_normal(if (row$kind == "mean") log(reach$plain[row$slot]) else 0, 2.5 * own_reach)
    } else {
      prior_normal(0, 10 * reach$centred[row$slot] * own_reach)
    },
    scale = prior_normal(0, 1 / reach$unit[member]),
    lambda = prior_semi_flat(),
    covariance = if (is_response(model)) prior_uniform(-1, 1) else prior_normal(row$start, 2),
    error_scale = if (is_valuation(model)) prior_half_t(
      2, spread_scales(set, model, reach)
    ) else prior_gamma(2, 1),
    prior_half_t(2, spread_scales(set, model, reach))
  )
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
