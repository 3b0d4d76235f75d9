# Which columns of `agents` or `choices` hold the weights and the draws. They are known by their
# names alone, so a name that nearly fits is never passed over in silence.

#' The column of the consumers' weights, or `NULL`
#' @param spare Character vector: the columns that have no other use.
#' @param columns Character vector: all of them.
#' @param request A request.
#' @param name String: the consumers' argument.
#' @noRd
find_weight_column <- function(spare, columns, request, name) {
  if (is.null(rows_of(request)[[name]])) {
    return(NULL)
  }
  found <- c(intersect("weight", columns), intersect("weights", spare))[1]
  if (found %in% "weights") inform("Took `weights` in ", in_code(name), " as the weights.")
  if (!is.na(found) && !found %in% spare) {
    warn(
      "data", "`weight` in ", in_code(name), " weights the consumers, and is in `mean_shift` too. ",
      "If it is only a trait of theirs, give it another name."
    )
  }
  others <- setdiff(spare, c(found, "height", "Height"))
  pattern <- "weight|(^|[._ ])(w|p?wts?|p?wgts?|wght|prob|probability)($|[._ 0-9])"
  near <- others[grepl(pattern, others, TRUE) | utils::adist(tolower(others), "weight") <= 2]
  if (length(near) > 0 && (is.na(found) || "weights" %in% near)) {
    warn(
      "data", in_code(name), " has ", enumerate(in_code(near)), ", which is not used. For ",
      "weights, name the column `weight`; otherwise leave it out."
    )
  }
  if (!is.na(found)) found
}

#' The columns that hold a user's draws, in the order of the random coefficients
#' @param random Character vector.
#' @inheritParams find_weight_column
#' @noRd
find_draw_columns <- function(spare, random, request, name) {
  if (length(random) == 0 || is.null(rows_of(request)[[name]])) {
    return(character())
  }
  wanted <- sprintf("draw.%s", gsub("`", "", random))
  # data.frame() and read.csv() write a dot for each bracket.
  found <- spare[match(make.names(wanted), make.names(spare))]
  mixing <- request$mixing
  makes_own <- !identical(mixing$draws, "auto") || !identical(mixing$draw_type, "sobol")
  if (all(is.na(found)) && !makes_own && "nodes0" %in% spare) {
    return(find_nodes(spare, wanted, request, name))
  }
  if (all(is.na(found))) {
    near <- spare[grepl("^(draws?|nodes?|nu)($|[._ 0-9])|^v[._]?[0-9]|[._]draws?$", spare, TRUE)]
    if (length(near) > 0) {
      warn(
        "data", in_code(name), " has ", enumerate(in_code(near)), ", which is not used. For draws ",
        "of your own, name the columns ", enumerate(in_code(wanted)), "; otherwise leave it out."
      )
    }
    return(character())
  }
  if (anyNA(found)) {
    abort(
      "data", "The consumers have draws, but no column ", enumerate(in_code(wanted[is.na(found)])),
      ". Give all or none."
    )
  }
  if (makes_own) {
    abort(
      "unsupported", "The consumers have their own draws, so `draws` and `draw_type` do not apply."
    )
  }
  found
}

#' pyblp's columns of draws, which are numbered from 0
#' @param wanted Character vector: our names for them.
#' @inheritParams find_weight_column
#' @noRd
find_nodes <- function(spare, wanted, request, name) {
  nodes <- paste0("nodes", seq_along(wanted) - 1)
  as_listed <- sprintf("draw.%s", gsub("`", "", names(request$mixing$random)))
  if (!all(nodes %in% spare) || is.unsorted(match(wanted, as_listed), na.rm = TRUE)) {
    abort(
      "data", in_code(name), " has `nodes0`, but which draws belong to which coefficient would ",
      "be a guess. Name the columns ", enumerate(in_code(wanted), 12), ", or remove them."
    )
  }
  pairs <- paste(in_code(nodes), "as", in_code(wanted))
  inform("In ", in_code(name), ", took ", enumerate(pairs, 12), ".")
  nodes
}
