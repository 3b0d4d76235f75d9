# Files that workers read for themselves. Each reads and checks its own, and returns its units' ids
# and a *digest*: a few people among whom every level, alternative and extreme occurs. The model is
# built from the joined digests, and the workers then make its columns.

#' As `read_choices()`, with the digest as the `sample`
#'
#' It also gives the `files`, the `omitted` rows, all `people`, and each shard's `units`.
#' @param request A request.
#' @param shards Environment from `new_shards()`.
#' @noRd
read_file_choices <- function(request, shards) {
  owner <- deal_out(rep(1, nrow(request$files)), length(request$workers$cluster))
  sketches <- send_shards(shards, "open_own_files", lapply(
    seq_along(request$workers$cluster),
    function(place) if (place %in% owner) list(request$files[owner == place, ], request$uses)
  ))
  forms <- agree_on_columns(do.call(c, sketches), request$files$path, request$uses)
  portable <- request[setdiff(names(request), c("data", "call", "workers", "machine"))]
  rows_of(portable)["reference"] <- list(NULL)
  portable <- move_formulas(portable, outside_scope(request))
  parts <- ask_shards(shards, "read_own_files", forms, portable)
  each <- function(name) lapply(parts, `[[`, name)
  files <- do.call(rbind, each("files"))
  firsts <- files$path[!duplicated(owner)]
  ids <- join_frames(each("ids"), firsts, NULL)
  rank <- number_groups(ids)
  shard <- rep(seq_along(parts), vapply(each("ids"), nrow, 1L))
  check_units_apart(ids, rank, firsts[shard])

  request$data <- join_frames(each("digest"), firsts, request$compared, names(request$uses))
  choices <- without_messages(read_choices(request))
  if (length(choices$sample$rows) < nrow(request$data)) refuse_uneven_gaps(request$data)
  check_rowwise(choices$sample$frames, each("frames"))
  before <- cumsum(c(0L, unlist(each("rows"))))
  list(
    sample = choices$sample, layout = choices$layout, files = files,
    omitted = unlist(Map(`+`, each("omitted"), before[seq_along(parts)])),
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
  values <- lapply(setNames(nm = outside), get0, environment(utility_of(request)$formula) %||% globalenv())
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
  request[c("data", "is_part")] <- list(
    join_frames(shard$frames, paths, request$compared, names(request$uses)), TRUE
  )
  rm("frames", envir = shard)
  roles <- request$roles
  place <- function(condition) {
    condition$message <- paste0("In ", enumerate(in_quotes(paths)), ": ", condition$message)
    condition
  }
  choices <- withCallingHandlers(
    {
      check_roles(roles, request$data, TRUE)
      read_choices(request)
    },
    optant_error = function(error) stop(place(error)),
    optant_message = function(note) {
      message(place(note))
      invokeRestart("muffleMessage")
    }
  )
  shard$sample <- sample <- choices$sample
  rows <- digest_rows(sample)
  list(
    files = data.frame(path = paths, md5 = unname(tools::md5sum(paths))), rows = nrow(request$data),
    omitted = omitted_rows(sample, nrow(request$data)), digest = take_rows(sample$data, rows),
    frames = lapply(sample$frames, take_rows, rows),
    ids = people_of(sample, if (request$mixing$by_person) roles$person else id_columns(roles)),
    weight = unit_weights(sample, request$mixing$by_person, "frequency"),
    cluster = if (!is.null(roles$cluster)) own_clusters(sample, request$mixing$by_person)
  )
}

#' Each unit's cluster, by its label
#' @param sample List from `read_choices()`.
#' @param by_person Logical: whether the units are people.
#' @noRd
own_clusters <- function(sample, by_person) {
  name <- sample$roles$cluster
  value_by_group(number_groups(sample$data[name]), name, sample, by_person, "the cluster")
  people_of(sample, name)
}

#' The rows of a sample's digest
#' @param sample List with `frames`.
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
#' @param parts List with the same rows of each worker's frames.
#' @noRd
check_rowwise <- function(frames, parts) {
  flat <- function(column) {
    if (is.numeric(column)) unclass(as.matrix(column)) else cbind(paste(column))
  }
  for (part in names(frames)) {
    for (name in names(frames[[part]])) {
      own <- do.call(rbind, lapply(parts, function(theirs) flat(theirs[[part]][[name]])))
      if (isTRUE(all.equal(c(own), c(flat(frames[[part]][[name]])), tolerance = 1e-12))) next
      abort(
        "unsupported", in_code(name), " depends on other rows, and no worker has them all. ",
        "Put its values in the files as a column."
      )
    }
  }
}

#' As `open_problem()`, for data that only workers hold
#' @param choices List from `read_file_choices()`.
#' @param model A model.
#' @param checkpoint Environment from `open_checkpoint()`, or NULL.
#' @inheritParams read_file_choices
#' @noRd
open_file_problem <- function(choices, model, request, shards, checkpoint) {
  units <- choices$units
  scale <- if (request$weight_type == "sampling") mean(units$weight) else 1
  parts <- ask_shards(
    shards, "make_own_columns", without_people(model), list(
      parts = list(list(rows = rows_of(request)["kind"])), mixing = request$mixing["by_person"],
      weight_type = request$weight_type
    ),
    units$stream, scale
  )
  joined <- function(group, name, join = `+`) {
    Reduce(join, lapply(parts, function(part) part[[group]][[name]]))
  }
  description <- parts[[1]]$description
  for (name in c("situations", "nobs", "choices", "null_loglik")) {
    description[[name]] <- joined("description", name)
  }
  person <- request$roles$person
  description["people"] <- list(if (!is.null(person)) max(number_groups(choices$people[person])))
  description$set_sizes <- joined("description", "set_sizes", range)
  dropped <- joined("description", "dropped", c)
  if (length(dropped) > 0) description$dropped <- c(tapply(dropped, names(dropped), sum))
  survey <- lapply(setNames(nm = c("products", "rows", "situations")), joined, group = "survey")
  survey$lowest <- joined("survey", "lowest", pmin)
  survey$highest <- joined("survey", "highest", pmax)
  new_problem(
    choices$sample, request$machine, units$weight / scale, description = description,
    by_person = request$mixing$by_person, has_sampling_weights = request$has_sampling_weights,
    cluster = if (!is.null(units$cluster)) number_clusters(units$cluster), shards = shards,
    survey = survey, checkpoint = checkpoint
  )
}

#' On a worker, give a shard the model's columns; gives its `description` and `survey`
#' @param shard Environment.
#' @param model A model.
#' @param request List with `by_person` and `weight_type`.
#' @param streams List of integer vectors, named by shard.
#' @param scale Number that divides the weights.
#' @noRd
make_own_columns <- function(shard, model, request, streams, scale) {
  sample <- shard$sample
  rm("sample", envir = shard)
  sample$values <- Map(apply_piece, utility_of(model)$pieces, sample$frames[names(utility_of(model)$pieces)])
  if (!is.null(sample$alternative)) {
    labels <- known_spelling(levels(sample$alternative), rows_of(model)$alternatives)
    sample$alternative <- factor(labels, rows_of(model)$alternatives)[as.integer(sample$alternative)]
  }
  weight <- unit_weights(sample, request$mixing$by_person, "frequency") / scale
  hold_people(shard, sample, model, weight, streams[[as.character(shard$place)]])
  list(
    description = describe_sample(sample, weight[sample$person], request),
    survey = survey_columns(shard$problem)
  )
}
