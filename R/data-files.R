# Data that come as files.

#' Whether `data` names files
#' @param data Any object.
#' @noRd
is_file_list <- function(data) {
  is_list <- is.character(data) || (is.list(data) && !is.object(data))
  is_list && is.null(dim(data)) && length(data) > 0 && all(vapply(data, is_string, TRUE)) &&
    all(grepl("[.](rds|csv|csv[.]gz)$", unlist(data), ignore.case = TRUE))
}

#' A request whose `data` named files: with all their rows, or if workers read them, a few
#' @param request List of arguments.
#' @param roles List of column names by role.
#' @noRd
read_file_request <- function(request, roles) {
  paths <- unname(unlist(request$data))
  for (path in paths[duplicated(paths)]) abort("data", "`data` names ", in_quotes(path), " twice.")
  request$compared <- setdiff(
    c(unlist(roles), names_in_formulas(request)), c(roles$person, roles$situation, roles$cluster)
  )
  if (is.null(request$workers)) {
    request$data <- read_files(paths, request$compared)
  } else {
    request$files <- paths
    request$data <- ask_workers(request$workers, "read_file", list(list(paths[1], 100)))[[1]]
  }
  request
}

#' The names in all the formulas among some values
#' @param value Any object.
#' @noRd
names_in_formulas <- function(value) {
  if (inherits(value, "formula")) {
    return(all.names(value))
  }
  if (is.list(value) && !is.object(value)) unique(unlist(lapply(value, names_in_formulas)))
}

#' The data frame in a file
#' @param path String.
#' @param rows Number: the most to give.
#' @noRd
read_file <- function(path, rows = Inf) {
  if (!file.exists(path)) {
    abort("data", "There is no file ", in_quotes(path), " on ", Sys.info()[["nodename"]], ".")
  }
  data <- tryCatch(
    if (grepl("rds$", path, ignore.case = TRUE)) {
      readRDS(path)
    } else {
      utils::read.csv(path, nrows = if (is.finite(rows)) rows else -1)
    },
    error = function(error) {
      abort("data", in_quotes(path), " cannot be read: ", conditionMessage(error), ".")
    }
  )
  data <- plain_data(data, path)
  if (nrow(data) > rows) take_rows(data, seq_len(rows)) else data
}

#' The rows of some files, in their order
#' @param paths Character vector.
#' @param compared Character vector: the columns that must agree.
#' @noRd
read_files <- function(paths, compared) {
  join_frames(lapply(paths, read_file), paths, compared)
}

#' Join data frames by the columns that all have
#' @param frames List of plain data frames.
#' @param paths Character vector: where each came from.
#' @param compared Character vector: the columns that must agree; all, if it has a dot.
#' @noRd
join_frames <- function(frames, paths, compared) {
  if (length(frames) == 1) {
    return(frames[[1]])
  }
  columns <- lapply(frames, names)
  present <- unique(unlist(columns))
  for (name in if ("." %in% compared) present else intersect(compared, present)) {
    check_same_column(lapply(frames, `[[`, name), name, paths)
  }
  joined <- do.call(
    rbind, c(lapply(frames, `[`, Reduce(intersect, columns)), make.row.names = FALSE)
  )
  for (name in names(Filter(is.factor, joined))) {
    attr(joined[[name]], "contrasts") <- if (name %in% compared) {
      attr(frames[[1]][[name]], "contrasts")
    }
  }
  joined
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
    } else if (is.logical(column) && all(is.na(column))) {
      NA_character_
    } else {
      paste("is", if (is.numeric(column)) "numeric" else class(column)[1])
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
  read_files(files$path, fit$request$compared)
}
