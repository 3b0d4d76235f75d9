# One display of progress for all long work. Work is done in *stages*, which nest. The outermost
# gives the display its title, and any may have a `status`, and a time at which it `ends` that holds
# until it `expires`.

# The `stages` that are under way, outermost first, and the state of their display.
under_way <- new.env()

#' Run code as a stage of some work, which is shown if it takes long
#' @param title String: what the work is called. Only an outermost stage needs one.
#' @param code Expression to evaluate.
#' @param is_whole Flag: whether next to nothing follows this stage, if it is the outermost.
#' @noRd
with_progress <- function(title, code, is_whole = FALSE) {
  outer <- under_way$stages
  if (is.null(outer)) {
    delay <- if (isTRUE(getOption("knitr.in.progress"))) Inf else getOption("optant.progress", 2)
    if (delay == Inf) {
      return(code)
    }
    now <- seconds_now()
    list2env(list(title = title, is_whole = is_whole, began = now, due = now + delay), under_way)
  }
  on.exit({
    under_way$stages <- outer
    if (is.null(outer)) close_display()
  })
  under_way$stages <- c(outer, new.env(FALSE, emptyenv()))
  code
}

#' As `lapply()`, as a stage that counts the items
#' @param items List or vector, whose elements take about equally long.
#' @param action Function of an item.
#' @param unit String: what an item is called.
#' @param title String, where the loop is all the work of a verb; see `with_progress()`.
#' @param sizes Integer vector: how many units each item stands for.
#' @noRd
lapply_counting <- function(items, action, unit, title = NULL, sizes = rep(1L, length(items))) {
  count_through <- function() {
    if (is.null(under_way$stages) || length(items) < 2) {
      return(lapply(items, action))
    }
    firsts <- cumsum(sizes) - sizes + 1
    total <- sum(sizes)
    lapply(setNames(seq_along(items), names(items)), function(index) {
      report_share(sprintf("%s %d of %d", unit, firsts[index], total), (index - 1) / length(items))
      with_progress(NULL, action(items[[index]]))
    })
  }
  # A single item reports to the stage that is under way.
  if (length(items) < 2 && !is.null(under_way$stages)) {
    return(count_through())
  }
  with_progress(title %||% "Computing", count_through(), is_whole = !is.null(title))
}

#' Say how the innermost stage is going, if any is being watched
#' @param status String.
#' @param left Number: the seconds that the stage still needs, or NA.
#' @param fresh_for Number: the seconds after which `left` is not to be trusted.
#' @noRd
report_status <- function(status, left = NA, fresh_for = Inf) {
  stage <- innermost_stage()
  if (is.null(stage)) {
    return(invisible())
  }
  now <- seconds_now()
  stage$status <- status
  stage$ends <- now + left
  stage$expires <- now + fresh_for
  if (now >= under_way$due) show_progress()
}

#' As `report_status()`, for a stage that knows what share of it is done
#'
#' The pace is that of the later part of the time so far, since warm-up is slower than sampling and
#' work that a checkpoint holds takes no time.
#' @inheritParams report_status
#' @param share Number from 0 to 1.
#' @noRd
report_share <- function(status, share) {
  stage <- innermost_stage()
  if (is.null(stage)) {
    return(invisible())
  }
  now <- c(seconds_now(), share)
  if (is.null(stage$first) || share < stage$later[2]) {
    stage$first <- stage$earlier <- stage$later <- now
  } else if (now[1] - stage$first[1] >= 2 * (stage$later[1] - stage$first[1]) &&
               share > stage$later[2]) {
    stage$earlier <- stage$later
    stage$later <- now
  }
  moved <- now - stage$earlier
  report_status(status, if (moved[2] > 0) (1 - share) * moved[1] / moved[2] else NA)
}

#' Take back what the innermost stage has said
#' @noRd
withdraw_status <- function() {
  stage <- innermost_stage()
  if (!is.null(stage)) rm(list = names(stage), envir = stage)
}

#' The stage that reports go to, or NULL
#' @noRd
innermost_stage <- function() {
  under_way$stages[[length(under_way$stages)]]
}

#' Bring the display up to date, if it is due. The core calls this ten times a second as it works.
#' @param share,seconds Numbers: how much of a pass of the core is done, and how long that took.
#' @noRd
show_progress <- function(share = 0, seconds = 0) {
  if (is.null(under_way$stages) || (now <- seconds_now()) < under_way$due) {
    return(invisible())
  }
  pass <- if (share > 0 && seconds > 1) {
    list(list(
      status = sprintf("%.0f%% of the data", floor(100 * share)),
      ends = now + seconds * (1 - share) / share, expires = Inf
    ))
  }
  # A log file gets a line for each update, so it gets fewer.
  under_way$due <- now + if (cli::is_dynamic_tty()) 0.2 else 10
  under_way$bar <- under_way$bar %||% cli::cli_progress_bar(
    format = "{cli::pb_spin} {cli::pb_status}", .auto_close = FALSE, .envir = under_way
  )
  cli::cli_progress_update(
    id = under_way$bar, status = progress_text(c(under_way$stages, pass), now), force = TRUE,
    .envir = under_way
  )
}

#' The line of the display. The time comes first, as a narrow console cuts off the end.
#' @param stages List of stages, outermost first.
#' @param now Number from `seconds_now()`.
#' @noRd
progress_text <- function(stages, now) {
  left <- vapply(stages, function(stage) {
    if (isTRUE(now < stage$ends & now < stage$expires)) stage$ends - now else NA
  }, 1)
  time <- if (all(is.na(left))) {
    paste(as_duration(now - under_way$began, 1), "so far")
  } else {
    # No stage ends before those within it.
    paste0(
      "about ", as_duration(max(left, na.rm = TRUE), 5), " left",
      if (!under_way$is_whole || is.na(left[1])) " in this stage"
    )
  }
  said <- Filter(function(stage) !is.null(stage$status), stages)
  # What soon expires is outdated by anything that is said within its stage.
  is_current <- vapply(said, `[[`, 1, "expires") == Inf | seq_along(said) == length(said)
  status <- vapply(said[is_current], `[[`, "", "status")
  paste0(under_way$title, ", ", time, if (length(status) > 0) ": ", toString(status))
}

#' Some seconds, in words
#' @param seconds Number.
#' @param step Number: the multiple to which 20 seconds and more are rounded.
#' @noRd
as_duration <- function(seconds, step) {
  if (seconds < 100) {
    paste(if (seconds < 20) max(round(seconds), 1) else step * round(seconds / step), "s")
  } else if (seconds < 6000) {
    paste(round(seconds / 60), "min")
  } else {
    paste(format(signif(seconds / 3600, 2), scientific = FALSE), "h")
  }
}

#' Take the display away, if it has appeared
#' @noRd
close_display <- function() {
  bar <- under_way$bar
  under_way$bar <- NULL
  if (!is.null(bar)) cli::cli_progress_done(bar)
}

#' A clock, in seconds
#' @noRd
seconds_now <- function() {
  proc.time()[["elapsed"]]
}
