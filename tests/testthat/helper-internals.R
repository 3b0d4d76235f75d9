# Replaces some of the package's objects until the caller ends.
local_internals <- function(..., env = parent.frame()) {
  put <- function(values) Map(utils::assignInNamespace, names(values), values, "optant")
  before <- mget(names(list(...)), asNamespace("optant"))
  withr::defer(put(before), env)
  put(list(...))
}
