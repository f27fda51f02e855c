# Writes chains.json: effective counts and split R-hat of fixed autoregressive chains, by R's posterior and coda packages.
# Run: Rscript make-chains.R > chains.json. The tests rebuild the same chains from the same recurrence.
chains <- function(length, count, phi, shift) {
  state <- 1
  sapply(seq_len(count), function(chain) {
    x <- 0
    vapply(seq_len(length), function(i) {
      state <<- (48271 * state) %% 2147483647
      x <<- phi * x + (state / 2147483647 - 0.5)
      x + shift * chain
    }, 0)
  })
}
cases <- data.frame(
  length = c(1000, 1001, 4000, 500, 2000, 13, 3000, 100000, 100000),
  count = c(4, 3, 1, 4, 2, 4, 4, 4, 2),
  phi = c(0, 0.9, 0.7, 0.5, -0.6, 0.3, 0.999, 0.9, 0.99),
  shift = c(0, 0, 0, 0.2, 0, 0, 0, 0, 0))
rows <- apply(cases, 1, function(case) {
  x <- chains(case[["length"]], case[["count"]], case[["phi"]], case[["shift"]])
  coda <- coda::effectiveSize(coda::mcmc.list(lapply(seq_len(ncol(x)), function(j) coda::mcmc(x[, j]))))
  sprintf('  {"Length": %d, "Chains": %d, "Phi": %g, "Shift": %g, "EffectiveCount": %.12g, "RHat": %.12g, "Coda": %.12g}',
          case[["length"]], case[["count"]], case[["phi"]], case[["shift"]], posterior::ess_basic(x), posterior::rhat_basic(x), coda)
})
cat("[\n", paste(rows, collapse = ",\n"), "\n]\n", sep = "")
