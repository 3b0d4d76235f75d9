# From a request to checked choices, and to what a model must remember of them.

#' Read and check the data to be fitted; gives the sample and the model's layout
#' @param request A request.
#' @noRd
read_choices <- function(request) {
  if (is_response(request)) {
    return(read_responses(request))
  }
  if (is_dynamic(request)) {
    return(read_decisions(request))
  }
  roles <- request$roles
  formula <- split_formula(utility_of(request)$formula, request$data, roles, utility_of(request)$endogenous)
  controls <- control_names(read_endogenous(utility_of(request)$endogenous)$variables)
  if (length(controls) > 0) {
    request$data <- with_blank_controls(request$data, controls, roles$situation)
    formula$pieces$generic <- with_control_terms(formula$pieces$generic, controls)
  }
  terms <- c(formula$pieces, extra_terms(request))
  captured <- capture_variables(c(list(outcome = formula$outcome), terms), request$data)
  outcome <- captured$formulas$outcome
  data <- used_columns(captured$data, c(unlist(roles), captured$variables))

  sample <- new_sample(data, roles)
  check_several_rows(sample)
  sample <- drop_outside_subset(sample, request$subset, nrow(data))
  sample <- read_outcome(read_alternatives(sample), outcome)
  sample <- drop_unavailable(sample, request$na_action)
  sample <- carry_roles(sample, c(roles$weights, roles$cluster, roles$period))
  needed <- c(
    setNames(list(sample$outcome), sample$outcome_name),
    sample$data[c(roles$alternative, roles$weights, roles$cluster, roles$period, roles$sampling)]
  )
  sample <- drop_missing(sample, needed, request$na_action)
  check_one_choice(sample)
  usable <- sample
  sample <- drop_weightless(drop_uninformative(sample), request$mixing$by_person)
  idle_rows <- if (length(usable$rows) > length(sample$rows)) setdiff(usable$rows, sample$rows)
  sample <- complete_frames(sample, with_gaps(captured$formulas[-1], sample), request$na_action)
  check_nonlinear_gaps(utility_of(request)$nonlinear, sample)
  sample <- correct_for_sampling(sample, request)
  if (!is.null(sample$alternative)) sample$alternative <- drop_unused_levels(sample$alternative)
  sample$order <- order_rows(sample)
  if (!is.null(sample$ranking)) {
    sample$order <- sample$order[order(
      sample$situation[sample$order], -sample$outcome[sample$order]
    )]
  }

  if (identical(kernel_of(request)$serial, "ar1")) sample$period <- read_periods(sample)
  sample$idle_rows <- idle_rows
  # One worker's files may lack some levels, so they get their columns later.
  if (isTRUE(request$is_part)) {
    return(list(sample = number_units(sample, request$mixing$by_person)))
  }
  sample <- add_strata(learn_columns(sample, request$mixing$by_person), usable, request)
  absent <- absent_labels(data, sample)
  rows <- new_rows(
    sample$ranking %||% "choice", roles, levels(sample$alternative),
    read_reference(rows_of(request)$reference, sample, absent), outcome, absent,
    max(tabulate(sample$situation)), sample$strata$ratio, sample$ranking
  )
  layout <- new_layout(rows, sample$pieces, formula$constants)
  choices <- list(sample = sample, layout = layout, data = captured$data)
  if (length(controls) > 0) add_first_stage(choices, request) else choices
}

#' Add the `parts` and their `values`, and make each unit of the likelihood a person
#'
#' @param sample List with `frames`.
#' @param by_person Logical: whether a person's situations are one unit.
#' @noRd
learn_columns <- function(sample, by_person) {
  sample <- number_units(sample, by_person)
  learnt <- lapply(sample$frames, learn_piece)
  sample$values <- lapply(learnt, `[[`, "values")
  sample$pieces <- lapply(learnt, `[[`, "piece")
  for (name in intersect(c("by_person", "by_alternative"), names(learnt))) {
    part <- sample$pieces[[name]]
    sample$pieces[[name]]$lacking <- lacking_labels(part, sample$frames[[name]], sample$alternative)
  }
  sample
}

#' Make each unit of the likelihood a person
#' @inheritParams learn_columns
#' @noRd
number_units <- function(sample, by_person) {
  sample$people_count <- if (!is.null(sample$roles$person)) max(sample$person)
  if (!by_person) sample$person <- seq_along(sample$person)
  sample
}

#' The terms of the formulas that stand beside the main one
#' @param request A request.
#' @noRd
extra_terms <- function(request) {
  shifts <- setNames(request$mixing$mean_shift, sprintf("shift%d", seq_along(request$mixing$mean_shift)))
  formulas <- c(
    list(
      scale = utility_of(request)$scale, nonlinear = utility_of(request)$nonlinear$inputs, membership = request$mixing$membership
    ),
    shifts, read_endogenous(utility_of(request)$endogenous)[first_stage_pieces]
  )
  Map(function(formula, name) {
    where <- in_code(
      if (name %in% first_stage_pieces) "endogenous" else sub("^shift.*", "mean_shift", name)
    )
    terms <- without_subtracted(explain_failure(stats::terms(formula), where))
    if (length(labels(terms)) == 0 || !is.null(attr(terms, "offset"))) {
      abort("argument", where, " needs at least one variable, and takes no offset().")
    }
    structure(terms, intercept = 1L)
  }, Filter(Negate(is.null), formulas), names(Filter(Negate(is.null), formulas)))
}

#' What a fit tells of its sample
#' @param sample List from `read_choices()`.
#' @param weight Numeric vector, by situation.
#' @param request A request.
#' @noRd
describe_sample <- function(sample, weight, request) {
  size <- tabulate(sample$situation)
  answers <- sample$answers %||% count_answers(sample)
  repeated <- request$weight_type == "frequency" && !is.null(sample$roles$weights)
  # Grouped responses are as in glm(), where the likelihood is that of each group's count.
  is_counted <- isTRUE(sample$has_counts) && !is_response(request) && all(is_whole(sample$outcome))
  copies <- if (is_counted) answers$made else 1L
  list(
    situations = length(size),
    nobs = sum(rep_len(copies, length(size)) * if (repeated) weight else 1L),
    people = sample$people_count,
    set_sizes = range(sample$set_sizes %||% size),
    choices = sum(weight * answers$made),
    has_counts = sample$has_counts,
    null_loglik = -sum(weight * answers$log_possible),
    dropped = sample$dropped
  )
}
