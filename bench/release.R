# The last release
#
# Textbook models, in this version and in release f7a2f46, which is built from git into a library of
# its own. Each has one R process. After a run that warms up, they take seven turns each, and the
# result is the median of the seven ratios. A small fit is repeated to fill its turn.

#' The fits to compare: each a `call` of `data`, and how many `repeats` make a turn
release_work <- function() {
  of_mlogit <- function(name) {
    wide <- get(utils::data(list = name, package = "mlogit", envir = environment()))
    optant::long_choices(wide, "choice")
  }
  work <- function(data, name, formula, ..., repeats = 1) {
    own <- list(formula, quote(data), "situation", "alternative", ..., threads = bench_threads)
    list(data = data, call = as.call(c(as.name(name), own)), repeats = repeats)
  }
  ten <- str2lang(paste("choice ~", paste0("x", 1:10, collapse = " + ")))
  mode <- of_mlogit("Mode")
  by_mode <- quote(choice ~ cost + time)
  six <- c("pf", "cl", "loc", "wk", "tod", "seas")
  mixed <- function(...) {
    work(
      of_mlogit("Electricity"), "fit_mixed_logit",
      quote(choice ~ pf + cl + loc + wk + tod + seas | 0),
      person = "id", random = stats::setNames(rep("normal", 6), six), ...
    )
  }
  list(
    "Logit, a million rows" = work(simulate_choices(1e5, 10, 10), "fit_logit", ten, repeats = 2),
    "Logit on Mode" = work(mode, "fit_logit", by_mode, repeats = 50),
    "Nested logit, a million rows" = work(
      simulate_nested(), "fit_nested_logit", ten, nests = list(a = 1:3, b = 4:6, c = 7:10)
    ),
    "Nested logit on Mode" = work(
      mode, "fit_nested_logit", by_mode,
      nests = list(private = c("car", "carpool"), public = c("bus", "rail")), repeats = 10
    ),
    "Mixed logit on Electricity, correlated, the default" = mixed(correlated = TRUE),
    "Mixed logit on Electricity, 1,000 plain draws" = mixed(draws = 1000),
    "Probit on Mode, 100 draws" = work(
      mode, "fit_probit", by_mode, reference = "bus", draws = 100, repeats = 5
    ),
    "Probit, 5,000 choices among ten, 32 draws" = work(
      simulate_probit(), "fit_probit", quote(choice ~ x1 + x2 + x3 + x4), draws = 32
    )
  )
}

#' The `seconds` that a fit takes in a process that holds the work, and its `loglik`
#' @param session A `callr::r_session`.
take_turn <- function(session) {
  session$run(function() {
    work <- get("work", globalenv())
    run <- function() suppressMessages(eval(work$call, work["data"], asNamespace("optant")))
    seconds <- system.time(for (time in seq_len(work$repeats)) fit <- run())[["elapsed"]]
    c(seconds = seconds / work$repeats, loglik = fit$loglik)
  })
}

#' Compare this version with the last release
#' @param release String: a library that has the release.
#' @param works List from `release_work()`.
bench_release <- function(release = release_library(), works = release_work()) {
  sessions <- lapply(list(.libPaths(), c(release, .libPaths())), open_session)
  on.exit(for (session in sessions) session$close())
  do.call(rbind, Map(function(name, work) {
    for (session in sessions) put_in(session, work = work)
    turns <- replicate(8, vapply(sessions, take_turn, c(seconds = 0, loglik = 0)))[, , -1]
    shown <- sprintf(
      "%.3g s (LL %.2f)", apply(turns["seconds", , ], 1, stats::median), turns["loglik", , 1]
    )
    ratio <- stats::median(turns["seconds", 1, ] / turns["seconds", 2, ])
    result(name, shown[1], shown[2], sprintf("%.2f times as long", ratio), "under 1.1")
  }, names(works), works, USE.NAMES = FALSE))
}
