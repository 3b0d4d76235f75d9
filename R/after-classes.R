#' The classes of a fit, and who is in them
#'
#' `class_shares()` gives each latent class's share of the fitted people. For a grid it gives the
#' points that have weight, largest first. `class_probabilities()` gives each person's probability
#' of each, given their choices.
#'
#' @inheritParams shares
#' @param by Character vector: columns that divide the people into segments. A segment's shares are
#'   those that `membership` gives its people.
#' @param fit A fit of [fit_latent_class()].
#' @param threads Whole number of threads, or `NULL` for the default.
#' @return `class_shares()`: a data frame with `class`, for a grid its coefficients, and `estimate`,
#'   `std.error`, `conf.low` and `conf.high`.
#'
#'   `class_probabilities()`: a data frame with `person`, their likeliest `class`, and the
#'   probabilities `class1`, `class2` and so on.
#' @examples
#' fit <- fit_latent_class(choice ~ cost + time, commute, "trip", "mode", "id",
#'   classes = 2, control = list(starts = 2), threads = 2
#' )
#' class_shares(fit)
#' head(class_probabilities(fit))
#' @export
class_shares <- function(fit, ..., by = NULL) {
  fit <- open_fit(fit)
  model <- check_discrete(fit, "class_shares()")
  plan <- plan_from_dots(fit, "class_shares", ...)
  check_segments(by, NULL)
  if (length(by) > 0) {
    return(segment_class_shares(fit, by, plan))
  }
  if (has_classes(model)) {
    groups <- fitted_groups(fit)
    return(with_intervals(
      list(class = seq_len(model$mixing$classes$count)), plan, at_points(plan, function(at) {
        groups$weight %*% exp(log_membership(model, core_parameters(model, at), groups$traits))
      })
    ))
  }
  points <- model$mixing$grid$support$points
  key <- function(points) do.call(paste, asplit(points, 2))
  values <- at_points(plan, function(at) {
    support <- support_at(model, at)
    c(support$shares, 0)[match(key(points), key(support$points), length(support$shares) + 1)]
  })
  with_intervals(
    c(list(class = seq_len(nrow(points))), as.data.frame(points, optional = TRUE)), plan, values
  )
}

#' @rdname class_shares
#' @export
class_probabilities <- function(fit, threads = NULL) {
  fit <- open_fit(fit)
  model <- check_discrete(fit, "class_probabilities()")
  probabilities <- with_conditioner(fit, choose_machine(threads), function(condition, model) {
    result <- condition(fit$coefficients, has_grid(model))
    result$probabilities %||% t(
      model$mixing$grid$support$shares * exp(sweep(result$draw_loglik, 2, result$loglik))
    )
  })
  colnames(probabilities) <- paste0("class", seq_len(ncol(probabilities)))
  data.frame(person = person_ids(model), class = max.col(probabilities, "first"), probabilities)
}

#' A fit's model; refuses one without classes or a grid
#'
#' @param fit A fit.
#' @param what String: the verb.
#' @noRd
check_discrete <- function(fit, what) {
  if (!is_discrete(open_fit(fit)$model)) {
    abort("unsupported", what, " needs a fit of fit_latent_class().")
  }
  fit$model
}

#' `class_shares()` by segment
#' @param fit A fit.
#' @param by Character vector of columns.
#' @param plan List from `plan_inference()`.
#' @noRd
segment_class_shares <- function(fit, by, plan) {
  model <- fit$model
  if (has_grid(model)) {
    abort(
      "unsupported", "A grid's shares are the same for everyone, so `by` does not apply. ",
      "class_probabilities() gives each person's, given their choices."
    )
  }
  if (!any(by %in% piece_variables(utility_of(model)$pieces["membership"]))) {
    inform(
      enumerate(in_code(by)), " is not in `membership`, so the segments differ only as far as ",
      "its variables do. class_probabilities() gives each person's class, given their choices."
    )
  }
  sample <- read_scenario(fit, NULL, also = by)
  rows <- row_of_each_person(sample)
  segment <- value_by_group(
    number_segments(sample$data[by]), toString(by), sample, TRUE, "a segment of people"
  )
  weight <- sample$weight[sample$situation[rows]]
  traits <- membership_traits(sample)
  segments <- take_rows(sample$data[by], rows[row_of_each(segment)])
  labels <- label_segments(segments, list(class = seq_len(model$mixing$classes$count)))
  with_intervals(labels, plan, at_points(plan, function(at) {
    shares <- exp(log_membership(model, core_parameters(model, at), traits))
    t(rowsum(weight * shares, segment) / c(rowsum(weight, segment)))
  }))
}

#' As `open_predictor()`, for classes
#'
#' A history has each person's `probabilities` of the classes, and each class's `draw_loglik`.
#'
#' @inheritParams open_predictor
#' @noRd
open_class_predictor <- function(design, model, sample, machine, cache) {
  classes <- seq_len(model$mixing$classes$count)
  traits <- membership_traits(sample)
  parts <- lapply(classes, function(class) {
    open_predictor(
      design, with_proposals(one_class(model), model$mixing$proposals[[class]]), sample,
      machine, cache / length(classes)
    )
  })
  first_rows <- sample$order[!duplicated(sample$situation[sample$order])]
  predict_at <- function(core, brief, extras, by_draw, history) {
    weight <- (history$probabilities %||% exp(
      log_membership(model, core, traits)
    ))[sample$person, , drop = FALSE]
    own <- lapply(classes, function(class) {
      parts[[class]]$predict(
        core[model$mixing$classes$index[, class]], brief, extras, by_draw && !is.null(model$mixing$draws),
        list(draw_loglik = history$draw_loglik[[class]])
      )
    })
    mixed <- function(name, weight_of) {
      Reduce(
        `+`, lapply(classes, function(class) own[[class]][[name]] * weight_of(weight[, class]))
      )
    }
    results <- lapply(
      c(probability = "probability", if (!brief) c(utility = "utility", logsum = "logsum")), mixed,
      function(share) share[sample$situation]
    )
    if (extras) {
      results$extras <- mixed("extras", function(share) rep(share, each = nrow(own[[1]]$extras)))
    }
    for (name in c("logsum", "utility")[by_draw]) {
      results[[paste0("draw_", name)]] <- do.call(rbind, lapply(own, function(part) {
        if (is.null(model$mixing$draws)) part[[name]][first_rows] else part[[paste0("draw_", name)]]
      }))
    }
    each <- model$mixing$draws$count %||% 1
    if (by_draw) results$draw_weight <- t(weight)[rep(classes, each = each), , drop = FALSE] / each
    results
  }
  list(predict = predict_at, close = function() for (part in parts) part$close())
}

#' As `open_conditioner()`, for classes; its results have people's `probabilities` of them
#'
#' @inheritParams open_conditioner
#' @noRd
open_class_conditioner <- function(problem, model, centre) {
  index <- model$mixing$classes$index
  classes <- seq_len(ncol(index))
  traits <- membership_traits(problem$sample)
  parts <- lapply(
    classes, function(class) open_conditioner(problem, one_class(model), centre[index[, class]])
  )
  condition <- function(core, by_draw) {
    own <- lapply(classes, function(class) parts[[class]]$condition(core[index[, class]], by_draw))
    joint <- log_membership(model, core, traits) + vapply(own, `[[`, traits[, 1], "loglik")
    probabilities <- exp(joint - row_log_sums(joint))
    moments <- Map(
      function(part, weight) part$moments * rep(weight, each = nrow(part$moments)), own,
      asplit(probabilities, 2)
    )
    list(
      moments = Reduce(`+`, moments), probabilities = probabilities,
      draw_loglik = lapply(own, `[[`, "draw_loglik")
    )
  }
  list(
    condition = condition, proposals = lapply(parts, `[[`, "proposals"),
    close = function() for (part in parts) part$close()
  )
}

#' A history that puts each person in one class or at one point, drawn at random; else NULL
#'
#' @param model A model.
#' @param coefficients Numeric vector.
#' @param sample List from `read_new_choices()`.
#' @noRd
draw_classes <- function(model, coefficients, sample) {
  if (!is_discrete(model)) {
    return(NULL)
  }
  logs <- if (has_classes(model)) {
    log_membership(model, core_parameters(model, coefficients), membership_traits(sample))
  } else {
    outer(numeric(max(sample$person)), log(model$mixing$grid$support$shares), `+`)
  }
  is_drawn <- col(logs) == max.col(logs - log(stats::rexp(length(logs))), "first")
  if (has_classes(model)) {
    list(probabilities = is_drawn + 0)
  } else {
    list(draw_loglik = -1e4 * t(!is_drawn))
  }
}
