template:
  bootstrap: 5

reference:
  - title: Overview
    desc: Options, limits and classes of error, and which arguments work with which model.
    contents:
      - optant-package
      - optant_combinations

  - title: Choices among alternatives
    desc: The data have a row for each alternative on offer.
    contents:
      - fit_logit
      - fit_mixed_logit
      - fit_nested_logit
      - paired_nests
      - fit_hetero_logit
      - fit_probit
      - fit_latent_class

  - title: Data and outcomes
    contents:
      - long_choices
      - optant_samples
      - sample_alternatives
      - counts
      - ranked

  - title: Yes or no, ratings and bids
    desc: The data have a row for each response.
    contents:
      - fit_binary
      - fit_ordered
      - fit_valuation
      - answers

  - title: Market shares and endogenous prices
    contents:
      - fit_blp
      - blp_instruments
      - markups
      - optant_endogenous
      - instrument_tests

  - title: Choices that look ahead
    contents:
      - fit_dynamic_logit
      - estimate_transitions
      - predict.optant_dynamic_logit

  - title: Bayesian estimation
    contents:
      - optant_bayes
      - optant_priors
      - posterior_check
      - optant_draws

  - title: Reading a fit
    contents:
      - optant_fit
      - summary.optant_fit
      - plot.optant_fit
      - tidy.optant_fit
      - reexports
      - vcov.optant_fit
      - terms.optant_fit
      - update.optant_fit

  - title: Tastes and covariances
    contents:
      - wtp
      - derive
      - individual_coef
      - class_shares
      - taste_covariance
      - error_covariance

  - title: Forecasts and policies
    contents:
      - predict.optant_fit
      - shares
      - elasticities
      - surplus
      - recalibrate
      - simulate.optant_fit

  - title: Tests and standard errors
    contents:
      - anova.optant_fit
      - wald_test
      - cross_validate
      - bootstrap
      - optant_errors

  - title: Simulation and large fits
    contents:
      - simulation_error
      - make_draws
      - ghk
      - optant_workers

  - title: Data sets
    desc: All are simulated.
    contents:
      - commute
      - intercity
      - coffee
      - ratings
      - wetland
      - snacks
      - engines

articles:
  - title: First steps
    navbar: First steps
    contents:
      - optant
      - report
      - switching
      - book

  - title: Models
    navbar: Models
    contents:
      - substitution
      - probit
      - segments
      - responses
      - endogeneity
      - dynamics

  - title: Estimation
    navbar: Estimation
    contents:
      - accuracy
      - large
      - simulation
      - bayes
