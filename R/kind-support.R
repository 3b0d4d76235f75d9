# What each kind of outcome, kernel, mixing and estimator supports. Whatever no rule forbids works,
# so a kernel that is not named here supports what a plain one does. Where several rules forbid a
# use, the first speaks. The refusals and ?optant_combinations are both made from this file; those
# that depend on the data are made where the data are read. See kind-rules.R for the terms.

logit_tests <- c("iia_test()", "mixing_test()")
refitting_verbs <- c("anova()", "bootstrap()", "cross_validate()", "vcovBS()", logit_tests)
personal_verbs <- c(
  "individual_coef()", "check_tastes()", "type = \"tastes\"", "`conditional = TRUE`"
)
scenario_verbs <- c("recalibrate()", "type = \"shares\"")
chain_plots <- c("type = \"trace\"", "type = \"autocorrelation\"", "type = \"density\"")

moves_all_states <- paste(
  "does not apply after fit_dynamic_logit(), where a change in one state moves choices in all.",
  "Give a changed design to predict() or simulate()."
)

support_rules <- declare_rules(
  # Kernels ----------------------------------------------------------------------------------------
  kernel_logit = list(
    alone_has(
      logit_tests, "%s is a test of the plain logit: fit_logit(), without rankings, `scale`, ",
      "`nonlinear` or `endogenous`.",
      but = c(
        "outcome_ranking", "outcome_decision", "outcome_market", "mixing_continuous",
        "mixing_discrete", "`scale`", "`nonlinear`", "`endogenous`"
      )
    )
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
    )
  ),
  "`serial`" = list(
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
    refuses("surplus()", "%s needs one utility, and this fit has one for each outcome.")
  ),
  "`is_log`" = list(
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
    alone_has("instrument_tests()", "%s needs a fit with `endogenous`.")
  ),

  # Mixing -----------------------------------------------------------------------------------------
  "varying tastes" = list(
    alone_has(
      c(personal_verbs, "taste_covariance()"),
      "%s needs tastes that vary, and this fit has none. Give it `random`."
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
    refuses("type = \"hessian\"", "A `grid` has errors from the scores, so %s does not apply.")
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
      "another covariance",
      "A Bayesian fit has the covariance of its posterior, and no other `type` or `cluster`."
    ),
    refuses("simulation_error(times)", "`times` does not apply to a Bayesian fit."),
    refuses(
      "loo()", "%s does not work with `weights`. Repeat the rows instead.", with = "`weights`"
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
    )
  ),
  estimator_gmm = list(
    refuses("type = \"bhhh\"", "GMM has no scores, so %s does not apply."),
    refuses(
      "another covariance",
      "With `steps = 2`, `type` and `cluster` change the estimates too. Use update().",
      with = "`steps = 2`"
    )
  ),
  estimator_accept_reject = list(
    refuses(
      "another covariance",
      "With simulator = \"ar\", `type` and `cluster` change the estimates too. Use update()."
    )
  ),
  "`population`" = list(
    refuses(
      c("type = \"hessian\"", "type = \"bhhh\""),
      "`population` gives robust errors, and its weights leave any other `type` wrong."
    )
  )
)
