# Every outcome that could have happened, for estimators that need the probabilities of them all. A
# long sequence has too many, so a person's situations are taken two at a time.

#' A `sample` in which each possible outcome of each pair of situations is a person; and for each of
#' those, the `owner` whose outcome it is, and whether it `happened`
#' @param sample A sample.
#' @noRd
list_outcomes <- function(sample) {
  size <- tabulate(sample$situation)
  first <- which(sequence(tabulate(sample$person)) %% 2 == 1)
  has_second <- c(diff(sample$person) == 0, FALSE)[first]
  second_size <- ifelse(has_second, size[first + 1], 1)
  outcomes <- size[first] * second_size
  row_count <- sum(outcomes * (size[first] + has_second * second_size))
  check_memory(
    8 * row_count * (10 + 2 * sum(lengths(sample$values))), "Listing every outcome",
    "Use method = \"ml\"."
  )
  pair <- rep(seq_along(first), outcomes)
  number <- sequence(outcomes) - 1
  # Each outcome has a copy of its first situation, and perhaps of a second.
  present <- rbind(TRUE, has_second[pair])
  original <- rbind(first[pair], first[pair] + 1L)[present]
  chosen <- rbind(number %% size[first[pair]], number %/% size[first[pair]])[present] + 1
  before <- cumsum(c(0L, size))[original]
  rows <- sample$order[sequence(size[original], before + 1L)]
  person <- col(present)[present]
  missed <- rowsum(1 - sample$outcome[sample$order[before + chosen]], person)[, 1]
  every <- regroup_rows(bare_sample(sample), rows, rep(seq_along(original), size[original]), person)
  outcome <- as.double(sequence(size[original]) == rep(chosen, size[original]))
  list(
    sample = with_outcome(every, outcome), owner = sample$person[first[pair]],
    happened = missed == 0
  )
}
