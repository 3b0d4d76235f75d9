# What each kind of outcome, kernel, mixing and estimator supports. Whatever no rule forbids works,
# so a kernel that is not named here supports what a plain one does. Where several rules forbid a
# use, the first speaks. The refusals and ?optant_combinations are both made from this file; those
# that depend on the data are made where the data are read. See kind-rules.R for the terms.

method_names <- c("ml", "bayes", "em", "msm", "mss", "sequential")

# A model has the methods of the first entry whose features it has all of.
method_rules <- list(
  list(features = "outcome_market", methods = "gmm"),
  list(features = "outcome_decision", methods = "ml"),
  list(features = "mixing_grid", methods = "em"),
  list(features = "mixing_classes", methods = c("em", "ml")),
  list(features = "kernel_nested", methods = c("ml", "sequential", "bayes")),
  list(features = "kernel_probit", methods = c("ml", "msm", "mss", "bayes")),
  list(
    features = c("kernel_logit", "mixing_continuous"),
    methods = c("ml", "em", "msm", "mss", "bayes")
  ),
  list(features = NULL, methods = c("ml", "bayes"))
)

logit_tests <- c("iia_test()", "mixing_test()")
refitting_verbs <- c("anova()", "bootstrap()", "cross_validate()", "vcovBS()", logit_tests)
personal_verbs <- c(
  "individual_coef()", "check_tastes()", "type = \"tastes\"", "`conditional = TRUE`"
)
scenario_verbs <- c("recalibrate()", "type = \"shares\"")
chain_plots <- c("type = \"trace\"", "type = \"autocorrelation\"", "type = \"density\"")

other_variances <- c("vcov = \"hessian\"", "vcov = \"bhhh\"")

#' The rules of an estimator with no one likelihood that workers could share, or a checkpoint resume
#' @param name String: what messages call it.
#' @noRd
in_one_process <- function(name) {
  list(refuses(
    c("`workers`", "`control$checkpoint`", "`workers`" = "simulation_error(workers)"),
    "%s does not work with ", name, "."
  ))
}

#' The rules that an argument needs random tastes
#' @param use String: the argument.
#' @param unless Character vector of features that lift them.
#' @noRd
needs_random <- function(use, unless) {
  message <- "%s needs `random`, such as c(time = \"normal\")"
  unless <- c("random tastes", unless)
  list(
    refuses(
      use, message, ", or `error_components`.", with = "outcome_choice", unless = unless,
      error = "argument"
    ),
    refuses(use, message, ".", with = "outcome_response", unless = unless, error = "argument")
  )
}
own_draws <- c("kernel_probit", "mixing_grid", "several outcomes")

moves_all_states <- paste(
  "does not apply after fit_dynamic_logit(), where a change in one state moves choices in all.",
  "Give a changed design to predict() or simulate()."
)

support_rules <- declare_rules(
  # Every model ------------------------------------------------------------------------------------
  mixing = c(
    needs_random("`correlated`", "correlated = FALSE"), needs_random("`mean_shift`", NULL),
    needs_random("`draws`", c("draws = \"auto\"", own_draws)),
    needs_random("`draw_type`", c("draw_type = \"sobol\"", own_draws))
  ),

  # Kernels ----------------------------------------------------------------------------------------
  kernel_logit = list(
    alone_has(
      logit_tests, "%s is a test of the plain logit: fit_logit(), without rankings, `scale`, ",
      "`nonlinear` or `endogenous`.",
      but = c(
        "outcome_ranking", "outcome_decision", "outcome_market", "mixing_continuous",
        "mixing_discrete", "`scale`", "`nonlinear`", "`endogenous`"
      )
    ),
    alone_has(
      "outcome_ranked", "ranked() works with method = \"ml\" or \"bayes\" in fit_logit() and ",
      "fit_mixed_logit(), and in fit_probit() with simulator = \"ghk\".",
      or = "simulator = \"ghk\"", but = "estimator_equations"
    ),
    alone_has(
      "outcome_best_worst", "best_worst() works with method = \"ml\" or \"bayes\" in fit_logit() ",
      "and fit_mixed_logit().", but = "estimator_equations"
    ),
    refuses("`same_lambda`", "%s needs `nests`.")
  ),
  kernel_nested = list(
    alone_has(
      c("type = \"nest_probability\"", "type = \"inclusive_value\"", "type = \"nests\""),
      "%s needs a fit of fit_nested_logit()."
    )
  ),
  kernel_probit = list(
    alone_has(
      "error_covariance()",
      "%s needs a probit with labelled alternatives, or several ordered outcomes.",
      or = "several outcomes", but = "unlabelled alternatives"
    ),
    refuses("`serial`", "%s needs `person`.", unless = c("serial = \"none\"", "`person`")),
    refuses("`factors`", "%s needs covariance = \"factor\".", unless = "covariance = \"factor\""),
    refuses(
      "covariance = \"factor\"", "method = \"bayes\" does not work with %s. Use method = \"ml\".",
      with = "estimator_bayes"
    ),
    refuses("`period`", "%s needs serial = \"ar1\".", unless = "serial = \"ar1\""),
    refuses(
      "simulator = \"ar\"", "%s has no slopes, so it works only with method = \"ml\".",
      with = "estimator_equations"
    ),
    refuses(
      "`conditional = TRUE`", "%s does not work with `serial`, where errors last too.",
      with = "varying tastes", unless = "serial = \"none\""
    )
  ),

  # Outcomes ---------------------------------------------------------------------------------------
  outcome_response = list(
    refuses(
      "diversion()", "%s needs alternatives with utilities of their own. For how a variable ",
      "moves responses between categories, use marginal_effects()."
    )
  ),
  "several outcomes" = list(
    refuses("type = \"logsum\"", "%s needs one utility, which is not the log of another."),
    refuses("surplus()", "%s needs one utility, and this fit has one for each outcome."),
    refuses("recalibrate()", "%s needs a model of one outcome, with constants."),
    refuses(
      "link = \"logit\"", "Several outcomes have correlated normal errors. Give link = \"probit\"."
    ),
    refuses(
      "`endogenous`", "%s needs one coefficient for its control, and several outcomes would each ",
      "have their own. Fit them one at a time."
    ),
    refuses(
      "`population`", "%s needs units that were each drawn by one choice, so it does not work ",
      "with several outcomes. Give the survey's own `weights`."
    )
  ),
  "is_log = TRUE" = list(
    refuses("type = \"logsum\"", "%s needs one utility, which is not the log of another.")
  ),
  outcome_valuation = list(
    alone_has("type = \"acceptance\"", "%s needs a fit of fit_valuation().")
  ),
  outcome_decision = list(
    refuses(c("diversion()", "surplus()", scenario_verbs), "%s ", moves_all_states),
    refuses("shares(conditional = TRUE)", "`conditional = TRUE` ", moves_all_states),
    refuses(
      "wtp() by rows", "After fit_dynamic_logit(), wtp() needs utility to be linear in the price, ",
      "and takes no `by` or `newdata`. Write the ratio that you want in derive()."
    ),
    refuses(
      "control$adaptive = TRUE", "`control$adaptive` needs draws, and a dynamic logit has none."
    )
  ),
  outcome_market = list(
    alone_has(c("markups()", "equilibrium_prices()"), "%s needs a fit of fit_blp()."),
    refuses(
      c(
        "logLik()", "simulate()", "type = \"choice\"", "type = \"calibration\"", refitting_verbs,
        personal_verbs, scenario_verbs
      ),
      "%s needs a likelihood of single choices, which fit_blp() does not have."
    ),
    refuses(
      "simulation_error(workers)",
      "`workers` does not apply after fit_blp(), whose markets go over threads."
    ),
    refuses(
      "`markup`", "%s needs pricing = \"fixed_markup\".", unless = "pricing = \"fixed_markup\""
    ),
    refuses("`agents`", "Give %s or `choices`, not both.", with = "`choices`"),
    refuses(
      "`mean_shift`", "%s needs consumers, in `agents` or `choices`.",
      unless = c("`agents`", "`choices`")
    ),
    refuses(
      "`agents`", "%s needs `random` or `mean_shift`.", unless = c("`random`", "`mean_shift`")
    ),
    refuses(
      "`draws`", "%s and `draw_type` need `random`.", unless = c("`random`", "draws = \"auto\"")
    ),
    refuses(
      "`draw_type`", "`draws` and %s need `random`.",
      unless = c("`random`", "draw_type = \"sobol\"")
    ),
    refuses(
      c("`control$checkpoint`", "`control$adaptive`"), "%s does not apply to market shares."
    )
  ),
  "`sampling`" = list(
    refuses("type = \"calibration\"", "%s needs the full choice sets, and not `sampling`."),
    refuses(
      "posterior_check()", "%s does not work with `sampling`: the fitted sets were drawn around ",
      "the real choices, and would have been others for the simulated ones.",
      with = "estimator_bayes"
    )
  ),

  # Utility ----------------------------------------------------------------------------------------
  "no constants" = list(
    refuses("recalibrate()", "%s needs a model of one outcome, with constants.")
  ),
  "`endogenous`" = list(
    alone_has("instrument_tests()", "%s needs a fit with `endogenous`."),
    alone_has("joint = TRUE", "`joint` needs `endogenous`."),
    refuses(
      c("estimator_bayes", "estimator_equations", "estimator_sequential"),
      "`endogenous` does not work with any `method` but \"ml\" and \"em\"."
    ),
    refuses("simulator = \"ar\"", "`endogenous` does not work with %s.")
  ),

  # Mixing -----------------------------------------------------------------------------------------
  "varying tastes" = list(
    alone_has(
      c(personal_verbs, "taste_covariance()"),
      "%s needs tastes that vary, and this fit has none. Give it `random`."
    ),
    refuses(
      "counts()", "%s with random tastes needs `person`: the choices that a situation counts ",
      "share one set of tastes. For different people, use a situation for each alternative that ",
      "was chosen, with frequency weights.",
      with = "outcome_choice", unless = "by_person = TRUE"
    )
  ),
  mixing_discrete = list(
    alone_has(
      c("class_shares()", "class_probabilities()"), "%s needs a fit of fit_latent_class()."
    )
  ),
  mixing_classes = list(
    alone_has("wtp(class)", "`class` needs a fit with latent classes.")
  ),
  mixing_grid = list(
    refuses(
      "class_shares(by)", "A grid's shares are the same for everyone, so `by` does not apply. ",
      "class_probabilities() gives each person's, given their choices."
    ),
    refuses(
      "errors = \"krinsky_robb\"",
      "Normal draws of a grid's shares would be negative. Use the delta method, or bootstrap()."
    ),
    refuses(
      "recalibrate()", "%s does not work with a `grid`, whose errors come from scores that other ",
      "constants would change. Use `classes` or fit_mixed_logit()."
    ),
    refuses("set_coef()", "marginaleffects cannot find a grid's errors. Use marginal_effects()."),
    refuses(
      c("`membership`", "`shared`", "random tastes"),
      "A `grid` takes no `membership`, `shared`, `random` or `error_components`."
    ),
    refuses("`control$starts`", "A `grid` has one peak, so %s does not apply."),
    refuses(
      c("type = \"hessian\"", "vcov = \"hessian\""),
      "A `grid` has errors from the scores, so %s does not apply."
    )
  ),

  # Estimators -------------------------------------------------------------------------------------
  estimator_ml = list(
    alone_has(
      "Package sandwich", "%s needs the peak of one smooth likelihood. Use this fit's own vcov()."
    )
  ),
  estimator_bayes = list(
    alone_has(
      c(
        "continue_sampling()", "posterior_check()", "as_draws()", "as.mcmc.list()", "loo()",
        "errors = \"posterior\"", chain_plots
      ),
      "%s needs a fit with method = \"bayes\"."
    ),
    refuses(refitting_verbs, "%s does not apply to a Bayesian fit. Use its draws, or loo::loo()."),
    refuses(
      c("another covariance", "a given covariance"),
      "A Bayesian fit has the covariance of its posterior, and no other `type` or `cluster`."
    ),
    refuses("simulation_error(times)", "`times` does not apply to a Bayesian fit."),
    refuses(
      "loo()", "%s does not work with `weights`. Repeat the rows instead.", with = "`weights`"
    ),
    alone_has("`prior`", "%s needs method = \"bayes\"."),
    refuses(
      c(other_variances, "vcov = \"robust\"", "`cluster`"),
      "method = \"bayes\" does not work with `vcov` or `cluster`: its errors are the posterior's."
    ),
    refuses(
      c("sampling weights, which make no likelihood" = "sampling weights", "`nonlinear`"),
      "method = \"bayes\" does not work with %s.", unless = "`population`"
    ),
    refuses(
      "`weights`", "method = \"bayes\" does not work with %s with random tastes or a simulated ",
      "probit.", with = c("random tastes", "kernel_probit", "several outcomes")
    ),
    refuses(
      "`serial`", "method = \"bayes\" does not work with %s. Random constants give errors that ",
      "last.", unless = "serial = \"none\""
    ),
    refuses(
      "`simulator`", "method = \"bayes\" does not work with any %s but \"ghk\".",
      unless = "simulator = \"ghk\""
    )
  ),
  estimator_sequential = list(
    refuses(
      c(
        "random tastes", "`wtp_space`", "`scale`", "`nonlinear`",
        "`control$starts`" = "several starts"
      ),
      "method = \"sequential\" does not work with %s. Use method = \"ml\"."
    )
  ),
  estimator_recalibrated = list(
    refuses(
      "another covariance",
      "A recalibrated fit has no other `type` or `cluster`. Choose them before recalibrate()."
    ),
    refuses(
      setdiff(refitting_verbs, "anova()"),
      "%s needs a fit that has converged, and is not recalibrated."
    )
  ),
  estimator_equations = list(
    refuses(
      c("type = \"hessian\"", "type = \"bhhh\"", "type = \"bootstrap\""),
      "This `method` gives robust errors, and no other `type`."
    ),
    refuses(other_variances, "This `method` gives robust errors, so it does not work with %s.")
  ),
  estimator_gmm = list(
    refuses(c("type = \"bhhh\"", "vcov = \"bhhh\""), "GMM has no scores, so %s does not apply."),
    refuses(
      "another covariance",
      "With `steps = 2`, `type` and `cluster` change the estimates too. Use update().",
      with = "two steps"
    )
  ),
  estimator_accept_reject = list(
    refuses(
      "another covariance",
      "With simulator = \"ar\", `type` and `cluster` change the estimates too. Use update()."
    )
  ),

  # Samples, and where they are --------------------------------------------------------------------
  "`population`" = list(
    refuses(
      c(
        "method = \"bayes\": its weights make no likelihood" = "estimator_bayes",
        "weight_type = \"frequency\". Repeat the rows" = "weight_type = \"frequency\"",
        "files that workers read. Give `data` as a data frame" = "files that workers read"
      ),
      "`population` does not work with %s."
    ),
    refuses(
      other_variances,
      "`population` does not work with any `vcov` but \"robust\": weights leave the others wrong."
    ),
    refuses(
      c("type = \"hessian\"", "type = \"bhhh\""),
      "`population` gives robust errors, and its weights leave any other `type` wrong."
    )
  ),
  "`cluster`" = list(
    refuses(other_variances, "`cluster` gives robust errors, so it does not work with %s.")
  ),
  estimator_msm = in_one_process("method = \"msm\""),
  estimator_mss = in_one_process("method = \"mss\""),
  estimator_sequential = in_one_process("method = \"sequential\""),
  estimator_grid = in_one_process("a `grid`"),
  "files that workers read" = list(
    refuses(
      c(
        "models with one row a response" = "outcome_response", "latent classes" = "mixing_discrete",
        "method = \"bayes\"", "method = \"em\"", "`endogenous`", "`subset`", "serial = \"ar1\""
      ),
      "Files that workers read do not work with %s. Give `data` as a data frame, or leave ",
      "`workers` out."
    )
  )
)
