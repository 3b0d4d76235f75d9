#' Fit a latent class logit, or a flexible distribution of tastes
#'
#' Estimates a logit in which each person belongs to one of a few classes, each with its own
#' coefficients (Train 2009, section 14.3.2). With `random`, tastes vary within the classes too,
#' which makes a mixture of normals. With `grid`, the coefficients are fixed points, and their
#' shares are estimated (section 14.3.1).
#'
#' @section Classes:
#' Coefficients are named as `cost:class2`, and the classes are numbered by falling share, unless
#' `fixed` holds a parameter of one class. Membership is a logit against class 1, with the
#' coefficients `membership.(Intercept):class2`, `membership.age:class2` and so on. See
#' [class_shares()]. The parameters of `scale` and `nonlinear`, and shares of nests, are common to
#' all classes.
#'
#' Given several numbers, it fits each, and returns the converged fit with the lowest BIC. That
#' fit's element `comparison` has each one's AIC, BIC and CAIC, with situations as the sample size.
#'
#' The likelihood has many peaks, so the search has 10 starts for each class, up to 50; or 2 for
#' each class with `random`. A complete `start` is the only one. Each runs accelerated EM, in which
#' no step lowers the likelihood, until the gradient is small, and ends by Newton's method. `"ml"`
#' leaves out the EM. [bootstrap()] matches each sample's classes to the fit's.
#'
#' @section Grids:
#' | `grid` | points |
#' |---|---|
#' | `list(cost = seq(-2, 0, 0.1), time = seq(-0.2, 0, 0.01))` | every combination |
#' | that list, with `draws = 5000` | an even sample of so many combinations |
#' | a data frame | its rows |
#'
#' Names are as in `random`, and other coefficients are the same for everyone. A grid may have
#' 250,000 points, and needs 8 bytes for each point and person. EM finds where the weight lies, and
#' Newton steps on those points finish, until no point of the grid could raise the log-likelihood by
#' 0.0001. Most shares are then exactly 0, and [class_shares()] lists the others.
#'
#' `coef()` gives the mean and standard deviation of each coefficient on the grid. Standard errors
#' come from the scores, and take the points that have weight as known; [bootstrap()] does not. A
#' grid takes no `random`, `workers`, `vcov = "hessian"`, `control$starts` or `control$checkpoint`.
#'
#' @inheritSection fit_logit The formula
#' @inheritSection fit_logit Control
#' @inheritParams fit_mixed_logit
#' @param classes Whole number of classes, or several to compare.
#' @param membership One-sided formula of the person's traits that shift the odds of each class.
#' @param shared Character vector: the terms or parameters that are the same in every class.
#'   `"lambda"` covers all lambdas.
#' @param grid Named list of numeric vectors, or a data frame, as described below.
#' @param nests,same_lambda As in [fit_nested_logit()]: nests within each class.
#' @param method String: `"em"`, or for classes `"ml"`.
#' @param draws Whole number of draws for each person, or `"auto"`; for a `grid`, of its points.
#'   `control$max_draws` and `control$adaptive` are as in [fit_mixed_logit()].
#' @param control List of settings for the search, described below.
#' @param seed Whole number for the draws and the scattered starts, or `NULL` for a fixed default.
#'   R's random number generator is neither used nor changed.
#' @return An [optant_fit] of class `optant_latent_class`.
#' @inherit optant-package references
#' @seealso `vignette("segments", package = "optant")`
#' @examples
#' fit <- fit_latent_class(choice ~ cost + time, commute, "trip", "mode", "id",
#'   classes = 2, membership = ~income, shared = "time", control = list(starts = 4), threads = 2
#' )
#' summary(fit)
#'
#' fit_latent_class(choice ~ cost + time, commute, "trip", "mode", "id",
#'   grid = list(cost = seq(-1.5, 0, 0.1), time = seq(-0.15, 0, 0.015)), threads = 2
#' )
#' @export
fit_latent_class <- function(formula, data, situation, alternative = NULL, person = NULL, ...,
                             classes = NULL, membership = NULL, shared = NULL, grid = NULL,
                             nests = NULL, same_lambda = NULL, random = NULL, correlated = FALSE,
                             error_components = NULL, draws = "auto", draw_type = "sobol",
                             reference = NULL, available = NULL, weights = NULL,
                             weight_type = "sampling", subset = NULL,
                             na.action = getOption("na.action"), # nolint: object_name_linter.
                             start = NULL, fixed = NULL, wtp_space = NULL, scale = NULL,
                             nonlinear = NULL, method = "em", vcov = NULL, cluster = NULL,
                             control = list(), seed = NULL, threads = NULL, workers = NULL,
                             population = NULL) {
  given <- read_arguments(
    "fit_latent_class", environment(), match.call(), parent.frame(),
    methods = c("em", if (is.null(grid)) "ml")
  )
  check_class_request(given)
  given$by_person <- !is.null(given$roles$person)
  kernel <- describe_kernel(
    if (is.null(nests)) "logit" else "nested", given[c("nests", "same_lambda")]
  )
  title <- paste0(
    if (!is.null(grid)) {
      "Fixed-point mixed"
    } else {
      if (given$is_mixed) "Latent class mixed" else "Latent class"
    },
    if (!is.null(nests)) " nested", " logit"
  )
  if (!is.null(grid) && is.null(vcov) && given$vcov == "hessian") given$vcov <- "bhhh"
  request <- new_request(given, title, kernel = kernel)
  if (length(classes) > 1) compare_classes(request) else fit_request(request)
}

#' Check the arguments of classes and grids
#'
#' @param given List from `read_arguments()`.
#' @noRd
check_class_request <- function(given) {
  has_grid <- !is.null(given$grid)
  if (has_grid == !is.null(given$classes)) {
    abort("argument", "Give either `classes`, such as 3, or a `grid`.")
  }
  if (!has_grid && (!is.numeric(given$classes) || length(given$classes) == 0)) {
    abort_value("classes", "one or more whole numbers", given$classes)
  }
  for (count in given$classes) check_whole(count, "classes", 1, 200)
  if (!is.null(given$membership)) check_one_sided(given$membership, "membership")
  if (!is.null(given$shared) && (!is.character(given$shared) || anyNA(given$shared))) {
    abort_value("shared", "names of terms or parameters", given$shared)
  }
  problems <- c(
    "A `grid` takes no `membership`, `shared`, `random` or `error_components`." =
      has_grid && (given$is_mixed || !is.null(c(given$membership, given$shared))),
    "A `grid` has one peak, so `control$starts` does not apply." = has_grid &&
      !is.null(given$control$starts),
    "A `grid` has errors from the scores, so vcov = \"hessian\" does not apply." =
      has_grid && identical(given$call$vcov, "hessian"),
    "`same_lambda` needs `nests`." = is.null(given$nests) && !is.null(given$same_lambda)
  )
  if (any(problems)) abort("unsupported", names(which(problems))[1])
}

#' The best of several numbers of classes, with the `comparison` of them all
#'
#' @param request A request.
#' @noRd
compare_classes <- function(request) {
  counts <- sort(unique(request$mixing$classes))
  fits <- lapply(counts, function(count) {
    path <- request$estimator$control$checkpoint$path
    if (!is.null(path)) request$estimator$control$checkpoint$path <- paste0(path, ".", count)
    request$mixing$classes <- count
    fit_one <- function() fit_request(request)
    suppressWarnings(
      if (count == counts[1]) fit_one() else without_messages(fit_one()),
      classes = "optant_warning_convergence"
    )
  })
  size <- vapply(fits, function(fit) attr(logLik(fit), "df"), 1)
  bic <- vapply(fits, stats::BIC, 1)
  table <- data.frame(
    classes = counts, parameters = size, logLik = vapply(fits, `[[`, 1, "loglik"),
    AIC = vapply(fits, stats::AIC, 1), BIC = bic, CAIC = bic + size,
    converged = vapply(fits, `[[`, TRUE, "converged")
  )
  best <- fits[[order(!table$converged, bic)[1]]]
  if (!all(table$converged)) {
    failed <- paste(
      "With", enumerate(counts[!table$converged], 10),
      "classes the fit did not converge: the data may not bear so many."
    )
    if (best$converged) inform(failed) else warn("convergence", failed)
  }
  best$call$classes <- best$request$mixing$classes
  replace(best, "comparison", list(table))
}
