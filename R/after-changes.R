# Shares before and after a change to one alternative, or to all. An *effect* is the `demand` before
# a change and how far that `moved`, each a matrix of figures with a row for each alternative.

# The most numbers that one pass of the core gives, unless a single target has more.
most_in_pass <- 3e6

#' The measures of the effects of each change, and within that of each target, as one matrix
#' @param model A model.
#' @param sample A sample.
#' @param plan A plan.
#' @param changes List from `list_changes()`.
#' @param targets Integer vector: the alternatives to change in turn; NA for all at once.
#' @param is_own Logical: whether only the target's own demand is wanted.
#' @param measure Function of an effect and its target, which gives a matrix.
#' @noRd
compute_effects <- function(model, sample, plan, changes, targets, is_own, measure) {
  sample <- with_weight(sample, sample$weight / sum(sample$weight))
  # The core changes one row of a situation at a time, whose utility must be one number.
  in_core <- if (is.null(model$mixing$draws) && !anyNA(targets) && !reads_across(model)) {
    effects_in_core(model, sample, plan, changes, targets, is_own, measure)
  }
  measured <- in_core %||% effects_in_turn(model, sample, plan, changes, targets, is_own, measure)
  do.call(rbind, do.call(c, measured))
}

#' For each change a list of each target's measures, from a scenario for each
#' @inheritParams compute_effects
#' @noRd
effects_in_turn <- function(model, sample, plan, changes, targets, is_own, measure) {
  demand_in <- function(scenario) {
    demand_for(model, scenario, plan, sample$alternative, nlevels(sample$alternative))
  }
  demand_after <- function(target, change_rows) {
    demand_in(change_rows(is.na(target) | as.integer(sample$alternative) == target))
  }
  before <- if (is.null(changes[[1]]$level)) {
    rep(list(demand_in(sample)), length(targets))
  } else {
    from <- changing_rows(sample, model, changes[[1]], "from")
    lapply_counting(targets, function(own) demand_after(own, from), "alternative")
  }
  lapply_counting(changes, unit = "level", function(change) {
    to <- changing_rows(sample, model, change)
    lapply_counting(seq_along(targets), unit = "alternative", function(index) {
      target <- targets[index]
      effect <- list(
        demand = before[[index]], moved = demand_after(target, to) - before[[index]]
      )
      measure(if (is_own) lapply(effect, take_elements, target) else effect, target)
    })
  })
}

#' As `effects_in_turn()`, with many targets in each pass of the core; NULL if the predictor has no
#' such pass
#' @inheritParams compute_effects
#' @noRd
effects_in_core <- function(model, sample, plan, changes, targets, is_own, measure) {
  size <- nlevels(sample$alternative)
  height <- if (is_own) 1 else size
  width <- if (is.null(plan$directions)) 1 else 1 + nrow(plan$directions)
  together <- max(1, most_in_pass %/% (height * width))
  groups <- unname(split(targets, (seq_along(targets) - 1) %/% together))
  with_predictor(model, sample, plan$machine, function(now) {
    if (is.null(now$shift)) {
      return(NULL)
    }
    # Calls an action with a function that gives the figures of a group of targets.
    with_shifts <- function(change, end, action) {
      scenario <- changing_rows(sample, model, change, end)(TRUE)
      with_predictor(model, scenario, plan$machine, function(later) {
        action(function(group) {
          under_plan(plan, function(at, directions) now$shift(at, directions, later, group, is_own))
        })
      })
    }
    measure_all <- function(from) {
      lapply_counting(changes, unit = "level", function(change) {
        with_shifts(change, "to", function(to) {
          measure_group <- function(group) {
            Map(measure, split_effects(to(group), from(group), group, size, is_own), group)
          }
          do.call(c, lapply_counting(groups, measure_group, "alternative", sizes = lengths(groups)))
        })
      })
    }
    if (is.null(changes[[1]]$level)) {
      return(measure_all(function(group) NULL))
    }
    with_shifts(changes[[1]], "from", measure_all)
  })
}

#' The list of some targets' effects
#' @param to,from Matrices from a predictor's `shift()`: to the changed values, and for a category
#'   to its first level, from which it moves. For a number, `from` is NULL.
#' @param size Whole number of alternatives.
#' @inheritParams compute_effects
#' @noRd
split_effects <- function(to, from, targets, size, is_own) {
  demand <- take_elements(to, seq_len(size))
  lapply(seq_along(targets), function(index) {
    rows <- size + if (is_own) index else (index - 1) * size + seq_len(size)
    own <- if (is_own) take_elements(demand, targets[index]) else demand
    if (is.null(from)) {
      return(list(demand = own, moved = take_elements(to, rows)))
    }
    start <- take_elements(from, rows)
    list(demand = own + start, moved = take_elements(to, rows) - start)
  })
}
