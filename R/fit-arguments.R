# The checked arguments of a call to a fit_*() function.

#' Collect and check the arguments of the function that calls this one
#' @param name String: the name of that function.
#' @param frame Environment of the call.
#' @param call The call, matched.
#' @param caller Environment from which it was called.
#' @param methods Character vector: the model's methods of estimation.
#' @noRd
read_arguments <- function(name, frame, call, caller, methods = c("ml", "bayes")) {
  class <- sub("fit_", "optant_", name)
  known <- names(formals(get(name)))
  check_dots_of_fit(eval(quote(as.list(substitute(list(...)))[-1]), frame), known, name)
  check_given(call, c("formula", "data"), name)
  given <- mget(setdiff(known, c("...", "subset", role_names)), frame)
  roles <- lapply(setNames(nm = role_names), read_role, frame, call)
  has_situations <- "situation" %in% known
  given["workers"] <- list(open_workers(given$workers, given$threads))
  subset <- eval(quote(substitute(subset)), frame)
  if (is_file_list(given$data)) given <- read_file_request(given, roles, subset)
  from_index <- if (is.data.frame(given$data) && has_situations) index_roles(given$data)
  for (role in names(from_index)) roles[[role]] <- roles[[role]] %||% from_index[[role]]
  mentioned <- c(
    unlist(Filter(is.character, roles)), if (is.language(given$formula)) all.vars(given$formula)
  )
  given$data <- plain_data(given$data, mentioned = mentioned)
  for (table in c("design", "agents", "choices")) {
    if (is.data.frame(given[[table]])) given[[table]] <- plain_data(given[[table]], table)
  }
  check_no_id_terms(given$formula, has_situations)
  given$roles <- check_roles(Filter(Negate(is.null), roles), given$data, has_situations)
  given$subset <- evaluate_in_data(subset, given$data, caller)
  given[c("class", "call")] <- list(class, call_with_values(name, call, given, frame))
  given$method <- given$method %||% methods[1]
  check_method(given$method, methods)
  if (class != "optant_blp") check_mixing_is_used(given, names(call))
  if ("joint" %in% known) check_control_request(given)
  check_shared_arguments(given)
}

#' A call that `update()` can repeat anywhere: its arguments are values, but for the data and subset
#' @param name String: the function.
#' @param matched The call, matched.
#' @param given List of arguments.
#' @param frame Environment of the call.
#' @noRd
call_with_values <- function(name, matched, given, frame) {
  values <- given[setdiff(names(matched)[-1], c("data", "subset", "workers", role_names))]
  data <- if (is.language(matched$data)) matched$data else quote(data)
  subset <- eval(quote(substitute(subset)), frame)
  arguments <- c(move_formulas(values, globalenv()), data = data, given$roles, subset = subset)
  as.call(c(call("::", quote(optant), as.name(name)), arguments))
}

#' The value of an argument that names a column, with help for one that lacks its quotes
#' @param role String: the argument.
#' @param frame Environment of the call.
#' @param call The call, matched.
#' @noRd
read_role <- function(role, frame, call) {
  if (!role %in% names(call)) {
    return(NULL)
  }
  value <- tryCatch(get(role, frame), error = identity)
  if (!is.character(value) && !is.null(value) && deparse1(call[[role]]) %in% names(frame$data)) {
    abort(
      "argument", "Put the column's name in quotes: ", role, " = ",
      in_quotes(deparse1(call[[role]])), "."
    )
  }
  if (inherits(value, "error")) abort("argument", in_code(role), ": ", conditionMessage(value), ".")
  value
}

#' Refuse arguments that a model does not have, and say where they belong
#' @param dots List of unevaluated arguments.
#' @param known Character vector: the function's arguments.
#' @param name String: the function.
#' @noRd
check_dots_of_fit <- function(dots, known, name) {
  if ("sampling" %in% names(dots)) refuse_sampling(name)
  others <- if ("situation" %in% known) {
    c("fit_mixed_logit", "fit_nested_logit", "fit_probit", "fit_latent_class")
  }
  for (other in others) {
    for (argument in intersect(names(dots), names(formals(get(other))))) {
      abort("unsupported", name, "() has no ", in_code(argument), ". Use ", other, "().")
    }
  }
  shared <- names(formals(fit_mixed_logit))
  for (argument in intersect(names(dots), shared)) {
    abort("unsupported", name, "() does not support ", in_code(argument), ".")
  }
  check_no_dots(dots, known, name)
}

#' Refuse a method that the model does not have
#' @param method Any object.
#' @param methods Character vector: those that it has.
#' @noRd
check_method <- function(method, methods) {
  check_option(method, c("ml", "bayes", "em", "msm", "mss", "sequential"), "method")
  if (!method %in% methods) {
    abort(
      "unsupported", "method = ", in_quotes(method), " is not available for this model, which has ",
      enumerate(in_quotes(methods)), "."
    )
  }
}

#' Refuse the arguments of random tastes in a model that has none
#' @param given List of arguments.
#' @param named Character vector: the arguments that the call names.
#' @noRd
check_mixing_is_used <- function(given, named) {
  if (length(given$random) + length(given$error_components) > 0) {
    return(invisible())
  }
  usual <- list(correlated = FALSE, mean_shift = NULL, draws = "auto", draw_type = "sobol")
  has_draws <- !is.null(c(given$simulator, given$grid)) || has_several_outcomes(given)
  if (has_draws) usual <- usual[1:2]
  for (name in intersect(names(usual), named)) {
    if (identical(given[[name]], usual[[name]])) next
    abort(
      "argument", in_code(name),
      " needs `random`, such as c(time = \"normal\")",
      if ("error_components" %in% names(given)) ", or `error_components`", "."
    )
  }
}

#' Check the arguments that need no data, and fill in their defaults
#' @param given List of arguments.
#' @noRd
check_shared_arguments <- function(given) {
  given$weight_type <- check_option(
    given$weight_type %||% "sampling", c("sampling", "frequency"), "weight_type"
  )
  given$na_action <- read_na_action(given$na.action %||% "na.omit")
  given$control <- read_control(given$control, given$method)
  given$machine <- choose_machine(given$threads)
  given$has_seed <- !is.null(given$seed)
  given$seed <- read_seed(given$seed)
  given["start"] <- list(read_values(given$start, "start"))
  given["fixed"] <- list(read_values(given$fixed, "fixed"))
  if (!is.null(given$scale)) check_one_sided(given$scale, "scale")
  named <- names(c(given$start, given$fixed))
  given["nonlinear"] <- list(read_nonlinear(given$nonlinear, named, given$data))
  given["mean_shift"] <- list(read_mean_shift(given$mean_shift))
  given$is_mixed <- length(given$random) + length(given$error_components) > 0
  given$by_person <- given$is_mixed && !is.null(given$roles$person)
  is_weighted <- !is.null(given$roles$weights)
  given$population <- read_population(given)
  given$has_sampling_weights <- (is_weighted && given$weight_type == "sampling") ||
    !is.null(given$population)
  if (given$method == "bayes") {
    check_bayes_arguments(given)
    given$prior <- read_prior(given$prior)
  } else if (!is.null(given$prior)) {
    abort("unsupported", "`prior` needs method = \"bayes\".")
  }
  given$vcov <- read_vcov(given)
  given
}

#' Check `mean_shift`, and return it as a list
#' @param mean_shift Any object.
#' @noRd
read_mean_shift <- function(mean_shift) {
  if (!is.null(mean_shift) && !is.list(mean_shift)) {
    abort_value("mean_shift", "a named list, such as list(price = ~ income)", mean_shift)
  }
  check_named(mean_shift, "mean_shift", "list(price = ~ income)")
  lapply(mean_shift, check_one_sided, "mean_shift")
}

#' The kind of standard errors
#' @param given List of arguments.
#' @noRd
read_vcov <- function(given) {
  if (given$method == "bayes") {
    return("posterior")
  }
  clustered <- !is.null(given$roles$cluster)
  solves <- given$method %in% c("msm", "mss")
  usual <- if (clustered || solves || given$has_sampling_weights) "robust" else "hessian"
  type <- check_option(given$vcov %||% usual, c("hessian", "bhhh", "robust"), "vcov")
  if ((clustered || solves) && type != "robust") {
    abort(
      "unsupported", if (solves) "This `method`" else "`cluster`",
      " gives robust errors, so it does not work with vcov = ",
      in_quotes(type), "."
    )
  }
  type
}

#' Refuse what a control function does not work with
#' @param given List from `read_arguments()`.
#' @noRd
check_control_request <- function(given) {
  controls <- control_names(read_endogenous(given$endogenous)$variables)
  if (check_flag(given$joint %||% FALSE, "joint") && length(controls) == 0) {
    abort("unsupported", "`joint` needs `endogenous`.")
  }
  problems <- c(
    "any `method` but \"ml\" and \"em\"" = !given$method %in% c("ml", "em"),
    "simulator = \"ar\"" = identical(given$simulator, "ar"),
    "the control in the formula, `random` or `mean_shift`" =
      any(
        controls %in% c(all.vars(given$formula), names(given$random), names(given$mean_shift))
      )
  )
  if (length(controls) > 0 && any(problems)) {
    abort("unsupported", "`endogenous` does not work with ", names(which(problems))[1], ".")
  }
}
