# The linters that .lintr names. lintr knows a method only if its generic is in the same file, so
# those that NAMESPACE registers are excused here from the rules on names.
local({
  registered <- grep("^S3method", readLines("NAMESPACE"), value = TRUE)
  methods <- sub("S3method[(](.*),(.*)[)]", "\\1.\\2", registered)
  but_for_methods <- function(linter) {
    lintr::Linter(function(source) {
      Filter(function(lint) !sub(" <- .*", "", lint$line) %in% methods, linter(source))
    })
  }
  linters <- lintr::linters_with_defaults(
    lintr::line_length_linter(100),
    object_name_linter = but_for_methods(lintr::object_name_linter()),
    object_length_linter = but_for_methods(lintr::object_length_linter())
  )
  unused <- c("cyclocomp_linter", "indentation_linter", "object_usage_linter")
  linters[setdiff(names(linters), unused)]
})
