truth <- c(
  b1 = 1, b2 = -0.3, age_effect = 0.6, on_choice = 0.8, on_attitude = 1.5, cut1 = -1, cut2 = 1.2,
  sd_within = 0.9, rating = 0.7, on_rating = 1.1
)
few <- withr::with_seed(1, simulate_parts(truth))
weights <- rep(c(0.5, 1, 2.5), 4)
latent <- alist(latent = age_effect * age + z)
attitude <- alist(0, on_attitude * latent, cut1, cut2)

open_hybrid <- function(data = few, ...) {
  slots <- list(choices = alist(b1 + on_choice * latent, -exp(b2)), attitudes = attitude)
  open_parts(data, slots, truth[1:7], "z", definitions = latent, ...)
}
open_both <- function(data = few, ...) {
  slots <- list(
    choices = alist(b1 + on_choice * latent + sd_within * mood, -exp(b2)), attitudes = attitude,
    ratings = alist(rating, on_rating * mood, -1, 1)
  )
  open_parts(data, slots, truth, "z", "mood", definitions = latent, ...)
}
start_of <- function(opened) with(opened$model$parameters, setNames(start, name))

expect_exact_derivatives <- function(evaluate, at, weight, hessian = TRUE) {
  skip_if_not_installed("numDeriv")
  difference <- function(what) {
    value <- function(at) evaluate(at, scores = TRUE)[[what]]
    numDeriv::jacobian(value, at, method.args = list(r = 2))
  }
  quick <- evaluate(at, scores = TRUE)
  expect_equal(quick$scores, difference("unit_loglik"), tolerance = 1e-7)
  expect_equal(quick$loglik, sum(weight * quick$unit_loglik), tolerance = 1e-12)
  expect_equal(quick$gradient, colSums(weight * quick$scores), tolerance = 1e-12)
  expect_equal(quick$outer, crossprod(sqrt(weight) * quick$scores), tolerance = 1e-12)
  if (!hessian) {
    return()
  }
  full <- evaluate(at, TRUE, TRUE)
  expect_equal(full$scores, quick$scores, tolerance = 1e-12)
  expect_equal(full$hessian, difference("gradient"), tolerance = 1e-7)
}

expect_parts_derivatives <- function(opened, weight, ..., model = opened$model, centre = NULL,
                                     at = start_of(opened)) {
  with_parts_problem(opened, weight = weight, function(problem) {
    likelihood <- open_likelihood(problem, model, centre)
    on.exit(likelihood$close())
    expect_exact_derivatives(likelihood$evaluate, at, problem$unit_weight, ...)
  })
}

expect_product <- function(opened) {
  at <- start_of(opened)
  weight <- weights[seq_len(max(opened$sample$person))]
  slow <- reference_product(opened, at)$loglik
  result <- evaluate_parts(opened, at, weight, hessian = TRUE)
  by_person <- if (is.null(opened$model$mixing$draws)) {
    c(rowsum(result$unit_loglik, opened$sample$person))
  }
  expect_lt(max(abs((by_person %||% result$unit_loglik) - slow)), 1e-10)
  expect_lt(abs(result$loglik - sum(weight * slow)), 1e-10)
  expect_parts_derivatives(opened, weight)
  for (engine in core_engines()) {
    other <- evaluate_parts(opened, at, weight, list(threads = 1L, engine = engine), hessian = TRUE)
    expect_equal(other, result, tolerance = 1e-12)
  }
}

test_that("a choice and an indicator share a latent variable", {
  expect_product(open_hybrid())
})

test_that("a coefficient varies between and within people", {
  start <- c(truth[c("b1", "b2", "sd_within")], sd_between = 0.5)
  slots <- list(choices = alist(b1 + sd_between * z + sd_within * u, -exp(b2 + sd_within * v / 2)))
  expect_product(open_parts(few, slots, start, "z", c("u", "v")))
  slots <- list(choices = alist(b1 + sd_within * u, b2))
  expect_product(open_parts(few, slots, start[1:3], within = "u"))
})

test_that("parts that name one situation share its draws, beside one that counts once", {
  expect_product(open_both())
})

test_that("every operation has exact derivatives, with draws and without", {
  start <- c(p = 0.7, q = -0.4, r = 1.3)
  slots <- list(
    choices = alist(p * p / (r + exp(-q * e)) - q, (q - e) / r),
    ratings = alist(p, p, -r, exp(p * q) / r)
  )
  expect_product(open_parts(few, slots, start, "z", definitions = alist(e = z * p - age)))
  expect_product(open_parts(few, slots, start, definitions = alist(e = p * age)))
  expect_product(open_parts(few, slots, start, definitions = alist(e = 2 * p)))
})

test_that("slots may take one and the same coefficient", {
  opened <- open_parts(few, list(choices = alist(p * z, p * z)), c(p = 0.7), "z")
  opened$model$map$coefficient[[1]] <- c(2L, 2L)
  expect_product(opened)
})

test_that("kernels with parameters or draws of their own are parts like any other", {
  slots <- list(choices = alist(b1 + on_choice * latent, b2, exp(b2)), attitudes = attitude)
  open <- function(slots, ...) open_parts(few, slots, truth[1:7], "z", definitions = latent, ...)
  nests <- list(pair = c("a", "b"), "c")
  expect_parts_derivatives(open(slots, choose = fit_nested_logit, nests = nests), weights)
  slots$choices <- c(slots$choices[1:2], alist(on_choice / 2, exp(b1)))
  probit <- open(rev(slots), choose = fit_probit)
  expect_parts_derivatives(probit, weights, hessian = FALSE)
  expect_error(evaluate_parts(probit, start_of(probit), hessian = TRUE), "has no Hessian")
})

test_that("threads change no digit", {
  opened <- open_both(withr::with_seed(2, simulate_parts(truth, 100)), counts = c(32L, 8L))
  at_threads <- function(threads) {
    machine <- replace(choose_machine(), "threads", threads)
    evaluate_parts(opened, truth, machine = machine, hessian = TRUE)
  }
  expect_identical(at_threads(2L), at_threads(1L))
})

test_that("the optimiser recovers the truth", {
  opened <- open_both(withr::with_seed(3, simulate_parts(truth, 400, 4)), counts = c(32L, 16L))
  coordinates <- new_coordinates(opened$model, rep(1, length(truth)))
  search <- with_parts_problem(opened, function(problem) {
    with_objective(problem, opened$model, coordinates, function(objective) {
      maximise(objective, c(0, 0, 0, 0.5, 0.5, -0.5, 0.5, 0.5, 0, 0.5), read_control(NULL))
    })
  })
  error <- sqrt(diag(solve(-search$top$hessian)))
  expect_identical(search$ending, "converged")
  expect_within(search$top$point, unname(truth), 3 * error)
  expect_lt(max(error), 0.4)
})

test_that("centred draws, steady or not, come closer than plain ones", {
  opened <- open_both(withr::with_seed(4, simulate_parts(truth, 12, 10)), counts = c(64L, 4L))
  at <- replace(truth, "on_choice", 3)
  evaluate <- function(...) {
    evaluate_parts(opened, at, centre = at, model = with_draws(opened$model, ...))
  }
  exact <- evaluate(count = 8192L)
  miss <- function(what, ...) {
    figures <- sapply(1:6, function(seed) evaluate(type = "pseudo", seed = seed, ...)[[what]])
    sum((figures - c(exact[[what]]))^2)
  }
  expect_lt(miss("unit_loglik", adaptive = TRUE), miss("unit_loglik") / 3)
  expect_lt(miss("scores", adaptive = TRUE, steady = TRUE), miss("scores") / 10)
  expect_parts_derivatives(
    opened, weights, model = with_draws(opened$model, adaptive = TRUE), centre = at, at = at
  )
})

test_that("conditioning and the prediction of one part agree with the slow version", {
  opened <- open_both()
  slow <- reference_product(opened, truth)
  results <- with_parts_problem(opened, function(problem) {
    likelihood <- new_core_likelihood(problem$design, opened$model, problem$machine)
    on.exit(core_free_likelihood(likelihood))
    point <- point_for_core(truth, opened$model, opened$sample)
    given <- core_condition(likelihood, point, TRUE, 1)
    point$draw_loglik <- given$draw_loglik
    c(given, core_predict(likelihood, point, FALSE, FALSE, FALSE, 1, 0)["probability"])
  })
  given <- function(person, figure) {
    values <- rbind(sapply(slow$people[[person]], function(draw) figure(draw$inputs)))
    drop(values %*% proportions(slow$likelihoods[[person]]))
  }
  expect_equal(results$loglik, slow$loglik, tolerance = 1e-10)
  expect_equal(
    results$moments[1, ], vapply(1:12, given, 1, function(inputs) eval(latent[[1]], inputs)),
    tolerance = 1e-10
  )
  expect_true(all(is.nan(results$moments[2, ])))

  rows <- which(few$choices$id == 30 & few$choices$task == 3)
  expected <- given(3, function(inputs) {
    rowMeans(sapply(slow$within(30, 3), function(inner) {
      reference_part(opened, "choices", few$choices[rows, ], c(inputs, inner))
    }))
  })
  expect_equal(results$probability[rows], expected, tolerance = 1e-10)
})

test_that("latent classes mix a model of parts", {
  opened <- open_both()
  base <- opened$model[c("parameters", "blocks", "simplexes")]
  is_own <- own_to_classes(base, opened$model$columns, NULL)
  classes <- list_classes(base, is_own, opened["sample"], 2)
  model <- revise(
    with_mixing(opened$model, kind = "classes", classes = classes),
    parameters = class_parameters(classes, is_own, list(), NULL)$parameters
  )
  at <- c(truth, truth / 2, 0.4)
  own <- lapply(list(truth, truth / 2), function(at) exp(evaluate_parts(opened, at)$unit_loglik))
  expect_equal(
    evaluate_parts(opened, at, model = model)$unit_loglik,
    log(plogis(-0.4) * own[[1]] + plogis(0.4) * own[[2]]), tolerance = 1e-12
  )
  expect_parts_derivatives(opened, weights, model = model, at = at)
})

# A posterior as the core reads it, under standard normal priors.
posterior_of_parts <- function(opened) {
  start <- unname(start_of(opened))
  scalars <- lapply(seq_along(start) - 1L, function(parameter) {
    list(
      parameter = parameter, unit = 1, after = -1L, is_scaled = FALSE, lower = -Inf, upper = Inf,
      family = match("normal", scalar_families) - 1L, setting = c(0, 1, 0)
    )
  })
  list(
    model = model_for_core(opened$model),
    coordinates = list(
      held = NA * start, scalars = scalars, matrices = list(), shares = list(), divisors = list()
    ),
    sampler = list(
      kind = 0L, warmup = 100L, temperatures = 1, candidates = 0L, candidate_size = 1,
      conjugate = 0, reference = 0L, centre = start, start = start, unit = start^0, start_scale = 1
    )
  )
}

# The samplers' density, at a move from the start of the parameters and of everyone's normals.
given_tastes <- function(opened, move) {
  posterior <- posterior_of_parts(opened)
  with_parts_problem(opened, weight = weights, function(problem) {
    core_log_posterior(problem$design, posterior, problem$machine$engine, list(move = move))
  })
}

test_that("the samplers' likelihood takes several parts and a graph", {
  skip_if_not_installed("numDeriv")
  opened <- open_hybrid()
  move <- seq(-0.2, 0.5, 0.1)
  result <- given_tastes(opened, move)
  fixed <- replace(opened, "definitions", list(alist(latent = age_effect * age + 0.5)))
  slow <- reference_product(fixed, truth[1:7] + move[1:7])
  expect_lt(abs(result$loglik - sum(weights * slow$loglik)), 1e-10)
  density <- function(move) with(given_tastes(opened, move), prior + loglik)
  expect_equal(
    result$gradient, numDeriv::grad(density, move, method.args = list(r = 2)), tolerance = 1e-7
  )
  expect_error(given_tastes(open_both(), numeric(11)), "a sampler takes neither")
})

test_that("a hierarchical chain recovers the truth of a model of parts", {
  data <- withr::with_seed(5, simulate_parts(replace(truth, "sd_within", 0), 400, 6))
  opened <- open_hybrid(data)
  draws <- with_parts_problem(opened, function(problem) {
    posterior <- posterior_of_parts(opened)
    run <- core_run(problem$design, posterior, problem$machine$engine, 1L, list(), 0L, 0L, 300L, 1L)
    on.exit(core_free_run(run))
    while (core_advance(run, 1, 1L) < 1) next
    core_chains(run)[[1]]$draws
  })
  spread <- apply(draws, 1, sd)
  expect_within(rowMeans(draws), unname(truth[1:7]), 3.5 * spread)
  expect_lt(max(spread), 0.4)
})

test_that("a model that the core cannot compute is refused", {
  refused <- function(message, slots, ...) {
    expect_error(evaluate_parts(open_parts(few, slots, c(p = 1), "z", "u", ...), 1), message)
  }
  refused("counts once a person", list(choices = alist(p, p), attitudes = alist(u, 0, 0, 1)))
  refused("is simulated", list(choices = alist(u, p, 0, 1)), choose = fit_probit)
  refused("only the coefficient of a column", list(choices = alist(p, p, z)), scale = ~task)
  refused("`sqrt\\(p\\)` cannot be computed", list(choices = alist(p, sqrt(p))))
  refused("is not a parameter", list(choices = alist(p, q)))
})

test_that("equal subexpressions are one node", {
  graph <- build_graph(alist(s = a + b, (a + b) * s, exp(s * s)), list(parameter = c("a", "b")))
  expect_identical(graph$nodes$operation, c(NA, NA, "+", "*", "exp"))
  expect_identical(graph$output, 3:5)
})
