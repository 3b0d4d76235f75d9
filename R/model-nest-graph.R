# From a user's list of nests to a table of nodes. A node is a nest, or a leaf: one alternative's
# place in one nest. The root is the first row, and a parent comes before its children. Columns:
#   name     of the nest, or the alternative's label
#   is_leaf, parent

#' The table of nodes for a list of nests, less what is never on offer
#' @param nests List, perhaps of lists.
#' @param rows List from `new_rows()`.
#' @noRd
read_nest_graph <- function(nests, rows) {
  if (!is.list(nests) || !any(nzchar(names(nests)))) {
    abort_value(
      "nests", "a named list, such as list(public = c(\"bus\", \"rail\"), private = \"car\")", nests
    )
  }
  nodes <- add_members(data.frame(name = "", is_leaf = FALSE, parent = NA_integer_), 1L, nests)
  known <- c(rows$alternatives, rows$absent_labels)
  nodes$name[nodes$is_leaf] <- match_labels(nodes$name[nodes$is_leaf], known, "`nests`")
  for (name in nodes$name[duplicated(cbind(nodes$name, ifelse(nodes$is_leaf, nodes$parent, 0)))]) {
    abort("argument", "`nests` has ", in_quotes(name), " twice in one nest, or as two nests' name.")
  }
  left_out <- setdiff(rows$alternatives, nodes$name[nodes$is_leaf])
  if (length(left_out) > 0) {
    abort(
      "argument", "`nests` leaves out ", enumerate(in_quotes(left_out)),
      ". Put each alternative in ",
      "a nest, or list one that stands alone without a name: list(..., ", in_quotes(left_out[1]),
      ")."
    )
  }
  offered <- vapply(labels_under(nodes), function(labels) any(labels %in% rows$alternatives), TRUE)
  empty <- nodes$name[!offered & !nodes$is_leaf]
  if (length(empty) > 0) {
    inform("Left out the nest ", enumerate(in_quotes(empty)), ", which has no member on offer.")
  }
  nodes$parent <- cumsum(offered)[nodes$parent]
  take_rows(nodes, which(offered))
}

#' Add the members of one nest, and theirs in turn
#' @param nodes Data frame of nodes.
#' @param parent Integer: the nest's row.
#' @param members Atomic vector of labels, or a list of those and of named nests.
#' @noRd
add_members <- function(nodes, parent, members) {
  if (length(members) == 0) {
    return(nodes)
  }
  if (is.atomic(members)) {
    return(rbind(nodes, data.frame(name = as_text(members), is_leaf = TRUE, parent = parent)))
  }
  if (!is.list(members)) abort_value("nests", "made of labels and lists", members)
  for (index in seq_along(members)) {
    name <- names(members)[index] %||% ""
    if (nzchar(name)) {
      nodes <- rbind(nodes, data.frame(name = name, is_leaf = FALSE, parent = parent))
    } else if (is.list(members[[index]]) || (parent == 1 && length(members[[index]]) > 1)) {
      abort("argument", "Each nest in `nests` needs a name.")
    }
    nodes <- add_members(nodes, if (nzchar(name)) nrow(nodes) else parent, members[[index]])
  }
  nodes
}

#' For each node, the labels at or below it
#' @param nodes Data frame of nodes.
#' @noRd
labels_under <- function(nodes) {
  labels <- ifelse(nodes$is_leaf, as.list(nodes$name), list(character()))
  for (node in rev(seq_len(nrow(nodes))[-1])) {
    labels[[nodes$parent[node]]] <- union(labels[[node]], labels[[nodes$parent[node]]])
  }
  labels
}

#' For each node, the most steps down to a leaf
#' @param nodes Data frame of nodes.
#' @noRd
node_heights <- function(nodes) {
  height <- integer(nrow(nodes))
  for (node in rev(seq_len(nrow(nodes))[-1])) {
    height[nodes$parent[node]] <- max(height[nodes$parent[node]], height[node] + 1L)
  }
  height
}

#' The order in which the core wants the nodes: siblings together, and before their parent
#' @param nodes Data frame of nodes.
#' @noRd
core_order <- function(nodes) {
  order(nodes$parent, decreasing = TRUE, na.last = TRUE)
}

#' For each node, why its lambda cannot be estimated; NA if it can, or if it is no nest
#' @param nodes Data frame of nodes.
#' @param sample A sample.
#' @noRd
idle_nests <- function(nodes, sample) {
  children <- tabulate(nodes$parent, nrow(nodes))
  is_top <- is.na(nodes$parent)
  reason <- rep(NA_character_, nrow(nodes))
  under <- labels_under(nodes)
  is_ragged <- length(sample$rows) < length(sample$person) * nlevels(sample$alternative)
  for (node in which(!nodes$is_leaf)[-1]) {
    is_top[node] <- is_top[nodes$parent[node]] && children[nodes$parent[node]] == 1
    reason[node] <- if (is_top[node]) {
      "holds all the alternatives"
    } else if (children[node] == 1) {
      "has one member"
    } else if (is_ragged && !ever_together(under[which(nodes$parent == node)], sample)) {
      "never has two members on offer together"
    } else {
      NA
    }
  }
  reason
}

#' Whether any situation offers two of a nest's members
#' @param members List of character vectors: the labels under each member.
#' @param sample A sample.
#' @noRd
ever_together <- function(members, sample) {
  offered <- lapply(members, function(labels) {
    inside <- levels(sample$alternative) %in% labels
    tabulate(sample$situation[inside[sample$alternative]], length(sample$person)) > 0
  })
  any(Reduce(`+`, offered) > 1)
}
