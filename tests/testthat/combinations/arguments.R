# The shared arguments. Each is a function of a case, which fits the model with the argument, checks
# what the argument promises, and returns the fit. A case has:
#   fit     the model's fit by the method, without the argument
#   refit   a function that fits it again with other arguments
#   data, form, method

# An argument that must change no digit.
changes_nothing <- function(...) {
  function(case) {
    fit <- case$refit(...)
    holds(identical(coef(fit), coef(case$fit)), identical(vcov(fit), vcov(case$fit)))
    fit
  }
}

# An argument that changes the errors, and not the estimates.
changes_errors <- function(...) {
  function(case) {
    fit <- case$refit(...)
    same(coef(fit), coef(case$fit))
    ratio <- (errors_of(fit) / errors_of(case$fit))[price_name(fit)]
    holds(ratio > 1 / 3, ratio < 3)
    # A grid has only its scores, which make both halves of the sandwich.
    is_same <- (fit$vcov_type == case$fit$vcov_type || is_grid(fit)) && is.null(fit$clusters)
    (if (is_same) same else differs)(ratio, 1)
    fit
  }
}

# An argument that moves the simulation, and so the fit, a little.
changes_draws <- function(...) {
  function(case) {
    fit <- case$refit(...)
    differs(c(coef(fit), fit$loglik), c(coef(case$fit), case$fit$loglik))
    check_near(fit, case$fit)
    fit
  }
}

# An argument that adds a coefficient, with which the model fits no worse.
adds_coefficient <- function(pattern, ...) {
  function(case) {
    fit <- case$refit(...)
    added <- grep(pattern, names(coef(fit)))
    holds(length(added) > 0, any(coef(fit)[added] != 0))
    if (fit$method %in% c("ml", "em")) holds(fit$loglik > case$fit$loglik - 0.5)
    fit
  }
}

check_near <- function(fit, other) {
  holds(mean(abs(fitted(fit) - fitted(other))) < 0.05)
}

# Workers take a second to start, so the cells share them.
pool <- new.env()

two_workers <- function() {
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  if (is.null(pool$cluster)) pool$cluster <- socket_cluster(2)
  pool$cluster
}

stop_pool <- function() {
  if (!is.null(pool$cluster)) parallel::stopCluster(pool$cluster)
  pool$cluster <- NULL
}

in_sample <- function(data) data$id > 3

# By row, what its situation chose.
sampled_choices <- function(data, fit) {
  if (!is.null(data$choice)) {
    return(rep(data$option[data$choice], each = 3))
  }
  if (inherits(fit, "optant_ordered")) data$rating else factor(data$bought %||% data$group)
}

arguments <- list(
  reference = function(case) {
    fit <- case$refit(reference = "b")
    holds("(Intercept):a" %in% names(coef(fit)), !"(Intercept):b" %in% names(coef(fit)))
    check_near(fit, case$fit)
    fit
  },
  available = function(case) {
    fit <- case$refit(available = "open")
    without <- if (case$form == "decision") {
      case$refit(design = states[states$open, ])
    } else {
      case$refit(data = case$data[case$data$open, ])
    }
    same(coef(fit), coef(without))
    differs(coef(fit), coef(case$fit))
    fit
  },
  weights = function(case) {
    fit <- case$refit(weights = "weight")
    same(coef(fit), coef(case$refit(weights = "weight", weight_type = "frequency")), 1e-4)
    differs(coef(fit), coef(case$fit))
    holds(nobs(fit) == nobs(case$fit))
    fit
  },
  `weight_type = "frequency"` = function(case) {
    fit <- case$refit(weights = "two", weight_type = "frequency")
    same(fit$loglik, 2 * case$fit$loglik, if (is_posterior(fit)) 0.02 else 1e-6)
    if (!is_posterior(fit)) same(vcov(fit), vcov(case$fit) / 2, 1e-3)
    holds(nobs(fit) == 2 * nobs(case$fit))
    fit
  },
  # The weights by hand. Where a model ties a person's choices together, each gets its own person.
  population = function(case) {
    data <- case$data
    chosen <- sampled_choices(data, case$fit)
    shares <- proportions(table(chosen) * seq_len(nlevels(chosen)))
    data$weight <- c(shares / table(chosen))[chosen]
    if (isTRUE(case$fit$request$mixing$by_person)) data$id <- 6 * (data$id - 1) + data$task
    fit <- case$refit(data = data, population = shares)
    same(coef(fit), coef(case$refit(data = data, weights = "weight")), 1e-4)
    holds(fit$vcov_type == "robust")
    fit
  },
  sampling = function(case) {
    data <- transform(case$data, q = plogis(seq_along(id) %% 5 - 2))
    fit <- case$refit(data = data, sampling = "q")
    formula <- choice ~ price + quality + offset(-log(q))
    same(coef(fit), coef(case$refit(data = data, formula = formula)))
    differs(coef(fit), coef(case$fit))
    fit
  },
  subset = function(case) {
    fit <- case$refit(subset = quote(id > 3))
    same(coef(fit), coef(case$part))
    holds(nobs(fit) < nobs(case$fit))
    fit
  },
  na.action = function(case) {
    column <- if (case$form == "decision") "wear" else "price"
    data <- case$data
    data[[column]][!in_sample(data)] <- NA
    fit <- case$refit(data = data, na.action = na.exclude)
    same(coef(fit), coef(case$part))
    holds(complete.cases(fitted(fit)) == in_sample(data))
    fit
  },
  random = adds_coefficient("^sd.quality", random = random_quality, draws = 16),
  draws = function(case) {
    if (!is_grid(case$fit)) {
      return(changes_draws(draws = 24)(case))
    }
    fit <- case$refit(grid = list(quality = 0:20 / 10), draws = 2)
    holds(nrow(class_shares(fit)) <= 2)
    fit
  },
  draw_type = function(case) {
    if (!is_grid(case$fit)) {
      return(changes_draws(draw_type = "halton")(case))
    }
    sampled <- function(...) case$refit(grid = list(quality = 0:200 / 100), draws = 3, ...)
    fit <- sampled(draw_type = "halton")
    differs(coef(fit), coef(sampled()))
    fit
  },
  start = function(case) {
    fit <- case$refit(start = coef(case$fit))
    if (is_posterior(fit)) {
      differs(coef(fit), coef(case$fit))
    } else {
      same(coef(fit), coef(case$fit), 1e-4)
      holds(fit$iterations <= case$fit$iterations)
    }
    fit
  },
  fixed = function(case) {
    name <- grep("^(quality|.Intercept)", names(coef(case$fit)), value = TRUE)[1]
    if (is_grid(case$fit)) name <- "(Intercept):b"
    held <- coef(case$fit)[name] + 0.05
    fit <- case$refit(fixed = held)
    holds(coef(fit)[name] == held, vcov(fit)[name, ] == 0)
    fit
  },
  `vcov = "hessian"` = changes_errors(vcov = "hessian"),
  `vcov = "bhhh"` = changes_errors(vcov = "bhhh"),
  `vcov = "robust"` = changes_errors(vcov = "robust"),
  cluster = changes_errors(cluster = "block"),
  wtp_space = function(case) {
    fit <- case$refit(wtp_space = "price")
    name <- "(Intercept):b"
    if (case$form == "response") name <- "quality"
    same(wtp(fit)$estimate[wtp(fit)$term == name], coef(fit)[name])
    check_near(fit, case$fit)
    fit
  },
  scale = adds_coefficient("^scale.*group", scale = ~group),
  nonlinear = adds_coefficient("^bend$", nonlinear = ~ exp(bend * extra), start = c(bend = 0.1)),
  endogenous = function(case) {
    if (case$form != "market") {
      return(adds_coefficient("^control.price", endogenous = price ~ z)(case))
    }
    fit <- case$refit(endogenous = price ~ z + own.size + rival.size)
    differs(coef(fit), coef(case$fit))
    fit
  },
  # With one instrument, the two ways would give the same estimates.
  joint = function(case) {
    fit <- case$refit(endogenous = price ~ z + extra, joint = TRUE)
    in_steps <- case$refit(endogenous = price ~ z + extra)
    differs(coef(fit), coef(in_steps))
    check_near(fit, in_steps)
    fit
  },
  prior = function(case) {
    name <- price_name(case$fit)
    fit <- case$refit(prior = setNames(list(prior_normal(-1, 0.01)), name))
    holds(abs(coef(fit)[name] + 1) < 0.05)
    fit
  },
  control = function(case) {
    if (case$method == "bayes") {
      fit <- case$refit(control = modifyList(short_chains, list(chains = 1, thin = 2)))
      holds(nrow(fit$replicates) == short_chains$iterations)
      return(fit)
    }
    # Least squares gives the means of markets, at any start.
    name <- if (case$form == "market") "sd.quality" else price_name(case$fit)
    start <- replace(coef(case$fit), name, coef(case$fit)[name] + 0.1)
    fit <- case$refit(start = start, control = list(max_iterations = 0))
    same(coef(fit)[name], start[name])
    case$fit
  },
  seed = function(case) {
    if (has_starts(case$fit)) {
      fit <- case$refit(seed = 2)
      same(coef(fit), coef(case$fit), 1e-4)
      return(fit)
    }
    (if (is_simulated(case$fit)) changes_draws else changes_nothing)(seed = 2)(case)
  },
  threads = changes_nothing(threads = 2),
  workers = function(case) {
    fit <- case$refit(workers = two_workers())
    same(coef(fit), coef(case$fit))
    same(vcov(fit), vcov(case$fit), 1e-4)
    fit
  }
)

# After these, a verb has something new to deal with.
lasting_arguments <- c(
  "reference", "available", "weights", "weight_type = \"frequency\"", "subset", "na.action",
  "random", "fixed", "cluster", "wtp_space", "scale", "nonlinear", "endogenous", "joint",
  "population", "sampling"
)
