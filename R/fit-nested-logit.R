#' Fit a nested or cross-nested logit model
#'
#' Estimates a logit in which the alternatives of a nest are closer substitutes for one another than
#' for the rest (Train 2009, sections 4.2 to 4.4). Nests may lie within nests, and may overlap. With
#' `random` it is a mixed nested logit (section 7.6).
#'
#' @section Nests:
#' | `nests` | model |
#' |---|---|
#' | `list(public = c("bus", "rail"), private = c("car", "bike"))` | two levels |
#' | `list(public = c("bus", "rail"), "car", "bike")` | an entry without a name stands alone |
#' | `list(motor = list(public = c("bus", "rail"), "car"), "bike")` | three levels |
#' | `list(public = c("bus", "rail"), road = c("bus", "car", "bike"))` | cross-nested |
#' | [paired_nests()], [ordered_nests()] | paired combinatorial logit; ordered GEV |
#'
#' Every alternative must be listed. Choice sets may differ, and a nest may be empty in some
#' situations.
#'
#' @section Lambdas:
#' Within a nest, utility is divided by the nest's `lambda.<name>`. A lambda of 1 gives the logit,
#' and a smaller one makes the members more alike. At every depth a lambda is measured against the
#' root, so the model agrees with utility maximisation if each lies between 0 and its parent's. One
#' that does not is kept, with a message. The lambda of a nest with one member, or with all, is held
#' at 1.
#'
#' Where nests overlap, a lambda stays at 0.01 or more, unless `start` makes it negative.
#'
#' @section Allocations:
#' An alternative that is in several nests has a share `alpha.<nest>:<label>` in each, and these add
#' to 1. All are reported, so they have one degree of freedom less than their number. Hold any of
#' them with `fixed`.
#'
#' @section Sequential estimation:
#' `method = "sequential"` fits the choices within the lowest nests first, and then each level
#' above, given what is below (Train 2009, section 4.2.4). A coefficient that several nests share
#' has one value throughout. The standard errors allow for the earlier stages. It is less precise
#' than maximum likelihood, and needs nests that do not overlap, and a utility that is linear in
#' fixed coefficients.
#'
#' @inheritSection fit_logit The formula
#' @inheritSection fit_logit Control
#' @inheritParams fit_mixed_logit
#' @param formula Formula, as described below. Its outcome may also be [counts()].
#' @param alternative String: the column of labels, which this model needs.
#' @param nests Named list of character vectors and further lists, as described below.
#' @param same_lambda Logical: whether all nests share one `lambda`. `NULL` means no, except with
#'   [ordered_nests()].
#' @param method String: `"ml"`, for maximum likelihood, `"sequential"` or
#'   [`"bayes"`][optant_bayes].
#' @return An [optant_fit] of class `optant_nested_logit`. Its summary draws the tree, and tests
#'   each lambda against 1. [predict()][predict.optant_fit] also gives the nests' probabilities and
#'   inclusive values.
#' @inherit optant-package references
#' @seealso `vignette("substitution", package = "optant")`
#' @examples
#' fit <- fit_nested_logit(choice ~ cost + time, intercity, "id", "mode",
#'   nests = list(public = c("air", "rail", "bus"), "car")
#' )
#' summary(fit)
#' head(predict(fit, type = "nest_probability"))
#'
#' # The bus shares something with rail, and something with the car
#' update(fit, nests = list(public = c("air", "rail", "bus"), road = c("bus", "car")))
#' @export
fit_nested_logit <- function(formula, data, situation, alternative = NULL, person = NULL, ...,
                             nests = NULL, same_lambda = NULL, random = NULL, correlated = FALSE,
                             error_components = NULL, mean_shift = NULL, draws = "auto",
                             draw_type = "sobol", reference = NULL, available = NULL,
                             weights = NULL, weight_type = "sampling", subset = NULL,
                             na.action = getOption("na.action"), # nolint: object_name_linter.
                             start = NULL, fixed = NULL, wtp_space = NULL, scale = NULL,
                             nonlinear = NULL, method = "ml", vcov = NULL, cluster = NULL,
                             prior = NULL, control = list(), seed = NULL, threads = NULL,
                             endogenous = NULL, joint = FALSE, workers = NULL, population = NULL) {
  asked <- read_call("fit_nested_logit", environment(), match.call(), parent.frame())
  kernel <- describe_kernel("nested", list(nests = nests, same_lambda = same_lambda))
  fit_request(read_request(asked, mixed_title("Nested logit", random, error_components), kernel))
}
