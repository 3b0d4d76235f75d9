# The kernel of a nested logit: its lambdas and allocations (Train 2009, sections 4.2 to 4.4).

# With overlapping nests the likelihood stays finite as a lambda falls to 0, and jumps there.
least_overlapping_lambda <- 0.01

#' @inheritParams complete_kernel
#' @export
#' @noRd
complete_kernel.kernel_nested <- function(request, rows, columns, sample) {
  check_labelled(rows$alternatives, "A nested logit")
  asked <- kernel_of(request)
  fixed <- request$estimator$fixed
  is_pattern <- inherits(asked$nests, "optant_nests")
  nests <- if (is_pattern) expand_pattern(asked$nests, rows, sample) else asked$nests
  nodes <- read_nest_graph(nests, rows)
  is_ordered <- is_pattern && asked$nests$pattern == "ordered"
  same_lambda <- check_flag(asked$same_lambda %||% is_ordered, "same_lambda")
  places <- stats::ave(as.integer(nodes$is_leaf), nodes$name, FUN = sum) * nodes$is_leaf
  idle <- idle_nests(nodes, sample)

  # An idle nest shows a lambda that is held, unless it ends a pattern or others share theirs.
  is_nest <- !nodes$is_leaf & !is.na(nodes$parent)
  hides_idle <- is_ordered || (same_lambda && any(is_nest & is.na(idle)))
  has_lambda <- is_nest & (is.na(idle) | !hides_idle)
  nodes$parameter <- NA_character_
  nodes$parameter[has_lambda] <- if (same_lambda) {
    "lambda"
  } else {
    paste0("lambda.", nodes$name[has_lambda])
  }
  is_shared <- places > 1 & !is_pattern
  nodes$parameter[is_shared] <- paste0(
    "alpha.", nodes$name[nodes$parent], ":", nodes$name
  )[is_shared]
  nodes$constant <- 1 / pmax(places, 1)

  labels <- unique(nodes$parameter[c(which(has_lambda), which(is_shared))])
  first <- match(labels, nodes$parameter)
  parameters <- parameter_table(labels, ifelse(nodes$is_leaf[first], "allocation", "lambda"))
  parameters$fixed[!is.na(idle[first])] <- 1
  # At a lambda of 1 the allocations would have no effect, and so no gradient.
  parameters$start <- rep_len(if (any(is_shared)) 0.8 else 1, length(labels))
  bounded <- any(places > 1) & !labels %in% names(which(request$estimator$start < 0))
  parameters$lower[bounded] <- least_overlapping_lambda
  inform_of_idle(
    nodes, idle, c(if (is_ordered) nodes$name, sub("^lambda[.]", "", names(fixed)))
  )
  check_nests_identified(nodes, parameters, fixed, length(rows$alternatives))

  new_kernel(
    "nested", parameters, list(nodes = nodes_for_core(nodes, labels, rows$alternatives)),
    cost = nrow(nodes) / length(rows$alternatives), nests = nodes, label_needs = "nest",
    overlaps = any(places > 1),
    shares = unname(split(match(nodes$parameter[is_shared], labels), nodes$name[is_shared]))
  )
}

#' The graph as the core reads it
#' @param nodes Data frame of nodes, with their parameters and constants.
#' @param parameters Character vector: the kernel's.
#' @param alternatives Character vector.
#' @noRd
nodes_for_core <- function(nodes, parameters, alternatives) {
  sorted <- core_order(nodes)
  nodes <- take_rows(nodes, sorted)
  c(core_settings(match(nodes$parameter, parameters), nodes$constant), list(
    parent = from_zero(match(nodes$parent, sorted)), counts = rep(1L, length(sorted)),
    alternative = from_zero(ifelse(nodes$is_leaf, match(nodes$name, alternatives), NA))
  ))
}

#' Say which lambdas are held at 1
#' @param nodes Data frame of nodes.
#' @param idle Character vector from `idle_nests()`.
#' @param exempt Character vector: nests of which nothing need be said.
#' @noRd
inform_of_idle <- function(nodes, idle, exempt) {
  for (node in which(!is.na(idle) & !nodes$name %in% exempt)) {
    inform(
      "The nest ", in_quotes(nodes$name[node]), " ", idle[node], ", so its lambda is held at 1."
    )
  }
}

#' Refuse nests whose parameters no data could determine
#' @param nodes Data frame of nodes, with their parameters.
#' @param parameters Data frame: the kernel's.
#' @param fixed Named numeric vector, or NULL.
#' @param alternatives Number of alternatives.
#' @noRd
check_nests_identified <- function(nodes, parameters, fixed, alternatives) {
  free <- setdiff(parameters$name[is.na(parameters$fixed)], names(fixed))
  shared <- nodes$is_leaf & nodes$parameter %in% free
  members <- lapply(labels_under(nodes), sort)
  siblings <- which(!nodes$is_leaf & seq_len(nrow(nodes)) %in% nodes$parent[shared])
  for (twin in siblings[duplicated(Map(list, members, nodes$parent)[siblings])]) {
    same <- siblings[vapply(members[siblings], identical, TRUE, members[[twin]])]
    abort(
      "identification", "The nests ", enumerate(in_quotes(nodes$name[same])),
      " have the same members, so they cannot be told apart. Remove one."
    )
  }
  count <- length(free) - length(unique(nodes$name[shared]))
  if (count > choose(alternatives, 2)) {
    abort(
      "identification", "The nests have ", count_of(count, "free parameter"), " (",
      enumerate(in_code(free)), "), but ", alternatives, " alternatives have only ",
      count_of(choose(alternatives, 2), "correlation"),
      ". Hold some with `fixed`, or use `same_lambda`."
    )
  }
}
