# Models of several parts, and a slow version of their likelihood.

# Choices, a rating of each of their situations, and an attitude that is asked once. Some people
# and situations are missing from each.
simulate_parts <- function(truth, people = 12, tasks = 3) {
  traits <- data.frame(id = 10 * seq_len(people), age = rnorm(people))
  latent <- truth[["age_effect"]] * traits$age + rnorm(people)
  ratings <- data.frame(id = rep(traits$id, each = tasks), task = seq_len(tasks))
  person <- ratings$id / 10
  mood <- rnorm(nrow(ratings))
  ratings$x3 <- rnorm(nrow(ratings))
  ratings$y <- 1L + findInterval(
    truth[["rating"]] * ratings$x3 + truth[["on_rating"]] * mood + rlogis(nrow(ratings)), c(-1, 1)
  )
  choices <- data.frame(ratings[rep(seq_along(person), each = 3), 1:2], alt = c("a", "b", "c"))
  choices[c("x1", "x2")] <- rnorm(2 * nrow(choices))
  first <- truth[["b1"]] + truth[["on_choice"]] * latent[person] + truth[["sd_within"]] * mood
  utility <- rep(first, each = 3) * choices$x1 - exp(truth[["b2"]]) * choices$x2 -
    log(rexp(nrow(choices)))
  choices$choice <- utility == ave(utility, choices$id, choices$task, FUN = max)
  attitudes <- data.frame(traits["id"], x3 = rnorm(people), y = 1L + findInterval(
    truth[["on_attitude"]] * latent + rlogis(people), truth[c("cut1", "cut2")]
  ))
  list(
    choices = choices[choices$id != 20 & !(choices$id == 30 & choices$task == 1), ],
    attitudes = attitudes[!attitudes$id %in% c(10, 50), ],
    ratings = ratings[ratings$id != 40 & !(ratings$id == 30 & ratings$task == 2), ], traits = traits
  )
}

# The model whose parts are the names of `slots`. An ordered part's slots are its variable's
# coefficient, an intercept, and two thresholds.
open_parts <- function(data, slots, start, between = NULL, within = NULL, counts = c(10L, 6L),
                       choose = fit_logit, ..., definitions = list()) {
  opened <- lapply(names(slots), function(name) {
    if (name == "choices") {
      open_call(choose, choice ~ x1 + x2 | 0, data$choices, "task", "alt", "id", ...)
    } else {
      open_call(fit_ordered, y ~ x3 + one, cbind(data[[name]], one = 1), person = "id")
    }
  })
  situations <- lapply(names(slots), function(name) {
    if (name != "attitudes") unique(data[[name]][c("id", "task")])$task
  })
  sample <- join_samples(lapply(opened, `[[`, "sample"), situations, data$traits)
  normals <- function(names) setNames(rep("normal", length(names)), names)
  model <- join_models(
    lapply(opened, `[[`, "model"), sample, unname(slots),
    parameter_table(names(start), "mapped", start = unname(start)), definitions, normals(between),
    normals(within), new_draws(counts[1], "sobol", 1L),
    if (length(within) > 0) new_draws(counts[2], "sobol", 2L)
  )
  list(data = data, slots = slots, definitions = definitions, within = within, sample = sample,
       model = model)
}

# Calls a function with a problem. Its units are people, or without draws, situations.
with_parts_problem <- function(opened, action, weight = rep(1, max(opened$sample$person)),
                               machine = choose_machine(1)) {
  person <- opened$sample$person
  design <- new_design(opened$sample, opened$model, weight[person], seq_along(weight) - 1L, machine)
  on.exit(core_free_design(design))
  unit_weight <- if (is.null(opened$model$mixing$draws)) weight[person] else weight
  action(new_problem(
    opened$sample, machine, unit_weight, design, description = list(choices = length(person))
  ))
}

evaluate_parts <- function(opened, at, ..., hessian = FALSE, centre = NULL, model = opened$model) {
  with_parts_problem(opened, ..., action = function(problem) {
    likelihood <- open_likelihood(problem, model, centre)
    on.exit(likelihood$close())
    likelihood$evaluate(at, hessian, TRUE)
  })
}

# The probability of some rows of one part, at one value of each input.
reference_part <- function(opened, name, rows, inputs) {
  for (defined in names(opened$definitions)) {
    inputs[[defined]] <- eval(opened$definitions[[defined]], inputs)
  }
  slots <- vapply(opened$slots[[name]], eval, 1, inputs)
  if (name == "choices") {
    odds <- exp(slots[1] * rows$x1 + slots[2] * rows$x2)
    return(odds / sum(odds))
  }
  cuts <- c(-Inf, slots[3:4], Inf) - slots[2] - slots[1] * rows$x3
  plogis(cuts[rows$y + 1]) - plogis(cuts[rows$y])
}

# A model's draws, as a function of the owner's number that gives a list of inputs for each draw.
reference_draws <- function(draws, names, owners) {
  if (length(names) == 0) {
    return(function(owner) list(list()))
  }
  shapes <- rep("normal", length(names))
  table <- core_draws(draws_for_core(draws, shapes), owners, choose_machine()$engine)
  function(owner) {
    lapply((owner - 1) * draws$count + seq_len(draws$count), function(row) {
      as.list(setNames(table[row, ], names))
    })
  }
}

# For each person, the inputs of each of their draws, with its `likelihood`; and the function
# `within(id, task)`, which gives a situation's draws.
reference_product <- function(opened, at) {
  data <- opened$data
  mixing <- opened$model$mixing
  by_task <- setdiff(names(opened$slots), "attitudes")
  tasks <- unique(do.call(rbind, lapply(data[by_task], `[`, c("id", "task"))))
  tasks <- tasks[order(tasks$id, tasks$task), ]
  ids <- sort(unique(unlist(lapply(data[names(opened$slots)], `[[`, "id"))))
  between <- reference_draws(mixing$draws, opened$model$map$between, length(ids))
  of_task <- reference_draws(mixing$within$draws, opened$within, nrow(tasks))
  within <- function(id, task) of_task(which(tasks$id == id & tasks$task == task))
  observed <- function(name, rows, inputs) {
    if (nrow(rows) == 0) 1 else reference_part(opened, name, rows, inputs)[rows$choice %||% TRUE]
  }

  people <- lapply(seq_along(ids), function(person) {
    own <- lapply(data, function(table) table[table$id == ids[person], ])
    lapply(between(person), function(draw) {
      inputs <- c(as.list(at), age = own$traits$age, draw)
      by_situation <- vapply(tasks$task[tasks$id == ids[person]], function(task) {
        rows <- lapply(own[by_task], function(table) table[table$task == task, ])
        mean(vapply(within(ids[person], task), function(inner) {
          prod(mapply(observed, by_task, rows, list(c(inputs, inner))))
        }, 1))
      }, 1)
      # An attitude reads no draw within a person, though a definition may.
      unread <- as.list(setNames(rep(NA_real_, length(opened$within)), opened$within))
      once <- if ("attitudes" %in% names(opened$slots)) {
        observed("attitudes", own$attitudes, c(inputs, unread))
      }
      list(inputs = inputs, likelihood = prod(by_situation, once))
    })
  })
  likelihoods <- lapply(people, vapply, `[[`, 1, "likelihood")
  list(
    people = people, ids = ids, within = within, likelihoods = likelihoods,
    loglik = log(vapply(likelihoods, mean, 1))
  )
}
