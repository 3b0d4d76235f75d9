#' Workers, files and checkpoints
#'
#' For data that are too large or too slow for one machine, give a fit a cluster in `workers`. The
#' result is that of one process, up to rounding.
#'
#' @section Starting workers:
#' Any cluster of package parallel will do, and so will that of `mirai::make_cluster()`. Each worker
#' needs the same version of optant.
#'
#' ```r
#' workers <- parallel::makeCluster(4)                        # on this machine
#' workers <- parallel::makeCluster(c("host1", "host2"))      # on others, through ssh
#' workers <- mirai::make_cluster(2,
#'   url = mirai::host_url(), remote = mirai::ssh_config(c("ssh://host1", "ssh://host2"))
#' )
#' parallel::stopCluster(workers)
#' ```
#'
#' A fit waits up to five minutes for mirai's workers to connect; see `optant.wait` among the
#' [options][optant-package].
#'
#' `threads` then applies to each worker. By default the workers of a host share its cores, so one
#' worker a host is enough. On a single machine, threads alone are as fast and need less memory.
#'
#' With more than about 20 parameters, a socket cluster waits some 40 ms for each reply. To prevent
#' that, set `options(socketOptions = "no-delay")` here, and give `makeCluster()` the argument
#' `rscript_args = c("-e", shQuote("options(socketOptions = 'no-delay')"))`.
#'
#' If a worker dies, the fit stops with an error of class `optant_error_workers`. Start a new
#' cluster after that, or after an interrupt. A fit does not keep its cluster, so give it to
#' `update()` again.
#'
#' @section What is spread:
#' | work | each worker gets | and then |
#' |---|---|---|
#' | a likelihood, from one start | some of the people, once | parameters, and returns sums |
#' | several `control$starts` | all the data, once | a start at a time |
#' | `method = "bayes"`, [continue_sampling()] | all the data, once | some of the chains |
#' | [bootstrap()], [cross_validate()] | all the data, once | a sample at a time |
#'
#' The methods `"msm"`, `"mss"` and `"sequential"`, grids, [fit_blp()] and [fit_dynamic_logit()] use
#' threads alone.
#'
#' @section Data in files:
#' `data` may be a character vector or list of `.rds`, `.csv` and `.csv.gz` files. Paths start from
#' your working directory, and are never patterns. The columns in use must be of the same kind in
#' all files, and factors must have the same levels and contrasts. Text may differ: its levels are
#' those of all the files together. If haven's labels code a column differently, the labels count.
#'
#' A `.csv` file is read whole or refused: one that breaks off, or whose fields do not line up, is
#' an error. Commas, semicolons, tabs or bars may separate its fields; with any but the first,
#' decimals may have commas. Names and types are those of [read.csv()], but a column's type is
#' decided from all the files together. Ids and labels stay text unless each is a plain number of up
#' to 15 digits, so `007`, `1.10` and longer ids are kept as they are written.
#'
#' Without `workers` the files are read and joined. With them, each worker reads some of the files,
#' and no process holds all the data. A worker on another host that lacks your folder looks for a
#' relative path in its own working directory. Then:
#' * All of a person's rows must be in one file.
#' * The model must be one of choices among alternatives, with `method = "ml"`, and without classes,
#'   `endogenous`, `subset` or `serial = "ar1"`.
#' * A term must not depend on other rows, as `poly()` and `scale()` do.
#' * The fit keeps the paths in place of the data. A verb that needs the data, and has no `newdata`,
#'   reads all the files.
#'
#' @section Checkpoints:
#' With `control = list(checkpoint = "fit.rds")`, a fit writes its progress to that file every
#' `control$checkpoint_seconds`, 60 by default. If R is killed, make the same call again: it goes on
#' from there, to the very result that it would have had. The file is deleted when the fit ends. It
#' serves only that call and that version of optant, but the threads and workers may change.
#' No other file is ever replaced or deleted. If the file cannot be written, the fit warns and goes
#' on.
#' Checkpoints work with `"ml"`, `"em"` and `"bayes"`, except for grids and market shares.
#' With several numbers of `classes`, only the number that was under way resumes.
#'
#' @seealso `vignette("accuracy", package = "optant")`
#' @examples
#' workers <- parallel::makeCluster(2)
#' fit_logit(choice ~ cost + time, commute, "trip", "mode", "id", workers = workers, threads = 1)
#' parallel::stopCluster(workers)
#' @name optant_workers
NULL
