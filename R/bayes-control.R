# The settings of a sampler, and what it can sample.

# `kind` is the core's code.
samplers <- data.frame(
  row.names = c("nuts", "hmc", "train", "lahiri_gao", "gibbs", "hybrid"),
  kind = c(0L, 4L, 1L, 1L, 2L, 3L), warmup = c(500, 500, 10000, 5000, 5000, 5000),
  thin = c(1, 1, 20, 10, 20, 20),
  needs = c(NA, rep("random tastes", 2), "a nested logit without random tastes", rep(paste(
    "a probit of single choices with a full covariance and normal priors on its coefficients,",
    "without `random`, `fixed`, `scale`, `wtp_space` or an offset"
  ), 2))
)

# With fewer random tastes, a move fitted to each person is cheap, and as good as a joint one.
many_tastes <- 8

# In the order of the core's enumeration.
candidate_families <- c("two_point", "two_uniform", "reciprocal", "gamma")

sampling_settings <- c(
  "chains", "warmup", "iterations", "thin", "sampler", "temperatures", "candidates",
  "candidate_size", "start_scale"
)

#' Check `control` for a Bayesian fit, and fill in its defaults
#'
#' @param control List with names among `sampling_settings`.
#' @noRd
read_sampling <- function(control) {
  asked <- check_option(
    control[["sampler"]] %||% "auto", c("auto", rownames(samplers)), "control$sampler"
  )
  # The two samplers between which "auto" chooses have the same defaults.
  sampler <- if (asked == "auto") "nuts" else asked
  owners <- list(
    temperatures = c("nuts", "lahiri_gao"), candidates = "hybrid", candidate_size = "hybrid",
    start_scale = c("gibbs", "hybrid")
  )
  for (name in intersect(names(control), names(owners))) {
    if (sampler %in% owners[[name]]) next
    abort(
      "unsupported", "`control$", name, "` applies only to the sampler ",
      paste(in_quotes(owners[[name]]), collapse = " or "), "."
    )
  }
  whole <- function(name, usual, ...) {
    check_whole(control[[name]] %||% usual, paste0("control$", name), ...)
  }
  above <- function(name, usual, least) {
    value <- control[[name]] %||% usual
    if (!is_number(value) || value <= least) {
      abort_value(paste0("control$", name), paste("a number above", least), value)
    }
    value
  }
  candidates <- check_option(
    control[["candidates"]] %||% "gamma", candidate_families, "control$candidates"
  )
  temperatures <- control[["temperatures"]] %||% if (sampler == "lahiri_gao") c(1, 1.7, 3) else 1
  if (!are_positive(temperatures) || temperatures[1] != 1 || any(diff(temperatures) <= 0)) {
    abort_value("control$temperatures", "rising numbers that begin with 1", temperatures)
  }
  list(
    sampler = asked, chains = whole("chains", 4, 1, 1000),
    warmup = whole("warmup", samplers[sampler, "warmup"], 0, 1e9),
    iterations = whole("iterations", 1000, 1, Inf),
    thin = whole("thin", samplers[sampler, "thin"], 1, 1e9),
    temperatures = as.double(temperatures), candidates = candidates,
    candidate_size = if (candidates == "gamma") above("candidate_size", 1, 0) else above(
      "candidate_size", 2, 1
    ),
    start_scale = above("start_scale", 1, 0)
  )
}

#' The settings, with "auto" replaced by the sampler that suits the model
#'
#' @param sampling List from `read_sampling()`.
#' @param model A model.
#' @noRd
choose_sampler <- function(sampling, model) {
  if (sampling$sampler == "auto") {
    sampling$sampler <- if (length(random_columns(model$columns)) < many_tastes) "nuts" else "hmc"
  }
  sampling
}

#' Refuse a sampler that is made for another model
#'
#' @param sampling List from `read_sampling()`.
#' @param model A model.
#' @param sample A sample.
#' @param sets List from `assign_priors()`.
#' @noRd
check_sampler <- function(sampling, model, sample, sets) {
  sampler <- sampling$sampler
  suited <- c(
    "nuts", if (length(random_columns(model$columns)) > 0) c("hmc", "train"),
    kernel_samplers(model, sample, sets)
  )
  if (!sampler %in% suited) {
    needs <- samplers[sampler, "needs"]
    abort("unsupported", "The sampler ", in_quotes(sampler), " needs ", needs, ".")
  }
  if (length(sampling$temperatures) > 1 && !is.null(model$mixing$draws)) {
    abort(
      "unsupported",
      "`control$temperatures` does not work with random tastes or a simulated probit."
    )
  }
}

#' Refuse a run that is too long to count, or too large to store
#'
#' @param sampling List from `read_sampling()`.
#' @param model A model.
#' @param sample A sample.
#' @noRd
check_run_size <- function(sampling, model, sample) {
  size <- nrow(model$parameters)
  tastes <- length(random_columns(model$columns))
  # The draws are copied as they are converted and checked, and so is each chain's state.
  draws <- 4 * size * sampling$iterations
  by_taste <- if (sampling$sampler == "hmc") 12 else size + 2 * tastes + 8
  state <- 3 * (tastes * max(sample$person) * by_taste + 3 * size^2 * length(sampling$temperatures))
  check_memory(
    8 * sampling$chains * (draws + state), "This run",
    "Keep fewer `iterations`, with a larger `thin`, or use fewer `chains`."
  )
  check_whole(sampling$warmup + sampling$iterations * sampling$thin, "warmup + iterations * thin")
}
