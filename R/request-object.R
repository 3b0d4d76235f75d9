# A *request* is what a call to a fit_*() function asks for: a description of a model, as parts, a
# mixing and an estimator, with the data to fit it to.

#' The request of a call
#' @param given List from `read_arguments()`.
#' @param title String: what the model is called in print.
#' @param rows List from `describe_rows()`.
#' @param kernel List from `describe_kernel()`.
#' @noRd
new_request <- function(given, title, rows = describe_rows("choice", given["reference"]),
                        kernel = describe_kernel("logit")) {
  mixing <- describe_mixing(given)
  list(
    title = title, class = given[["class"]], call = given[["call"]],
    parts = list(new_part(rows, describe_utility(given), kernel)), mixing = mixing,
    estimator = describe_estimator(given, kernel, mixing),
    data = given[["data"]], roles = given[["roles"]], subset = given[["subset"]],
    na_action = given$na_action, weight_type = given$weight_type, population = given$population,
    has_sampling_weights = given$has_sampling_weights, first_stage = given$first_stage,
    files = given$files, uses = given$uses, compared = given$compared,
    machine = given$machine, workers = given$workers
  )
}

#' What a part's rows observe
#' @param kind String: a name of `outcome_kinds`.
#' @param options Named list: the arguments that this kind has.
#' @noRd
describe_rows <- function(kind, options = list()) {
  c(list(kind = kind), options)
}

#' A utility that formulas give
#' @param given List from `read_arguments()`.
#' @noRd
describe_utility <- function(given) {
  list(
    kind = "linear", formula = given$formula, scale = given[["scale"]], wtp_space = given$wtp_space,
    nonlinear = given$nonlinear, endogenous = given$endogenous
  )
}

#' A kernel, before the data complete it
#' @param kind String.
#' @param options Named list: the arguments that this kind has.
#' @noRd
describe_kernel <- function(kind, options = list()) {
  c(list(kind = kind), options)
}

#' How coefficients vary over people
#' @param given List from `read_arguments()`.
#' @noRd
describe_mixing <- function(given) {
  kinds <- c(
    grid = !is.null(given$grid), classes = !is.null(given$classes), continuous = given$is_mixed,
    none = TRUE
  )
  list(
    kind = names(which(kinds))[1], random = given[["random"]], correlated = given$correlated,
    error_components = given$error_components, mean_shift = given$mean_shift,
    classes = given$classes, membership = given$membership, shared = given$shared,
    grid = given$grid, draws = given$draws, draw_type = given$draw_type,
    is_mixed = given$is_mixed, by_person = given$by_person
  )
}

#' How a model is estimated
#' @param given List from `read_arguments()`.
#' @param kernel List from `describe_kernel()`.
#' @param mixing List from `describe_mixing()`.
#' @noRd
describe_estimator <- function(given, kernel, mixing) {
  special <- c(
    accept_reject = identical(kernel$simulator, "ar"), grid = mixing$kind == "grid",
    control_function = !is.null(given$endogenous) && given$method != "gmm"
  )
  list(
    kind = c(names(which(special)), given$method)[1], method = given$method,
    control = given$control, start = given$start, fixed = given$fixed, prior = given$prior,
    vcov = given$vcov, seed = given$seed, has_seed = given$has_seed, joint = given$joint,
    steps = given$steps, randomisations = NULL, is_resample = NULL
  )
}

#' An estimator with other settings
#' @param estimator An estimator.
#' @param ... Its fields, by name.
#' @param control Named list: the settings of `control` that change.
#' @noRd
with_settings <- function(estimator, ..., control = list()) {
  revise(estimator, ..., control = replace(estimator$control, names(control), control))
}

#' A request whose estimator has other settings
#' @param request A request.
#' @param ... As for `with_settings()`.
#' @noRd
with_estimator <- function(request, ...) {
  revise(request, estimator = with_settings(request$estimator, ...))
}

#' A request for other data
#' @param request A request.
#' @param data Data frame.
#' @noRd
with_data <- function(request, data) {
  revise(request, data = data)
}

#' A request with other clusters
#' @param request A request.
#' @param name String: their column; or NULL for none.
#' @param data Data frame that has it.
#' @noRd
with_cluster_column <- function(request, name, data = request$data) {
  request$roles$cluster <- name
  with_data(request, data)
}

#' A request with another formula
#' @param request A request.
#' @param formula Formula.
#' @noRd
with_formula <- function(request, formula) {
  request$parts[[1]]$utility$formula <- formula
  request
}

#' A request with another reference alternative
#' @param request A request.
#' @param reference String, or NULL for the first.
#' @noRd
with_reference <- function(request, reference) {
  request$parts[[1]]$rows["reference"] <- list(reference)
  request
}

#' A request whose control function has a known first stage
#' @param request A request.
#' @param coefficients Matrix of its terms by the endogenous variables.
#' @noRd
with_first_stage <- function(request, coefficients) {
  revise(request, first_stage = coefficients)
}

#' A request to run elsewhere
#' @param request A request.
#' @param machine List from `choose_machine()`, or NULL.
#' @param workers List from `open_workers()`, or NULL.
#' @noRd
on_machine <- function(request, machine, workers = NULL) {
  revise(request, machine = machine, workers = workers)
}

#' A request as plain data: without its data, its call, and all that tells where it runs
#' @param request A request.
#' @param scope Environment for its formulas.
#' @noRd
portable_request <- function(request, scope) {
  request <- revise(on_machine(request, NULL), data = NULL, files = NULL, call = NULL)
  move_formulas(with_estimator(request, control = list(checkpoint = NULL)), scope)
}
