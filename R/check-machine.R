# What the machine offers: threads, vector instructions and memory.

#' The threads and instruction set to compute with
#' @param threads Whole number, or NULL for the default.
#' @noRd
choose_machine <- function(threads = NULL) {
  cores <- usable_cores()
  threads <- check_whole(threads %||% asked_threads() %||% cores, "threads")
  engines <- core_engines()
  engine <- getOption("optant.simd", engines[length(engines)])
  if (!is_string(engine) || !engine %in% engines) {
    abort_value("options(optant.simd)", paste(
      "an instruction set of this processor, which has", enumerate(in_quotes(engines))
    ), engine)
  }
  list(threads = as.integer(min(threads, cores, if (is_forked()) 1)), engine = engine)
}

#' The number of threads that an option asks for, ours or RcppParallel's; or NULL
#' @noRd
asked_threads <- function() {
  theirs <- suppressWarnings(as.integer(Sys.getenv("RCPP_PARALLEL_NUM_THREADS")))
  getOption("optant.threads") %||% if (isTRUE(theirs > 0)) theirs
}

#' Whether package parallel forked this process, which its siblings share the cores with
#' @noRd
is_forked <- function() {
  # It has no exported way to ask.
  is_child <- get0("isChild", asNamespace("parallel"), inherits = FALSE)
  is.function(is_child) && isTRUE(do.call(is_child, list()))
}

#' The cores that this process may use
#' @noRd
usable_cores <- function() {
  quota <- c(
    system_numbers("/sys/fs/cgroup/cpu.max"),
    system_numbers("/sys/fs/cgroup/cpu/cpu.cfs_quota_us"),
    system_numbers("/sys/fs/cgroup/cpu/cpu.cfs_period_us")
  )
  granted <- if (isTRUE(quota[1] > 0)) ceiling(quota[1] / quota[2])
  checking <- nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_")) ||
    !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  max(1, min(defaultNumThreads(), granted, if (checking) 2, na.rm = TRUE))
}

#' The fields of a line in a system file, as numbers
#' @param path String.
#' @param label String: how the line begins.
#' @noRd
system_numbers <- function(path, label = "") {
  if (file.access(path, 4) != 0) {
    return(numeric())
  }
  lines <- readLines(path, warn = FALSE)
  fields <- strsplit(lines[startsWith(lines, label)][1], " +")[[1]]
  suppressWarnings(as.numeric(fields))
}

#' The bytes that are free, or Inf where the system does not say
#' @noRd
free_memory <- function() {
  getOption("optant.memory") %||% min(
    1024 * system_numbers("/proc/meminfo", "MemAvailable:")[2],
    system_numbers("/sys/fs/cgroup/memory.max"),
    system_numbers("/sys/fs/cgroup/memory/memory.limit_in_bytes"),
    2^20 * mem.maxVSize(),
    na.rm = TRUE
  )
}

#' The most bytes in which to keep simulation draws
#'
#' @noRd
cache_size <- function() {
  getOption("optant.cache", 256e6)
}

#' Refuse a request that memory cannot hold
#' @param bytes Number.
#' @param what String: what needs them.
#' @param cure String: a sentence.
#' @noRd
check_memory <- function(bytes, what, cure) {
  free <- free_memory()
  if (bytes > free) {
    abort(
      "limit", what, " would need ", as_size(bytes), " of memory, and ", as_size(free),
      " is free. ", cure
    )
  }
}

most_parameters <- 2000
most_constants <- 20000
most_dimensions <- 100
most_draws <- 1e6

#' Refuse a model with too many parameters
#' @param count Number of parameters.
#' @param cause String: a sentence on where they come from.
#' @param constants How many of them are constants of alternatives, where those count apart.
#' @noRd
check_parameter_count <- function(count, cause, constants = 0) {
  if (count - constants > most_parameters || constants > most_constants) {
    abort(
      "limit", "The model would have ", count_of(count, "parameter"), ", and the limit is ",
      with_commas(most_parameters),
      if (constants > 0) paste(" beside", count_of(most_constants, "constant")),
      ": their Hessian alone would need ", as_size(8 * count^2), ". ", cause
    )
  }
}
