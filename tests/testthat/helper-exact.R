# Mixed logits on Electricity, with the estimates of tools/exact-electricity.R. The errors are from
# the Hessian at 32,768 centred draws.
electricity_laws <- local({
  normal <- c(pf = "normal", cl = "normal", loc = "normal", wk = "normal", tod = "normal")
  normal <- c(normal, seas = "normal")
  list(normal = normal, lognormal = replace(normal, c("pf", "tod", "seas"), "-lognormal"))
})
exact_electricity <- list(
  normal = cbind(
    estimate = c(
      -1.0117, -0.2331, 2.3549, 1.6780, -9.7327, -9.8926,
      0.2232, 0.4105, 1.8889, 1.2502, 2.5040, 1.6096, -3878.86
    ),
    error = c(
      0.039, 0.026, 0.136, 0.098, 0.350, 0.338, 0.020, 0.025, 0.131, 0.097, 0.202, 0.193, NA
    )
  ),
  lognormal = cbind(
    estimate = c(
      -0.0171, -0.2323, 2.3520, 1.6713, 2.2512, 2.2754,
      0.2055, 0.4092, 1.8766, 1.2389, 0.3026, 0.1979, -3877.56
    ),
    error = c(
      0.0394, 0.0261, 0.135, 0.098, 0.0378, 0.0352,
      0.0193, 0.0253, 0.131, 0.0968, 0.0281, 0.0232, NA
    )
  )
)
