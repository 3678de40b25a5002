# The likelihood models of docs/models.md, with mgcv doing the estimation. Fields are not covered.
# It shares no code with cpuebook, and is the source of tests/likelihood/from_r.
#
#   apt-get install r-base-core r-cran-mgcv r-cran-jsonlite
#   Rscript likelihood.R sets.csv model.json > result.json
#
# sets.csv: year, catch, effort (already divided by `per`), weight, and one column per factor.
# model.json: the `model` block, with `factors`, and `kinds`: each factor's as, knots, cycle and has_area.

suppressPackageStartupMessages({ library(mgcv); library(jsonlite) })

args <- commandArgs(TRUE)
model <- modifyList(list(include = character(), interactions = "selected", z = 2), fromJSON(args[2]))
factors <- as.character(unlist(model$factors))
all_sets <- read.csv(args[1], colClasses = "character")
kind <- function(name) if (is.null(model$kinds[[name]]$as)) "levels" else model$kinds[[name]]$as
is_number <- function(name) kind(name) %in% c("smooth", "linear")
for (name in c("catch", "effort", "weight", Filter(is_number, factors))) all_sets[[name]] <- as.numeric(all_sets[[name]])
caught <- tapply(all_sets$catch > 0, all_sets$year, sum)
years <- names(caught)[caught > 0]
sets <- all_sets[all_sets$year %in% years, ]

parts <- function(term) strsplit(term, ":", fixed = TRUE)[[1]]
canonical <- function(names) paste(intersect(c("year", factors), names), collapse = ":")
with_year <- function(term) grepl("^year:", term)
is_random <- function(term) with_year(term) || any(sapply(parts(term), kind) == "random")
is_fixed_factor <- function(term) !is_random(term) && !any(sapply(parts(term), is_number))
has_area <- function(term) any(sapply(parts(term), function(name) isTRUE(model$kinds[[name]]$has_area)))
cell <- function(d, term) do.call(paste, c(d[parts(term)], sep = "\r"))
indicators <- function(values, levels) outer(values, levels, "==") + 0

# A term's columns as a function of new sets, and its penalty if it has one.
block <- function(d, term) {
  if (kind(term) == "linear") return(list(columns = function(new) matrix(new[[term]] - mean(d[[term]]))))
  if (kind(term) == "smooth") {
    spec <- model$kinds[[term]]
    k <- min(if (is.null(spec$knots)) 6 else spec$knots, length(unique(d[[term]])))
    knots <- if (!is.null(spec$cycle)) list(x = seq(spec$cycle[1], spec$cycle[2], length.out = k + 1))
    shape <- if (is.null(knots)) s(x, bs = "cr", k = k) else s(x, bs = "cc", k = k + 1)
    basis <- smoothCon(shape, data.frame(x = d[[term]]), knots, absorb.cons = TRUE)[[1]]
    return(list(columns = function(new) PredictMat(basis, data.frame(x = new[[term]])), penalty = basis$S[[1]]))
  }
  levels <- sort(unique(cell(d, term)))
  list(columns = function(new) indicators(cell(new, term), levels),
       penalty = if (is_random(term)) diag(length(levels)))
}

independent <- function(x) { q <- qr(x, tol = 1e-9); sort(q$pivot[seq_len(q$rank)]) }

# Log density, and minus its second derivative in the linear predictor.
FAMILIES <- list(
  negative_binomial = list(mgcv = function() nb(), parameters = function(g) list(theta = g$family$getTheta(TRUE)),
    log_density = function(y, mu, p) dnbinom(y, p$theta, mu = mu, log = TRUE),
    curvature = function(y, mu, p) mu * p$theta * (y + p$theta) / (mu + p$theta)^2),
  tweedie = list(mgcv = function() tw(), parameters = function(g) list(power = g$family$getTheta(TRUE), scale = g$reml.scale),
    log_density = function(y, mu, p) ldTweedie(y, mu, p$power, p$scale)[, 1],
    curvature = function(y, mu, p) ((2 - p$power) * mu^(2 - p$power) + (p$power - 1) * y * mu^(1 - p$power)) / p$scale),
  binomial = list(mgcv = binomial, parameters = function(g) list(),
    log_density = function(y, mu, p) dbinom(y, 1, mu, log = TRUE), curvature = function(y, mu, p) mu * (1 - mu)),
  gamma = list(mgcv = function() Gamma("log"), parameters = function(g) list(scale = g$reml.scale),
    log_density = function(y, mu, p) dgamma(y, 1 / p$scale, scale = mu * p$scale, log = TRUE),
    curvature = function(y, mu, p) y / mu / p$scale),
  lognormal = list(mgcv = gaussian, parameters = function(g) list(scale = g$reml.scale),
    log_density = function(y, mu, p) dnorm(y, mu, sqrt(p$scale), log = TRUE) - y,
    curvature = function(y, mu, p) rep(1 / p$scale, length(y))))

fit_terms <- function(d, terms, family) {
  blocks <- setNames(lapply(terms, block, d = d), terms)
  penalized <- terms[!sapply(blocks, function(b) is.null(b$penalty))]
  free <- function(new) do.call(cbind, c(list(rep(1, nrow(new))), lapply(blocks[setdiff(terms, penalized)], function(b) b$columns(new))))
  kept <- independent(free(d))
  design <- function(new, without = character()) do.call(cbind, c(list(free(new)[, kept, drop = FALSE]),
    lapply(penalized, function(term) blocks[[term]]$columns(new) * !(term %in% without))))
  y <- switch(family, binomial = (d$catch > 0) + 0, lognormal = log(d$catch), d$catch)
  data <- list(y = y, off = if (family == "binomial") 0 * y else log(d$effort), F = free(d)[, kept, drop = FALSE])
  names <- sprintf("P%d", seq_along(penalized))
  for (i in seq_along(names)) data[[names[i]]] <- blocks[[penalized[i]]]$columns(d)
  g <- gam(reformulate(c("-1", "F", names, "offset(off)"), "y"), data = data, family = FAMILIES[[family]]$mgcv(), method = "REML",
           paraPen = if (length(names)) setNames(lapply(blocks[penalized], function(b) list(b$penalty)), names),
           control = list(epsilon = 1e-10, newton = list(conv.tol = 1e-9)))
  p <- FAMILIES[[family]]$parameters(g)
  precision <- g$sp / if (is.null(p$scale)) 1 else p$scale
  x <- design(d)
  information <- crossprod(x * sqrt(FAMILIES[[family]]$curvature(y, g$fitted.values, p)))
  penalty <- as.matrix(Matrix::bdiag(c(list(diag(0, length(kept))), Map(function(b, l) b$penalty * l, blocks[penalized], precision))))
  covariance <- chol2inv(chol(information + penalty))
  edf <- sum(covariance * information)
  random <- vapply(penalized, is_random, TRUE)
  list(terms = terms, family = family, parameters = p, design = design, beta = coef(g), covariance = covariance, sets = d,
       rank = length(kept), mu = g$fitted.values, edf = edf, variances = as.list(setNames(1 / precision, penalized)[random]),
       aic = -2 * sum(FAMILIES[[family]]$log_density(y, g$fitted.values, p)) + 2 * (edf + length(p)))
}

rank_of <- function(d, terms) length(independent(do.call(cbind, c(list(rep(1, nrow(d))), lapply(terms, function(t) block(d, t)$columns(d))))))

is_eligible <- function(d, terms, term, family) {
  if (is_random(term) || kind(term) == "smooth") return(TRUE)
  others <- Filter(function(t) t != "year" && !is_random(t) && kind(t) != "smooth", c(terms, term))
  full <- rank_of(d, c(others, "year"))
  if (full == rank_of(d, c(setdiff(others, term), "year")) || full >= nrow(d)) return(FALSE)
  if (full - rank_of(d, others) < length(unique(d$year)) - 1) return(FALSE)
  if (kind(term) == "linear") return(TRUE)
  share <- tapply(d$catch > 0, cell(d, term), mean)
  !any(share == 0) && !(family == "binomial" && any(share == 1))
}

select_terms <- function(d, family, given) {
  if (!is.null(given)) return(fit_terms(d, given, family))
  best <- fit_terms(d, c("year", unlist(model$include)), family)
  forward <- function(candidates) repeat {
    open <- Filter(function(t) is_eligible(d, best$terms, t, family), setdiff(candidates, best$terms))
    fits <- lapply(open, function(t) fit_terms(d, c(best$terms, t), family))
    aic <- vapply(fits, `[[`, 0, "aic")
    if (!length(aic) || min(aic) >= best$aic - 2) break
    best <<- fits[[which.min(aic)]]
  }
  forward(factors)
  discrete <- Filter(Negate(is_number), best$terms)
  forward(if (identical(model$interactions, "none")) character()
          else if (!identical(model$interactions, "selected")) sapply(model$interactions, function(t) canonical(parts(t)), USE.NAMES = FALSE)
          else if (length(discrete) > 1) combn(discrete, 2, canonical))
  best
}

fit_family <- function(family) {
  if (!startsWith(family, "delta_")) return(list(catch = select_terms(sets, family, model$terms)))
  mixed <- sets[ave(sets$catch == 0, sets$year, FUN = any), ]
  either <- function(own) if (is.null(own)) model$terms else own
  c(if (nrow(mixed)) list(binomial = select_terms(mixed, "binomial", either(model$binomial$terms))),
    list(positive = select_terms(sets[sets$catch > 0, ], sub("delta_", "", family), either(model$positive$terms))))
}

# P(low < catch < high) for each of a component's own sets, from the nearer tail.
interval_probability <- function(fit, low, high) {
  p <- fit$parameters; mu <- fit$mu
  between <- function(cdf) pmax(cdf(high, TRUE) - cdf(low, TRUE), 0) * (cdf(low, TRUE) < 0.5) + (cdf(low, FALSE) - cdf(high, FALSE)) * (cdf(low, TRUE) >= 0.5)
  if (fit$family == "lognormal") return(between(function(q, tail) plnorm(q, mu, sqrt(p$scale), tail)))
  if (fit$family == "gamma") return(between(function(q, tail) pgamma(q, 1 / p$scale, scale = mu * p$scale, lower.tail = tail)))
  rate <- mu^(2 - p$power) / (p$scale * (2 - p$power))
  shape <- (2 - p$power) / (p$power - 1); scale <- p$scale * (p$power - 1) * mu^(p$power - 1)
  most <- ceiling(3 * max(rate, fit$sets$catch^(2 - p$power) / (p$scale * (2 - p$power))) + 50)
  Reduce(`+`, lapply(seq_len(most), function(n) dpois(n, rate) * between(function(q, tail) pgamma(q, n * shape, scale = scale, lower.tail = tail))))
}

comparable_aic <- function(fits) {
  counts <- all(sets$catch == round(sets$catch))
  total <- sum(sapply(fits, function(fit) {
    if (!counts || fit$family %in% c("binomial", "negative_binomial")) return(fit$aic)
    y <- fit$sets$catch; p <- fit$parameters
    log_p <- log(interval_probability(fit, ifelse(y > 1, y - 0.5, 0), y + 0.5))
    if (fit$family == "tweedie") log_p[y == 0] <- -(fit$mu^(2 - p$power) / (p$scale * (2 - p$power)))[y == 0]
    -2 * sum(log_p) + 2 * (fit$edf + length(p))
  }))
  total + if (is.null(fits$catch)) 2 * length(setdiff(years, fits$binomial$sets$year)) else 0
}

noise_terms <- function(fit) Filter(function(t) with_year(t) && !has_area(t), fit$terms)

# Sets that every component can predict: it has met their level of each fixed factor.
known <- function(d, fits) {
  for (fit in fits) for (term in setdiff(Filter(is_fixed_factor, fit$terms), "year")) d <- d[cell(d, term) %in% cell(fit$sets, term), ]
  d
}

estimate <- function(fits, year) {
  d <- known(sets, fits); d$year <- year
  if (!year %in% fits$binomial$sets$year) fits$binomial <- NULL
  x <- lapply(fits, function(fit) fit$design(d, noise_terms(fit)))
  means <- Map(function(fit, x) { eta <- drop(x %*% fit$beta)
    switch(fit$family, binomial = plogis(eta), lognormal = exp(eta + fit$parameters$scale / 2), exp(eta)) }, fits, x)
  each <- Reduce(`*`, means) * d$weight / sum(d$weight)
  variance <- sum(unlist(Map(function(fit, x, mean) {
    slope <- each / sum(each) * if (fit$family == "binomial") 1 - mean else 1
    gradient <- crossprod(x, slope)
    unseen <- sapply(Filter(function(t) with_year(t) && has_area(t), fit$terms), function(term) {
      new <- !cell(d, term) %in% cell(fit$sets, term)
      fit$variances[[term]] * sum(tapply(slope[new], cell(d, term)[new], sum)^2) })
    drop(t(gradient) %*% fit$covariance %*% gradient) + sum(unlist(unseen))
  }, fits, x, means)))
  spread <- exp(model$z * sqrt(variance))
  list(index = sum(each), cv = sqrt(expm1(variance)), lower = sum(each) / spread, upper = sum(each) * spread)
}

# The index at which a year's sets would all be empty with probability 0.025.
limit_without_catch <- function(fit, year) {
  level <- function(d) { d$year <- years[1]; exp(drop(fit$design(d, Filter(with_year, fit$terms)) %*% fit$beta)) }
  own <- known(all_sets[all_sets$year == year, ], list(fit)); p <- fit$parameters
  mu <- level(own) * own$effort
  log_empty <- function(mu) if (fit$family == "tweedie") -mu^(2 - p$power) / (p$scale * (2 - p$power)) else dnbinom(0, p$theta, mu = mu, log = TRUE)
  shift <- uniroot(function(a) sum(log_empty(mu * exp(a))) - log(0.025), c(-40, 40), tol = 1e-10)$root
  exp(shift) * weighted.mean(level(sets), sets$weight)
}

# Year as a slope and a random intercept, over every year with sets.
model_trend <- function(fit) {
  d <- known(all_sets, list(fit)); d$.time <- as.numeric(d$year); d$.year <- d$year
  model$kinds$.time <<- list(as = "linear"); model$kinds$.year <<- list(as = "random")
  refit <- fit_terms(d, c(".time", setdiff(fit$terms, "year"), ".year"), fit$family)
  list(slope = unname(refit$beta[2]), slope_se = sqrt(refit$covariance[2, 2]))
}

fitted <- lapply(setNames(nm = model$family), fit_family)
aic <- sapply(fitted, comparable_aic)
fits <- fitted[[which.min(aic)]]
index <- lapply(names(caught), function(year) {
  own <- all_sets[all_sets$year == year, ]
  c(list(year = as.integer(year), sets = nrow(own), positive_sets = caught[[year]], nominal = mean(own$catch / own$effort)),
    if (year %in% years) estimate(fits, year)
    else list(index = NA, cv = NA, upper = if (is.null(fits$catch)) NA else limit_without_catch(fits$catch, year)))
})
describe <- function(fit) c(list(terms = I(fit$terms), edf = fit$edf, aic = fit$aic), Filter(length, fit[c("parameters", "variances")]))
cat(toJSON(c(list(family = names(which.min(aic)), families = lapply(aic, function(a) list(aic = a)),
                  components = lapply(fits, describe), index = index),
             if (!is.null(fits$catch)) list(model_trend = model_trend(fits$catch))),
           auto_unbox = TRUE, digits = I(8), na = "null"))
