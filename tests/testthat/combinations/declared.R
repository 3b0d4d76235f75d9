# The cells that R/kind-support.R and the arguments of the fit_*() functions promise. Nothing is
# fitted. The result has the form of `run_cells()`'s, without the verbs that follow an argument.

# What a row brings with it, or asks for, beside its own name.
implied <- list(
  weights = "sampling weights", `weight_type = "frequency"` = "`weights`",
  population = "sampling weights", random = "random tastes",
  joint = c("joint = TRUE", "`endogenous`"), AIC = "logLik()", BIC = "logLik()",
  `wtp(by)` = "wtp() by rows", estfun = "Package sandwich", bread = "Package sandwich"
)

# The features of a model in its plainest form; NULL if it does not have the method.
plain_features <- function(model, method) {
  model$fit <- get(model$fit)
  environment(model$fit) <- list2env(list(fit_request = identity), parent = asNamespace("optant"))
  request <- tryCatch(fit_model(model, method), optant_error_unsupported = function(error) NULL)
  if (!is.null(request)) {
    c(request_features(request), if (request$mixing$kind != "none") "varying tastes")
  }
}

takes_argument <- function(row, features, model) {
  name <- sub(" .*", "", row)
  # A value takes the place of the default, and the default `vcov` follows the other arguments.
  is_default <- startsWith(features, paste(name, "= ")) | startsWith(features, "vcov = ")
  features <- c(features[!is_default], in_code(name), row, implied[[row]])
  name %in% formalArgs(model$fit) && is.null(find_refusal(features, features))
}

takes_verb <- function(row, features) {
  form <- sub(".*[(](.*)[)]", "\\1", row)
  uses <- c(row, paste0(sub("[(].*", "", row), "()"), form, in_code(form), implied[[row]])
  is.null(find_refusal(uses, features))
}

declared_case <- function(name, method) {
  model <- models[[name]]
  features <- plain_features(model, method)
  as_cells <- function(works, argument = "", verb = "") {
    data.frame(
      model = name, method = method, argument = argument, verb = verb,
      status = ifelse(unname(works), "works", "refused")
    )
  }
  if (is.null(features) || method == default_method(model)) {
    return(as_cells(!is.null(features)))
  }
  rbind(
    as_cells(TRUE), as_cells(vapply(names(verbs), takes_verb, TRUE, features), verb = names(verbs)),
    as_cells(vapply(names(arguments), takes_argument, TRUE, features, model), names(arguments))
  )
}

declared_cells <- function(among = names(models)) {
  cases <- expand.grid(method = methods, model = among, stringsAsFactors = FALSE)
  do.call(rbind, Map(declared_case, cases$model, cases$method, USE.NAMES = FALSE))
}
