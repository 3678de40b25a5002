# Peers for the stratified mean, the choice of sets and the combined index. They share no code with cpuebook.
# They are the source of tests/methods/synthesis/from_r and of the comparisons in synthesis_speed.py.
#
#   apt-get install r-base-core r-cran-rjags r-cran-jsonlite
#   Rscript synthesis.R stratified sets.csv       columns: year, stratum, area, cpue
#   Rscript synthesis.R targeted sets.csv         columns: target, then one for each predictor
#   Rscript synthesis.R combined indices.csv N    columns: series, year, index, cv; N steps of each of 4 chains

stratified <- function(sets) {
  one_year <- function(own) {
    strata <- split(own, own$stratum, drop = TRUE)
    area <- sapply(strata, function(s) s$area[1])
    total <- sum(area * sapply(strata, function(s) mean(s$cpue)))
    variance <- sum(area^2 * sapply(strata, function(s) var(s$cpue) / nrow(s)), na.rm = TRUE)
    data.frame(year = own$year[1], total = total, mean = total / sum(area), cv = sqrt(variance) / total)
  }
  as.list(do.call(rbind, lapply(split(sets, sets$year), one_year)))
}

targeted <- function(sets) {
  sets[] <- lapply(sets, function(catch) as.numeric(catch > 0))
  # glm ties its test of rank to epsilon, and so would miss a repeated column.
  sets <- sets[!duplicated(as.list(sets))]
  fit <- suppressWarnings(glm(target ~ ., binomial, sets, control = list(epsilon = 1e-12, maxit = 100)))
  above <- sapply(1:99, function(percent) sum(fitted(fit) > percent / 100))
  best <- which.min(abs(above - sum(sets$target)))
  list(coefficients = unname(coef(fit)), se = unname(sqrt(diag(vcov(fit)))), deviance = deviance(fit),
       threshold = best / 100, kept = above[best])
}

combined <- function(rows, steps) {
  suppressPackageStartupMessages(library(rjags))
  year <- factor(rows$year)
  series <- factor(rows$series, unique(rows$series))
  model <- "model {
    for (k in 1:rows) {
      relative[k] ~ dlnorm(nu[year[k]] + chi[series[k]], pow(pow(sigma[series[k]], 2) + log(1 + pow(cv[k], 2)), -1))
    }
    for (t in 1:years) { nu[t] ~ dnorm(log(100), 1); mu[t] <- exp(nu[t]) }
    for (i in 1:indices) { chi[i] ~ dnorm(log(0.01), 1 / 0.5); sigma[i] ~ dunif(0, 5) }
    scaled <- mu / mean(mu)
  }"
  known <- list(relative = rows$index / as.vector(tapply(rows$index, series, mean))[series], cv = rows$cv,
                year = as.integer(year), series = as.integer(series),
                rows = nrow(rows), years = nlevels(year), indices = nlevels(series))
  starts <- Map(list, .RNG.name = rep("base::Wichmann-Hill", 4), .RNG.seed = 11:14, USE.NAMES = FALSE)
  sampler <- jags.model(textConnection(model), known, starts, n.chains = 4, n.adapt = 5000, quiet = TRUE)
  draws <- jags.samples(sampler, c("scaled", "sigma"), steps, thin = 5, progress.bar = "none")
  over <- function(name, f, ...) apply(draws[[name]], 1, f, ...)
  list(index = over("scaled", mean), cv = over("scaled", sd) / over("scaled", mean),
       lower = over("scaled", quantile, 0.025), upper = over("scaled", quantile, 0.975),
       process_sd = over("sigma", mean), process_upper = over("sigma", quantile, 0.975))
}

arguments <- commandArgs(TRUE)
table <- read.csv(arguments[2])
result <- switch(arguments[1], stratified = stratified(table), targeted = targeted(table),
                 combined = combined(table, as.integer(arguments[3])))
cat(jsonlite::toJSON(result, auto_unbox = TRUE, digits = I(10), na = "null"), "\n", sep = "")
