# From the arguments of a fit_*() function to a request. The function describes its rows and its
# kernel; the utility, the mixing and the estimator each take whichever of their arguments it has.

#' The request of a call, checked against what its kinds support
#' @param asked List from `read_call()`.
#' @param title String: what the model is called in print.
#' @param kernel List from `describe_kernel()`.
#' @param rows List from `describe_rows()`.
#' @noRd
read_request <- function(asked, title, kernel = describe_kernel("logit"),
                         rows = describe_rows("choice", list(reference = asked$values$reference))) {
  values <- asked$values
  source <- asked$source
  utility <- call_with(read_utility, values, data = source$data)
  part <- new_part(rows, utility, kernel)
  mixing <- call_with(describe_mixing, values, kernel = kernel, roles = source$roles)
  weight_type <- check_option(
    values$weight_type %||% "sampling", c("sampling", "frequency"), "weight_type"
  )
  population <- if (!is.null(values$population)) read_named_shares(values$population, "population")
  needs_robust <- !is.null(source$roles$cluster) ||
    has_sampling_weights(source$roles, weight_type, population)
  estimator <- call_with(
    read_estimator, values, part = part, mixing = mixing, needs_robust = needs_robust
  )
  request <- call_with(
    new_request, source, title = title, class = asked$class, parts = list(part), mixing = mixing,
    estimator = estimator, na_action = read_na_action(values$na.action %||% "na.omit"),
    weight_type = weight_type, population = population, machine = choose_machine(values$threads)
  )
  features <- request_features(request)
  check_rules(features, features)
  if (estimator$kind == "control_function") check_controls_unnamed(utility, mixing)
  request
}

#' A model's title, which says whether it has random tastes
#' @param title String: that of the model without them.
#' @param ... The arguments that give it random tastes.
#' @noRd
mixed_title <- function(title, ...) {
  if (length(c(...)) > 0) paste("Mixed", tolower(title)) else title
}

#' The utility of a call
#' @param data Data frame.
#' @param formula,scale,wtp_space,nonlinear,endogenous,start,fixed As in `fit_logit()`.
#' @noRd
read_utility <- function(data, formula, scale = NULL, wtp_space = NULL, nonlinear = NULL,
                         endogenous = NULL, start = NULL, fixed = NULL) {
  read <- read_nonlinear(
    nonlinear, names(c(read_values(start, "start"), read_values(fixed, "fixed"))), data
  )
  describe_utility(formula, scale, wtp_space, read, endogenous)
}

#' The estimator of a call
#' @inheritParams describe_estimator
#' @param needs_robust Logical: whether the data have clusters or sampling weights.
#' @param method,vcov,control,seed,start,fixed,prior,joint As in `fit_logit()`.
#' @noRd
read_estimator <- function(part, mixing, needs_robust, method = NULL, vcov = NULL, control = list(),
                           seed = NULL, start = NULL, fixed = NULL, prior = NULL, joint = FALSE,
                           steps = NULL) {
  method <- read_method(method, list(parts = list(part), mixing = mixing))
  if (method == "bayes") {
    check_installed("posterior", "method = \"bayes\"")
    prior <- read_prior(prior)
  }
  usual <- c(
    posterior = method == "bayes", robust = needs_robust || method %in% c("msm", "mss"),
    bhhh = mixing$kind == "grid" || identical(part$kernel[["covariance"]], "factor"), hessian = TRUE
  )
  if (!is.null(vcov)) check_option(vcov, c("hessian", "bhhh", "robust"), "vcov")
  describe_estimator(
    part, mixing, method, vcov %||% names(which(usual))[1], read_control(control, method),
    read_seed(seed), !is.null(seed), read_values(start, "start"), read_values(fixed, "fixed"),
    prior, check_flag(joint %||% FALSE, "joint"), steps
  )
}

#' A method that a model has; its first, if none is given
#' @param method Any object.
#' @param model List of `parts` and `mixing`.
#' @noRd
read_method <- function(method, model) {
  methods <- supported_methods(kind_features(model))
  if (is.null(method)) {
    return(methods[1])
  }
  if (!check_option(method, method_names, "method") %in% methods) {
    abort(
      "unsupported", "method = ", in_quotes(method), " is not available for this model, which has ",
      enumerate(in_quotes(methods)), "."
    )
  }
  method
}

#' Refuse a description that names the residuals which its control function adds
#' @param utility,mixing Lists from `describe_utility()` and `describe_mixing()`.
#' @noRd
check_controls_unnamed <- function(utility, mixing) {
  named <- c(all.vars(utility$formula), names(mixing$random), names(mixing$mean_shift))
  if (any(control_names(read_endogenous(utility$endogenous)$variables) %in% named)) {
    abort(
      "unsupported",
      "`endogenous` does not work with the control in the formula, `random` or `mean_shift`."
    )
  }
}
