# Latent classes. The model's table of parameters has those of every class.

#' The rows of one class's parameters (rows) in each class (columns); one column without classes
#' @param model A model.
#' @noRd
class_index <- function(model) {
  model$mixing$classes$index %||% cbind(seq_len(nrow(model$parameters)))
}

#' Which parameters each class would have a copy of
#' @param base List from `new_parameter_set()`: the parameters of one class.
#' @param columns Data frame from `column_table()`.
#' @param shared Character vector, or NULL.
#' @noRd
own_to_classes <- function(base, columns, shared) {
  !base$parameters$hidden & !base$parameters$kind %in% c("scale", "nonlinear", "allocation") &
    !shared_parameters(shared, base, columns)
}

#' Where each class has its parameters; NULL without classes
#' @inheritParams own_to_classes
#' @param is_own Logical vector from `own_to_classes()`.
#' @param reading A reading.
#' @param count Whole number of classes, or NULL.
#' @return A list of the `count`, the `base`, the `index` of `class_index()`, and the like matrix
#'   `membership`, of traits by all classes but the first.
#' @noRd
list_classes <- function(base, is_own, reading, count) {
  if (is.null(count)) {
    return(NULL)
  }
  people <- max(reading$sample$person)
  if (count > people) {
    abort(
      "identification", "There are more `classes` than the ", count_of(people, "person", "people"),
      " in the data."
    )
  }
  if (!any(is_own & is.na(base$parameters$fixed)) && count > 1) {
    abort("identification", "Every parameter is `shared`, so the classes cannot be told apart.")
  }
  traits <- 1 + length(reading$pieces$membership$columns)
  check_parameter_count(
    sum(is_own) * count + traits * (count - 1), "Use fewer classes, or share more."
  )
  rows <- class_rows(is_own, count)
  index <- match(seq_along(is_own), rows) + outer(is_own * sum(is_own), seq_len(count) - 1)
  list(
    count = count, base = base, index = index,
    membership = matrix(length(rows) + seq_len(traits * (count - 1)), traits)
  )
}

#' The parameter of one class that each of all classes' is a copy of: their own, then the shared
#' @param is_own Logical vector, by parameter of one class.
#' @param count Whole number of classes.
#' @noRd
class_rows <- function(is_own, count) {
  c(rep(which(is_own), count), which(!is_own))
}

#' The parameters of all classes and of membership, as from `new_parameter_set()`
#' @param classes List from `list_classes()`.
#' @param is_own Logical vector from `own_to_classes()`.
#' @param pieces Named list of the results of `learn_piece()`.
#' @param fixed Named numeric vector, or NULL. Those of one class are held already.
#' @noRd
class_parameters <- function(classes, is_own, pieces, fixed) {
  base <- classes$base
  class <- seq_len(classes$count)
  parameters <- take_rows(base$parameters, class_rows(is_own, classes$count))
  owner <- rep(class, each = sum(is_own))
  parameters$name[seq_along(owner)] <- paste0(parameters$name[seq_along(owner)], ":class", owner)
  traits <- c("(Intercept)", pieces$membership$columns)
  membership <- sprintf("membership.%s:class%d", traits, rep(class[-1], each = length(traits)))
  parameters <- join_tables(list(parameters, parameter_table(membership, "membership", NA)))
  copies <- function(sets) {
    unique(do.call(c, lapply(class, function(class) {
      lapply(sets, function(set) replace(set, "members", list(classes$index[set$members, class])))
    })))
  }
  given <- place_values(fixed[!names(fixed) %in% base$parameters$name], parameters, "fixed")
  new_parameter_set(with_held(parameters, given), copies(base$blocks), copies(base$simplexes))
}

#' Which of a class's parameters `shared` names
#'
#' @inheritParams own_to_classes
#' @noRd
shared_parameters <- function(shared, base, columns) {
  parameters <- base$parameters
  found <- Reduce(`|`, lapply(shared, function(name) {
    if (name == "lambda" && "lambda" %in% parameters$kind) {
      parameters$kind == "lambda"
    } else if (name %in% parameters$name[parameters$kind != "mean"]) {
      parameters$name == name
    } else {
      parameters$slot %in% find_columns(name, columns, "`shared`")
    }
  }), logical(nrow(parameters)))
  for (block in base$blocks) {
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
