# Files that workers read for themselves. Each reads and checks its own, and returns its units' ids
# and a *digest*: a few people among whom every level, alternative and extreme occurs. The model is
# built from the joined digests, and the workers then make its columns.

#' As `read_fitted()`, with the digest as the `sample`
#' @param request A request.
#' @param shards Environment from `new_shards()`.
#' @noRd
read_files_on_workers <- function(request, shards) {
  owner <- deal_out(rep(1, nrow(request$files)), length(request$workers$cluster))
  sketches <- send_shards(shards, "open_own_files", lapply(
    seq_along(request$workers$cluster),
    function(place) if (place %in% owner) list(request$files[owner == place, ], request$uses)
  ))
  forms <- agree_on_columns(do.call(c, sketches), request$files$path, request$uses)
  replies <- ask_shards(
    shards, "read_own_files", forms, portable_request(request, outside_scope(request))
  )
  each <- function(name) lapply(replies, `[[`, name)
  files <- do.call(rbind, each("files"))
  firsts <- files$path[!duplicated(owner)]
  ids <- join_frames(each("ids"), firsts, NULL)
  rank <- number_groups(ids)
  shard <- rep(seq_along(replies), vapply(each("ids"), nrow, 1L))
  check_units_apart(ids, rank, firsts[shard])

  digest <- join_frames(each("digest"), firsts, request$compared, names(request$uses))
  reading <- without_messages(read_fitted(with_data(request, digest)))
  if (length(reading$sample$rows) < nrow(digest)) refuse_uneven_gaps(digest)
  check_rowwise(reading$sample$frames, each("frames"))
  before <- cumsum(c(0L, unlist(each("rows"))))
  with_files(
    reading, files, omitted = unlist(Map(`+`, each("omitted"), before[seq_along(replies)])),
    people = take_rows(ids, order(rank)),
    units = list(
      stream = setNames(split(rank - 1L, shard), unique(owner)), weight = unlist(each("weight")),
      cluster = if (!is.null(request$roles$cluster)) join_frames(each("cluster"), firsts, NULL)
    )
  )
}

#' An environment with what a request's formulas take from around them
#' @param request A request.
#' @noRd
outside_scope <- function(request) {
  outside <- setdiff(names_in_formulas(request), c(names(request$data), outcome_markers))
  home <- environment(utility_of(request)$formula) %||% globalenv()
  values <- lapply(setNames(nm = outside), get0, home)
  is_own <- !mapply(identical, values, lapply(outside, get0, baseenv()))
  list2env(Filter(Negate(is.null), values[is_own]), parent = globalenv())
}

#' On a worker, the paths of some files: those that the user sees, or on another host that lacks
#' them, the paths as they were given
#' @param files Data frame with each one's full `path`, the one `given`, and the user's `host`.
#' @noRd
own_paths <- function(files) {
  is_elsewhere <- files$host != Sys.info()[["nodename"]] & !file.exists(files$path)
  ifelse(is_elsewhere, full_path(files$given), files$path)
}

#' On a worker, the first rows of a file
#' @param file Data frame of one row, as for `own_paths()`.
#' @param uses Character vector from `column_uses()`.
#' @noRd
preview_file <- function(file, uses) {
  frame <- suppressWarnings(without_messages(read_file(own_paths(file), uses, 100)))
  conform_file(frame, agree_on_columns(list(sketch_file(frame, uses)), file$path, uses))
}

#' On a worker, give a shard the contents of its files; gives their sketches
#' @param shard Environment.
#' @param files Data frame, as for `own_paths()`.
#' @param uses Character vector from `column_uses()`.
#' @noRd
open_own_files <- function(shard, files, uses) {
  shard$paths <- own_paths(files)
  shard$frames <- lapply(shard$paths, read_file, uses)
  lapply(shard$frames, sketch_file, uses)
}

#' On a worker, read a shard's choices as far as they can be read alone
#' @param shard Environment from `open_own_files()`.
#' @param forms List from `agree_on_columns()`.
#' @param request A request.
#' @noRd
read_own_files <- function(shard, forms, request) {
  paths <- shard$paths
  shard$frames <- lapply(shard$frames, conform_file, forms)
  data <- join_frames(shard$frames, paths, request$compared, names(request$uses))
  rm("frames", envir = shard)
  roles <- request$roles
  place <- function(condition) {
    condition$message <- paste0("In ", enumerate(in_quotes(paths)), ": ", condition$message)
    condition
  }
  reading <- withCallingHandlers(
    {
      check_roles(roles, data, TRUE)
      read_fitted(with_data(request, data), learns = FALSE)
    },
    optant_error = function(error) stop(place(error)),
    optant_message = function(note) {
      message(place(note))
      invokeRestart("muffleMessage")
    }
  )
  shard$sample <- sample <- reading$sample
  rows <- digest_rows(sample)
  list(
    files = data.frame(path = paths, md5 = unname(tools::md5sum(paths))), rows = nrow(data),
    omitted = reading$omitted, digest = take_rows(sample$data, rows),
    frames = lapply(sample$frames, take_rows, rows),
    ids = people_of(sample, if (request$mixing$by_person) roles$person else id_columns(roles)),
    weight = unit_weights(sample, request$mixing$by_person, "frequency"),
    cluster = if (!is.null(roles$cluster)) own_clusters(sample, request$mixing$by_person)
  )
}

#' Each unit's cluster, by its label
#' @param sample A sample.
#' @param by_person Logical: whether the units are people.
#' @noRd
own_clusters <- function(sample, by_person) {
  name <- sample$roles$cluster
  value_by_group(number_groups(sample$data[name]), name, sample, by_person, "the cluster")
  people_of(sample, name)
}

#' The rows of a sample's digest
#' @param sample A sample.
#' @noRd
digest_rows <- function(sample) {
  unit <- sample$person[sample$situation]
  telling <- lapply(do.call(c, unname(sample$frames)), function(column) {
    if (is.numeric(column)) {
      c(apply(as.matrix(column), 2, function(own) c(which.min(own), which.max(own))))
    } else {
      which(!duplicated(column))
    }
  })
  picked <- which(!duplicated(2 * as.integer(sample$alternative) + (sample$outcome > 0)))
  # The largest set and the longest panels decide how many dimensions a probit's draws have.
  size <- tabulate(sample$situation)
  longest <- apply(rowsum(cbind(size - 1, size - 2), sample$person), 2, which.max)
  units <- c(
    unit[c(unlist(telling), picked)], sample$person[which.max(size)], longest,
    round(seq(1, max(unit), length.out = min(max(unit), 200)))
  )
  which(unit %in% units)
}

#' Refuse a unit that two workers have
#' @param ids Plain data frame, by unit.
#' @param rank Integer vector from `number_groups()`.
#' @param paths Character vector, by unit: the first file of its worker.
#' @noRd
check_units_apart <- function(ids, rank, paths) {
  for (twice in which(duplicated(rank))) {
    abort(
      "data", toString(paste(names(ids), "=", vapply(ids[twice, , drop = FALSE], format, ""))),
      " is in the files of two workers, which begin with ",
      enumerate(in_quotes(unique(paths[rank == rank[twice]]))),
      ". Put all of a person's rows in one file, with ids that no other file uses."
    )
  }
}

#' Refuse a variable whose value in a row depends on which other rows are read with it
#' @param frames List of the digest's model frames.
#' @param by_worker List with the same rows of each worker's frames.
#' @noRd
check_rowwise <- function(frames, by_worker) {
  flat <- function(column) {
    if (is.numeric(column)) unclass(as.matrix(column)) else cbind(paste(column))
  }
  for (piece in names(frames)) {
    for (name in names(frames[[piece]])) {
      own <- do.call(rbind, lapply(by_worker, function(theirs) flat(theirs[[piece]][[name]])))
      if (isTRUE(all.equal(c(own), c(flat(frames[[piece]][[name]])), tolerance = 1e-12))) next
      abort(
        "unsupported", in_code(name), " depends on other rows, and no worker has them all. ",
        "Put its values in the files as a column."
      )
    }
  }
}

#' As `open_problem()`, for data that only workers hold
#' @param reading A reading from `read_files_on_workers()`.
#' @param model A model.
#' @param checkpoint Environment from `open_checkpoint()`, or NULL.
#' @inheritParams read_files_on_workers
#' @noRd
open_file_problem <- function(reading, model, request, shards, checkpoint) {
  units <- reading$units
  scale <- if (request$weight_type == "sampling") mean(units$weight) else 1
  replies <- ask_shards(
    shards, "make_own_columns", without_people(model), request$mixing$by_person,
    request$weight_type, units$stream, scale
  )
  joined <- function(group, name, join = `+`) {
    Reduce(join, lapply(replies, function(reply) reply[[group]][[name]]))
  }
  description <- replies[[1]]$description
  for (name in c("situations", "nobs", "choices", "null_loglik")) {
    description[[name]] <- joined("description", name)
  }
  person <- request$roles$person
  description["people"] <- list(if (!is.null(person)) max(number_groups(reading$people[person])))
  description$set_sizes <- joined("description", "set_sizes", range)
  dropped <- joined("description", "dropped", c)
  if (length(dropped) > 0) description$dropped <- c(tapply(dropped, names(dropped), sum))
  survey <- lapply(setNames(nm = c("products", "rows", "situations")), joined, group = "survey")
  survey$lowest <- joined("survey", "lowest", pmin)
  survey$highest <- joined("survey", "highest", pmax)
  new_problem(
    reading$sample, request$machine, units$weight / scale, description = description,
    by_person = request$mixing$by_person, has_sampling_weights = request$has_sampling_weights,
    cluster = if (!is.null(units$cluster)) number_clusters(units$cluster), shards = shards,
    survey = survey, checkpoint = checkpoint
  )
}

#' On a worker, give a shard the model's columns; gives its `description` and `survey`
#' @param shard Environment.
#' @param model A model.
#' @param by_person Flag: whether the units are people.
#' @param weight_type String: "sampling" or "frequency".
#' @param streams List of integer vectors, named by shard.
#' @param scale Number that divides the weights.
#' @noRd
make_own_columns <- function(shard, model, by_person, weight_type, streams, scale) {
  pieces <- utility_of(model)$pieces
  sample <- with_columns(shard$sample, Map(apply_piece, pieces, shard$sample$frames[names(pieces)]))
  rm("sample", envir = shard)
  if (!is.null(sample$alternative)) {
    known <- rows_of(model)$alternatives
    labels <- factor(known_spelling(levels(sample$alternative), known), known)
    sample <- with_labels(sample, labels[as.integer(sample$alternative)])
  }
  weight <- unit_weights(sample, by_person, "frequency") / scale
  hold_people(shard, sample, model, weight, streams[[as.character(shard$place)]])
  list(
    description = describe_sample(sample, weight[sample$person], model, weight_type),
    survey = survey_columns(shard$problem)
  )
}
