# Every loop that can run out says so, and `converged` is then FALSE.

expect_says_so <- function(code, pattern, class = "convergence") {
  expect_warning(fit <- quietly(code), pattern, class = paste0("optant_warning_", class))
  expect_false(fit$converged)
  expect_output(print(fit), "NOT CONVERGED")
  expect_output(print(summary(fit)), "NOT CONVERGED")
}

random_time <- c(time = "normal")
on_line <- function(...) latent(classes = NULL, grid = list(time = seq(-0.2, 0.1, 0.02)), ...)

test_that("a search that runs out of iterations says so, in every model and method", {
  searches <- c(fitters, response_fitters, list(
    function(...) mixed(..., draws = "auto"), function(...) mixed(..., method = "em"),
    function(...) mixed(..., method = "msm"), function(...) mixed(..., method = "mss"),
    function(...) probit(..., covariance = "diagonal", simulator = "ar", draws = 256),
    function(...) nested(..., method = "sequential"), latent, on_line,
    function(...) latent(..., random = random_time, draws = 16),
    function(...) logit(..., endogenous = time ~ distance),
    function(...) logit(..., endogenous = time ~ distance, joint = TRUE),
    mixed_blp, dynamic
  ))
  for (search in searches) {
    control <- list(max_iterations = 1, starts = if (!identical(search, on_line)) 1)
    expect_says_so(
      suppressWarnings(search(control = control), classes = "optant_warning_simulation"),
      "did not converge in [0-9]+ iteration"
    )
  }
  for (algorithm in algorithms) {
    expect_says_so(logit(control = list(max_iterations = 1, algorithm = algorithm)), "1 iteration")
  }
})

test_that("either step of GMM that runs out says so", {
  real <- maximise
  for (step in 1:2) {
    searched <- 0
    local_internals(maximise = function(objective, start, control) {
      searched <<- searched + 1
      if (searched != step) {
        return(real(objective, start, control))
      }
      real(objective, start + 0.5, replace(control, "max_iterations", 1))
    })
    expect_says_so(mixed_blp(steps = 2), "1 iteration")
  }
})

test_that("a line search that finds no step says so", {
  local_internals(line_search = function(...) NULL)
  for (search in c(fitters[c("logit", "mixed", "probit")], on_line, mixed_blp, dynamic)) {
    expect_says_so(search(), "still slopes")
  }
})

test_that("a search that ends on a saddle has not converged, whichever loop ran out", {
  # The slope is zero at the bound, and the function rises from it.
  objective <- list(
    evaluate = function(point, ...) {
      list(point = point, loglik = point^2, gradient = 0, outer = diag(1), hessian = diag(2, 1))
    },
    lower = 0, upper = Inf, choices = 1, units = 1, is_concave = FALSE, hessian_cost = "low",
    has_kinks = FALSE, report = function(...) NULL
  )
  expect_identical(maximise(objective, 0, read_control(list()), 500)$ending, "ran_out")
  expect_identical(maximise(objective, 0, read_control(list()))$ending, "stalled")
})

test_that("rounds of centring that run out are no convergence, and the draws then follow", {
  far <- c(time = -0.5, sd.time = 0.01)
  settled <- mixed(draws = "auto")
  local_internals(most_rounds = 1, approach_on_few_draws = function(start, ...) start)
  opened <- reopen(settled)
  request <- with_estimator(opened$request, start = far)
  expect_false(estimate_again(opened$sample, settled$model, request)$converged)

  fit <- expect_silent(mixed(draws = "auto", start = far))
  expect_true(fit$converged && follows(fit$model))
  expect_within(coef(fit), coef(settled), 0.03 * sqrt(diag(vcov(settled))))

  local_internals(with_steadier_draws = function(...) NULL)
  expect_says_so(mixed(draws = "auto", start = far), "rounds of centring")
})

# A dozen steady draws are enough for one normal coefficient of a logit.
skewed <- function(...) mixed(..., random = c(cost = "-lognormal"))

test_that("draws that reach their cap say so, in every simulated model", {
  simulated <- list(
    skewed, function(...) mixed(..., method = "msm"),
    function(...) probit(..., covariance = "diagonal"),
    function(...) fitters$nested(..., random = random_time),
    function(...) skewed(..., endogenous = time ~ distance),
    function(...) fit_binary(happy ~ delay, rated, person = "id", random = random_intercept, ...),
    function(...) fit_ordered(cbind(comfort, value) ~ delay, rated, link = "probit", ...),
    mixed_blp
  )
  for (fitter in simulated) {
    expect_says_so(
      fitter(draws = "auto", draw_type = "pseudo", control = list(max_draws = 12)),
      "did not reach its accuracy. At the cap of 12 draws", "simulation"
    )
  }
})

test_that("a fit at the cap on draws still has its other errors", {
  capped <- suppressWarnings(
    skewed(draws = "auto", draw_type = "pseudo", control = list(max_draws = 12)),
    classes = "optant_warning_simulation"
  )
  expect_false(capped$converged)
  withr::local_seed(1)
  expect_false(anyNA(vcov(quietly(bootstrap(capped, times = 3)))))
  expect_false(anyNA(vcov(capped, type = "robust")))
})

test_that("a grid whose shares do not settle says so", {
  local_internals(newton_shares = function(likelihoods, shares, weight) shares)
  held <- coef(logit(formula = choice ~ cost + time | 0))["cost"]
  expect_says_so(on_line(formula = choice ~ cost + time | 0, fixed = held), "still slopes")
})

test_that("chains that end before they mix say so", {
  short <- list(chains = 2, warmup = 10, iterations = 20)
  expect_says_so(bayes(mixed, control = short, draws = "auto"), "have not mixed")
})

test_that("a fixed point that is not found gives no estimates", {
  expect_error(
    mixed_blp(start = c(sd.size = 1e6)), "contraction failed", class = "optant_error_convergence"
  )
  fit <- dynamic()
  # Without its Newton step, the recursion for the values stands still.
  real <- open_transitions
  local_internals(open_transitions = function(...) {
    replace(real(...), "solve", list(function(probability, gain) 0 * gain))
  })
  expect_says_so(dynamic(start = coef(fit)), "cannot be computed")
  expect_error(predict(fit), "cannot be found", class = "optant_error")
})

test_that("markets that cannot be solved near the estimates are counted", {
  plan <- plan_inference(mixed_blp())
  calls <- 0
  figure <- function(state) {
    calls <<- calls + 1
    c(1, if (calls == 3) NA else 2)
  }
  expect_warning(at_states(plan, figure), "at 1 of the 8 ", class = "optant_warning_convergence")
})

test_that("a verb whose root is not found gives no figure", {
  target <- c(car = 0.01, bike = 0.01, bus = 0.01, rail = 0.97)
  expect_error(recalibrate(clean_fits$logit, target), "No constants", class = "optant_error")
  fit <- mixed_blp(firm = "firm")
  local_internals(find_equilibrium = function(scenario, state, model, cost, price) NA * price)
  expect_error(
    equilibrium_prices(fit, transform(products, firm = "a")), "No equilibrium",
    class = "optant_error_convergence"
  )
})
