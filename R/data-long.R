#' Turn wide choice data into long
#'
#' Wide data have a row for each choice situation, and a column for each attribute of each
#' alternative. The models want a row for each alternative of each situation.
#'
#' The labels are the values of the choice column. A column varies over the alternatives if its
#' name is a stem and a label, as in `cost.car`, `cost_car`, `cost1` or `car_cost`, and the stem
#' comes with at least two labels. An alternative that nobody chose is found from the names of its
#' columns, if it has one for every stem. Where an alternative has no column for a stem, its rows
#' get `NA`. A message tells of both.
#'
#' @param data Data frame with one row for each choice situation.
#' @param choice String: the column that holds the chosen label. `NULL` for data without an outcome,
#'   which need `alternatives`.
#' @param sep String: what stands between stem and label. `"."`, `"_"` and nothing are tried too.
#' @param alternatives Atomic vector of the labels, in order; or `NULL` to find them.
#' @return A data frame with the columns `situation` (the row of `data`) and `alternative` (a
#'   factor), the columns that do not vary, and one for each stem. The choice column is logical.
#' @examples
#' wide <- data.frame(
#'   mode = c("car", "bus"), income = c(52, 31),
#'   cost.bus = c(2, 2.5), cost.car = c(4, 6), time.bus = c(40, 25), time.car = c(15, 20)
#' )
#' long_choices(wide, choice = "mode")
#' @export
long_choices <- function(data, choice = NULL, sep = ".", alternatives = NULL) {
  data <- plain_data(data, mentioned = choice)
  if (!is_string(sep)) abort_value("sep", "a string", sep)
  if (!is.null(choice) || is.null(alternatives)) {
    if (!is_string(choice)) abort_value("choice", "the name of the column of chosen labels", choice)
    check_known(choice, names(data), "`choice`", "a column of the data", "data")
    check_one_value_a_row(data[[choice]], choice)
  }
  others <- setdiff(names(data), choice)
  chosen <- if (!is.null(choice)) chosen_labels(data[[choice]], others, sep)
  labels <- if (is.null(alternatives)) {
    wide_labels(levels(chosen), others, sep)
  } else {
    unique(as_text(alternatives))
  }
  varying <- find_varying(others, labels, sep)
  if (nrow(varying) == 0) {
    inform(
      "No column's name has a stem and a label, as in ", in_code(paste0("cost", sep, labels[1])),
      "."
    )
  }
  long <- stack_alternatives(data, varying, labels, c("situation", "alternative"))
  if (!is.null(choice)) {
    spelling <- known_spelling(levels(chosen), labels)
    check_known(spelling, labels, in_code(choice), "one of `alternatives`", "data")
    long[[choice]] <- match(spelling, labels)[chosen][long$situation] ==
      as.integer(long$alternative)
  }
  long
}

#' A wide outcome as a factor, spelt as the columns' names spell it
#' @param column Atomic vector.
#' @param names Character vector: the other columns.
#' @param sep String.
#' @noRd
chosen_labels <- function(column, names, sep) {
  chosen <- as_labels(clean_text(column))
  # haven's value labels are no use if the columns are numbered.
  if (is.numeric(column) && nrow(find_varying(names, levels(chosen), sep)) == 0) {
    chosen <- as_labels(as.vector(column))
  }
  if (nlevels(chosen) > most_parameters || nlevels(chosen) == 0) {
    abort(
      "data", "The choice column should hold the chosen label, but has ",
      count_of(nlevels(chosen), "value"), "."
    )
  }
  spelling <- usual_spelling(chosen, seq_along(chosen))
  changed <- spelling != levels(chosen)
  if (any(changed)) {
    inform_of_merged(levels(chosen)[changed], spelling[changed], "the choice column")
  }
  `levels<-`(chosen, spelling)
}

#' The chosen labels, and those that only the columns' names show
#' @param chosen Character vector.
#' @param names Character vector of column names.
#' @param sep String.
#' @noRd
wide_labels <- function(chosen, names, sep) {
  varying <- find_varying(names, chosen, sep, least = min(2, length(chosen)))
  varying <- varying[varying$label_last, ]
  others <- setdiff(names, varying$name)
  endings <- lapply(unique(paste0(varying$stem, varying$sep)), function(start) {
    substring(others[startsWith(others, start)], nchar(start) + 1)
  })
  pattern <- if (all(grepl("^[0-9]+$", chosen))) "^[0-9]+$" else "."
  unchosen <- grep(pattern, Reduce(intersect, endings), value = TRUE)
  if (length(unchosen) == 0) {
    return(chosen)
  }
  inform(
    "Took ", enumerate(in_quotes(unchosen)), " for alternatives that nobody chose. ",
    "If that is wrong, list the labels in `alternatives`."
  )
  labels <- c(chosen, unchosen)
  if (pattern == ".") labels else labels[order(as.numeric(labels))]
}

#' The columns that vary over alternatives: a table of name, stem and label
#' @param names Character vector of column names.
#' @param labels Character vector.
#' @param sep String.
#' @param least Number of labels that a stem must come with.
#' @noRd
find_varying <- function(names, labels, sep, least = 2) {
  forms <- expand.grid(
    label = labels[order(-nchar(labels))], sep = unique(c(sep, ".", "_", "")),
    label_last = c(TRUE, FALSE), stringsAsFactors = FALSE
  )
  forms <- forms[forms$label_last | nzchar(forms$sep), ]
  affix <- with(forms, ifelse(label_last, paste0(sep, label), paste0(label, sep)))
  # read.csv() writes a dot for each space in a name.
  plain <- function(text) chartr(" ", ".", tolower(to_utf8(text)))
  form <- vapply(plain(names), function(name) {
    fits <- ifelse(forms$label_last, endsWith(name, plain(affix)), startsWith(name, plain(affix)))
    which(fits & nchar(name) > nchar(affix))[1]
  }, 1L, USE.NAMES = FALSE)
  found <- cbind(name = names, forms[form, ], width = nchar(affix)[form])[!is.na(form), ]
  first <- ifelse(found$label_last, 1, found$width + 1)
  text <- to_utf8(found$name)
  found$stem <- substring(text, first, first + nchar(text) - found$width - 1)
  found[found$stem %in% names(which(table(found$stem) >= least)), ]
}

#' Stack the alternatives of wide data
#' @param data Plain data frame.
#' @param varying Data frame from `find_varying()`.
#' @param labels Character vector.
#' @param ids Character vector: names for the new columns of situations and alternatives.
#' @noRd
stack_alternatives <- function(data, varying, labels, ids) {
  stems <- unique(varying$stem)
  constant <- setdiff(names(data), varying$name)
  clash <- c(
    intersect(c(ids, stems), constant), varying$stem[duplicated(varying[c("stem", "label")])]
  )
  if (length(clash) > 0) {
    abort("data", "The long data would have two columns named ", in_code(clash[1]), ". Rename one.")
  }
  rows <- nrow(data)
  check_memory(8 * rows * length(labels) * length(c(ids, constant, stems)), "The long data", "")
  situation <- rep(seq_len(rows), each = length(labels))
  alternative <- rep(factor(labels, labels), rows)
  position <- (as.integer(alternative) - 1) * rows + situation
  stacked <- lapply(setNames(nm = stems), function(stem) {
    own <- varying[varying$stem == stem, ]
    absent <- setdiff(labels, own$label)
    if (length(absent) > 0) {
      inform(
        in_code(stem), " has no column for ", enumerate(in_quotes(absent)), ", so it is NA there. ",
        "Set it to 0 if it does not apply."
      )
    }
    join_columns(unclass(data)[own$name[match(labels, own$label)]], rows)[position]
  })
  added <- setNames(list(situation, alternative), ids)
  as_frame(c(added, take_rows(data[constant], situation), stacked), length(situation))
}

#' Several columns end to end, with NA for one that is NULL
#' @param columns List of atomic vectors.
#' @param rows Number of rows in each.
#' @noRd
join_columns <- function(columns, rows) {
  empty <- vapply(columns, function(column) is.null(column) || all(is.na(column)), TRUE)
  columns[empty] <- list(c(columns[!empty], NA)[[1]][rep(NA_integer_, rows)])
  is_factor <- vapply(columns, is.factor, TRUE)
  if (!all(is_factor)) columns[is_factor] <- lapply(columns[is_factor], as.character)
  do.call(c, unname(columns))
}
