# Installs optant and what it needs, and fits a mixed logit to mlogit's Electricity data.
# Run from the repository's root: Rscript tools/demo.R
source("tools/packages.R")
install_optant(c(mlogit = "1.1"))

library(optant)
data("Electricity", package = "mlogit")
fit <- fit_mixed_logit(
  choice ~ pf + cl + loc + wk + tod + seas | 0, long_choices(Electricity, "choice"),
  situation = "situation", alternative = "alternative", person = "id",
  random = c(
    pf = "normal", cl = "normal", loc = "normal", wk = "normal", tod = "normal", seas = "normal"
  )
)
print(summary(fit))
