# A piece is one formula's worth of variables: those between two bars of the main formula, those of
# `scale`, and so on. Once learnt from the fitted data it holds all that new data need:
#   terms, levels, contrasts     as in lm
#   columns, term                the names of its columns, and each one's term
#   lacking                      by column, the labels that have gaps in place of it, if any do

#' The model `frames` of some pieces, and the `selection` of the situations that they have in full
#'
#' Any NA that is left in the frames comes from a gap.
#' @param selection A selection.
#' @param terms Named list of terms.
#' @param na_action String, as for `drop_missing()`.
#' @noRd
complete_frames <- function(selection, terms, na_action) {
  is_label <- names(selection$data) %in% selection$roles$alternative
  check_not_text(terms, .subset(selection$data, !is_label))
  is_new <- vapply(terms, function(piece) is.null(attr(piece, "dataClasses")), TRUE)
  rules <- gap_rules(terms)
  selection <- fill_traits(selection, rules, any(is_new))
  repeat {
    gaps <- gaps_by_column(rules, selection)
    frames <- tryCatch(Map(function(piece, is_open) {
      piece_frame(if (is_open) learn_around_gaps(piece, selection, gaps) else piece, selection$data)
    }, terms, is_new & length(gaps) > 0), optant_error = identity)
    failed <- inherits(frames, "optant_error")
    # Functions such as poly() refuse NA, so then the variables themselves must show where it is.
    if (failed) {
      columns <- selection$data[intersect(unlist(lapply(terms, all.vars)), names(selection$data))]
      expressions <- lapply(names(columns), as.name)
    } else {
      columns <- do.call(c, unname(frames))
      expressions <- do.call(c, unname(lapply(terms, formula_variables)))
    }
    is_odd <- !vapply(columns, function(own) is.double(own) && core_all_finite(own), TRUE)
    needed <- without_gaps(columns[is_odd], expressions[is_odd], gaps)
    if (!any(has_missing(needed))) break
    selection <- drop_missing(selection, needed, na_action)
  }
  if (failed) stop(frames)
  if (any(is_new) && length(gaps) > 0) note_gaps(columns, expressions, rules, selection)
  for (name in unique(names(columns)[is_odd])) check_finite(columns[[name]], name, selection)
  frames[is_new] <- lapply(frames[is_new], freeze_frame, selection)
  list(selection = selection, frames = frames)
}

#' Refuse the columns that some terms take for numbers, if they are numbers that were read as text
#' @param terms List of terms.
#' @param data Named list of columns.
#' @noRd
check_not_text <- function(terms, data) {
  if (!any(vapply(data, is_text, TRUE))) {
    return(invisible())
  }
  as_numbers <- unlist(lapply(unlist(lapply(terms, formula_variables)), numeric_variables))
  classes <- unlist(lapply(unname(terms), attr, "dataClasses"))
  categories <- names(classes)[classes %in% c("factor", "ordered", "character")]
  for (name in setdiff(intersect(as_numbers, names(data)), categories)) {
    check_not_numbers_as_text(data[[name]], name)
  }
}

#' One piece's model frame
#' @param terms Terms.
#' @param data Plain data frame.
#' @noRd
piece_frame <- function(terms, data) {
  prototypes <- attr(terms, "prototypes")
  for (name in names(prototypes)) {
    data[[name]] <- conform_time(data[[name]], prototypes[[name]], name)
  }
  stored <- attr(terms, "predvars")
  attr(terms, "predvars") <- runnable(stored)
  frame <- explain_failure(
    stats::model.frame(
      terms, data,
      na.action = stats::na.pass, drop.unused.levels = is.null(attr(terms, "dataClasses"))
    ),
    in_code(deparse1(terms[[2]]))
  )
  if (!is.null(stored)) attr(attr(frame, "terms"), "predvars") <- stored
  frame
}

#' Refuse infinite values
#' @param column Vector or matrix, by row.
#' @param name String.
#' @param selection A selection.
#' @noRd
check_finite <- function(column, name, selection) {
  if (!is.double(column) || !any(is.infinite(column))) {
    return(invisible())
  }
  refuse_situations(
    selection, selection$situation[rowSums(is.infinite(as.matrix(column))) > 0],
    paste(in_code(name), "is infinite"), "Correct the values, or leave those rows out."
  )
}

#' The `pieces` that some `frames` teach, and their `values`
#' @param frames Named list of model frames.
#' @param labels Factor, by row; or NULL.
#' @noRd
learn_pieces <- function(frames, labels = NULL) {
  learnt <- lapply(frames, learn_piece)
  pieces <- lapply(learnt, `[[`, "piece")
  for (name in intersect(c("by_person", "by_alternative"), names(pieces))) {
    pieces[[name]]$lacking <- lacking_labels(pieces[[name]], frames[[name]], labels)
  }
  list(frames = frames, pieces = pieces, values = lapply(learnt, `[[`, "values"))
}

#' Learn a piece from the data to be fitted; gives the piece and its columns
#' @param frame Model frame.
#' @noRd
learn_piece <- function(frame) {
  terms <- attr(frame, "terms")
  known <- lapply(Filter(is_text, frame), function(column) levels(as.factor(column)))
  for (name in names(known)[lengths(known) < 2]) {
    abort(
      "identification", in_code(name), " has only one value, ", in_quotes(known[[name]]),
      ", so it can have no coefficient. Remove it from the model."
    )
  }
  piece <- list(terms = terms, levels = known)
  check_piece_size(piece, frame)
  built <- build_columns(piece, frame, !is.null(attr(terms, "gaps")))
  piece[c("contrasts", "columns", "term")] <- list(
    built$contrasts, as.character(names(built$values)), built$term
  )
  list(piece = piece, values = built$values)
}

#' Refuse a piece that is too large, before its columns are made
#' @param piece List: a piece's terms and levels.
#' @param frame Model frame.
#' @noRd
check_piece_size <- function(piece, frame) {
  if (length(labels(piece$terms)) == 0 || is_plain_piece(piece$terms, frame)) {
    return(invisible())
  }
  widths <- vapply(frame, NCOL, 1)
  widths[names(piece$levels)] <- lengths(piece$levels) - 1
  by_term <- apply(attr(piece$terms, "factors") > 0, 2, function(within) prod(widths[within]))
  largest <- paste0(
    in_code(names(which.max(by_term))), " has ", count_of(max(by_term), "column"),
    ": merge its levels, or make it a number."
  )
  check_parameter_count(sum(by_term), largest)
  dense <- sum(by_term[!is_indexed_term(piece, frame)])
  check_memory(3 * 8 * dense * nrow(frame), "The model's columns", largest)
}

#' Whether each term is one column of numbers, so that model.matrix() would only copy them
#' @param terms Terms.
#' @param frame Model frame.
#' @noRd
is_plain_piece <- function(terms, frame) {
  all(attr(terms, "order") == 1) &&
    all(vapply(frame, function(column) is.numeric(column) && is.null(dim(column)), TRUE))
}

#' A piece's columns, as a named list of doubles; an intercept only if its terms ask for `ones`
#' @param piece List: a piece's terms, levels and, once learnt, contrasts.
#' @param frame Model frame.
#' @param has_gaps Flag: whether the frame may hold NA.
#' @noRd
build_columns <- function(piece, frame, has_gaps = anyNA(frame, recursive = TRUE)) {
  term_names <- labels(piece$terms)
  is_indexed <- is_indexed_term(piece, frame)
  built <- term_columns(piece, frame, !is_indexed)
  if (has_gaps) built$values <- lapply(built$values, zero_missing)
  if (any(is_indexed)) {
    indexed <- lapply(which(is_indexed), indexed_columns, piece, frame)
    term <- c(built$term, rep(term_names[is_indexed], lengths(indexed)))
    sorted <- order(match(term, term_names))
    built$values <- c(built$values, unlist(indexed, recursive = FALSE))[sorted]
    built$term <- term[sorted]
  }
  if (isTRUE(attr(piece$terms, "ones"))) {
    built$values <- c(list("(Intercept)" = rep(1, nrow(frame))), built$values)
    built$term <- c("(Intercept)", built$term)
  }
  built
}

#' The dense columns of a piece's terms, and each one's term
#' @param wanted Logical vector, by term.
#'
#' @inheritParams build_columns
#' @noRd
term_columns <- function(piece, frame, wanted = TRUE) {
  term_names <- labels(piece$terms)
  if (length(term_names) == 0) {
    return(list(values = list(), term = character()))
  }
  if (is_plain_piece(piece$terms, frame)) {
    position <- apply(attr(piece$terms, "factors") > 0, 2, which)
    return(
      list(values = setNames(lapply(frame[position], as.double), term_names), term = term_names)
    )
  }
  # drop.terms() would code the remaining factors anew.
  terms <- piece$terms
  attr(terms, "factors") <- if (any(wanted)) {
    attr(terms, "factors")[, wanted, drop = FALSE]
  } else {
    integer()
  }
  term_names <- term_names[wanted]
  matrix <- explain_failure(
    stats::model.matrix(terms, frame, contrasts.arg = piece$contrasts),
    in_code(deparse1(piece$terms[[2]]))
  )
  term <- attr(matrix, "assign")
  names <- colnames(matrix)
  dimnames(matrix) <- NULL
  list(
    values = setNames(lapply(which(term > 0), function(column) matrix[, column]), names[term > 0]),
    term = term_names[term[term > 0]], contrasts = attr(matrix, "contrasts")
  )
}

#' A learnt piece's columns for new data
#' @param piece List from `learn_piece()`.
#' @param frame Model frame of the new data.
#' @noRd
apply_piece <- function(piece, frame) {
  for (name in names(frame)) {
    frame[[name]] <- conform_variable(frame[[name]], name, piece)
  }
  build_columns(piece, frame)$values
}

#' A variable of new data in the form that the fitted data gave it
#' @param column Vector or matrix.
#' @param name String.
#' @param piece List from `learn_piece()`.
#' @noRd
conform_variable <- function(column, name, piece) {
  known <- piece$levels[[name]]
  if (!is.null(known)) {
    given <- as_labels(column)
    padded <- known[match(trim(levels(given)), trim(known))]
    levels(given) <- ifelse(levels(given) %in% known | is.na(padded), levels(given), padded)
    check_known(levels(given), known, in_code(name), "a level of the fitted data", "data")
    return(factor(levels(given), known)[as.integer(given)])
  }
  fitted <- attr(piece$terms, "dataClasses")[[name]]
  if (fitted == "logical") column <- as_yes_no(column) %||% column
  if (fitted == "numeric" && is.logical(column)) column <- as.double(column)
  if (stats::.MFclass(column) != fitted) {
    abort(
      "data", in_code(name), " was ", fitted, " in the fitted data, and is ",
      stats::.MFclass(column), " in the new data. Convert it."
    )
  }
  column
}

#' The sum of the offsets in some frames, or NULL
#' @param frames List of model frames.
#' @noRd
total_offset <- function(frames) {
  offsets <- explain_failure(lapply(frames, function(frame) {
    places <- attr(attr(frame, "terms"), "offset")
    for (place in places) frame[[place]] <- zero_missing(frame[[place]])
    stats::model.offset(frame)
  }), "the offset")
  offsets <- Filter(Negate(is.null), offsets)
  if (length(offsets) > 0) as.double(Reduce(`+`, offsets))
}

#' Refuse a formula that would make too many columns
#' @param pieces List of pieces.
#' @param constants Logical: whether the alternatives have constants.
#' @param alternatives Character vector of labels, or NULL.
#' @param obstacle String from `indexed_obstacle()`, or NULL.
#' @noRd
check_column_count <- function(pieces, constants, alternatives, obstacle) {
  count <- function(piece) length(pieces[[piece]]$columns)
  labels <- length(alternatives)
  constants <- constants * max(labels - 1, 0)
  total <- constants + count("generic") + count("by_person") * max(labels - 1, 0) +
    count("by_alternative") * labels
  cause <- paste0("There are ", count_of(labels, "alternative"), "; `| 0` removes their constants.")
  check_parameter_count(total, cause, constants)
  if (total > most_parameters && !is.null(obstacle)) {
    check_parameter_count(total, paste0(
      "A plain logit may also have ", with_commas(most_constants), " constants, but not with ",
      obstacle, ". ", cause
    ))
  }
}
