# The dummies of a large factor, stored by index. Each is a vector of doubles like any other column,
# but all of a term's share one vector of codes, and the core reads those. Arithmetic on one expands
# it, so code that loops over all columns belongs in the core.

# A term with fewer columns is cheaper dense.
fewest_indexed <- 8

#' Which of a piece's terms are stored by index: those with many columns, of which a row has one
#' @param piece List with `terms`, `levels`, and any `contrasts`.
#' @param frame Model frame.
#' @noRd
is_indexed_term <- function(piece, frame) {
  terms <- piece$terms
  # Without an intercept, model.matrix() codes the first factor otherwise than the terms say.
  if (length(labels(terms)) == 0 || length(piece$levels) == 0 || attr(terms, "intercept") == 0) {
    return(logical(length(labels(terms))))
  }
  widths <- vapply(names(frame), indexed_width, 1, piece, frame)
  unname(apply(attr(terms, "factors"), 2, function(coding) {
    isTRUE(prod(widths[coding > 0]) >= fewest_indexed)
  }))
}

#' The number of columns that a variable has by treatment contrasts; NA if it is coded otherwise
#' @param name String.
#' @inheritParams is_indexed_term
#' @noRd
indexed_width <- function(name, piece, frame) {
  column <- frame[[name]]
  if (is.null(piece$levels[[name]])) {
    return(if (is.numeric(column) && is.null(dim(column))) 1 else NA)
  }
  contrasts <- piece$contrasts[[name]] %||% attr(column, "contrasts") %||%
    getOption("contrasts")[[1 + is.ordered(column)]]
  if (identical(contrasts, "contr.treatment")) length(piece$levels[[name]]) - 1 else NA
}

#' The columns of such a term, with the names and order of `model.matrix()`; 0 in place of NA
#' @param term Its place among the piece's terms.
#' @inheritParams is_indexed_term
#' @noRd
indexed_columns <- function(term, piece, frame) {
  coding <- attr(piece$terms, "factors")[, term]
  names(coding) <- rownames(attr(piece$terms, "factors"))
  codes <- 1L
  values <- labels <- NULL
  for (place in which(coding > 0)) {
    column <- frame[[place]]
    known <- piece$levels[[names(frame)[place]]]
    if (is.null(known)) {
      values <- (values %||% 1) * as.double(column)
    } else {
      # A coding of 2 keeps the first level too.
      if (coding[place] == 1) known <- known[-1]
      level <- if (is.factor(column)) match(levels(column), known)[column] else match(column, known)
      codes <- codes + (level - 1L) * max(length(labels), 1L)
    }
    own <- paste0(names(coding)[place], known)
    labels <- if (is.null(labels)) own else c(outer(labels, own, paste, sep = ":"))
  }
  codes[is.na(codes)] <- 0L
  setNames(core_dummies(codes, zero_missing(values), length(labels)), labels)
}

#' Some rows of a piece's columns; those that are stored by index stay so
#' @param values List of numeric vectors.
#' @param rows Integer vector of positions.
#' @noRd
take_values <- function(values, rows) {
  taken <- core_take_dummies(as.list(values), rows)
  values[] <- Map(function(column, compact) compact %||% column[rows], values, taken)
  values
}
