#' Turn wide choice data into long
#'
#' Wide data have a row for each choice situation, and a column for each attribute of each
#' alternative. The models want a row for each alternative of each situation.
#'
#' The labels are the values of the choice column, or the names of `codes`. A column varies over the
#' alternatives if its name is a stem and a label, as in `cost.car`, `cost_car`, `cost1` or
#' `CAR_COST`, and the stem comes with at least two labels. An alternative that nobody chose is
#' found from the names of its columns, if it has one for every stem. Where an alternative has no
#' column for a stem, its rows get `NA`, and in a model that attribute [adds nothing][fit_logit] to
#' its utility. A message tells of both.
#'
#' Numbered items of a questionnaire stay as they are: those with a leading zero, as `Att01`, and
#' those whose numbers run past the last alternative's while other columns' do not.
#'
#' @param data Data frame with one row for each choice situation.
#' @param choice String: the column that holds the chosen label or code. `NULL` for data without an
#'   outcome, which need `alternatives` or `codes`.
#' @param sep String: what stands between stem and label. `"."`, `"_"` and nothing are tried too.
#' @param alternatives Atomic vector of the labels, in order; or `NULL` to find them.
#' @param codes Named vector, such as `c(TRAIN = 1, SM = 2, CAR = 3)`: the choice column's value for
#'   each label. The columns may be named by the labels or by the codes. Any other choice of 0 or
#'   less is taken for no answer, with a message.
#' @return A data frame with the columns `situation` (the row of `data`) and `alternative` (a
#'   factor), the columns that do not vary, and one for each stem. The choice column is logical.
#' @examples
#' wide <- data.frame(
#'   mode = c("car", "bus"), income = c(52, 31),
#'   cost.bus = c(2, 2.5), cost.car = c(4, 6), time.bus = c(40, 25), time.car = c(15, 20)
#' )
#' long_choices(wide, choice = "mode")
#'
#' # A survey laid out for Biogeme. The choice is a code, or 0 for no answer; the car has no headway
#' # (HE), and is not always available (AV); a season ticket (GA) makes the fares free.
#' set.seed(1)
#' draw <- function(low, high) round(runif(900, low, high))
#' survey <- data.frame(
#'   GA = rbinom(900, 1, 0.15), TRAIN_AV = 1, SM_AV = 1, CAR_AV = rbinom(900, 1, 0.8),
#'   TRAIN_TT = draw(60, 200), SM_TT = draw(40, 160), CAR_TT = draw(60, 200),
#'   TRAIN_CO = draw(20, 120), SM_CO = draw(30, 150), CAR_CO = draw(20, 120),
#'   TRAIN_HE = draw(30, 120), SM_HE = draw(10, 30)
#' )
#' minutes <- with(survey, cbind(
#'   TRAIN_TT + TRAIN_CO * (1 - GA) + TRAIN_HE / 2, SM_TT + SM_CO * (1 - GA) + SM_HE / 2,
#'   (CAR_TT + CAR_CO) / CAR_AV
#' ))
#' survey$CHOICE <- replace(max.col(-minutes / 50 - log(rexp(2700))), 1:5, 0)
#'
#' long <- long_choices(survey, "CHOICE", codes = c(TRAIN = 1, SM = 2, CAR = 3))
#' long$cost <- ifelse(long$GA == 1 & long$alternative != "CAR", 0, long$CO)
#' fit_logit(CHOICE ~ TT + cost + HE, long, "situation", "alternative", available = "AV")
#' @export
long_choices <- function(data, choice = NULL, sep = ".", alternatives = NULL, codes = NULL) {
  data <- plain_data(data, mentioned = choice)
  if (!is_string(sep)) abort_value("sep", "a string", sep)
  codes <- read_codes(codes, alternatives)
  alternatives <- alternatives %||% names(codes)
  if (!is.null(choice) || is.null(alternatives)) {
    if (!is_string(choice)) abort_value("choice", "the name of the column of chosen labels", choice)
    check_known(choice, names(data), "`choice`", "a column of the data", "data")
    check_one_value_a_row(data[[choice]], choice)
  }
  others <- setdiff(names(data), choice)
  chosen <- if (is.null(choice)) {
    NULL
  } else if (is.null(codes)) {
    chosen_labels(data[[choice]], others, sep)
  } else {
    decode_choices(data[[choice]], codes, choice)
  }
  labels <- if (is.null(alternatives)) {
    wide_labels(levels(chosen), others, sep)
  } else {
    unique(as_text(alternatives))
  }
  spelling <- known_spelling(as.character(levels(chosen)), labels)
  check_chosen_known(spelling, labels, choice)
  varying <- varying_attributes(others, labels, codes, sep)
  if (is.null(alternatives)) check_bare_labels(levels(chosen), varying, others, choice)
  long <- stack_alternatives(data, varying, labels, c("situation", "alternative"))
  if (!is.null(choice)) {
    long[[choice]] <- match(spelling, labels)[chosen][long$situation] ==
      as.integer(long$alternative)
  }
  long
}

#' Check `codes`, and return them as text
#' @param codes Any object.
#' @param alternatives Atomic vector, or NULL.
#' @noRd
read_codes <- function(codes, alternatives) {
  if (is.null(codes)) {
    return(NULL)
  }
  example <- "c(TRAIN = 1, SM = 2, CAR = 3)"
  if (is.list(codes) && all(lengths(codes) == 1)) codes <- unlist(codes)
  if (!is.atomic(codes) || length(codes) < 2 || anyNA(codes) || anyDuplicated(codes)) {
    abort_value("codes", paste("a different value for each label, as in", example), codes)
  }
  check_named(codes, "codes", example)
  if (!is.null(alternatives)) {
    check_known(names(codes), as_text(alternatives), "`codes`", "one of `alternatives`")
  }
  setNames(as_bare_text(codes), names(codes))
}

#' A coded outcome as a factor of labels
#' @param column Atomic vector.
#' @param codes Named character vector.
#' @param name String: the column.
#' @noRd
decode_choices <- function(column, codes, name) {
  given <- as_bare_text(clean_text(column))
  values <- unique(given[!is.na(given)])
  place <- match(known_spelling(values, codes), codes)
  unknown <- values[is.na(place)]
  # A 0 beside a code that nobody has is more likely a count from 0 than a refusal to answer.
  is_silent <- (numerals(unknown) <= 0) %in% TRUE & all(seq_along(codes) %in% place)
  if (!all(is_silent)) {
    wrong <- unknown[!is_silent]
    abort(
      "data", in_code(name), " holds ", enumerate(in_quotes(wrong)), " in ",
      count_of(sum(given %in% wrong), "row"), ", and `codes` has only ", enumerate(codes, 10),
      ". Give each alternative its code, and put NA where there is no answer."
    )
  }
  if (length(unknown) > 0) {
    inform(
      in_code(name), " is ", enumerate(unknown), " in ", count_of(sum(given %in% unknown), "row"),
      ", which is taken for no answer (NA). If it is an alternative, add it to `codes`."
    )
  }
  structure(place[match(given, values)], levels = names(codes), class = "factor")
}

#' Refuse choices that are none of the labels, and show `codes` if they are numbers
#' @param chosen,labels Character vectors.
#' @param name String: the choice column, or NULL.
#' @noRd
check_chosen_known <- function(chosen, labels, name) {
  if (length(chosen) > 0 && !any(chosen %in% labels) && !anyNA(numerals(chosen))) {
    values <- chosen[natural_order(chosen)]
    values <- if (length(values) >= length(labels)) utils::tail(values, length(labels))
    quoted <- ifelse(make.names(labels) == labels, labels, in_quotes(labels))
    pairs <- paste(quoted, "=", values %||% seq_along(labels))
    abort(
      "data", in_code(name), " holds the codes ", enumerate(chosen), ", and not the labels of ",
      "`alternatives`. Say which is which, as in codes = c(", toString(utils::head(pairs, 8)),
      if (length(pairs) > 8) ", ...", ")."
    )
  }
  check_known(chosen, labels, in_code(name), "one of `alternatives`", "data")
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
  note_merged(levels(chosen), spelling, "the choice column")
  `levels<-`(chosen, spelling)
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
        in_code(stem), " has no column for ", enumerate(in_quotes(absent)), ", so it is NA there."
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
