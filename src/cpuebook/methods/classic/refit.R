# Each observed combination of some factors is a level.
crossed <- function(d, names) factor(do.call(paste, unname(lapply(d[names], as.integer))))
factors_in <- function(terms) unique(unlist(strsplit(terms, ":")))

# The least-squares mean of each year, with its variance, in a model of the response Y. REML is repeated on
# the working response until it settles (restricted pseudo-likelihood), which for a normal Y is at once.
year_means <- function(d, family, fixed, random, margins, dispersion) {
  d <- droplevels(d)
  d$N <- 1
  if (dispersion == "cells") {
    cell <- crossed(d, factors_in(c(fixed, random)))
    d$Y <- ave(d$Y, cell)
    d$N <- ave(d$N, cell, FUN = sum)
    d <- d[!duplicated(cell), ]
  }
  # A column for every level of every fixed term, less the columns that repeat others. Year comes first.
  indicators <- function(f) outer(as.integer(f), seq_len(nlevels(f)), "==") + 0
  others <- lapply(setdiff(fixed, "year"), function(term) indicators(crossed(d, factors_in(term))))
  X <- do.call(cbind, c(list(indicators(d$year)), others))
  pivoted <- qr(crossprod(X), tol = 1e-9)
  kept <- sort(pivoted$pivot[seq_len(pivoted$rank)])
  d$X <- X[, kept, drop = FALSE]
  df <- nrow(d) - length(kept)
  for (term in random) d[[term]] <- crossed(d, factors_in(term))

  eta <- suppressWarnings(glm.fit(d$X, d$Y, d$N, start_of(d, family), family = family))$linear.predictors
  for (round in 1:300) {
    mu <- family$linkinv(eta)
    d$Z <- eta + (d$Y - mu) / family$mu.eta(eta)
    d$W <- d$N * family$mu.eta(eta)^2 / family$variance(mu)
    if (length(random)) {
      control <- lmerControl("bobyqa", check.conv.singular = "ignore", calc.derivs = FALSE, optCtrl = list(rhoend = 1e-8))
      model <- lmer(reformulate(c("0", "X", sprintf("(1 | `%s`)", random)), "Z"), d, weights = W, control = control)
    } else {
      model <- lm(Z ~ 0 + X, d, weights = W)
    }
    step <- fitted(model) - eta
    if (family$family == "gaussian" || max(abs(step)) < 1e-5) break
    # Half steps end an oscillation, at the same estimates.
    eta <- eta + step / if (round > 10) 2 else 1
    if (round == 300) stop("The pseudo-likelihood did not converge in R.")
  }

  share <- function(x) if (margins == "equal") rep(1 / ncol(x), ncol(x)) else colSums(x * d$N) / sum(d$N)
  shares <- as.numeric(unlist(lapply(others, share)))
  years <- nlevels(d$year)
  L <- cbind(diag(years), matrix(shares, years, length(shares), byrow = TRUE))[, kept, drop = FALSE]
  beta <- if (length(random)) fixef(model) else coef(model)
  V <- as.matrix(vcov(model)) / if (dispersion == "none") sigma(model)^2 else 1
  data.frame(year = levels(d$year), eta = drop(L %*% beta), v = rowSums((L %*% V) * L), s2 = sigma(model)^2, df)
}

# Each year at the overall mean. R's own starting values can leave the range of a log link.
start_of <- function(d, family) {
  ifelse(seq_len(ncol(d$X)) <= nlevels(d$year), family$linkfun(weighted.mean(d$Y, d$N)), 0)
}

# Finney's function, as a series.
finney <- function(t, m) {
  k <- 0:499
  mapply(function(t, m) 1 + sum(cumprod(m^2 * t / (2 * (m + 1)) / ((m / 2 + k) * (k + 1)))), t, m)
}
