# Data that come as files.

#' Whether `data` names files
#' @param data Any object.
#' @noRd
is_file_list <- function(data) {
  is_list <- is.character(data) || (is.list(data) && !is.object(data))
  is_list && is.null(dim(data)) && length(data) > 0 && all(vapply(data, is_string, TRUE)) &&
    all(grepl("[.](rds|csv|csv[.]gz)$", unlist(data), ignore.case = TRUE))
}

#' Paths that lead to the same files from any working directory
#' @param paths Character vector.
#' @noRd
full_path <- function(paths) {
  paths <- path.expand(paths)
  is_relative <- !grepl("^([/\\\\]|[A-Za-z]:)", paths)
  paths[is_relative] <- file.path(getwd(), paths[is_relative])
  # The last part stays, since a link may lead to a file with another ending.
  file.path(normalizePath(dirname(paths), "/", mustWork = FALSE), basename(paths))
}

#' The names in all the formulas among some values
#' @param value Any object.
#' @noRd
names_in_formulas <- function(value) {
  unique(unlist(lapply(formulas_among(value), all.names)))
}

#' The data frame in a file; that of a .csv file is as `read_csv()` gives it
#' @param path String.
#' @param uses Character vector from `column_uses()`.
#' @param rows Number: the most to give.
#' @noRd
read_file <- function(path, uses, rows = Inf) {
  if (!file.exists(path) || dir.exists(path)) {
    abort(
      "data", "There is no file ", in_quotes(path), " on ", Sys.info()[["nodename"]], ".",
      if (grepl("[*?]", path)) " For the files that match a pattern, use Sys.glob()."
    )
  }
  data <- tryCatch(
    if (is_rds(path)) readRDS(path) else read_csv(path, names(uses), rows),
    error = function(error) {
      abort("data", in_quotes(path), " cannot be read: ", conditionMessage(error), ".")
    }
  )
  plain <- plain_data(data, path)
  if (nrow(plain) > rows) plain <- take_rows(plain, seq_len(rows))
  structure(plain, separator = if (!is_rds(path)) attr(data, "separator"))
}

#' Whether a file is to be read by `readRDS()`
#' @param path String.
#' @noRd
is_rds <- function(path) {
  grepl("[.]rds$", path, ignore.case = TRUE)
}

#' The rows of some files, in their order
#' @param paths Character vector.
#' @param request List with `uses`, and the columns that are `compared`.
#' @noRd
read_files <- function(paths, request) {
  uses <- request$uses %||% setNames(rep("value", length(request$compared)), request$compared)
  frames <- lapply_counting(paths, function(path) read_file(path, uses), "file")
  forms <- agree_on_columns(lapply(frames, sketch_file, uses), paths, uses)
  join_frames(lapply(frames, conform_file, forms), paths, request$compared, names(uses))
}

#' Join data frames by the columns that all have
#' @param frames List of plain data frames.
#' @param paths Character vector: where each came from.
#' @param compared Character vector: the columns that must agree; all, if it has a dot.
#' @param used Character vector: those, and the ids.
#' @noRd
join_frames <- function(frames, paths, compared, used = names(frames[[1]])) {
  if (length(frames) == 1) {
    return(frames[[1]])
  }
  columns <- lapply(frames, names)
  present <- unique(unlist(columns))
  for (name in if ("." %in% compared) present else intersect(compared, present)) {
    check_same_column(lapply(frames, `[[`, name), name, paths)
  }
  for (own in columns) {
    for (name in intersect(used, own[duplicated(own)])) {
      abort("data", "A file has two columns named ", in_code(name), ". Rename or remove one.")
    }
  }
  as_frame(lapply(setNames(nm = Reduce(intersect, columns)), function(name) {
    stack_column(lapply(frames, `[[`, name), name, paths, name %in% used)
  }), sum(vapply(frames, nrow, 1L)))
}

#' One column of several files; where they differ in kind, as text
#' @param columns List of its values in each.
#' @param name String.
#' @param paths Character vector.
#' @param is_used Logical: whether the call names it.
#' @noRd
stack_column <- function(columns, name, paths, is_used) {
  kinds <- vapply(columns, column_kind, "")
  first <- columns[[c(which(!is.na(kinds)), 1)[1]]]
  is_number <- kinds %in% "numeric"
  is_flat <- all(vapply(columns, function(column) is.atomic(column) && is.null(dim(column)), TRUE))
  if (is_flat && length(unique(kinds[!is.na(kinds)])) > 1) {
    columns <- lapply(columns, as_text)
    text <- unique(unlist(columns[!is_number]))
    numbers <- numerals(text, ".")
    as_numbers <- setdiff(unlist(columns[is_number]), c(text, NA))
    for (value in text[is_used & as_text(numbers) %in% as_numbers]) {
      abort(
        "data", in_code(name), " is numeric in ", in_quotes(paths[is_number][1]), ", but text in ",
        in_quotes(paths[!is_number][1]), ", so ", in_quotes(value), " may or may not be ",
        as_text(as.numeric(value)), ". Make it the same in all files."
      )
    }
    return(unlist(columns))
  }
  if (is_flat) {
    columns[is.na(kinds)] <- lapply(columns[is.na(kinds)], function(own) first[as.integer(own)])
  }
  frames <- lapply(columns, function(column) as_frame(list(values = column), NROW(column)))
  joined <- do.call(rbind, c(frames, make.row.names = FALSE))$values
  keeps_levels <- identical(levels(joined), levels(first))
  attr(joined, "contrasts") <- if (keeps_levels) attr(first, "contrasts")
  attr(joined, "labels") <- value_labels(first)
  joined
}

#' What a column holds, in a word; NA if it is wholly missing
#' @param column Vector.
#' @noRd
column_kind <- function(column) {
  if (is.logical(column) && all(is.na(column))) {
    return(NA_character_)
  }
  if (is.numeric(column)) "numeric" else class(column)[1]
}

#' Refuse a column that differs in kind between files
#' @param columns List of its values in each, or NULL.
#' @param name String.
#' @param paths Character vector.
#' @noRd
check_same_column <- function(columns, name, paths) {
  kinds <- vapply(columns, function(column) {
    if (is.null(column)) {
      "is absent"
    } else if (is.factor(column)) {
      paste(
        "has the", if (is.ordered(column)) "ordered", "levels", toString(in_quotes(levels(column)))
      )
    } else if (is.na(column_kind(column))) {
      NA_character_
    } else {
      paste("is", column_kind(column))
    }
  }, "")
  first <- which(!is.na(kinds))[1]
  for (other in which(kinds != kinds[first])) {
    abort(
      "data", in_code(name), " ", sub("  ", " ", kinds[first]), " in ", in_quotes(paths[first]),
      ", but ", sub("  ", " ", kinds[other]), " in ", in_quotes(paths[other]),
      ". Make it the same in all files."
    )
  }
  contrasts <- lapply(columns, attr, "contrasts")
  for (other in which(!vapply(contrasts, identical, TRUE, contrasts[[1]]))) {
    abort(
      "data", in_code(name), " has other contrasts in ", in_quotes(paths[other]), " than in ",
      in_quotes(paths[1]), ". Make them the same in all files."
    )
  }
}

#' The data frame that a fit was made from; read again if workers had it in files
#' @param fit A fit.
#' @noRd
stored_data <- function(fit) {
  files <- fit$files
  if (is.null(files)) {
    return(fit$data)
  }
  for (path in files$path[!(unname(tools::md5sum(files$path)) == files$md5) %in% TRUE]) {
    abort(
      "data", "This needs the fit's data, and ", in_quotes(path), " has changed or is not on this ",
      "machine. Restore it, or give `newdata`."
    )
  }
  without_messages(read_files(files$path, fit$request))
}
