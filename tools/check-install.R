# Installs optant as a newcomer would, into an empty library outside the repository, and runs the
# README's example: once from the source package, and once from the last commit by remotes.
# The packages that optant needs may come from the site's libraries, or else from the CRAN mirror.
# Run from the repository's root: Rscript tools/check-install.R
source("tools/packages.R")

#' The lines of the README's first block of R that fits a model
readme_example <- function() {
  lines <- readLines("README.md", encoding = "UTF-8")
  fences <- which(startsWith(lines, "```"))
  for (opening in fences[lines[fences] == "```r"]) {
    code <- lines[seq(opening + 1, min(fences[fences > opening]) - 1)]
    if (any(grepl("fit_[a-z_]+[(]", code))) {
      return(code)
    }
  }
  stop("The README has no example.")
}

#' Install optant into a new library, and run the example in a new session; stop if either fails
#' @param install Call that installs into the first library.
#' @param example Character vector of code.
try_route <- function(install, example) {
  folder <- tempfile("route")
  empty <- file.path(folder, "library")
  dir.create(empty, recursive = TRUE)
  withr::local_dir(folder)
  withr::local_envvar(R_LIBS = paste(c(empty, .libPaths()), collapse = .Platform$path.sep))
  run <- function(code) {
    writeLines(code, "script.R")
    if (system2(file.path(R.home("bin"), "Rscript"), "script.R") != 0) {
      stop("This way to install fails: ", deparse1(install), call. = FALSE)
    }
  }
  run(deparse(install))
  # A failed installation only warns, and another library may hold an older copy.
  run(c(deparse(call("loadNamespace", "optant", lib.loc = empty)), "options(warn = 2)", example))
}

example <- readme_example()
install_missing(c(remotes = "2.0"))
tarball <- build_tarball(tempdir())
address <- paste0("file://", getwd())
try_route(bquote(install.packages(.(tarball), repos = NULL, type = "source")), example)
try_route(
  bquote(remotes::install_git(.(address), git = "external", upgrade = "never", force = TRUE)),
  example
)
cat("Both ways to install run the README's example.\n")
