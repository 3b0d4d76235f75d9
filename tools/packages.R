# Installs packages, for the scripts beside this one. Source it from the repository's root.

#' The packages that some fields of DESCRIPTION name, with their least versions
#' @param fields Character vector.
described_packages <- function(fields) {
  entries <- trimws(unlist(strsplit(stats::na.omit(read.dcf("DESCRIPTION", fields)[1, ]), ",")))
  least <- ifelse(grepl(">=", entries), gsub(".*>=|[ )]", "", entries), "0.0")
  stats::setNames(least, sub("[ (].*", "", entries))
}

#' Those of some packages that are absent or too old
#' @param wanted Character vector of least versions, named by package.
missing_packages <- function(wanted) {
  is_there <- mapply(function(name, least) {
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= least
  }, names(wanted), wanted)
  unique(names(wanted)[!is_there])
}

#' Make sure that the first library can be written to, and that builds use several cores
prepare_to_install <- function() {
  if (file.access(.libPaths()[1], 2) != 0) {
    own <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
    dir.create(own, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(own, .libPaths()))
  }
  # Package fs, which testthat needs, would otherwise want a system library.
  Sys.setenv(USE_BUNDLED_LIBUV = "1")
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) {
    Sys.setenv(MAKEFLAGS = paste0("-j", min(parallel::detectCores(), 4, na.rm = TRUE)))
  }
}

#' Install what is missing from the user's CRAN mirror
#' @param wanted Character vector of least versions, named by package.
#' @param needed Character vector: the packages without which to stop.
install_missing <- function(wanted, needed = names(wanted)) {
  prepare_to_install()
  if (length(missing_packages(wanted)) > 0) {
    repos <- getOption("repos", c(CRAN = "@CRAN@"))
    repos[repos == "@CRAN@"] <- "https://cloud.r-project.org"
    utils::install.packages(missing_packages(wanted), repos = repos, Ncpus = 2)
  }
  failed <- missing_packages(wanted)
  if (length(failed) > 0) message("Could not install ", toString(failed), "; see the output above.")
  if (any(failed %in% needed)) stop("A package that is needed is missing.")
}

#' Install optant from this repository, after what it needs
#' @param also Character vector of further packages' least versions, named by package.
install_optant <- function(also = character()) {
  install_missing(c(described_packages(c("Imports", "LinkingTo")), also))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  # Objects left in src/ may have been built with other flags, or against other libraries.
  arguments <- c("CMD", "INSTALL", "--preclean", "--clean", "-l", shQuote(.libPaths()[1]), ".")
  if (system2(file.path(R.home("bin"), "R"), arguments) != 0) stop("optant did not install.")
}
