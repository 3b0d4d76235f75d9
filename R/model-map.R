# A *graph* is arithmetic as plain data: a straight-line program, from which the core finds a
# model's coefficients and their derivatives.

# In the order of the core's enumeration.
node_kinds <- c("constant", "parameter", "trait", "between", "within", "operation")

#' The graph of some expressions, in which equal subexpressions are one node
#'
#' It has a table of `nodes`, whose operands come before them, and each expression's node as
#' `output`.
#' @param expressions List of quoted arithmetic. One that has a name defines it for those after it.
#' @param inputs List of character vectors, named by their kind of node.
#' @noRd
build_graph <- function(expressions, inputs) {
  nodes <- list()
  known <- new.env()
  defined <- list()
  node <- function(kind, which = 1L, operation = NA, operands = 1L, constant = 0) {
    key <- paste(kind, which, operation, toString(operands), sprintf("%a", constant))
    if (is.null(known[[key]])) {
      assign(key, length(nodes) + 1L, known)
      nodes[[known[[key]]]] <<- list(
        kind = kind, which = which, operation = as.character(operation),
        operands = length(operands), left = operands[1], right = rev(operands)[1],
        constant = constant
      )
    }
    known[[key]]
  }
  visit <- function(term) {
    if (is_number(term)) {
      return(node("constant", constant = as.double(term)))
    }
    if (is.name(term)) {
      return(defined[[as.character(term)]] %||% do.call(node, find_input(term, inputs)))
    }
    if (is.call(term) && identical(term[[1]], quote(`(`))) {
      return(visit(term[[2]]))
    }
    check_operation(term)
    node("operation", 1L, as.character(term[[1]]), vapply(as.list(term)[-1], visit, 1L))
  }

  output <- integer(length(expressions))
  for (place in seq_along(expressions)) {
    output[place] <- visit(expressions[[place]])
    name <- names(expressions)[place]
    if (isTRUE(nzchar(name))) defined[[name]] <- output[place]
  }
  list(nodes = as_frame(do.call(Map, c(c, nodes)), length(nodes)), output = output)
}

#' The `kind` of the input that has a name, and `which` of that kind it is
#' @param name A symbol.
#' @inheritParams build_graph
#' @noRd
find_input <- function(name, inputs) {
  name <- as.character(name)
  check_known(name, unlist(inputs), "a formula", "a parameter, trait, draw or earlier definition")
  kind <- Find(function(kind) name %in% inputs[[kind]], names(inputs))
  list(kind = kind, which = match(name, inputs[[kind]]))
}

#' Refuse what is not a call of one of the core's operations
#' @param term Anything that an expression may hold.
#' @noRd
check_operation <- function(term) {
  if (!is.call(term) || is.na(operation_row(deparse1(term[[1]]), length(term) - 1))) {
    abort(
      "unsupported", in_code(deparse1(term)), " cannot be computed. A formula may use numbers and ",
      enumerate(in_code(unique(names(core_operations())))), "."
    )
  }
}

#' The rows of some operations in the core's table; NA where it has none
#' @param name Character vector.
#' @param operands Integer vector: how many each has.
#' @noRd
operation_row <- function(name, operands) {
  table <- core_operations()
  match(paste(name, operands), paste(names(table), table))
}

#' A graph as the core reads it
#' @param graph List from `build_graph()`.
#' @noRd
graph_for_core <- function(graph) {
  nodes <- graph$nodes
  row <- operation_row(nodes$operation, nodes$operands)
  list(
    kind = match(nodes$kind, node_kinds) - 1L,
    which = from_zero(ifelse(nodes$kind == "operation", row, nodes$which)),
    left = nodes$left - 1L, right = nodes$right - 1L, constant = nodes$constant,
    output = graph$output - 1L
  )
}
