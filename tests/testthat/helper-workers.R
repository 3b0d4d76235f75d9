# Without this option, each longer message waits for 40 ms.
socket_cluster <- function(count) {
  withr::local_options(socketOptions = "no-delay")
  parallel::makeCluster(count, rscript_args = c("-e", shQuote("options(socketOptions='no-delay')")))
}

# Worker processes on loopback, which find optant where this process does.
local_workers <- function(count = 2, start = socket_cluster, env = parent.frame()) {
  skip_on_cran()
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  workers <- start(count)
  withr::defer(try(parallel::stopCluster(workers), silent = TRUE), env)
  workers
}

# Writes a data frame as one file for each value of `by`, and gives the paths.
local_files <- function(data, by, extension = "rds", env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  parts <- split(data, by)
  paths <- file.path(folder, paste0("part", seq_along(parts), ".", extension))
  save <- if (extension == "rds") saveRDS else function(...) write.csv(..., row.names = FALSE)
  Map(save, parts, paths)
  paths
}
