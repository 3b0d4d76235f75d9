# Studies of a working size
#
# Default calls, with standard errors, on the simulated studies of `bench/workloads.R` and on two
# public data sets. The release is f7a2f46, built from git and timed in the same run on the same
# threads. Each call has a new R process, which a small fit has warmed up. Our time is the median of
# three runs, or one run if that takes over 20 s; the release's is the same with a limit of 10 s.
# The release is not run on the correlated conjoint model by maximum likelihood, which it does not
# finish in 15 minutes, nor on four lognormals, where it does not reach its accuracy.
#
# SE is a standard error, and an error in SE is that of the worst estimate. Chains are judged by
# their largest R-hat and smallest bulk effective sample size (ESS). The verbs are `shares()`, and
# `elasticities(changed = )` for one alternative, with standard errors. The four lognormals are
# fitted to apollo's Swiss route choices, and compared with a fit on 524,288 draws.

# The arguments of the simulators.
study_sizes <- list(
  conjoint = list(), brands = list(2000, 8), factors = list(5000, 30), destinations = list(),
  zones = list(20000, 5000), sampled = 50, people = c(logit = 2e4, mixed = 1000, probit = 1000)
)

#' The median seconds of a call in a process, which keeps its value
#' @param session A `callr::r_session`.
#' @param call A call.
#' @param limit Number: the seconds above which one run must do.
#' @param name String: the variable that gets the value.
time_in <- function(session, call, limit, name = "answer") {
  once <- function() {
    session$run(function(code, name) {
      assign(name, NULL, globalenv())
      run <- function() suppressWarnings(suppressMessages(eval(code[[1]], globalenv())))
      system.time(assign(name, run(), globalenv()))[["elapsed"]]
    }, list(list(call), name))
  }
  first <- once()
  if (first > limit) first else stats::median(c(first, once(), once()))
}

#' What a fit says of itself, through what every release exports
#' @param fit A fit.
fit_facts <- function(fit) {
  error <- sqrt(diag(fit$vcov))
  facts <- list(
    estimates = fit$coefficients, errors = error, loglik = fit$loglik, converged = fit$converged,
    diagnostics = fit$posterior$diagnostics
  )
  if (!is.null(fit$simulation)) {
    noise <- optant::simulation_error(fit)
    in_all <- sqrt(rowSums(cbind(noise$simulation_sd, attr(noise, "bias"))^2))
    facts$noise <- max((in_all / error)[error > 0], na.rm = TRUE)
  }
  if (inherits(fit, "optant_probit")) facts$covariance <- optant::error_covariance(fit)
  facts
}

#' The `fit_facts()` of a call, with its `seconds` and those of some `verbs`
#' @param data Data frame.
#' @param call A call of `data`.
#' @param verbs Named list of calls of `fit`.
#' @param release String: the library of the release; or NULL for this version.
measure_study <- function(data, call, verbs = list(), release = NULL) {
  session <- open_session(c(release, .libPaths()))
  on.exit(session$close())
  limit <- if (is.null(release)) 20 else 10
  put_in(session, data = data, fit_facts = `environment<-`(fit_facts, globalenv()))
  time_in(session, limit = 0, quote(shares(fit_mixed_logit(
    choice ~ time, commute, "trip", "mode", "id", random = c(time = "normal"), draws = 16
  ))))
  seconds <- time_in(session, call, limit, "fit")
  c(
    session$run(function() eval(quote(fit_facts(fit)), globalenv())),
    list(seconds = seconds, verbs = vapply(verbs, time_in, 1, session = session, limit = limit))
  )
}

#' The calls of the verbs that are timed beside a fit
#' @param variable String.
#' @param changed String: an alternative.
usual_verbs <- function(variable, changed = "2") {
  list(
    shares = quote(shares(fit)),
    elasticities = bquote(elasticities(fit, .(variable), changed = .(changed)))
  )
}

#' A measurement's time and accuracy, in words
#' @param measured List from `measure_study()`.
#' @param ... Strings to add.
in_words <- function(measured, ...) {
  chains <- measured$diagnostics
  notes <- c(
    if (is.null(chains)) {
      sprintf("LL %.2f", measured$loglik)
    } else {
      sprintf("R-hat %.3f, ESS %.0f", max(chains[, "rhat"], na.rm = TRUE), least_ess(measured))
    },
    if (is.null(chains)) sprintf("simulation error %.3f SE", measured$noise),
    ..., if (!measured$converged) "**not converged**"
  )
  sprintf("%.3g s (%s)", measured$seconds, paste(notes, collapse = "; "))
}

#' The smallest bulk effective sample size
#' @inheritParams in_words
least_ess <- function(measured) {
  min(measured$diagnostics[, "ess_bulk"], na.rm = TRUE)
}

#' How far some estimates are from known values, in words
#'
#' Against a truth, right standard errors give a root mean square near 1.
#' @inheritParams in_words
#' @param known Named numeric vector.
#' @param source String: what they are.
miss_in_words <- function(measured, known, source = "the truth") {
  miss <- (measured$estimates[names(known)] - known) / measured$errors[names(known)]
  sprintf(
    "off %s by %.2f SE, root mean square %.2f", source, max(abs(miss), na.rm = TRUE),
    sqrt(mean(miss^2, na.rm = TRUE))
  )
}

#' A row of `result()` for a fit, and one for its verbs
#' @param work,target Strings.
#' @param ours List from `measure_study()`.
#' @param theirs,outcome Strings.
#' @param ... Strings on our accuracy.
study_rows <- function(work, ours, theirs, outcome, target, ...) {
  verbs <- ours$verbs[c("shares", "elasticities")]
  rbind(result(work, in_words(ours, ...), theirs, outcome, target), result(
    "Its verbs", paste(sprintf("%.3g s", verbs), collapse = " and "),
    sprintf("the fit: %.3g s", ours$seconds),
    sprintf("%.2f of the allowance", max(verbs) / max(ours$seconds, 1)), "the fit's time, or 1 s"
  ))
}

#' The ratio of two measurements' times, in words
#' @param ours,theirs Lists from `measure_study()`.
#' @param as String: "fast" or "long".
times_as <- function(ours, theirs, as) {
  ratio <- ours$seconds / theirs$seconds
  sprintf("%.2f times as %s", if (as == "fast") 1 / ratio else ratio, as)
}

#' The rows of Electricity
#' @param bench Environment from `open_studies()`.
study_electricity <- function(bench) {
  known <- new.env()
  sys.source("tests/testthat/helper-exact.R", known)
  data <- optant::long_choices(
    get(utils::data("Electricity", package = "mlogit", envir = known), known), "choice"
  )
  call <- bquote(fit_mixed_logit(
    choice ~ pf + cl + loc + wk + tod + seas | 0, data, "situation", "alternative", "id",
    random = .(known$electricity_laws$normal)
  ))
  ours <- measure_study(data, call, usual_verbs("pf"))
  theirs <- measure_study(data, call, release = bench$release)
  exact <- stats::setNames(known$exact_electricity$normal[1:12, "estimate"], names(ours$estimates))
  miss <- function(measured) miss_in_words(measured, exact, "the exact estimates")
  study_rows(
    "Electricity, six normals", ours, paste("release:", in_words(theirs, miss(theirs))),
    times_as(ours, theirs, "fast"), "3; simulation error under 0.1 SE", miss(ours)
  )
}

#' The call that gives every part-worth of a conjoint study a normal distribution
#' @param data Data frame from `simulate_conjoint()`.
#' @param ... Further arguments.
conjoint_call <- function(data, ...) {
  terms <- attr(data, "terms")
  formula <- str2lang(paste("chosen ~", paste(terms, collapse = " + "), "| 0"))
  random <- stats::setNames(rep("normal", length(terms)), terms)
  as.call(list(
    quote(fit_mixed_logit), formula, quote(data), "task", "alt", "id", random = random, ...
  ))
}

#' The true means and standard deviations of a conjoint study, by the names of `coef()`
#' @inheritParams conjoint_call
conjoint_truth <- function(data) {
  truth <- attr(data, "truth")
  terms <- attr(data, "terms")
  stats::setNames(c(truth$mean, sqrt(diag(truth$covariance))), c(terms, paste0("sd.", terms)))
}

#' The rows of the conjoint study with independent tastes
#' @inheritParams study_electricity
study_conjoint <- function(bench) {
  ours <- measure_study(bench$conjoint, conjoint_call(bench$conjoint), usual_verbs("a2"))
  theirs <- bench$released_conjoint
  study_rows(
    sprintf("Conjoint, %d independent normals", length(ours$estimates) / 2), ours,
    paste("release:", in_words(theirs)), times_as(ours, theirs, "fast"), "4"
  )
}

#' The rows of the conjoint study with correlated tastes
#' @inheritParams study_electricity
study_correlated <- function(bench) {
  data <- bench$conjoint
  ours <- measure_study(data, conjoint_call(data, correlated = TRUE), usual_verbs("a2"))
  theirs <- bench$released_conjoint
  study_rows(
    sprintf("Conjoint, correlated: %d parameters", length(ours$estimates)), ours,
    sprintf("release, independent: %.3g s", theirs$seconds), times_as(ours, theirs, "long"),
    "converges; at most 5", miss_in_words(ours, conjoint_truth(data))
  )
}

#' The rows of hierarchical Bayes
#' @inheritParams study_electricity
study_bayes <- function(bench) {
  data <- bench$conjoint
  call <- conjoint_call(data, correlated = TRUE, method = "bayes")
  ours <- measure_study(data, call, usual_verbs("a2"))
  theirs <- measure_study(data, call, release = bench$release)
  pace <- function(measured) least_ess(measured) / measured$seconds
  miss <- function(measured) miss_in_words(measured, conjoint_truth(data))
  study_rows(
    "Conjoint, correlated, by hierarchical Bayes", ours,
    paste("release:", in_words(theirs, miss(theirs))),
    sprintf("%.1f times the ESS a second", pace(ours) / pace(theirs)), "10; R-hat under 1.02",
    miss(ours)
  )
}

#' The Swiss route choices of package apollo, or of the file that `OPTANT_SWISS_ROUTES` names; or
#' NULL
swiss_routes <- function() {
  path <- Sys.getenv("OPTANT_SWISS_ROUTES")
  if (nzchar(path)) {
    readRDS(path)
  } else if (nzchar(system.file(package = "apollo"))) {
    get(utils::data("apollo_swissRouteChoiceData", package = "apollo", envir = environment()))
  }
}

#' The rows of four lognormals in willingness-to-pay space
#' @inheritParams study_electricity
study_lognormals <- function(bench) {
  work <- "Route choice, four lognormals"
  target <- "reaches the default's accuracy"
  wide <- swiss_routes()
  if (is.null(wide)) {
    return(result(work, "not run: the data of package apollo are not here", "", "", target))
  }
  ours <- measure_study(
    optant::long_choices(wide, "choice"), verbs = usual_verbs("tc"), quote(fit_mixed_logit(
      choice ~ tc + tt + hw + ch | 0, data, "situation", "alternative", "ID", wtp_space = "tc",
      random = c(tc = "-lognormal", tt = "-lognormal", hw = "-lognormal", ch = "-lognormal")
    ))
  )
  reference <- c(tc = 0.04, sd.tc = 1.61, tt = -1.293, sd.tt = 0.693, sd.ch = 1.14)
  study_rows(
    work, ours, "the reference: LL -1459.1", if (ours$converged) "reached" else "not reached",
    target, miss_in_words(ours, reference, "the reference")
  )
}

#' The call of a probit of brands
#' @param ... Further arguments.
brands_call <- function(...) {
  as.call(list(quote(fit_probit), quote(chosen ~ price + display), quote(data), "task", "alt", ...))
}

#' How far a probit is from the truth, in words, on the scale at which the differences between two
#' brands' errors have their true mean variance
#' @inheritParams in_words
#' @param data Data frame from `simulate_brands()`.
probit_miss_in_words <- function(measured, data) {
  truth <- attr(data, "truth")
  of_differences <- function(covariance) {
    (outer(diag(covariance), diag(covariance), `+`) - 2 * covariance)[lower.tri(covariance)]
  }
  rivals <- as.integer(rownames(measured$covariance))
  fitted <- 0 * truth$covariance
  fitted[rivals, rivals] <- measured$covariance
  fitted <- of_differences(fitted)
  true <- of_differences(truth$covariance)
  scale <- sqrt(mean(true) / mean(fitted))
  c(
    sprintf(
      "%s %.3f, truly %g", names(truth$coefficients),
      scale * measured$estimates[names(truth$coefficients)], truth$coefficients
    ),
    sprintf(
      "standard deviations of differences off by %.0f%%, root mean square",
      100 * sqrt(mean((scale * sqrt(fitted / true) - 1)^2))
    )
  )
}

#' The rows of the probit with a full covariance
#' @inheritParams study_electricity
study_brands <- function(bench) {
  data <- bench$brands
  ours <- measure_study(data, brands_call(), usual_verbs("price"))
  theirs <- bench$released_brands
  study_rows(
    sprintf("Probit, %d shoppers x %d brands, full covariance", max(data$task), max(data$alt)),
    ours, paste("release:", in_words(theirs)), times_as(ours, theirs, "fast"), "5",
    probit_miss_in_words(ours, data)
  )
}

#' The rows of the probit with two factors
#' @inheritParams study_electricity
study_factors <- function(bench) {
  data <- do.call(simulate_brands, bench$sizes$factors)
  ours <- measure_study(data, brands_call(covariance = "factor", factors = 2), usual_verbs("price"))
  theirs <- bench$released_brands
  study_rows(
    sprintf("Probit, %d shoppers x %d brands, two factors", max(data$task), max(data$alt)), ours,
    sprintf("release, %d brands: %.3g s", max(bench$brands$alt), theirs$seconds),
    times_as(ours, theirs, "long"), "recovers the truth; under 1", probit_miss_in_words(ours, data)
  )
}

destinations_call <- quote(fit_logit(chosen ~ distance + cost + transit, data, "task", "alt"))

#' The rows of destination choice
#' @inheritParams study_electricity
study_destinations <- function(bench) {
  data <- bench$destinations
  ours <- measure_study(data, destinations_call, usual_verbs("cost"))
  without <- measure_study(
    data, quote(fit_logit(chosen ~ distance + cost + transit | 0, data, "task", "alt"))
  )
  study_rows(
    sprintf("Logit, %d trips x %d zones, with constants", max(data$task), max(data$alt)), ours,
    paste("without constants:", in_words(without)), times_as(ours, without, "long"), "at most 1.5",
    miss_in_words(ours, attr(data, "truth"))
  )
}

#' The row of all the elasticities of destination choice
#' @inheritParams study_electricity
study_matrix <- function(bench) {
  # Each process leaves its table in a file.
  files <- c(ours = tempfile(), theirs = tempfile())
  on.exit(unlink(files))
  seconds <- mapply(function(file, release) {
    verbs <- list(
      quote(table <- elasticities(fit, "cost")), bquote(saveRDS(table, .(file), compress = FALSE))
    )
    measure_study(bench$destinations, destinations_call, verbs, release)$verbs[[1]]
  }, files, list(NULL, bench$release))
  tables <- lapply(files, readRDS)
  gap <- function(column) {
    max(abs(tables$ours[[column]] - tables$theirs[[column]]) / tables$theirs$std.error)
  }
  result(
    sprintf("All %d elasticities of that fit, with standard errors", nrow(tables$ours)),
    sprintf(
      "%.3g s (off the release's by %.1g SE, and standard errors by %.1g)", seconds[1],
      gap("estimate"), gap("std.error")
    ),
    sprintf("release: %.3g s", seconds[2]), sprintf("%.1f times as fast", seconds[2] / seconds[1]),
    "10"
  )
}

#' The row of very many zones, with sampled alternatives
#' @inheritParams study_electricity
study_zones <- function(bench) {
  tables <- do.call(simulate_trip_tables, bench$sizes$zones)
  used <- measure_apart(tables, size = bench$sizes$sampled, function(tables, threads, size) {
    set.seed(1)
    long <- optant::sample_alternatives(tables$trips, tables$zones, "chosen", "zone", size)
    long$distance <- sqrt((long$east - long$home_east)^2 + (long$north - long$home_north)^2)
    fit <- suppressWarnings(optant::fit_logit(
      chosen ~ distance, long, "situation", "zone", sampling = "q", threads = threads
    ))
    list(converged = fit$converged, also = c(
      parameters = length(fit$coefficients), estimate = fit$coefficients[["distance"]],
      error = sqrt(fit$vcov["distance", "distance"])
    ))
  })
  result(
    sprintf(
      "Logit, %d trips x %d sampled of %d zones: %d parameters", nrow(tables$trips),
      bench$sizes$sampled, nrow(tables$zones), used[["parameters"]]
    ),
    sprintf(
      "%.3g s with the sampling, one run (distance %.4f, SE %.4f, truly %g)", used[["seconds"]],
      used[["estimate"]], used[["error"]], attr(tables, "truth")$distance
    ),
    "", sprintf("%.0f MB at the peak", used[["peak"]]), "2,000 MB"
  )
}

#' The rows of ten times the people
#' @inheritParams study_electricity
study_people <- function(bench) {
  six <- stats::setNames(rep("normal", 6), paste0("x", 1:6))
  formula <- quote(choice ~ x1 + x2 + x3 + x4 + x5 + x6)
  grow <- function(work, people, simulate, call, variable) {
    verbs <- c(usual_verbs(variable), predict = quote(predict(fit, data)))
    few <- measure_study(simulate(people), call, verbs)
    many <- measure_study(simulate(10 * people), call, verbs)
    listed <- function(form, values) toString(sprintf(form, values))
    rbind(
      result(
        sprintf("%s, %d people", work, 10 * people), in_words(many),
        paste("a tenth of them:", in_words(few)), times_as(many, few, "long"), "at most 12"
      ),
      result(
        "Its verbs, and `predict()`", listed("%.3g s", many$verbs), listed("%.3g s", few$verbs),
        paste(listed("%.1f", many$verbs / few$verbs), "times as long"), "at most 12"
      )
    )
  }
  people <- bench$sizes$people
  rbind(
    grow(
      "Logit, ten alternatives", people[["logit"]], function(count) simulate_choices(count, 10, 6),
      bquote(fit_logit(.(formula), data, "situation", "alternative")), "x1"
    ),
    grow(
      "Mixed logit, six normals, ten choices each", people[["mixed"]],
      function(count) simulate_choices(10 * count, 4, 6, each = 10, spread = 0.7),
      bquote(fit_mixed_logit(.(formula), data, "situation", "alternative", "id", random = .(six))),
      "x1"
    ),
    grow(
      "Probit, five brands", people[["probit"]], function(count) simulate_brands(count, 5),
      brands_call(), "price"
    )
  )
}

studies <- list(
  electricity = study_electricity, conjoint = study_conjoint, correlated = study_correlated,
  bayes = study_bayes, lognormals = study_lognormals, brands = study_brands,
  factors = study_factors, destinations = study_destinations, matrix = study_matrix,
  zones = study_zones, people = study_people
)

#' What several studies share, each made when it is first used
#' @inheritParams bench_studies
open_studies <- function(release, sizes) {
  bench <- list2env(list(sizes = sizes))
  later <- function(name, value) delayedAssign(name, value, assign.env = bench)
  later("release", release)
  later("conjoint", do.call(simulate_conjoint, sizes$conjoint))
  later("brands", do.call(simulate_brands, sizes$brands))
  later("destinations", do.call(simulate_destinations, sizes$destinations))
  later(
    "released_conjoint",
    measure_study(bench$conjoint, conjoint_call(bench$conjoint), release = release)
  )
  later("released_brands", measure_study(bench$brands, brands_call(), release = release))
  bench
}

#' Rows of `result()`, each printed as it comes. A study that fails leaves a row that says so.
#' @param release String: a library that has the release.
#' @param rows Character vector: names of `studies`.
#' @param sizes List like `study_sizes`.
bench_studies <- function(release = release_library(), rows = names(studies), sizes = study_sizes) {
  rows <- match.arg(rows, names(studies), several.ok = TRUE)
  bench <- open_studies(release, sizes)
  do.call(rbind, lapply(rows, function(name) {
    table <- tryCatch(studies[[name]](bench), error = function(error) {
      result(name, paste("**failed**:", gsub("\\s+", " ", conditionMessage(error))), "", "", "")
    })
    writeLines(apply(table, 1, paste, collapse = " | "))
    table
  }))
}
