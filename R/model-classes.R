# Latent classes. The model's table of parameters has those of every class, and its `classes` has:
#   count        their number
#   base         the `parameters`, `blocks` and `simplexes` of one class
#   index        a matrix of the base's parameters by classes, with their rows in the whole table
#   membership   likewise, of the traits by all classes but the first

#' Whether a model has latent classes
#'
#' @param model A model.
#' @noRd
has_classes <- function(model) {
  !is.null(model$mixing$classes)
}

#' The model of one class
#'
#' @param model A model.
#' @noRd
one_class <- function(model) {
  if (!has_classes(model)) {
    return(model)
  }
  model[names(model$mixing$classes$base)] <- model$mixing$classes$base
  model$mixing$classes <- NULL
  model$mixing$kind <- if (length(random_columns(model)) > 0) "continuous" else "none"
  model
}

#' Give a model's parameters a copy for each class, and add those of membership
#'
#' @param model List from `list_parameters()`, without the user's `fixed`.
#' @param request A request.
#' @param sample List from `read_choices()`.
#' @noRd
add_classes <- function(model, request, sample) {
  count <- request$mixing$classes
  if (count > max(sample$person)) {
    abort(
      "identification", "There are more `classes` than the ",
      count_of(max(sample$person), "person", "people"), " in the data."
    )
  }
  base <- model$parameters
  is_own <- !base$hidden & !base$kind %in% c("scale", "nonlinear", "allocation") &
    !shared_parameters(request$mixing$shared, model)
  if (!any(is_own & is.na(base$fixed)) && count > 1) {
    abort("identification", "Every parameter is `shared`, so the classes cannot be told apart.")
  }
  traits <- c("(Intercept)", utility_of(model)$pieces$membership$columns)
  check_parameter_count(
    sum(is_own) * count + length(traits) * (count - 1), "Use fewer classes, or share more."
  )

  rows <- c(rep(which(is_own), count), which(!is_own))
  parameters <- take_rows(base, rows)
  own <- seq_len(sum(is_own) * count)
  parameters$name[own] <- paste0(
    parameters$name[own], ":class", rep(seq_len(count), each = sum(is_own))
  )
  index <- matrix(
    match(seq_along(is_own), rows) + outer(is_own * sum(is_own), seq_len(count) - 1), ncol = count
  )
  membership <- sprintf(
    "membership.%s:class%d", traits, rep(seq_len(count)[-1], each = length(traits))
  )

  model$mixing$classes <- list(
    count = count, base = model[c("parameters", "blocks", "simplexes")], index = index,
    membership = matrix(length(rows) + seq_along(membership), length(traits))
  )
  model$parameters <- rbind(parameters, parameter_table(membership, "membership", NA, 0))
  copies <- function(sets) {
    unique(do.call(c, lapply(seq_len(count), function(class) {
      lapply(sets, function(set) replace(set, "members", list(index[set$members, class])))
    })))
  }
  model[c("blocks", "simplexes")] <- list(copies(model$blocks), copies(model$simplexes))
  given <- place_values(request$estimator$fixed[!names(request$estimator$fixed) %in% base$name], model, "fixed")
  model$parameters$fixed <- ifelse(is.na(given), model$parameters$fixed, given)
  model
}

#' Which of a class's parameters `shared` names
#'
#' @param shared Character vector, or NULL.
#' @param model List from `list_parameters()`.
#' @noRd
shared_parameters <- function(shared, model) {
  parameters <- model$parameters
  found <- Reduce(`|`, lapply(shared, function(name) {
    if (name == "lambda" && "lambda" %in% parameters$kind) {
      parameters$kind == "lambda"
    } else if (name %in% parameters$name[parameters$kind != "mean"]) {
      parameters$name == name
    } else {
      parameters$slot %in% find_columns(name, model, "`shared`")
    }
  }), logical(nrow(parameters)))
  for (block in model$blocks) {
    spreads <- intersect(block$members, which(parameters$kind == "spread"))
    if (length(unique(found[spreads])) > 1) {
      abort(
        "unsupported", "`shared` must cover all of ", enumerate(in_code(parameters$name[spreads])),
        " or none, as they are correlated."
      )
    }
    found[block$members] <- found[spreads[1]]
  }
  found
}

#' A 1 and the membership variables, for each person
#'
#' @param sample List with `values`.
#' @noRd
membership_traits <- function(sample) {
  values <- group_values(sample$values$membership, sample, TRUE, "a variable of `membership`")
  cbind(rep(1, max(sample$person)), if (length(values) > 0) t(unname(values)))
}

#' The log of each person's probability of each class, before their choices are seen
#'
#' @param model A model.
#' @param core Numeric vector, by parameter.
#' @param traits Matrix from `membership_traits()`.
#' @noRd
log_membership <- function(model, core, traits) {
  odds <- cbind(0, traits %*% matrix(core[model$mixing$classes$membership], ncol(traits)))
  odds - row_log_sums(odds)
}

#' The log of each row's sum of exponentials
#'
#' @param logs Numeric matrix.
#' @noRd
row_log_sums <- function(logs) {
  top <- logs[cbind(seq_len(nrow(logs)), max.col(logs, "first"))]
  top + log(rowSums(exp(logs - top)))
}

#' Parameters with the classes in another order
#'
#' @param values Numeric vector, by parameter.
#' @param order Integer vector: the old number of each new class.
#' @param model A model.
#' @noRd
reorder_classes <- function(values, order, model) {
  classes <- model$mixing$classes
  odds <- cbind(
    0, matrix(values[classes$membership], nrow(classes$membership))
  )[, order, drop = FALSE]
  values[classes$index] <- values[classes$index[, order]]
  replace(values, c(classes$membership), (odds - odds[, 1])[, -1])
}

#' Whether a model has classes or a grid
#'
#' @param model A model.
#' @noRd
is_discrete <- function(model) {
  has_classes(model) || has_grid(model)
}
