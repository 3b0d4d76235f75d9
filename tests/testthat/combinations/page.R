# The manual's page of combinations, as lines of Rd, from the cells.

columns <- rbind(
  logit = c("lo", "fit_logit", ""), mixed = c("mx", "fit_mixed_logit", ""),
  nested = c("ne", "fit_nested_logit", ""), hetero = c("he", "fit_hetero_logit", ""),
  probit = c("pr", "fit_probit", ""), class = c("cl", "fit_latent_class", " with \\code{classes}"),
  grid = c("gr", "fit_latent_class", " with \\code{grid}"), binary = c("bi", "fit_binary", ""),
  ordered = c("or", "fit_ordered", ""), joint = c("mo", "fit_ordered", " of several outcomes"),
  valuation = c("va", "fit_valuation", ""), dynamic = c("dy", "fit_dynamic_logit", ""),
  blp = c("bl", "fit_blp", "")
)

as_code <- function(text) sprintf("\\code{%s}", text)

as_tabular <- function(table, alignment) {
  rows <- apply(table, 1, paste, collapse = " \\tab ")
  c(sprintf("\\tabular{%s}{", alignment), paste(rows, "\\cr"), "}")
}

# Whether each method, argument or verb works with each model; NA where it was not tried.
works_by <- function(cells, what) {
  keys <- list(factor(cells[[what]], unique(cells[[what]])), factor(cells$model, rownames(columns)))
  tapply(cells$status == "works", keys, all)
}

as_grid <- function(works) {
  marks <- cbind(as_code(rownames(works)), ifelse(works, "+", "."))
  as_tabular(rbind(c("", columns[, 1]), marks), paste0("l", strrep("c", nrow(columns))))
}

# How the cells of another method differ from those of each model's default.
method_changes <- function(method, cells) {
  own <- works_by(cells[cells$method == method, ], "name")
  usual <- works_by(cells[cells$method == "default", ], "name")[rownames(own), ]
  listed <- function(opening, is_so) {
    is_so[is.na(is_so)] <- FALSE
    is_everywhere <- rowSums(if (opening == "Adds") !own else own, na.rm = TRUE) == 0
    where <- apply(is_so, 1, function(row) sprintf(" (%s)", toString(columns[row, 1])))
    names <- paste0(as_code(rownames(own)), ifelse(is_everywhere, "", where))[rowSums(is_so) > 0]
    if (length(names) > 0) paste0(opening, " ", paste(names, collapse = ",\n"), ".")
  }
  changes <- c(listed("Adds", own & !usual), listed("Refuses", usual & !own))
  if (length(changes) == 0) changes <- "Changes nothing."
  c(sprintf("\\item{%s}{", as_code(dQuote(method, FALSE))), changes, "}")
}

combination_page <- function(cells) {
  fits <- cells[cells$argument == "" & cells$verb == "" & cells$method != "default", ]
  single <- cells[xor(cells$argument == "", cells$verb == ""), ]
  single$name <- paste0(single$argument, single$verb)
  usual <- single[single$method == "default", ]
  section <- function(title, ...) c(sprintf("\\section{%s}{", title), ..., "}")
  lines <- c(
    "% Written by tools/combinations.R: do not edit by hand",
    "\\name{optant_combinations}", "\\alias{optant_combinations}",
    "\\title{Which methods, arguments and verbs work with which model}", "\\description{",
    "A \\code{+} works, and a test checks its result. A \\code{.} is refused, with an error of",
    "class \\code{optant_error_unsupported} or \\code{optant_error_argument} that says why.",
    "",
    "The tables are for each model in its plainest form. A verb about tastes, such as",
    "\\code{individual_coef}, also works once \\code{random} is given, as does an argument about",
    "draws; \\code{instrument_tests} works once \\code{endogenous} is. The columns are:",
    as_tabular(
      cbind(columns[, 1], sprintf("\\code{\\link{%s}}%s", columns[, 2], columns[, 3])), "ll"
    ),
    "}",
    section("Methods", as_grid(works_by(fits, "method"))),
    section(
      "Arguments", "With the model's default method:",
      as_grid(works_by(usual[usual$verb == "", ], "argument"))
    ),
    section(
      "Verbs", "With the model's default method:",
      as_grid(works_by(usual[usual$argument == "", ], "verb"))
    ),
    section(
      "What another method changes", "\\describe{",
      unlist(lapply(setdiff(unique(single$method), "default"), method_changes, single)), "}"
    )
  )
  unlist(strsplit(paste0(lines, "\n"), "\n"))
}
