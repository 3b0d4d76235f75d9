# Builds the source package and runs R CMD check --as-cran on it. Fails on any error or warning, and
# on any note but those listed below. Needs pandoc, qpdf, tidy and LaTeX, but no network.
# Run from the repository's root: Rscript tools/check-cran.R [folder in which to keep the results]
source("tools/packages.R")

# The notes that we cannot prevent: for each check, a pattern that every line of it must match.
unavoidable <- c(
  # RcppParallel needs it.
  "for GNU extensions in Makefiles" = "^GNU make is a SystemRequirements",
  # Debugging symbols, which CRAN forbids a package to strip. The rest is measured below.
  "installed package size" = "^(installed size is|sub-directories of|(libs|doc|R|help) +[0-9])",
  # Some suggested packages need a newer R than optant does.
  "package dependencies" = "^(Packages? suggested but not available|[^ ]+,( [^ ]+)*$|[^ ]+$)",
  "Rd cross-references" = "^Packages? unavailable to check Rd xrefs"
)
# R notes any size over 5 MB. Up to this, without debugging symbols, we accept the note.
most_bytes <- 6 * 2^20

#' Keep R CMD check off the network, by giving it a repository of only the suggested packages' names
#' @param folder String: where to make it.
check_offline <- function(folder) {
  index <- data.frame(
    Package = names(described_packages("Suggests")), Version = "1.0", Maintainer = "unknown"
  )
  for (part in c("src/contrib", "web/packages")) {
    dir.create(file.path(folder, part), recursive = TRUE)
  }
  write.dcf(index, file.path(folder, "src/contrib/PACKAGES"))
  saveRDS(index, file.path(folder, "web/packages/packages.rds"))
  address <- paste0("file://", folder)
  profile <- file.path(folder, "Rprofile")
  writeLines(deparse(call("options", repos = c(CRAN = address))), profile)
  Sys.setenv(
    R_PROFILE_USER = profile, R_CRAN_WEB = address, "_R_CHECK_XREFS_REPOSITORIES_" = address,
    "_R_CHECK_CRAN_INCOMING_REMOTE_" = "false", "_R_CHECK_SYSTEM_CLOCK_" = "false"
  )
}

#' Whether a result of the check may stand
#' @param check,status,output Strings: a row of `tools::check_packages_in_dir_details()`.
is_acceptable <- function(check, status, output) {
  if (status %in% c("OK", "INFO", "Note_to_CRAN_maintainers")) {
    return(TRUE)
  }
  lines <- trimws(strsplit(output, "\n+")[[1]])
  status == "NOTE" && check %in% names(unavoidable) && all(grepl(unavoidable[[check]], lines))
}

#' The bytes of an installed package, less its debugging symbols
#' @param installed String: its folder.
size_without_symbols <- function(installed) {
  compiled <- dir(file.path(installed, "libs"), "[.](so|dll)$", full.names = TRUE, recursive = TRUE)
  stopifnot(length(compiled) > 0, system2("strip", c("-S", shQuote(compiled))) == 0)
  sum(file.size(dir(installed, full.names = TRUE, recursive = TRUE)))
}

folder <- c(commandArgs(trailingOnly = TRUE), tempfile("check"))[1]
dir.create(folder, showWarnings = FALSE)
tarball <- build_tarball(folder)
check_offline(tempfile("repository"))
Sys.unsetenv("NOT_CRAN")
# The manual's usual font for code comes only with a gigabyte of others.
Sys.setenv("_R_CHECK_FORCE_SUGGESTS_" = "false", R_RD4PDF = "times,hyper")
r_command("check", "--as-cran", "-o", folder, tarball)

checked <- file.path(folder, "optant.Rcheck")
results <- tools::check_packages_in_dir_details(logs = file.path(checked, "00check.log"))
stands <- as.logical(Map(is_acceptable, results$Check, results$Status, results$Output))
size <- size_without_symbols(file.path(checked, "optant"))
problems <- c(
  sprintf("%s: %s\n%s", results$Status, results$Check, results$Output)[!stands],
  if (size > most_bytes) "The installed package is too large, even without debugging symbols."
)
cat(sprintf("Installed size without debugging symbols: %.1f MB\n", size / 2^20))
writeLines(c(paste("Findings to mend:", length(problems)), problems))
quit(status = as.integer(length(problems) > 0))
