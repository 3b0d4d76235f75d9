# Making a column mean the same in every file. Each file gives a *sketch* of its columns, which is
# small enough to come from a worker. All the sketches decide each column's *form*: a list with the
# `type` of a .csv file's text, and whatever `labels`, `levels`, `units` or `tzone` all are to have.

#' What a call does with each column that it names: a character vector, named by column
#'
#' An `"id"` only tells rows apart, a `"key"` is an id that is also computed with, and a
#' `"category"` is made a factor by the formula. The others are the `"outcome"` and `"value"`.
#' @param given List of arguments.
#' @param roles List of column names by role.
#' @param subset Expression, or `NULL`.
#' @noRd
column_uses <- function(given, roles, subset) {
  formula <- given$formula
  outcome <- if (inherits(formula, "formula") && length(unclass(formula)) == 3) formula[[2]]
  terms <- c(formulas_among(given[names(given) != "absorb"]), subset)
  computed <- unlist(lapply(terms, computed_names))
  ids <- unlist(
    roles[c("situation", "alternative", "person", "cluster", "market", "product", "firm")]
  )
  named <- unique(c(unlist(roles), names_in_formulas(given), all.vars(subset)))
  use <- ifelse(named %in% c(computed, unlist(roles)), "value", "category")
  use[named %in% c(roles$available, if (is.name(outcome)) as.character(outcome))] <- "outcome"
  use[named %in% ids] <- ifelse(named %in% computed, "key", "id")[named %in% ids]
  setNames(use, named)
}

#' The formulas among some values, as a list
#' @param value Any object.
#' @noRd
formulas_among <- function(value) {
  if (inherits(value, "formula")) {
    return(list(value))
  }
  if (is.list(value) && !is.object(value)) do.call(c, lapply(unname(value), formulas_among))
}

#' The names in an expression, apart from those that it only takes as labels
#' @param expression Any expression.
#' @noRd
computed_names <- function(expression) {
  if (!is.call(expression)) {
    return(all.vars(expression))
  }
  arguments <- as.list(unclass(expression))[-1]
  operator <- deparse1(expression[[1]])
  with_text <- operator %in% c("==", "!=", "%in%") && grepl("\"", deparse1(expression))
  if (with_text || operator %in% c("factor", "as.factor", "interaction", "as.character")) {
    arguments <- Filter(Negate(is.name), arguments)
  }
  unlist(lapply(arguments, computed_names))
}

#' The sketch of a file: for each column, a few values that show what it holds
#' @param frame Data frame from `read_file()`.
#' @param uses Character vector from `column_uses()`.
#' @noRd
sketch_file <- function(frame, uses) {
  separator <- attr(frame, "separator")
  columns <- Map(function(column, name) {
    if (is.null(separator)) {
      return(take_elements(column, integer()))
    }
    values <- unique(column)
    if (length(values) <= 5000) {
      return(values)
    }
    numbers <- numerals(values, ".")
    decimals <- if (separator != ",") numerals(values, ",") else NA
    twin <- numbers[anyDuplicated(numbers, incomparables = NA)]
    kinds <- list(
      is.na(numbers) & is.na(decimals) & !is_blank(values), is.na(numbers) & !is_blank(values),
      is.na(decimals) & !is_blank(values), numbers != round(numbers), abs(numbers) >= 2^31,
      numbers %in% twin, if (uses[name] %in% "id") !is_plain_number(values)
    )
    examples <- lapply(kinds, function(is_kind) utils::head(which(is_kind %in% TRUE), 2))
    values[unique(c(1:1000, unlist(examples)))]
  }, frame, names(frame))
  list(columns = columns, separator = separator)
}

#' Whether each of some strings holds no value
#' @param text Character vector.
#' @noRd
is_blank <- function(text) {
  text %in% c(NA, "", "NA")
}

#' Whether each of some strings is a number as a program writes it, so that reading it loses nothing
#' @param text Character vector.
#' @noRd
is_plain_number <- function(text) {
  whole <- "^(0|-?[1-9][0-9]{0,14})([.]0+)?$|^-?[1-9]([.][0-9]{0,9}[1-9])?e[+][01][0-9]$"
  fraction <- grepl("^-?(0|[1-9][0-9]*)[.][0-9]*[1-9]$", text) & nchar(text) <= 16
  is_blank(text) | grepl(whole, text) | fraction
}

#' The forms of the columns that all of some files have
#' @param sketches List from `sketch_file()`, by file.
#' @param paths Character vector.
#' @param uses Character vector from `column_uses()`.
#' @noRd
agree_on_columns <- function(sketches, paths, uses) {
  is_csv <- !vapply(lapply(sketches, `[[`, "separator"), is.null, TRUE)
  may_have_commas <- !"," %in% unlist(lapply(sketches, `[[`, "separator"))
  by_file <- function(name) lapply(sketches, function(sketch) sketch$columns[[name]])
  present <- unique(unlist(lapply(sketches, function(sketch) names(sketch$columns))))
  text <- lapply(setNames(nm = present), function(name) {
    values <- unique(unlist(by_file(name)[is_csv]))
    values[!is_blank(values)]
  })
  # 1,200 may be a thousand and more, but 1,2 shows that the comma is the decimal mark.
  has_commas <- may_have_commas && any(vapply(text, function(values) {
    !anyNA(numerals(values, ",")) && any(grepl(",([0-9]{1,2}|[0-9]{4,})$|^-?0,", values))
  }, TRUE))
  forms <- lapply(setNames(nm = present), function(name) {
    use <- c(uses[names(uses) == name], if ("." %in% names(uses)) "value", "none")[[1]]
    stored <- by_file(name)[!is_csv]
    is_stored_text <- any(vapply(stored, is_text, TRUE))
    c(
      list(type = if (!is_stored_text) text_type(text[[name]], use, has_commas)),
      agree_on_labels(stored, name, use, paths[!is_csv]),
      attributes(Find(Negate(is.null), stored))[c("units", "tzone")]
    )
  })
  # An outcome that holds the chosen label is read as the labels are.
  for (name in intersect(names(uses)[uses == "outcome"], present)) {
    for (id in intersect(names(uses)[uses %in% c("id", "key")], present)) {
      if (is.null(forms[[id]]$type) && all(text[[name]] %in% text[[id]])) forms[[name]]$type <- NULL
    }
  }
  forms
}

#' The type that a column of text stands for, or `NULL` if it is to stay text
#' @param values Character vector: its distinct values, without blanks.
#' @param use String from `column_uses()`, or `"none"`.
#' @param has_commas Logical: whether the files have decimal commas.
#' @noRd
text_type <- function(values, use, has_commas) {
  is_decimal <- has_commas && any(grepl(",", values, fixed = TRUE))
  mark <- if (is_decimal) "," else "."
  converted <- utils::type.convert(as.character(values), as.is = TRUE, dec = mark)
  loses <- switch(use,
    id = !all(is_plain_number(values)),
    value = ,
    outcome = FALSE,
    anyDuplicated(converted) > 0 && !all(is_plain_number(values))
  )
  # Beside decimal commas, a point in 1.200 may mark the thousands.
  is_unclear <- has_commas && !is_decimal && is.double(converted) &&
    all(grepl("^-?[1-9][0-9]{0,2}([.][0-9]{3})?$|^0$", values))
  if (loses || is_unclear || !is.numeric(converted) && !is.logical(converted)) {
    return(NULL)
  }
  if (is_decimal) "decimal comma" else typeof(converted)
}

#' The `labels` that haven gave a column in all files; or if they code it differently, its `levels`
#' @param columns List of the column in each file.
#' @param name,use Strings.
#' @param paths Character vector.
#' @noRd
agree_on_labels <- function(columns, name, use, paths) {
  each <- lapply(lapply(columns, value_labels), function(own) if (!is.null(names(own))) sort(own))
  all <- do.call(c, unname(each))
  file <- rep(seq_along(each), lengths(each))
  pairs <- paste(all, label_key(names(all)))
  # A label may have two codes within one file.
  clash <- function(key) {
    first <- file[match(key, key)]
    which(!paste(first, pairs) %in% paste(file, pairs))[1]
  }
  moved <- clash(label_key(names(all)))
  renamed <- clash(all)
  if (use %in% c("value", "key") && !is.na(moved)) {
    abort(
      "data", in_code(name), " has another code for ", in_quotes(names(all)[moved]), " in ",
      in_quotes(paths[file[moved]]), " than in an earlier file, and the call computes with its ",
      "codes. Make them the same in all files, or write factor(", name, ")."
    )
  }
  if (use %in% c("value", "key") && !is.na(renamed)) {
    warn(
      "data", "The code ", all[renamed], " of ", in_code(name), " has another label in ",
      in_quotes(paths[file[renamed]]), " than in an earlier file. Check that it means the same."
    )
  }
  if (!is.na(moved) || !is.na(renamed) && !use %in% c("value", "key", "outcome")) {
    for (path in paths[lengths(each) == 0 & use != "none"]) {
      abort(
        "data", "The files code ", in_code(name), " in different ways, and in ", in_quotes(path),
        " it has no labels to say which. Make it the same in all files."
      )
    }
    return(list(levels = names(all)[!duplicated(label_key(names(all)))]))
  }
  list(labels = all[!duplicated(all)])
}

#' A file's data frame with its columns in their forms
#' @param frame Data frame from `read_file()`.
#' @param forms List from `agree_on_columns()`.
#' @noRd
conform_file <- function(frame, forms) {
  is_csv <- !is.null(attr(frame, "separator"))
  as_frame(Map(function(column, form) {
    if (is_csv) column <- read_as_type(column, form$type)
    if (!is.null(form$levels)) {
      text <- known_spelling(as_text(apply_value_labels(column)), form$levels)
      return(factor(text, union(form$levels, sort(text, method = "radix"))))
    }
    if (!is.null(form$labels) && !is.factor(column)) attr(column, "labels") <- form$labels
    if (inherits(column, "difftime") && !is.null(form$units)) units(column) <- form$units
    if (inherits(column, "POSIXct")) attr(column, "tzone") <- form$tzone
    column
  }, frame, forms[names(frame)]), nrow(frame))
}

#' A column of text as the type that it stands for
#' @param column Character vector.
#' @param type String from `text_type()`, or `NULL`.
#' @noRd
read_as_type <- function(column, type) {
  if (is.null(type)) {
    return(column)
  }
  mark <- if (type == "decimal comma") "," else "."
  converted <- utils::type.convert(column, as.is = TRUE, dec = mark)
  if (is.character(converted) || type == "logical" || is.double(converted)) {
    return(converted)
  }
  as.vector(converted, if (type == "integer") "integer" else "double")
}
