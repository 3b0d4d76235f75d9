# What is recorded of each model, and how far a later version may be from it. Each `*_gaps()` gives
# a line for each quantity that is too far.

errors_of <- function(fit) sqrt(diag(vcov(fit)))

# A valid point that is off the peak in every direction, and off every bound.
point_beside <- function(fit, call) {
  point <- signif(0.85 * coef(fit), 3)
  is_spread <- grepl("^(sd|spread)[.]", names(point))
  point[is_spread] <- point[is_spread] + 0.01
  is_share <- startsWith(names(point), "alpha.")
  point[is_share] <- rep_len(c(0.4, 0.6), sum(is_share))
  point[setdiff(names(point), names(call$fixed))]
}

# A second point pins the slope of those models too whose scores are not public.
measure_point <- function(call, point) {
  call$control <- modifyList(as.list(eval(call$control)), list(max_iterations = 0))
  call$control$starts <- NULL
  height <- function(fit) if (inherits(fit, "optant_blp")) fit$objective else c(logLik(fit))
  fit <- fit_call(call, start = point)
  scores <- tryCatch(sandwich::estfun(fit), optant_error = function(error) NULL)
  if (is.null(scores)) {
    further <- point * (1 - seq_along(point) / 100)
    return(list(loglik = c(height(fit), height(fit_call(call, start = further)))))
  }
  list(loglik = height(fit), gradient = colSums(scores), score_squares = colSums(scores^2))
}

# Whether a call climbs one function whose draws are given, which a point can then pin.
has_point <- function(call) {
  !isTRUE(call$method %in% c("msm", "mss", "sequential")) && !identical(call$draws, "auto")
}

measure_optimised <- function(call, point = NULL, asked = names(questions)) {
  fit <- fit_call(call)
  if (has_point(call) && is.null(point)) point <- point_beside(fit, call)
  list(
    point = point, at_point = if (has_point(call)) measure_point(call, point),
    estimates = coef(fit), errors = errors_of(fit), converged = fit$converged,
    answers = ask(fit, asked)
  )
}

measure_sampled <- function(call, seed = 1) {
  fit <- fit_call(call, seed = seed)
  table <- hushed(shares(fit))
  c(
    mean = coef(fit), log_sd = log(errors_of(fit)),
    share = setNames(table$estimate, table$alternative),
    share_log_sd = setNames(log(table$std.error), table$alternative)
  )
}

places <- function(values) if (is.null(names(values))) seq_along(values) else names(values)

# The worst of some numbers that are further from the record than is allowed.
number_gaps <- function(actual, recorded, allowed, label) {
  if (length(actual) != length(recorded) || !identical(names(actual), names(recorded))) {
    return(paste0(label, ": the length or the names differ"))
  }
  excess <- abs(actual - recorded) / allowed
  excess[is.na(excess)] <- Inf
  excess[which(actual == recorded | is.na(actual) & is.na(recorded))] <- 0
  if (all(excess <= 1)) {
    return(NULL)
  }
  worst <- which.max(excess)
  place <- places(recorded)[worst]
  sprintf("%s[%s]: %.12g, recorded %.12g", label, place, actual[worst], recorded[worst])
}

# The words must be the same. A number may also be rounded the other way in its last digit.
text_gaps <- function(actual, recorded, label) {
  number <- "-?[0-9]+([.][0-9]+)?(e[-+][0-9]+)?"
  words <- function(lines) trimws(gsub(" +", " ", gsub(number, "#", lines)))
  figures <- function(lines) unlist(regmatches(lines, gregexpr(number, lines)))
  if (!identical(c(words(actual)), c(words(recorded)))) {
    lines <- seq_len(max(length(actual), length(recorded)))
    first <- match(FALSE, mapply(identical, words(actual)[lines], words(recorded)[lines]))
    return(sprintf("%s: \"%s\", recorded \"%s\"", label, actual[first], recorded[first]))
  }
  shown <- figures(recorded)
  decimals <- nchar(gsub("^[^.]*[.]?|e.*", "", shown))
  last_digit <- as.numeric(paste0("1", sub("^[^e]*", "", shown))) / 10^decimals
  allowed <- 1e-4 * abs(as.numeric(shown)) + 1.01 * last_digit * grepl("[.e]", shown)
  number_gaps(as.numeric(figures(actual)), as.numeric(shown), allowed, label)
}

# An interval's end may be near 0 by chance, so it is measured from the estimate.
as_widths <- function(table) {
  for (end in intersect(c("conf.low", "conf.high"), names(table))) {
    table[[end]] <- table[[end]] - table$estimate
  }
  table
}

# The errors of slopes are differences of differences. Their rounding alone, as between instruction
# sets, reaches 7e-4.
tolerance_of <- function(label) {
  if (grepl("(elasticities|marginal_effects|diversion)[$](std|conf)", label)) 2e-3 else 1e-4
}

# Each number is measured against itself, unless it is under a thousandth of the largest beside it,
# or is 0 but for the error of differences.
answer_gaps <- function(actual, recorded, label) {
  if (inherits(actual, "printed") && inherits(recorded, "printed")) {
    text_gaps(unclass(actual), unclass(recorded), label)
  } else if (is.list(actual) && is.list(recorded) && length(actual) == length(recorded) &&
               identical(names(actual), names(recorded))) {
    labels <- paste0(label, "$", places(recorded))
    unlist(Map(answer_gaps, as_widths(actual), as_widths(recorded), labels), use.names = FALSE)
  } else if (is.numeric(actual) && is.numeric(recorded)) {
    size <- pmax(abs(recorded), 1e-3 * max(0, abs(recorded[is.finite(recorded)])))
    number_gaps(actual, recorded, tolerance_of(label) * size + 1e-9, label)
  } else if (!identical(actual, recorded)) {
    brief <- function(value) toString(if (is.list(value)) names(value) else value, width = 90)
    paste0(label, ": ", brief(actual), "; recorded ", brief(recorded))
  }
}

optimised_gaps <- function(name, recorded, asked = names(questions)) {
  actual <- measure_optimised(optimised_calls[[name]], recorded$point, asked)
  label <- function(quantity) paste0(name, ": ", quantity)
  at_point <- lapply(names(recorded$at_point), function(quantity) {
    values <- recorded$at_point[[quantity]]
    # A slope can be 0 by chance, but not the scores that add up to it.
    least <- if (quantity == "gradient") 1e-3 * sqrt(recorded$at_point$score_squares) else 0
    allowed <- 1e-10 * pmax(abs(values), least)
    number_gaps(actual$at_point[[quantity]], values, allowed, label(quantity))
  })
  # An estimate that is fixed or on a bound has no error to be measured by.
  allowed <- pmax(1e-3 * recorded$errors, 1e-8, na.rm = TRUE)
  c(
    unlist(at_point),
    number_gaps(actual$estimates, recorded$estimates, allowed, label("estimates")),
    number_gaps(actual$errors, recorded$errors, 1e-4 * recorded$errors, label("errors")),
    answer_gaps(actual$converged, recorded$converged, label("converged")),
    answer_gaps(actual$answers, recorded$answers[asked], label("answers"))
  )
}

# The record has each figure's mean and standard deviation over chains with other seeds. Some 200
# figures are compared, and those of short chains have long tails.
sampled_gaps <- function(name, recorded, seed = 1) {
  actual <- measure_sampled(sampled_calls[[name]], seed)
  number_gaps(actual, recorded$mean, 5 * recorded$sd, paste0(name, ": posterior"))
}

# The `fits` of every fixture, and the `answers` of the versions that made them, named as
# "format-1/logit".
stored_fits <- function(folder) {
  files <- dir(folder, "^format-.*[.]rds$")
  contents <- lapply(file.path(folder, files), readRDS)
  gather <- function(part) {
    do.call(c, unname(Map(function(content, file) {
      setNames(content[[part]], paste0(sub("[.]rds$", "/", file), names(content[[part]])))
    }, contents, files)))
  }
  list(fits = gather("fits"), answers = gather("answers"))
}

expect_no_gaps <- function(gaps) {
  testthat::expect(length(gaps) == 0, paste(c("Not as recorded:", gaps), collapse = "\n"))
}
