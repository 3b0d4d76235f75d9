# The alternatives' labels.

#' What is left of a label when case and spaces are ignored
#' @param labels Character vector.
#' @noRd
label_key <- function(labels) {
  gsub("[ \t\r\n\u00a0]", "", tolower(labels), perl = TRUE)
}

#' A column as a factor, in the order of its levels or else sorted alike in every locale
#' @param column Atomic vector.
#' @noRd
as_labels <- function(column) {
  column <- apply_value_labels(column)
  if (is.factor(column)) {
    return(drop_unused_levels(column))
  }
  if (is_compact(column) && !is.object(column)) {
    return(drop_unused_levels(structure(column, levels = as.character(seq_len(max(column))))))
  }
  values <- sort(unique(column), method = "radix")
  structure(match(column, values), levels = as_text(values), class = "factor")
}

#' A plain factor without its unused levels; droplevels() is slow on long columns
#' @param labels Factor.
#' @noRd
drop_unused_levels <- function(labels) {
  used <- tabulate(labels, nlevels(labels)) > 0
  codes <- if (all(used)) as.integer(labels) else cumsum(used)[as.integer(labels)]
  structure(codes, levels = levels(labels)[used], class = "factor")
}

#' Each row's `alternative`; and its `columns`, respelt, if labels were merged
#' @param selection A selection.
#' @param known Character vector: a fit's labels, or NULL when fitting.
#' @noRd
read_alternatives <- function(selection, known = NULL) {
  name <- selection$roles$alternative
  if (is.null(name)) {
    return(list())
  }
  column <- selection$data[[name]]
  labels <- as_labels(column)
  spelling <- if (is.null(known)) {
    usual_spelling(labels, selection$situation)
  } else {
    known_spelling(levels(labels), known)
  }
  if (!note_merged(levels(labels), spelling, in_code(name))) {
    return(list(alternative = labels))
  }
  kept <- if (is.factor(column)) unique(spelling) else sort(unique(spelling), method = "radix")
  labels <- factor(spelling, kept)[as.integer(labels)]
  respelt <- if (is.factor(column)) labels else if (is_text(column)) as_text(labels) else column
  list(alternative = labels, columns = setNames(list(respelt), name))
}

#' A selection without the labels that none of its rows has
#' @param selection A selection.
#' @noRd
drop_unused_labels <- function(selection) {
  labels <- selection$alternative
  carry(selection, list(alternative = if (!is.null(labels)) drop_unused_levels(labels)))
}

#' Say which labels were merged; gives whether any was
#' @param from,into Character vectors: each label, and its spelling from here on.
#' @param where String: the column.
#' @noRd
note_merged <- function(from, into, where) {
  changed <- which(from != into)
  if (length(changed) > 0) {
    inform(
      "In ", where, ", merged labels that differ only in case or spaces: ",
      enumerate(paste(in_quotes(from[changed]), "into", in_quotes(into[changed]))), "."
    )
  }
  length(changed) > 0
}

#' A column in which values that differ only by spaces around them are one
#'
#' A stray space would otherwise make a second person, cluster or level, and nothing would show it.
#' @param column Any column, after `clean_text()`.
#' @param name String.
#' @noRd
merge_padded <- function(column, name) {
  if (!is_text(column)) {
    return(column)
  }
  values <- if (is.factor(column)) levels(column) else unique(column)
  bare <- trim(values)
  respell(column, values, ifelse(bare %in% bare[duplicated(bare)], bare, values), in_code(name))
}

#' A column in which labels that differ only in case or spaces are one
#' @param column Vector, after `clean_text()`.
#' @param where String: the column, for a message.
#' @noRd
merge_spellings <- function(column, where) {
  if (!is_text(column)) {
    return(column)
  }
  labels <- as_labels(column)
  respell(column, levels(labels), usual_spelling(labels, seq_along(labels)), where)
}

#' A column of text with some values replaced, and a message on those
#' @param column Character vector or factor.
#' @param from,into Character vectors.
#' @param where String: the column, for the message.
#' @noRd
respell <- function(column, from, into, where) {
  if (!note_merged(from, into, where)) {
    return(column)
  }
  anew <- function(text) ifelse(text %in% from, into[match(text, from)], text)
  if (is.factor(column)) `levels<-`(column, anew(levels(column))) else anew(column)
}

#' For each label, the commonest spelling among those that it never meets in a situation
#' @param labels Factor, by row.
#' @param situation Integer vector, by row.
#' @noRd
usual_spelling <- function(labels, situation) {
  spelling <- levels(labels)
  keys <- label_key(spelling)
  for (key in unique(keys[duplicated(keys)])) {
    variants <- which(keys == key)
    rows <- which(as.integer(labels) %in% variants)
    pairs <- number_groups(list(situation[rows], as.integer(labels)[rows]))
    if (max(pairs) > length(unique(situation[rows]))) next
    uses <- tabulate(labels, nlevels(labels))[variants]
    spelling[variants] <- trim(spelling[variants[which.max(uses)]])
  }
  spelling
}

#' For each label of new data, the spelling that the fit has
#' @param labels,known Character vectors.
#' @noRd
known_spelling <- function(labels, known) {
  near <- known[match(label_key(labels), label_key(known))]
  ifelse(labels %in% known | is.na(near), labels, near)
}

#' The labels that the user's data know, but that are not on offer in the selection
#' @param data Plain data frame of all rows.
#' @param selection A selection, with its alternatives.
#' @noRd
absent_labels <- function(data, selection) {
  if (is.null(selection$alternative)) {
    return(NULL)
  }
  column <- data[[selection$roles$alternative]]
  dropped <- if (length(selection$rows) < nrow(data)) levels(as_labels(column))
  labels <- c(levels(column), names(value_labels(column)), dropped, character())
  setdiff(known_spelling(labels, levels(selection$alternative)), levels(selection$alternative))
}

#' Check the base alternative, and return its label
#' @param reference A label, or NULL for the first.
#' @param selection A selection, with its alternatives.
#' @param absent Character vector from `absent_labels()`.
#' @noRd
read_reference <- function(reference, selection, absent) {
  labels <- levels(selection$alternative)
  if (is.null(reference)) {
    return(labels[1])
  }
  if (!is.atomic(reference) || length(reference) != 1) {
    abort_value("reference", "a label", reference)
  }
  label <- match_labels(reference, c(labels, absent), "`reference`")
  if (!label %in% labels) {
    causes <- c(
      missing = "dropped for missing values", subset = "outside `subset`",
      single = "alone in their situation", zero = "without weight"
    )[names(selection$dropped)]
    if (length(selection$unavailable$row) > 0) causes <- c(causes, "unavailable")
    abort(
      "data", "The `reference` ", in_quotes(label), " has no row ",
      if (length(causes) > 0) paste("left: any were", paste(causes, collapse = ", or ")),
      if (length(causes) == 0) "in the data", ". Restore its rows, or take another, such as ",
      in_quotes(labels[1]), "."
    )
  }
  label
}

#' Check that an argument's labels are alternatives, and return them as the data spell them
#' @param given Atomic vector.
#' @param labels Character vector, or NULL if the alternatives have none.
#' @param where String: the argument.
#' @noRd
match_labels <- function(given, labels, where) {
  check_labelled(labels, where)
  given <- known_spelling(as_text(given), labels)
  check_known(given, labels, where, "an alternative")
  given
}

#' The rows by situation and then label; refuses a label that a situation has twice
#' @param selection A selection.
#' @noRd
order_rows <- function(selection) {
  if (is.null(selection$alternative)) {
    return(order(selection$situation, method = "radix"))
  }
  codes <- as.integer(selection$alternative)
  key <- as.numeric(nlevels(selection$alternative)) * selection$situation + codes
  if (!is.unsorted(key, strictly = TRUE)) {
    return(seq_along(key))
  }
  sorted <- order(selection$situation, codes, method = "radix")
  if (is.unsorted(key[sorted], strictly = TRUE)) {
    twice <- duplicated(key)
    abort(
      "data", in_code(selection$roles$alternative), " has a label twice, such as ",
      in_quotes(selection$alternative[twice][1]), ", in ",
      name_situations(selection, selection$situation[twice]), ". ",
      merged_situations_hint(selection$roles)
    )
  }
  sorted
}

#' The likely cure when several situations look like one
#' @param roles List of column names by role.
#' @noRd
merged_situations_hint <- function(roles) {
  if (!is.null(roles$market)) {
    "A product needs one row in each market."
  } else if (is.null(roles$person)) {
    "If situations are numbered anew for each person, name the people's column in `person`."
  } else {
    "Remove any repeated rows, or add the column that tells such situations apart to `situation`."
  }
}

#' Refuse unlabelled alternatives
#' @param labels Character vector, or NULL if the alternatives have none.
#' @param what String: what needs the labels.
#' @noRd
check_labelled <- function(labels, what) {
  if (is.null(labels)) {
    abort("argument", what, " needs labelled alternatives. Name their column in `alternative`.")
  }
}
