# Checks the rules of docs/architecture.md on the R source: calls run down the layers, objects
# change only beside their constructor, and no verb asks what kind of model it has.
# Run from the repository's root: Rscript tools/check-structure.R [pattern of files to report]

# The prefixes of each layer's files, lowest first.
layers <- list(
  c("RcppExports", "optant", "util", "message", "check"), c("kind", "request"), "data", "model",
  c("estimate", "prior", "bayes", "workers"), "fit", c("after", "interop")
)

# The file that holds each object's constructor, and makes every variant of it.
homes <- list(
  request = "request-object.R", estimator = "request-object.R", sample = "data-object.R",
  selection = "data-selection.R", reading = "data-reading.R",
  model = "model-object.R", kernel = "model-object.R", mixing = "model-object.R",
  problem = "estimate-object.R", results = "estimate-results.R",
  fit = "fit-object.R", plan = "after-object.R"
)

#' The number of a file's layer, or NA
#' @param file String.
layer_of <- function(file) {
  match(TRUE, vapply(layers, function(prefixes) sub("[-.].*", "", file) %in% prefixes, TRUE))
}

#' Every call and string within an expression, as a list
#' @param code Any expression.
calls_in <- function(code) {
  if (!is.call(code) && !is.pairlist(code)) {
    return(if (is.character(code)) list(code))
  }
  c(if (is.call(code)) list(code), do.call(c, lapply(unname(as.list(code)), calls_in)))
}

#' The top-level definitions of a folder, each with its `name`, `file`, `code` and `calls`
#' @param folder String.
read_definitions <- function(folder) {
  definitions <- do.call(c, lapply(dir(folder, "[.]R$"), function(file) {
    code <- as.list(parse(file.path(folder, file), keep.source = FALSE, encoding = "UTF-8"))
    lapply(Filter(function(own) is_call_to(own, "<-"), code), function(own) {
      value <- own[[3]]
      list(name = as.character(own[[2]]), file = file, code = value, calls = calls_in(value))
    })
  }))
  stats::setNames(definitions, vapply(definitions, `[[`, "", "name"))
}

#' Whether an expression calls one of some functions
#' @param code Any expression.
#' @param functions Character vector.
is_call_to <- function(code, functions) {
  is.call(code) && is.name(code[[1]]) && as.character(code[[1]]) %in% functions
}

#' The definitions that one refers to: by name, in a string, or as the methods of a generic
#' @param definition An element of `read_definitions()`.
#' @param known Character vector: the names of all.
references <- function(definition, known) {
  wrapped <- eval(call("function", NULL, definition$code))
  strings <- unlist(Filter(is.character, definition$calls))
  is_generic <- any(vapply(definition$calls, is_call_to, TRUE, "UseMethod"))
  # The names of the models are also data: they label columns of tables, and messages.
  tasks <- grep("^fit_", grep("_", strings, value = TRUE), value = TRUE, invert = TRUE)
  intersect(known, c(
    codetools::findGlobals(wrapped), setdiff(tasks, exported),
    if (is_generic) known[startsWith(known, paste0(definition$name, "."))]
  ))
}

#' A definition's references to higher layers, in words
#' @inheritParams references
#' @param definitions List from `read_definitions()`.
upward_calls <- function(definition, definitions) {
  if (is.na(layer_of(definition$file))) {
    return("is in no layer")
  }
  called <- definitions[references(definition, names(definitions))]
  files <- vapply(called, `[[`, "", "file")
  is_above <- which(vapply(files, layer_of, 1L) > layer_of(definition$file))
  sprintf("calls up to %s in %s", names(called), files)[is_above]
}

#' The variable that an expression takes an element of, however deeply; otherwise ""
#' @param code Any expression.
root_name <- function(code) {
  if (is.call(code) && length(code) > 1) root_name(code[[2]]) else if (is.name(code)) code else ""
}

#' A definition's changes to objects whose constructor is elsewhere, in words
#' @inheritParams references
stray_changes <- function(definition) {
  unlist(lapply(definition$calls, function(code) {
    is_assigned <- is_call_to(code, c("<-", "<<-")) && is.call(code[[2]])
    is_copied <- is_call_to(code, "replace") && is.name(code[[2]])
    object <- if (is_assigned || is_copied) as.character(root_name(code[[2]])) else ""
    is_stray <- if (is_call_to(code, "revise")) {
      !definition$file %in% homes
    } else {
      object %in% names(homes) && definition$file != homes[[object]]
    }
    if (is_stray) paste("changes an object:", substr(deparse1(code), 1, 60))
  }))
}

#' The places where a verb asks what kind of model it has, in words
#' @inheritParams references
questions_of_kind <- function(definition) {
  if (layer_of(definition$file) < length(layers)) {
    return(NULL)
  }
  kind <- paste0(
    "((_of[(].*[)]|mixing|estimator|kernel|rows|response)[$]kind|[$](method|estimator|ranking)|",
    "_kind[(].*[)]([$]name)?)"
  )
  patterns <- c(
    "^is_(response|valuation|market|dynamic|bayes|discrete)[(]", "^has_(classes|grid)[(]",
    "^kernel_simulates[(]",
    paste0("^[^ ]*", kind, " (==|!=|%in%) "),
    paste0("^(switch|identical|inherits)[(][^ ]*", kind, "[ ,]"),
    "^inherits[(][a-z]+, \"optant_(?!fit|error|warning|message)",
    "^is[.]null[(][^ ]*[$](ranking|response|markets|dynamics|classes|grid|nests|simulator)[)]$"
  )
  texts <- vapply(Filter(is.call, definition$calls), deparse1, "")
  asks <- grepl(paste(patterns, collapse = "|"), texts, perl = TRUE)
  sprintf("asks the kind of model: %s", substr(texts[asks], 1, 60))
}

exported <- sub("export[(](.*)[)]", "\\1", grep("^export[(]", readLines("NAMESPACE"), value = TRUE))
definitions <- read_definitions("R")
wanted <- c(commandArgs(TRUE), "")[1]
problems <- unlist(lapply(unname(definitions), function(definition) {
  if (grepl(wanted, definition$file)) {
    sprintf("R/%s: %s() %s", definition$file, definition$name, c(
      upward_calls(definition, definitions), stray_changes(definition),
      questions_of_kind(definition)
    ))
  }
}))
writeLines(as.character(problems))
quit(status = as.integer(length(problems) > 0))
