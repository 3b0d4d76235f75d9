#' optant: fast and accurate discrete choice models
#'
#' Start with `vignette("optant")`. The models are [fit_logit()], [fit_mixed_logit()],
#' [fit_nested_logit()], [fit_hetero_logit()], [fit_probit()] and [fit_latent_class()];
#' and with one row a response,
#' [fit_binary()], [fit_ordered()] and [fit_valuation()]. All but latent classes can be
#' [Bayesian][optant_bayes]. [fit_blp()] takes market shares, and [fit_dynamic_logit()] choices that
#' look ahead. For what a fit implies, see [shares()], [elasticities()], [wtp()],
#' [surplus()] and [individual_coef()].
#'
#' @section Options:
#' \describe{
#'   \item{`optant.threads`}{The default number of threads. Without it, optant follows
#'     [RcppParallel::setThreadOptions()] or the variable `RCPP_PARALLEL_NUM_THREADS`. Failing those
#'     it uses every core that the process may use, and at most two under `R CMD check`. A forked
#'     process, such as one of `parallel::mclapply()`, uses one. The number never changes a result.}
#'   \item{`optant.wait`}{The seconds that a fit waits for a mirai cluster's workers to connect: 300
#'     by default.}
#'   \item{`optant.simd`}{Forces an instruction set: `"baseline"`, `"avx2"` or `"avx512"`. The
#'     default is the widest that the processor has. They agree up to rounding.}
#'   \item{`optant.progress`}{The seconds after which a fit or a verb shows its progress: 2 by
#'     default, and `Inf` for never. Nothing is shown while knitr runs. The time left follows from
#'     the pace so far, and is that of "this stage" where more may follow, as when a fit goes on
#'     with more draws. Work on a cluster is shown as each round of it comes back.}
#'   \item{`optant.cache`}{The most bytes in which a fit keeps its simulation draws: 256 MB by
#'     default. Draws that need more are made again at each use, with the same result.}
#'   \item{`optant.memory`}{The bytes that a request may need before it is refused. The default is
#'     the memory that the system reports as free, where it reports any.}
#' }
#'
#' @section Limits:
#' A model may have up to 2,000 parameters, 100 random coefficients and 1,000,000 draws a person.
#' A plain logit may also have 20,000 alternative-specific constants: see [fit_logit()].
#'
#' @section Conditions:
#' Every error inherits from `optant_error`, and from one of these:
#'
#' | class | cause |
#' |---|---|
#' | `optant_error_argument` | an argument of the wrong kind, or a name that matches nothing |
#' | `optant_error_data` | data that cannot be read as choices |
#' | `optant_error_identification` | a parameter that the data cannot determine |
#' | `optant_error_convergence` | market constants or prices that cannot be found |
#' | `optant_error_limit` | a request beyond a limit or the machine's memory |
#' | `optant_error_unsupported` | arguments that do not work together |
#' | `optant_error_workers` | a worker that has died, or cannot run this optant |
#' | `optant_error_format` | a fit saved by a later version of optant |
#'
#' Warnings inherit from `optant_warning`, and messages from `optant_message`.
#'
#' @references Train, K. (2009). *Discrete Choice Methods with Simulation*, second edition.
#'   Cambridge University Press.
#' @useDynLib optant, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom RcppParallel defaultNumThreads
#' @importFrom stats coef vcov logLik nobs predict fitted setNames simulate
#' @keywords internal
"_PACKAGE"
