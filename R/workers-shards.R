# A likelihood whose people are divided among workers. A *shard* is one worker's people. mirai does
# not promise which worker gets which message, so all get the same, and say which shard they hold.

#' Shards that hold nothing yet
#' @param workers Environment from `open_workers()`.
#' @noRd
new_shards <- function(workers) {
  list2env(list(workers = workers, key = new_key(), is_sent = FALSE))
}

#' Shards of a sample; it is sent when a likelihood first needs it
#' @param workers Environment from `open_workers()`.
#' @param sample A sample.
#' @param model A model.
#' @param unit_weight Numeric vector.
#' @noRd
divide_units <- function(workers, sample, model, unit_weight) {
  shards <- new_shards(workers)
  shards$send <- function() {
    owner <- deal_out(tabulate(sample$person[sample$situation]), length(workers$cluster))
    send_shards(shards, "hold_people", lapply(seq_along(workers$cluster), function(place) {
      people <- which(owner == place)
      if (length(people) > 0) {
        list(take_people(sample, people), without_people(model), unit_weight[people], people - 1L)
      }
    }))
  }
  shards
}

#' The owner of each of some things, so that owners have runs of about equal size
#' @param sizes Numeric vector, positive.
#' @param owners Whole number.
#' @noRd
deal_out <- function(sizes, owners) {
  ceiling((cumsum(as.double(sizes)) - sizes / 2) / sum(as.double(sizes)) * owners)
}

#' Give each worker its shard; gives what they reply
#' @param shards Environment from `new_shards()`.
#' @param task String: a function of a shard, which is an environment, and the arguments.
#' @param arguments List with each worker's list of arguments, or NULL for one that stays idle.
#' @noRd
send_shards <- function(shards, task, arguments) {
  shards$is_sent <- TRUE
  replies <- ask_workers(shards$workers, "open_shard", Map(function(own, place) {
    list(shards$key, place, shards$workers$machine, task, own)
  }, arguments, seq_along(arguments)))
  in_shard_order(replies)
}

#' Call a function on each shard; gives the results of those that have people, in order
#' @inheritParams send_shards
#' @param ... The arguments.
#' @noRd
ask_shards <- function(shards, task, ...) {
  if (!shards$is_sent) shards$send()
  arguments <- rep(list(list(shards$key, task, list(...))), length(shards$workers$cluster))
  in_shard_order(ask_workers(shards$workers, "on_shard", arguments))
}

#' The results in some replies of `on_shard()`
#' @param replies List.
#' @noRd
in_shard_order <- function(replies) {
  places <- vapply(replies, function(reply) reply$place %||% 0L, 1L)
  if (!identical(sort(places), seq_along(replies))) {
    abort("workers", "A worker has lost its people, or is busy elsewhere. Start a new cluster.")
  }
  lapply(Filter(function(reply) !reply$is_idle, replies[order(places)]), `[[`, "result")
}

#' Have the workers free their shards
#' @param shards Environment from `new_shards()`.
#' @noRd
close_shards <- function(shards) {
  if (shards$is_sent) release(shards$workers, shards$key)
}

#' On a worker, start a shard with its first task
#' @param key,task Strings.
#' @param place Integer: the shard's number.
#' @param machine List: the settings of `open_workers()`.
#' @param arguments List, or NULL.
#' @noRd
open_shard <- function(key, place, machine, task, arguments) {
  held[[key]] <- list2env(
    list(place = place, is_idle = is.null(arguments), machine = worker_machine(machine))
  )
  on_shard(key, task, arguments)
}

#' On a worker, do a task on its shard
#' @inheritParams open_shard
#' @noRd
on_shard <- function(key, task, arguments) {
  shard <- held[[key]]
  result <- if (isFALSE(shard$is_idle)) do.call(task, c(list(shard), arguments), quote = TRUE)
  list(place = shard$place, is_idle = shard$is_idle, result = result)
}

#' Make a shard's problem
#' @param shard Environment.
#' @param sample List from `take_people()`.
#' @param model A model.
#' @param unit_weight Numeric vector.
#' @param stream Integer vector, by unit: whose draws they take, from 0.
#' @noRd
hold_people <- function(shard, sample, model, unit_weight, stream) {
  shard$problem <- new_problem(
    sample, shard$machine, unit_weight, log_ways = unit_log_ways(sample),
    design = open_design(sample, model, unit_weight[sample$person], stream, shard$machine)
  )
  NULL
}

#' As `open_likelihood()`, over the problem's shards
#' @inheritParams open_likelihood
#' @noRd
open_sharded_likelihood <- function(problem, model, centre, cache) {
  shards <- problem$shards
  name <- new_key()
  ask_shards(shards, "open_own", name, without_people(model), centre, cache)
  evaluate <- function(core, hessian = FALSE, scores = FALSE) {
    replies <- ask_shards(shards, "evaluate_own", name, unname(core), hessian, scores)
    if (any(vapply(replies, is.null, TRUE))) {
      return(NULL)
    }
    lapply(setNames(nm = names(replies[[1]])), function(field) {
      own <- lapply(replies, `[[`, field)
      switch(field,
        scores = ,
        probabilities = do.call(rbind, own),
        unit_loglik = unlist(own),
        Reduce(`+`, own)
      )
    })
  }
  list(
    evaluate = evaluate,
    close = function() if (!shards$workers$is_broken) ask_shards(shards, "close_own", name)
  )
}

#' Open a shard's likelihood under a name
#' @param shard Environment.
#' @param name String.
#' @inheritParams open_likelihood
#' @noRd
open_own <- function(shard, name, model, centre, cache) {
  shard[[name]] <- open_own_likelihood(shard$problem, model, centre, cache)
  NULL
}

#' Evaluate that likelihood
#' @inheritParams open_own
#' @param ... Arguments of its `evaluate()`.
#' @noRd
evaluate_own <- function(shard, name, ...) {
  shard[[name]]$evaluate(...)
}

#' Close that likelihood
#' @inheritParams open_own
#' @noRd
close_own <- function(shard, name) {
  shard[[name]]$close()
  rm(list = name, envir = shard)
}
