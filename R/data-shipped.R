#' Simulated commuting choices
#'
#' A simulated panel: 300 people each choose how to travel on 8 trips. No real person is in it.
#'
#' The choices come from a mixed logit with these parameters, in the names of [fit_mixed_logit()]:
#'
#' | parameters | true values |
#' |---|---|
#' | `cost`, `sd.cost` (`"-lognormal"`) | -1, 0.5 |
#' | `time`, `sd.time` (`"normal"`) | -0.06, 0.03 |
#' | `(Intercept):bus`, `(Intercept):car`, `(Intercept):rail` | 0.3, -0.5, 0.6 |
#' | `income:bus`, `income:car`, `income:rail` | -0.01, 0.03, 0.005 |
#' | `sd.public`, an error component of bus and rail | 1 |
#'
#' @format A data frame with a row for each mode on offer. Some people have no rail service.
#' \describe{
#'   \item{id}{Integer: the person.}
#'   \item{trip}{Integer: the trip, from 1 for each person.}
#'   \item{mode}{Factor: bike, bus, car or rail.}
#'   \item{choice}{Logical: whether the mode was chosen.}
#'   \item{cost}{Number: the cost, in units of money.}
#'   \item{time}{Number: the time, in minutes.}
#'   \item{income}{Number: the person's yearly income, in thousands.}
#' }
#' @source Simulated by `tools/make-data.R` in the package's repository.
"commute"

#' Simulated coffee choices, in wide form
#'
#' A simulated conjoint survey: 150 people each choose 6 times among three packs of coffee. No real
#' person is in it.
#'
#' The choices come from a mixed logit in which `price` has the coefficient -0.5, `organic` a normal
#' one with mean 0.8 and standard deviation 1, and a dark roast adds -0.3 to utility.
#'
#' @format A data frame with a row for each choice. The packs are numbered 1 to 3.
#' \describe{
#'   \item{id}{Integer: the person.}
#'   \item{choice}{Integer: the pack that was chosen.}
#'   \item{price1, price2, price3}{Numbers: the prices.}
#'   \item{organic1, organic2, organic3}{Integers: 1 if the coffee is organic, and else 0.}
#'   \item{roast1, roast2, roast3}{Factors: light or dark.}
#' }
#' @source Simulated by `tools/make-data.R` in the package's repository.
"coffee"

#' Simulated choices of intercity travel
#'
#' A simulated cross-section: 2,000 people each choose a mode for one journey. No real person is in
#' it.
#'
#' The choices come from a cross-nested logit, with the nests `public` (air, rail and bus) and
#' `road` (bus and car), and these parameters:
#'
#' | parameters | true values |
#' |---|---|
#' | `cost`, `time` | -0.02, -0.4 |
#' | `(Intercept):bus`, `(Intercept):car`, `(Intercept):rail` | -0.3, -0.6, -0.2 |
#' | `lambda.public`, `lambda.road` | 0.4, 0.5 |
#' | `alpha.public:bus` | 0.6 |
#'
#' @format A data frame with a row for each mode.
#' \describe{
#'   \item{id}{Integer: the person.}
#'   \item{mode}{Factor: air, bus, car or rail.}
#'   \item{choice}{Logical: whether the mode was chosen.}
#'   \item{cost}{Number: the cost, in units of money.}
#'   \item{time}{Number: the time, in hours.}
#' }
#' @source Simulated by `tools/make-data.R` in the package's repository.
"intercity"

#' Simulated ratings of journeys
#'
#' A simulated panel: 200 people each rate 6 train journeys for comfort and for value. No real
#' person is in it.
#'
#' The ratings come from an ordered probit whose two errors have a correlation of 0.5:
#'
#' | outcome | `crowdedTRUE` | `delay` | `fare` | `sd.(Intercept)` | thresholds |
#' |---|---|---|---|---|---|
#' | `comfort` | -0.9 | -0.04 | 0 | 0.8 | -1.8, -0.7, 0.5 |
#' | `value` | -0.2 | -0.06 | -0.3 | 0 | -2.5, -1.3 |
#'
#' @format A data frame with a row for each journey.
#' \describe{
#'   \item{id}{Integer: the person.}
#'   \item{crowded}{Logical: whether the train was crowded.}
#'   \item{delay}{Number: the delay, in minutes.}
#'   \item{fare}{Number: the fare, in units of money.}
#'   \item{comfort}{Ordered factor: poor, fair, good or great.}
#'   \item{value}{Ordered factor: low, mid or high.}
#' }
#' @source Simulated by `tools/make-data.R` in the package's repository.
"ratings"

#' Simulated answers to bids for a wetland
#'
#' A simulated valuation survey: 800 people say whether they would pay a sum each year to restore a
#' wetland, and then twice or half that sum. No real person is in it.
#'
#' The log of willingness to pay is normal, with a standard deviation of 0.8 and the mean
#' `1 + 0.5 * log(income) + 0.6 * visitor`.
#'
#' @format A data frame with a row for each person.
#' \describe{
#'   \item{income}{Number: yearly income, in thousands.}
#'   \item{visitor}{Logical: whether the person has visited the wetland.}
#'   \item{bid, bid2}{Numbers: the first bid, and the follow-up.}
#'   \item{yes, yes2}{Logicals: whether each was accepted.}
#' }
#' @source Simulated by `tools/make-data.R` in the package's repository.
"wetland"

#' Simulated market shares of snacks
#'
#' Simulated: 100 markets, each with 6 to 12 products of four firms, which set Nash prices. Utility
#' is `1 - 1.5 * price + b * size` plus an unobserved quality, where `b` is normal with a mean of 1
#' and a standard deviation of 1.5. Marginal cost is `1.5 + 0.5 * size + 0.4 * wage + 0.3 *
#' freight`, plus an error that rises with the quality.
#'
#' @format A data frame with a row for each product in each market: `market`, `product`, `firm`,
#'   `share`, `price`, `size`, and the cost shifters `wage` and `freight`.
#' @examples
#' head(snacks)
"snacks"

#' Simulated replacements of bus engines
#'
#' Simulated: 100 buses over 60 months. `wear` runs from 0 to 29, and rises by 0, 1 or 2 in a month
#' with the probabilities 0.3, 0.5 and 0.2; after a replacement it rises from 0. Keeping an engine
#' costs 0.05 for each unit of wear, a new one costs 6, and the discount is 0.95.
#'
#' @format A data frame with a row for each decision: `bus`, `month`, `wear` and `action`.
#' @examples
#' table(engines$action)
"engines"
