# Draws the README's picture with the installed package, from the fit in its example.
# Run from the repository's root: Rscript tools/readme-picture.R

library(optant)

fit <- fit_mixed_logit(choice ~ cost + time | income, commute,
  situation = "trip", alternative = "mode", person = "id",
  random = c(cost = "-lognormal", time = "normal")
)
picture <- ggplot2::autoplot(fit, "shares", variable = "cost", alternative = "car") +
  ggplot2::labs(
    title = "Where commuters go as driving gets dearer",
    subtitle = "A mixed logit's forecast on simulated data, with 95% intervals",
    x = "Cost of a trip by car"
  )

dir.create("man/figures", showWarnings = FALSE)
ggplot2::ggsave(
  "man/figures/README-shares.png", picture,
  width = 6.5, height = 3.2, dpi = 110, bg = "white"
)
