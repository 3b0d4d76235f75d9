# Running the chains. A *leg* takes them from one iteration to another. Each iteration has random
# numbers of its own, so neither the legs nor the workers can change a draw.

#' Run the chains, from their `states` if they have any; gives the `draws` and the new `states`
#' @param problem A problem.
#' @param model A model.
#' @param posterior List from `prepare_posterior()`.
#' @param iterations Whole number of draws for each chain to keep.
#' @noRd
run_chains <- function(problem, model, posterior, iterations) {
  workers <- problem$workers
  sampling <- posterior$sampling
  before <- if (!is.null(posterior$states)) sampling$iterations
  last <- sampling$warmup + sum(before, iterations) * sampling$thin
  checkpoint <- problem$checkpoint
  run <- checkpoint$chains %||% list(
    done = if (is.null(before)) 0 else last - iterations * sampling$thin,
    states = posterior$states, draws = vector("list", sampling$chains)
  )
  posterior$states <- NULL
  jobs <- open_jobs(workers, "run_leg", problem = problem, model = model, posterior = posterior)
  on.exit(jobs$close())
  owner <- deal_out(rep(1, sampling$chains), max(length(workers$cluster), 1))
  groups <- unname(split(seq_along(owner), owner))
  stride <- if (is.null(checkpoint) && is.null(workers)) last else 8
  while (run$done < last) {
    until <- min(run$done + stride, last)
    began <- seconds_now()
    chains <- do.call(c, jobs$run(lapply(groups, function(own) {
      list(chains = own, states = run$states[own], done = run$done, until = until, last = last)
    })))
    run <- list(
      done = until, states = lapply(chains, `[[`, "state"),
      draws = Map(cbind, run$draws, lapply(chains, `[[`, "draws"))
    )
    if (seconds_now() - began < min(checkpoint$seconds, 5) / 2) stride <- 2 * stride
    keep_chains(checkpoint, run)
    report_draws(until / last)
  }

  draws <- do.call(cbind, run$draws)
  for (block in model$blocks) {
    draws[block$members, ] <- draws_to_reported(block, draws[block$members, , drop = FALSE])
  }
  dimnames(draws) <- list(model$parameters$name, NULL)
  list(draws = t(draws[!model$parameters$hidden, , drop = FALSE]), states = run$states)
}

#' One leg of some chains; gives each one's `draws` and `state`
#' @param leg List: the `chains`, their `states`, and the iterations `done`, `until` and `last`.
#' @inheritParams run_chains
#' @noRd
run_leg <- function(leg, problem, model, posterior) {
  run <- core_run(
    problem$design, posterior_for_core(posterior, model, problem$sample), problem$machine$engine,
    posterior$seeds[leg$chains], as.list(leg$states), leg$chains[1] - 1L, leg$done, leg$until,
    posterior$sampling$thin
  )
  on.exit(core_free_run(run))
  refuse <- function(error) {
    abort("argument", "The posterior is 0 at the start. Give a `start` within the priors.")
  }
  repeat {
    finished <- tryCatch(
      core_advance(run, 0.2, problem$machine$threads), "std::domain_error" = refuse
    )
    if (finished == 1) break
    report_draws(finished * leg$until / leg$last)
  }
  core_chains(run)
}

#' Tell the display how far the chains have come
#' @param share Number from 0 to 1.
#' @noRd
report_draws <- function(share) {
  report_share(sprintf("%.0f%% of the draws", floor(100 * share)), share)
}

#' As `block_to_reported()`, for a matrix with a column for each draw
#'
#' @param block List from `correlation_block()`.
#' @param draws Numeric matrix.
#' @noRd
draws_to_reported <- function(block, draws) {
  place <- lower_matrix(seq_along(block$members), block$order)
  covariance <- function(row, column) {
    shared <- seq_len(column)
    colSums(
      draws[place[row, shared], , drop = FALSE] * draws[place[column, shared], , drop = FALSE]
    )
  }
  spread <- lapply(seq_len(block$order), function(row) sqrt(covariance(row, row)))
  do.call(rbind, Map(function(row, column) {
    if (row == column) {
      spread[[row]]
    } else {
      covariance(row, column) / (spread[[row]] * spread[[column]])
    }
  }, lower_part(row(place)), lower_part(col(place))))
}
