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

#' Install the packages without which optant cannot be built
#' @param also Character vector of further packages' least versions, named by package.
install_required <- function(also = character()) {
  install_missing(c(described_packages(c("Imports", "LinkingTo")), also))
}

#' Install the suggested packages. A test skips itself if one that it needs would not install.
#' @param vignettes Flag: whether the vignettes are to be built too.
install_suggested <- function(vignettes = FALSE) {
  wanted <- described_packages("Suggests")
  install_missing(
    wanted[vignettes | names(wanted) != "rmarkdown"],
    needed = c("testthat", "withr", if (vignettes) c("knitr", "rmarkdown"))
  )
}

#' Run a command of R's with this session's libraries, and stop if it fails
#' @param ... Strings: what follows `R CMD`.
r_command <- function(...) {
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  status <- system2(file.path(R.home("bin"), "R"), c("CMD", shQuote(c(...))))
  if (status != 0) stop("R CMD ", ..1, " failed; see the output above.", call. = FALSE)
}

#' Build the source package, with its vignettes, and give its path
#' @param folder String: where to put it.
build_tarball <- function(folder) {
  install_required()
  install_suggested(vignettes = TRUE)
  root <- setwd(folder)
  on.exit(setwd(root))
  r_command("build", root)
  normalizePath(dir(pattern = "^optant_.*[.]tar[.]gz$"))
}

#' Install optant from this repository, after what it needs
#' @param also Character vector of further packages' least versions, named by package.
install_optant <- function(also = character()) {
  install_required(also)
  # Objects left in src/ may have been built with other flags, or against other libraries.
  r_command("INSTALL", "--preclean", "--clean", "-l", .libPaths()[1], ".")
}
