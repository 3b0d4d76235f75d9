# A *request* is what a call to a fit_*() function asks for: a description of a model, as parts, a
# mixing and an estimator, with the data to fit it to. Every variant of a request is made here.

#' A request
#' @param title String: what the model is called in print.
#' @param class String: the class of its fit.
#' @param parts List of parts, from `new_part()`.
#' @param mixing List from `describe_mixing()`.
#' @param estimator List from `describe_estimator()`.
#' @param roles Named list: the columns that say what a row is.
#' @param na_action,weight_type Strings.
#' @param data Data frame; where workers read `files`, the start of the first.
#' @param subset Vector that picks rows, or NULL.
#' @param population Named numeric vector: the true shares of a choice-based sample; or NULL.
#' @param files Data frame of the files that workers read, or NULL.
#' @param uses,compared With data from files, what each column is for, and the names of those that
#'   must be coded alike in all.
#' @param first_stage Matrix: the coefficients of a control function's regression, once known.
#' @param call The call that `update()` repeats.
#' @param machine,workers Lists from `choose_machine()` and `open_workers()`.
#' @noRd
new_request <- function(title, class, parts, mixing, estimator, roles, na_action, weight_type,
                        data = NULL, subset = NULL, population = NULL, files = NULL, uses = NULL,
                        compared = NULL, first_stage = NULL, call = NULL, machine = NULL,
                        workers = NULL) {
  list(
    title = title, class = class, parts = parts, mixing = mixing, estimator = estimator,
    roles = roles, na_action = na_action, weight_type = weight_type, data = data, subset = subset,
    population = population,
    has_sampling_weights = has_sampling_weights(roles, weight_type, population), files = files,
    uses = uses, compared = compared, first_stage = first_stage, call = call, machine = machine,
    workers = workers
  )
}

#' Whether units are weighted by how they were sampled
#' @inheritParams new_request
#' @noRd
has_sampling_weights <- function(roles, weight_type, population) {
  (!is.null(roles$weights) && weight_type == "sampling") || !is.null(population)
}

#' What a part's rows observe
#' @param kind String: a name of `outcome_kinds`.
#' @param options Named list: the arguments that this kind has.
#' @noRd
describe_rows <- function(kind, options = list()) {
  c(list(kind = kind), options)
}

#' A utility that formulas give
#' @param formula,scale,wtp_space,endogenous As in `fit_logit()`.
#' @param nonlinear List from `read_nonlinear()`, or NULL.
#' @noRd
describe_utility <- function(formula, scale = NULL, wtp_space = NULL, nonlinear = NULL,
                             endogenous = NULL) {
  if (!is.null(scale)) check_one_sided(scale, "scale")
  list(
    kind = "linear", formula = formula, scale = scale, wtp_space = wtp_space, nonlinear = nonlinear,
    endogenous = endogenous
  )
}

#' A kernel, before the data complete it
#' @param kind String: its name in the core.
#' @param options Named list: the arguments that this kind has. A plain kernel has only its table of
#'   `parameters`.
#' @noRd
describe_kernel <- function(kind, options = list()) {
  c(list(kind = kind), options)
}

#' How coefficients vary over people
#'
#' Beside the arguments, it has its `kind`, and `by_person`: whether all of a person's situations
#' are one unit of the likelihood.
#' @param kernel List from `describe_kernel()`.
#' @param roles Named list: the columns that say what a row is.
#' @param random,correlated,error_components,mean_shift,draws,draw_type As in `fit_mixed_logit()`.
#' @param classes,membership,shared,grid As in `fit_latent_class()`.
#' @noRd
describe_mixing <- function(kernel, roles, random = NULL, correlated = FALSE,
                            error_components = NULL, mean_shift = NULL, draws = "auto",
                            draw_type = "sobol", classes = NULL, membership = NULL, shared = NULL,
                            grid = NULL) {
  check_classes(classes, membership, shared)
  kinds <- c(
    grid = !is.null(grid), classes = !is.null(classes),
    continuous = length(c(random, error_components)) > 0, none = TRUE
  )
  kind <- names(which(kinds))[1]
  has_lasting_errors <- (kernel[["serial"]] %||% "none") != "none"
  list(
    kind = kind, by_person = !is.null(roles$person) && (kind != "none" || has_lasting_errors),
    random = random, correlated = correlated, error_components = error_components,
    mean_shift = read_mean_shift(mean_shift), draws = draws, draw_type = draw_type,
    classes = classes, membership = membership, shared = shared, grid = grid
  )
}

#' Whether a request has continuous random tastes, within classes or not
#' @param request A request.
#' @noRd
has_random_tastes <- function(request) {
  length(c(request$mixing$random, request$mixing$error_components)) > 0
}

#' How a model is estimated
#'
#' Its `kind` is the `method`, unless the model needs its own way to the peak of its likelihood.
#' @param part List from `new_part()`.
#' @param mixing List from `describe_mixing()`.
#' @param method,vcov Strings.
#' @param control List from `read_control()`.
#' @param seed Integer.
#' @param has_seed Logical: whether the user chose it.
#' @param start,fixed Named numeric vectors, or NULL.
#' @param prior List from `read_prior()`, or NULL.
#' @param joint Logical: whether a control function's two stages are estimated together.
#' @param steps Number of steps of GMM, or NULL.
#' @noRd
describe_estimator <- function(part, mixing, method, vcov, control, seed, has_seed, start = NULL,
                               fixed = NULL, prior = NULL, joint = FALSE, steps = NULL) {
  own_ways <- method %in% c("ml", "em") & c(
    accept_reject = identical(part$kernel[["simulator"]], "ar"), grid = mixing$kind == "grid",
    control_function = !is.null(part$utility$endogenous)
  )
  list(
    kind = c(names(which(own_ways)), method)[1], method = method, vcov = vcov, control = control,
    seed = seed, has_seed = has_seed, start = start, fixed = fixed, prior = prior, joint = joint,
    steps = steps,
    is_resample = FALSE, # Whether a fit is being repeated from its own estimates.
    randomisations = NULL # How often to redraw for the simulation error, if the user asks.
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

#' A request for one number of classes, out of several that are compared
#' @param request A request.
#' @param count Whole number.
#' @noRd
with_class_count <- function(request, count) {
  checkpoint <- request$estimator$control$checkpoint
  if (!is.null(checkpoint)) checkpoint$path <- paste0(checkpoint$path, ".", count)
  request$mixing$classes <- count
  request$call$classes <- count
  with_estimator(request, control = list(checkpoint = checkpoint))
}
