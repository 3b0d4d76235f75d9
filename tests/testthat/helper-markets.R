# Nevo's cereal problem, from BLPestimatoR's data.
cereal <- function() {
  own <- function(name) package_data(paste0(name, "_cereal"), "BLPestimatoR")
  draws <- own("originalDraws")
  traits <- own("demographicData")
  stacked <- function(table) c(t(table[match(draws[[1]]$cdid, table$cdid), -1]))
  terms <- c("(Intercept)", "price", "sugar", "mushy")
  agents <- data.frame(cdid = rep(draws[[1]]$cdid, each = 20), lapply(traits, stacked))
  agents[paste0("draw.", terms)] <- lapply(draws, stacked)
  guesses <- own("theta_guesses")
  names <- c(paste0("sd.", terms), outer(terms, names(traits), paste, sep = ":"))
  list(
    data = own("productData"), agents = agents, start = setNames(c(guesses), names)[guesses != 0]
  )
}
cereal_instruments <- reformulate(paste0("IV", 1:20), "price")

fit_cereal <- function(nevo, start = nevo$start, ...) {
  fit_blp(share ~ price, nevo$data, "cdid", "product_id", cereal_instruments,
    absorb = ~product_id, agents = nevo$agents, start = start,
    random = c("(Intercept)" = "normal", price = "normal", sugar = "normal", mushy = "normal"),
    mean_shift = list(
      "(Intercept)" = ~ income + age, price = ~ income + incomesq + child, sugar = ~ income + age,
      mushy = ~ income + age
    ), ...
  )
}

products <- cbind(
  optant::snacks, blp_instruments(~ size + wage, optant::snacks, "market", "firm", "differences")
)
blp <- function(data = products, formula = share ~ price + size,
                endogenous = price ~ wage + freight + own.size + rival.size + rival.wage, ...) {
  fit_blp(formula, data, "market", "product", endogenous, ...)
}
mixed_blp <- function(..., random = c(size = "normal"), draws = 64) {
  blp(
    ..., random = random, draws = draws
  )
}

engine_design <- function(states = 30) {
  design <- expand.grid(wear = seq_len(states) - 1, action = c("keep", "replace"))
  transform(design, upkeep = wear * (action == "keep"), new = 1 * (action == "replace"))
}
engine_moves <- function(states = 30) {
  keep <- Matrix::sparseMatrix(
    rep(seq_len(states), 3), pmin(seq_len(states) + rep(0:2, each = states), states),
    x = rep(c(0.3, 0.5, 0.2), each = states)
  )
  list(keep = keep, replace = keep[rep(1, states), ])
}
dynamic <- function(data = optant::engines, formula = action ~ upkeep + new,
                    design = engine_design(), transitions = engine_moves(), discount = 0.95, ...) {
  fit_dynamic_logit(formula, data, "wear", design, transitions, discount, ...)
}
