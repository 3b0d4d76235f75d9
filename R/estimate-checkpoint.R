# Checkpoints. A fit is deterministic, so it resumes by running again, and takes from a file the
# results of the *steps* that it had finished. A step that ends replaces the steps inside it.

checkpoint_settings <- c("checkpoint", "checkpoint_seconds")

#' Check the settings of checkpoints; gives the `path` and `seconds`, or NULL
#' @param control List of settings.
#' @noRd
read_checkpoint <- function(control) {
  path <- control[["checkpoint"]]
  seconds <- control[["checkpoint_seconds"]]
  if (is.null(path)) {
    if (!is.null(seconds)) abort("argument", "`control$checkpoint_seconds` needs a `checkpoint`.")
    return(NULL)
  }
  if (!is_string(path) || dir.exists(path) || file.access(dirname(path), 2) != 0) {
    abort_value("control$checkpoint", "the name of a file, in a folder that can be written", path)
  }
  if (!is.null(seconds) && !isTRUE(is_number(seconds) && seconds >= 0)) {
    abort_value("control$checkpoint_seconds", "a number, 0 or more", seconds)
  }
  list(path = full_path(path), seconds = seconds %||% 60)
}

#' The checkpoint of a fit, with what its file holds; or NULL
#' @param request A request.
#' @param model A model.
#' @param reading A reading.
#' @noRd
open_checkpoint <- function(request, model, reading) {
  settings <- request$estimator$control$checkpoint
  if (is.null(settings)) {
    return(NULL)
  }
  mark <- mark_of_fit(request, model, reading)
  saved <- list(steps = list())
  if (!is.null(file_stamp(settings$path))) {
    saved <- tryCatch(readRDS(settings$path), condition = identity)
    if (!inherits(saved, "optant_checkpoint") || !identical(saved$mark, mark)) {
      abort(
        "argument", in_quotes(settings$path), " is no checkpoint of this model, these data and ",
        "this version of optant. Delete it, or name another file in `control$checkpoint`."
      )
    }
    inform("Resuming from ", in_quotes(settings$path), ".")
  }
  list2env(c(settings, list(
    mark = mark, steps = saved$steps, chains = saved$chains, place = 0, depth = 0,
    due = seconds_now() + settings$seconds, stamp = file_stamp(settings$path)
  )))
}

#' What changes when a file does; `NULL` if there is neither a file nor a link
#' @param path String.
#' @noRd
file_stamp <- function(path) {
  if (file.exists(path) || !Sys.readlink(path) %in% c(NA, "")) {
    unlist(file.info(path, extra_cols = FALSE)[c("size", "mtime")])
  }
}

#' Whether the file at a checkpoint's path is the one that it last read or wrote
#' @param checkpoint Environment from `open_checkpoint()`.
#' @noRd
is_own_file <- function(checkpoint) {
  !is.null(checkpoint$stamp) && identical(file_stamp(checkpoint$path), checkpoint$stamp)
}

#' Remove the file of a fit that has ended
#' @param checkpoint Environment from `open_checkpoint()`, or NULL.
#' @noRd
close_checkpoint <- function(checkpoint) {
  # unlink() would read the path as a pattern.
  if (!is.null(checkpoint) && is_own_file(checkpoint)) file.remove(checkpoint$path)
}

#' A hash of all that decides a fit's result
#' @inheritParams open_checkpoint
#' @noRd
mark_of_fit <- function(request, model, reading) {
  # A digest depends on the number of workers, and the files' own hashes do not.
  sample <- if (is.null(reading$files)) reading$sample
  described <- portable_request(request, globalenv())
  # The text of a formula stands for it, since its environment may hold anything.
  as_plain <- function(value) {
    if (is.language(value)) value <- deparse(value)
    if (is.list(value)) lapply(value, as_plain) else value
  }
  cli::hash_obj_md5(list(
    getNamespaceVersion("optant"), as_plain(described[names(described) != "subset"]),
    model$parameters, reading$files$md5,
    sample[c("data", "values", "offset", "outcome", "situation")],
    lapply(sample$frames$nonlinear, c)
  ))
}

#' The result of a step: from the checkpoint if it is there, and otherwise computed and kept
#' @param checkpoint Environment from `open_checkpoint()`, or NULL.
#' @param key Any object that tells this step from another in its place.
#' @param code Expression to evaluate.
#' @noRd
remember <- function(checkpoint, key, code) {
  if (is.null(checkpoint)) {
    return(code)
  }
  place <- checkpoint$place + 1
  step <- list(depth = checkpoint$depth, key = key)
  if (place > length(checkpoint$steps) || !identical(checkpoint$steps[[place]][1:2], step)) {
    checkpoint$depth <- step$depth + 1
    step["value"] <- list(code)
    checkpoint$depth <- step$depth
    checkpoint$steps <- c(checkpoint$steps[seq_len(place - 1)], list(step))
    write_if_due(checkpoint)
  }
  checkpoint$place <- place
  checkpoint$steps[[place]]$value
}

#' Keep how far the chains have come
#' @param checkpoint Environment from `open_checkpoint()`, or NULL.
#' @param chains List, as in `run_chains()`.
#' @noRd
keep_chains <- function(checkpoint, chains) {
  if (is.null(checkpoint)) {
    return(invisible())
  }
  checkpoint$chains <- chains
  write_if_due(checkpoint)
}

#' Write a checkpoint's file, if it is time
#' @param checkpoint Environment from `open_checkpoint()`.
#' @noRd
write_if_due <- function(checkpoint) {
  if (seconds_now() < checkpoint$due) {
    return(invisible())
  }
  failure <- tryCatch(write_checkpoint(checkpoint), warning = identity, error = identity)
  if (!is.null(failure) && is.null(checkpoint$has_failed)) {
    checkpoint$has_failed <- TRUE
    warn(
      "checkpoint", "The checkpoint ", in_quotes(checkpoint$path), " cannot be written: ",
      conditionMessage(failure), ". The fit goes on without it."
    )
  }
  checkpoint$due <- seconds_now() + checkpoint$seconds
}

#' Write a checkpoint's file, in place of its own last one and of no other
#' @param checkpoint Environment from `open_checkpoint()`.
#' @noRd
write_checkpoint <- function(checkpoint) {
  path <- checkpoint$path
  if (!dir.exists(dirname(path))) stop("its folder has gone")
  # A kill in the middle of writing must leave the last file whole.
  draft <- tempfile("optant", dirname(path), ".part")
  on.exit(if (file.exists(draft)) file.remove(draft))
  saved <- mget(c("mark", "steps", "chains"), checkpoint)
  saveRDS(structure(saved, class = "optant_checkpoint"), draft, compress = FALSE)
  if (!is.null(file_stamp(path)) && !is_own_file(checkpoint)) stop("another file has its name")
  file.rename(draft, path)
  checkpoint$stamp <- file_stamp(path)
  NULL
}

#' As `open_likelihood()`, with each evaluation a step; it opens only when one is not known
#' @inheritParams open_likelihood
#' @noRd
open_remembered_likelihood <- function(problem, model, centre, cache) {
  checkpoint <- problem$checkpoint
  problem <- without_checkpoint(problem)
  own <- new.env()
  compute <- function(...) {
    own$likelihood <- own$likelihood %||% open_likelihood(problem, model, centre, cache)
    own$likelihood$evaluate(...)
  }
  list(
    evaluate = function(core, hessian = FALSE, scores = FALSE) {
      # Scores are as large as the data, and are seldom asked for.
      key <- list(core, hessian, model$mixing$draws$count)
      remember(if (!scores) checkpoint, key, compute(core, hessian, scores))
    },
    close = function() if (!is.null(own$likelihood)) own$likelihood$close()
  )
}
