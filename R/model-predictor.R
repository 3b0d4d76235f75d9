# A *predictor* is a model on new data, at any coefficients: what every forecast is built from.
#
# A *history* says what is known of each person's tastes: `draw_loglik`, a matrix of draws by
# people that weights the draws (with classes, a list of them); their `probabilities` of the
# classes; and the `proposals` that the draws are centred on. Any of these may be NULL.

#' Call a function with a predictor, and free its memory afterwards
#'
#' `predict(coefficients, brief, extras, by_draw, history)` gives the core's results, only the
#' probabilities if `brief`, or NULL for an invalid model.
#'
#' `demand(coefficients, directions, cell, cells)` gives the weighted sum of the probabilities of
#' each cell's rows. It is a matrix, whose further columns are the slopes along any directions in
#' the core's parameters. `shift(coefficients, directions, later, targets, is_own)` gives that of
#' the alternatives. Below it is how far all of theirs move, or only its own, when each target in
#' turn takes its rows from a `later` predictor. `shift` is NULL where one pass cannot do that.
#' `gain(coefficients, directions, after, dearer, rise)` gives the weighted sum of the gains in
#' surplus from this predictor to another, and its slopes, where the core has those.
#'
#' @param model A model.
#' @param sample A sample.
#' @param machine List from `choose_machine()`.
#' @param action Function of the predictor.
#' @param is_reused Logical: whether it is called so often that its draws are worth keeping.
#' @param stream Integer vector: each person's stream of draws, from 0.
#' @noRd
with_predictor <- function(model, sample, machine, action, is_reused = FALSE,
                           stream = match_streams(sample, model)) {
  model <- size_draws(model, sample)
  weight <- sample[["weight"]] %||% rep(1, length(sample$person))
  design <- new_design(sample, model, weight, stream, machine)
  on.exit(core_free_design(design))
  open <- function(model) open_predictor(design, model, sample, machine, is_reused * cache_size())
  kept <- open(model)
  on.exit(kept$close(), add = TRUE)

  predict_at <- function(coefficients, brief = FALSE, extras = FALSE, by_draw = FALSE,
                         history = NULL) {
    core <- core_with_support(model, coefficients)
    if (is.null(core)) {
      return(NULL)
    }
    predictor <- kept
    if (!is.null(history$proposals)) {
      predictor <- open(with_proposals(model, history$proposals))
      on.exit(predictor$close())
    }
    predictor$predict(core, brief, extras, by_draw, history)
  }
  demand_at <- function(coefficients, directions, cell, cells) {
    kept$demand(core_with_support(model, coefficients), directions, cell, cells, weight)
  }
  shift_at <- function(coefficients, directions, later, targets, is_own) {
    core <- core_parameters(model, coefficients)
    change <- c(later$kept$at(core), list(targets = targets - 1L, is_own = is_own))
    kept$shift(core, directions, change)
  }
  gain_at <- function(coefficients, directions, after, dearer, rise) {
    core <- core_parameters(model, coefficients)
    own <- kept$at(core)
    gain <- core_surplus(
      own$likelihood, own$point, after$kept$at(core), dearer$kept$at(core), rise, machine$threads
    )
    c(gain[1], gain[-1] %*% directions)
  }
  with_progress("Predicting", action(list(
    predict = predict_at, demand = demand_at, shift = if (!is.null(kept$shift)) shift_at,
    gain = gain_at, kept = kept
  )))
}

#' As `core_parameters()`, keeping the support that a point of a grid may carry
#' @param model A model.
#' @param coefficients Numeric vector, as from coef().
#' @noRd
core_with_support <- function(model, coefficients) {
  core <- core_parameters(model, coefficients)
  if (!is.null(core)) structure(core, support = attr(coefficients, "support"))
}

#' How a mixing predicts: `predict()`, `demand()` and perhaps `shift()` by the core's parameters,
#' and `close()`. If it is one likelihood of the core, `at()` gives that and its point.
#' @param design Handle from `new_design()`.
#' @param cache Number of bytes for its draws.
#' @inheritParams with_predictor
#' @noRd
open_predictor <- function(design, model, sample, machine, cache) {
  UseMethod("open_predictor", mixing_kind(model))
}

#' A mixing that the core integrates over
#' @inheritParams open_predictor
#' @export
#' @noRd
open_predictor.mixing <- function(design, model, sample, machine, cache) {
  draws <- model$mixing$draws
  likelihood <- new_core_likelihood(design, model, machine, cache)
  point_at <- function(core) {
    point <- point_for_core(core, model, sample)
    if (!all(is.finite(point$value))) {
      rows <- !is.finite(point$value)
      abort(
        "data", "`nonlinear` cannot be computed in ",
        name_situations(sample, sample$situation[rows]), "."
      )
    }
    point
  }
  predict_at <- function(core, brief, extras, by_draw, history) {
    point <- replace(point_at(core), "draw_loglik", list(history$draw_loglik))
    predicted <- core_predict(likelihood, point, brief, extras, by_draw, machine$threads)
    predicted$probability <- finish_probabilities(predicted$probability, model, sample)
    if (by_draw) predicted$draw_weight <- exp(draws$log_weights %||% -log(draws$count))
    predicted
  }
  demand_at <- function(core, directions, cell, cells, weight, change = list()) {
    point <- replace(point_at(core), "weight", list(weight))
    directions <- directions %||% matrix(0, 0, 0)
    core_demand(likelihood, point, directions, cell, cells, change, machine$threads)
  }
  shift_at <- function(core, directions, change) {
    demand_at(core, directions, sample$alternative, nlevels(sample$alternative), NULL, change)
  }
  list(
    predict = predict_at, demand = demand_at, shift = if (is.null(draws)) shift_at,
    at = function(core) list(likelihood = likelihood, point = point_at(core)),
    close = function() core_free_likelihood(likelihood)
  )
}

#' A grid's points are its draws, and may be others at each call
#' @inheritParams open_predictor
#' @export
#' @noRd
open_predictor.mixing_grid <- function(design, model, sample, machine, cache) {
  on_its_support <- function(name) {
    function(core, ...) {
      drawn <- on_support(model, support_at(model, core))
      predictor <- open_predictor.mixing(design, drawn, sample, machine, 0)
      on.exit(predictor$close())
      predictor[[name]](core, ...)
    }
  }
  list(
    predict = on_its_support("predict"), demand = on_its_support("demand"), close = function() NULL
  )
}

#' The mean of each class's own predictor
#' @inheritParams open_predictor
#' @export
#' @noRd
open_predictor.mixing_classes <- function(design, model, sample, machine, cache) {
  index <- model$mixing$classes$index
  draws <- model$mixing$draws
  classes <- seq_len(ncol(index))
  traits <- membership_traits(sample)
  predictors <- lapply(classes, function(class) {
    own <- with_proposals(one_class(model), model$mixing$proposals[[class]])
    open_predictor(design, own, sample, machine, cache / length(classes))
  })
  first_rows <- sample$order[!duplicated(sample$situation[sample$order])]
  predict_at <- function(core, brief, extras, by_draw, history) {
    weight <- history$probabilities %||% exp(log_membership(model, core, traits))
    weight <- weight[sample$person, , drop = FALSE]
    own <- lapply(classes, function(class) {
      predictors[[class]]$predict(
        core[index[, class]], brief, extras, by_draw && !is.null(draws),
        list(draw_loglik = history$draw_loglik[[class]])
      )
    })
    mixed <- function(name, weight_of) {
      Reduce(
        `+`, lapply(classes, function(class) own[[class]][[name]] * weight_of(weight[, class]))
      )
    }
    predicted <- lapply(
      c(probability = "probability", if (!brief) c(utility = "utility", logsum = "logsum")), mixed,
      function(share) share[sample$situation]
    )
    if (extras) {
      predicted$extras <- mixed("extras", function(share) rep(share, each = nrow(own[[1]]$extras)))
    }
    for (name in c("logsum", "utility")[by_draw]) {
      predicted[[paste0("draw_", name)]] <- do.call(rbind, lapply(own, function(class) {
        if (is.null(draws)) class[[name]][first_rows] else class[[paste0("draw_", name)]]
      }))
    }
    if (by_draw) {
      each <- draws$count %||% 1
      predicted$draw_weight <- t(weight)[rep(classes, each = each), , drop = FALSE] / each
    }
    predicted
  }
  list(
    predict = predict_at, demand = function(...) demand_of_classes(predictors, model, sample, ...),
    close = function() for (predictor in predictors) predictor$close()
  )
}

#' A predictor's `demand()`, from those of the classes
#' @param predictors List: each class's own.
#' @param core Numeric vector of all parameters, on the core's scale.
#' @param directions Numeric matrix with a row for each of those, or NULL.
#' @param cell,cells As in `demand_for()`.
#' @param weight Numeric vector, by situation.
#' @inheritParams with_predictor
#' @noRd
demand_of_classes <- function(predictors, model, sample, core, directions, cell, cells, weight) {
  classes <- model$mixing$classes
  traits <- membership_traits(sample)
  share <- exp(log_membership(model, core, traits))[sample$person, , drop = FALSE]
  demand <- Reduce(`+`, lapply(seq_along(predictors), function(class) {
    own <- classes$index[, class]
    predictors[[class]]$demand(
      core[own], directions[own, , drop = FALSE], cell, cells, weight * share[, class]
    )
  }))
  if (is.null(directions)) {
    return(demand)
  }
  # Higher odds of a class move demand by its share times its probabilities less the mean ones.
  probability <- lapply(seq_along(predictors), function(class) {
    predictors[[class]]$predict(core[classes$index[, class]], TRUE, FALSE, FALSE, NULL)$probability
  })
  probability <- do.call(cbind, probability)
  share <- share[sample$situation, , drop = FALSE]
  gaps <- weight[sample$situation] * share * (probability - rowSums(share * probability))
  traits <- traits[sample$person[sample$situation], , drop = FALSE]
  filled <- tabulate(cell, cells) > 0
  for (class in seq_along(predictors)[-1]) {
    along <- directions[classes$membership[, class - 1], , drop = FALSE]
    moved <- rowsum(gaps[, class] * traits, as.integer(cell)) %*% along
    demand[filled, -1] <- demand[filled, -1] + moved
  }
  demand
}

#' A kernel's last word on the probabilities that the core gave
#' @param probability Numeric vector, by row.
#' @inheritParams with_predictor
#' @noRd
finish_probabilities <- function(probability, model, sample) {
  UseMethod("finish_probabilities", kernel_kind(kernel_of(model)))
}

#' @inheritParams finish_probabilities
#' @export
#' @noRd
finish_probabilities.kernel <- function(probability, model, sample) {
  probability
}

#' Each row of a probit is simulated on its own, so they add to 1 only nearly
#' @inheritParams finish_probabilities
#' @export
#' @noRd
finish_probabilities.kernel_probit <- function(probability, model, sample) {
  totals <- rowsum(probability[sample$order], sample$situation[sample$order])
  probability / totals[sample$situation]
}
