# Running the cells. The result has a row for each: its `model`, `method`, `argument` and `verb`,
# with "" for none; its `status`, which is "works", "refused" or "failed"; and the `reason`.

refusal_classes <- c("optant_error_unsupported", "optant_error_argument")

# optant's own warnings are part of its results; any other fails the cell.
attempt <- function(code) {
  quiet <- c("optant_message", "optant_warning")
  failure <- function(condition) {
    status <- if (inherits(condition, refusal_classes)) "refused" else "failed"
    list(status = status, reason = conditionMessage(condition))
  }
  tryCatch(
    list(
      value = withr::with_seed(1, suppressWarnings(suppressMessages(code, quiet), quiet)),
      status = "works", reason = ""
    ),
    error = failure, warning = failure
  )
}

new_case <- function(model, method, fit) {
  case <- list2env(list(
    fit = fit, data = model$arguments$data, form = model$form, method = method,
    refit = function(...) fit_model(model, method, ...)
  ))
  delayedAssign("part", case$refit(data = case$data[in_sample(case$data), ]), assign.env = case)
  case
}

# The cells of one model and method. `wanted(argument, verb)` says whether to try a verb after an
# argument.
run_case <- function(name, method, wanted) {
  model <- models[[name]]
  rows <- list()
  record <- function(argument, verb, code) {
    seconds <- system.time(outcome <- attempt(code), FALSE)[["user.self"]]
    rows[[length(rows) + 1]] <<- list(
      model = name, method = method, argument = argument, verb = verb, status = outcome$status,
      reason = outcome$reason, seconds = seconds
    )
    outcome$value
  }
  try_verbs <- function(fit, argument) {
    for (verb in names(verbs)) {
      if (argument != "" && !wanted(argument, verb)) next
      record(argument, verb, verbs[[verb]](fit, model$form))
    }
  }
  fit <- record("", "", check_fit(fit_model(model, method)))
  # The default method has its cells under the name "default".
  if (!is.null(fit) && (method == "default" || method != default_method(model))) {
    try_verbs(fit, "")
    case <- new_case(model, method, fit)
    for (argument in names(arguments)) {
      with_argument <- record(argument, "", check_fit(arguments[[argument]](case)))
      if (!is.null(with_argument) && argument %in% lasting_arguments) {
        try_verbs(with_argument, argument)
      }
    }
  }
  do.call(rbind, lapply(rows, list2DF))
}

default_method <- function(model) formals(get(model$fit))$method %||% ""

# Every argument and every verb meets every model and method. Every verb follows every lasting
# argument in the logit. In the other models and methods, one in `every` of those pairs is tried, in
# turn; with `every = 1`, all are.
run_cells <- function(every = 23, among = names(models)) {
  withr::local_options(optant.threads = 1, optant.progress = Inf)
  withr::defer(stop_pool())
  cases <- expand.grid(method = methods, model = among, stringsAsFactors = FALSE)
  turn <- 0
  do.call(rbind, Map(function(model, method) {
    run_case(model, method, function(argument, verb) {
      turn <<- turn + 1
      (model == "logit" && method == "default") || turn %% every == 0
    })
  }, cases$model, cases$method, USE.NAMES = FALSE))
}

describe_cells <- function(cells) {
  do.call(sprintf, c("%s | %s | %s | %s: %s", cells[names(cells) != "status"][1:5]))
}
