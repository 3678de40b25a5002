# The method from the year rules to the index, written with R's glm, lme4 and emmeans.
# It shares no code with cpuebook. It is the source of tests/model/from_r and the peer in fit_speed.py.
#
#   apt-get install r-base-core r-cran-lme4 r-cran-emmeans r-cran-jsonlite
#   Rscript standardize.R sets.csv model.json > result.json
#
# sets.csv: year, cpue and one column per factor, after filters and with levels formed.
# model.json: an analysis's `model` block, with `factors` always given.

suppressPackageStartupMessages({ library(lme4); library(emmeans); library(jsonlite) })
emm_options(rg.limit = 1e7, msg.interaction = FALSE, msg.nesting = FALSE)

args <- commandArgs(TRUE)
model <- modifyList(list(
  alpha = 0.05, min_reduction = 1, include = character(), interactions = "selected",
  random = "stepwise", min_sets_per_year = 1, all_positive_years = "keep",
  variance = "independent", z = 2,
  binomial = list(link = "logit", margins = "observed", dispersion = "sets"),
  positive = list(distribution = "lognormal", margins = "observed", dispersion = "sets")
), fromJSON(args[2]))
factors <- as.character(unlist(model$factors))
sets <- read.csv(args[1], colClasses = "character")
sets$cpue <- as.numeric(sets$cpue)
for (name in c("year", factors)) sets[[name]] <- factor(sets[[name]])

parts <- function(term) strsplit(term, ":", fixed = TRUE)[[1]]
is_year_interaction <- function(term) grepl("^year:", term)
canonical <- function(term) paste(intersect(c("year", factors), parts(term)), collapse = ":")
scale_is_fixed <- function(part) part$kind == "binomial" && part$dispersion == "none"
term_factor <- function(d, term) interaction(d[parts(term)], drop = TRUE)

design <- function(d, terms) {
  x <- matrix(1, nrow(d), 1)
  for (term in terms) {
    f <- term_factor(d, term)
    if (nlevels(f) > 1) x <- cbind(x, model.matrix(~f)[, -1, drop = FALSE])
  }
  q <- qr(crossprod(x), tol = 1e-10)
  x[, sort(q$pivot[seq_len(q$rank)]), drop = FALSE]
}

fit_glm <- function(d, terms, family) {
  fit <- suppressWarnings(glm.fit(design(d, terms), d$y, family = family,
                                  control = list(epsilon = 1e-10, maxit = 60)))
  mu <- fit$fitted.values
  list(df = fit$df.residual, deviance = fit$deviance, converged = fit$converged,
       max_eta = max(abs(fit$linear.predictors)),
       pearson = sum((d$y - mu)^2 / family$variance(mu)) / fit$df.residual)
}

confounds_year <- function(d, terms) {
  others <- terms[terms != "year" & !is_year_interaction(terms)]
  cells <- unique(d[unique(c("year", unlist(lapply(others, parts))))])
  ncol(design(cells, c(others, "year"))) - ncol(design(cells, others)) < nlevels(d$year) - 1
}

try_term <- function(d, terms, term, base, part) {
  fit <- fit_glm(d, c(terms, term), part$family)
  drop <- base$deviance - fit$deviance
  chisq <- if (part$kind == "lognormal") nrow(d) * log(base$deviance / fit$deviance)
           else if (part$kind == "binomial" || part$dispersion == "none") drop
           else drop / fit$pearson
  separated <- part$kind == "binomial" &&
    (any(tapply(d$y, term_factor(d, term), mean) %in% 0:1) || (part$link == "logit" && fit$max_eta > 15))
  p_value <- pchisq(chisq, base$df - fit$df, lower.tail = FALSE)
  reduction <- 100 * (1 - (fit$deviance / fit$df) / (base$deviance / base$df))
  status <- if (fit$df == base$df) "aliased" else if (fit$df == 0) "saturated"
            else if (confounds_year(d, c(terms, term))) "confounded"
            else if (separated) "separated" else if (!fit$converged) "not_converged"
            else if (p_value < model$alpha && reduction >= model$min_reduction) "passed" else "rejected"
  list(term = term, df = fit$df, deviance = fit$deviance, chisq = chisq, p_value = p_value,
       reduction = reduction, status = status)
}

forward <- function(d, part) {
  terms <- character(); rows <- list(); step <- 0
  base <- fit_glm(d, terms, part$family)
  rows[[1]] <- list(step = 0, term = "null", df = base$df, deviance = base$deviance, status = "null")
  take_step <- function(candidates, forced = FALSE) {
    step <<- step + 1
    tried <- lapply(candidates, function(term) c(step = step, try_term(d, terms, term, base, part)))
    tried <- tried[order(sapply(tried, function(row) row$deviance / row$df))]
    best <- if (forced) 1 else match("passed", sapply(tried, `[[`, "status"))
    if (!is.na(best)) {
      stopifnot(tried[[best]]$status %in% c("passed", "rejected", if (nlevels(d$year) == 1) "aliased"))
      tried[[best]]$status <- if (forced) "forced" else "selected"
      terms <<- c(terms, tried[[best]]$term); base <<- tried[[best]]
    }
    rows <<- c(rows, tried)
    !is.na(best)
  }
  exhaust <- function(pool) while (length(setdiff(pool, terms)) && take_step(setdiff(pool, terms))) NULL

  for (term in unlist(model$include)) take_step(term, forced = TRUE)
  exhaust(c("year", factors))
  if (!"year" %in% terms) take_step("year", forced = TRUE)
  pairs <- if (identical(model$interactions, "none")) character()
           else if (!identical(model$interactions, "selected")) unlist(model$interactions)
           else if (length(terms) > 1) combn(terms, 2, paste, collapse = ":") else character()
  pairs <- vapply(pairs, canonical, "", USE.NAMES = FALSE)
  exhaust(if (model$random == "aic") pairs[!is_year_interaction(pairs)] else pairs)
  list(terms = terms, rows = rows, year_pairs = pairs[is_year_interaction(pairs)])
}

# One weighted linear (mixed) model by REML, on the working response z with weights w.
fit_working <- function(d, x, random, z, w, scale_fixed = FALSE) {
  df <- nrow(x) - ncol(x)
  if (!length(random)) {
    fit <- lm.wfit(x, z, w)
    rss <- sum(w * fit$residuals^2); scale <- if (scale_fixed) 1 else rss / df
    information <- crossprod(x * sqrt(w))
    return(list(eta = fit$fitted.values, beta = fit$coefficients, cov = scale * solve(information),
                variances = list(residual = scale),
                criterion = df * log(2 * pi * scale) + rss / scale - sum(log(w)) +
                  as.numeric(determinant(information)$modulus)))
  }
  stopifnot(!scale_fixed)
  frame <- data.frame(z = z, w = w); frame$x <- x
  groups <- paste0("g", seq_along(random))
  for (i in seq_along(random)) frame[[groups[i]]] <- term_factor(d, random[i])
  fit <- suppressMessages(lmer(
    reformulate(c("0 + x", sprintf("(1 | %s)", groups)), "z"), frame, weights = w,
    control = lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-7), calc.derivs = FALSE)))
  variances <- setNames(lapply(groups, function(g) VarCorr(fit)[[g]][1]), random)
  list(eta = fitted(fit), beta = fixef(fit), cov = as.matrix(vcov(fit)),
       variances = c(variances, residual = sigma(fit)^2), criterion = REMLcrit(fit))
}

fit_final <- function(d, fixed, random, part) {
  d$n <- 1
  if (part$dispersion == "cells") {
    keys <- d[unique(unlist(lapply(c(fixed, random), parts)))]
    d <- aggregate(d[c("y", "n")], keys, sum); d$y <- d$y / d$n
  }
  x <- design(d, fixed); family <- part$family
  eta <- suppressWarnings(glm.fit(x, d$y, d$n, family = family))$linear.predictors
  for (iteration in 1:200) {
    mu <- family$linkinv(eta); slope <- family$mu.eta(eta)
    z <- eta + (d$y - mu) / slope; w <- d$n * slope^2 / family$variance(mu)
    fit <- fit_working(d, x, random, z, w, scale_is_fixed(part))
    change <- max(abs(fit$eta - eta)); eta <- fit$eta
    if (change < 1e-5 || part$kind == "lognormal") break
  }
  stopifnot(iteration < 200)
  c(fit, list(d = d, x = x, z = z, w = w, df = nrow(x) - ncol(x)))
}

choose_random <- function(d, fixed, candidates, part) {
  random <- character(); rows <- list()
  while (length(left <- setdiff(candidates, random))) {
    drops <- sapply(left, function(term) {
      full <- fit_final(d, fixed, c(random, term), part)
      fit_working(full$d, full$x, random, full$z, full$w)$criterion - full$criterion
    })
    rows <- c(rows, lapply(left, function(term) list(term = term, drop = drops[[term]])))
    if (max(drops) <= 2) break
    random <- c(random, names(which.max(drops)))
  }
  list(random = random, rows = rows)
}

# emmeans works from a formula, so the estimates are carried over to that formula's columns.
year_means <- function(d, fit, fixed, margins) {
  mains <- unique(unlist(lapply(fixed, parts)))
  shell <- lm(reformulate(unique(c(mains, fixed)), "y"), fit$d)
  kept <- !is.na(coef(shell))
  map <- qr.solve(model.matrix(shell)[, kept, drop = FALSE], fit$x)
  shell$coefficients[kept] <- map %*% fit$beta
  grid <- ref_grid(shell, data = d, vcov. = map %*% fit$cov %*% t(map), nesting = NULL)
  weights <- if (margins == "equal" || length(mains) == 1) "equal" else "proportional"
  means <- summary(emmeans(grid, "year", weights = weights))
  stopifnot(!anyNA(means$emmean))
  data.frame(year = as.character(means$year), estimate = means$emmean, se = means$SE)
}

# Wald tests of the terms that no other fixed term contains.
wald_tests <- function(fit, fixed) {
  outer <- Filter(function(t) !any(sapply(setdiff(fixed, t), function(o) all(parts(t) %in% parts(o)))), fixed)
  lapply(outer, function(term) {
    mains <- if (length(parts(term)) > 1) parts(term)
    reduced <- qr.solve(fit$x, design(fit$d, unique(c(setdiff(fixed, term), mains))))
    contrast <- t(qr.Q(qr(reduced), complete = TRUE)[, -seq_len(ncol(reduced)), drop = FALSE])
    b <- contrast %*% fit$beta
    list(term = term, df = nrow(contrast),
         chisq = drop(t(b) %*% solve(contrast %*% fit$cov %*% t(contrast), b)))
  })
}

component <- function(d, part) {
  d <- droplevels(d)
  if (is.null(part$terms)) {
    chosen <- forward(d, part); terms <- chosen$terms
  } else {
    chosen <- list(rows = list()); terms <- vapply(part$terms, canonical, "", USE.NAMES = FALSE)
  }
  fixed <- terms[!is_year_interaction(terms)]; random <- terms[is_year_interaction(terms)]
  tests <- list()
  if (model$random == "aic" && is.null(part$terms)) {
    picked <- choose_random(d, fixed, chosen$year_pairs, part)
    random <- picked$random; tests <- picked$rows
  }
  fit <- fit_final(d, fixed, random, part)
  count <- sum(unlist(fit$variances[random]) > 1e-8) + !scale_is_fixed(part)
  size <- if (length(random)) nlevels(term_factor(d, random[1])) else fit$df
  list(means = year_means(d, fit, fixed, part$margins), df = fit$df, report = list(
    sets = nrow(d), fixed = I(fixed), random = I(random), selection = chosen$rows,
    random_selection = tests, variances = fit$variances, minus2_res_ll = fit$criterion,
    aic = fit$criterion + 2 * count, bic = fit$criterion + count * log(size),
    type3 = wald_tests(fit, fixed)))
}

# Finney's g_m(t), as the confluent hypergeometric limit function 0F1(; m/2; m^2 t / (2 (m + 1))).
finney <- function(t, m) sapply(t * m^2 / (2 * (m + 1)), function(x) 1 + sum(cumprod(x / ((m / 2 + 0:199) * 1:200))))

index <- data.frame(year = levels(sets$year), sets = as.vector(table(sets$year)),
                    positive_sets = as.vector(tapply(sets$cpue > 0, sets$year, sum)),
                    nominal = as.vector(tapply(sets$cpue, sets$year, mean)))
full <- index$positive_sets == index$sets
modelled <- index$sets >= model$min_sets_per_year & index$positive_sets > 0 &
  !(full & model$all_positive_years == "drop")

rates <- sets[sets$year %in% index$year[modelled] & sets$cpue > 0, ]
kind <- model$positive$distribution
rates$y <- if (kind == "lognormal") log(rates$cpue) else rates$cpue
positive <- component(rates, c(model$positive, kind = kind, list(family = switch(kind,
  lognormal = gaussian(), gamma = Gamma("log"), poisson = quasipoisson()))))
at <- positive$means[match(index$year, positive$means$year), ]
if (kind == "lognormal") {
  m <- positive$df; s2 <- positive$report$variances$residual; v <- at$se^2
  g1 <- finney((m + 1) / (2 * m) * (s2 - v), m); g2 <- finney((m + 1) / m * (s2 - 2 * v), m)
  rate <- exp(at$estimate) * g1; rate_se <- exp(at$estimate) * sqrt(g1^2 - g2)
} else {
  rate <- exp(at$estimate); rate_se <- rate * at$se
}

p <- ifelse(modelled, 1, NA); p_se <- 0 * p; presence <- NULL
if (any(modelled & !full)) {
  mixed <- sets[sets$year %in% index$year[modelled & !full], ]
  mixed$y <- as.numeric(mixed$cpue > 0)
  family <- binomial(model$binomial$link)
  presence <- component(mixed, c(model$binomial, kind = "binomial", list(family = family)))
  rows <- match(presence$means$year, index$year)
  p[rows] <- family$linkinv(presence$means$estimate)
  p_se[rows] <- family$mu.eta(presence$means$estimate) * presence$means$se
}

variance <- rate^2 * p_se^2 + p^2 * rate_se^2
if (model$variance == "correlated" && sum(modelled) >= 5 && sd(p, na.rm = TRUE) > 0)
  variance <- variance + 2 * rate * p * cor(rate, p, use = "complete.obs") * rate_se * p_se
index$year <- as.integer(index$year)
index$probability <- p; index$positive_rate <- rate
index$index <- p * rate; index$cv <- sqrt(variance) / index$index
spread <- exp(model$z * sqrt(log1p(index$cv^2)))
index$lower <- index$index / spread; index$upper <- index$index * spread

cat(toJSON(list(binomial = presence$report, positive = positive$report, index = index),
           auto_unbox = TRUE, digits = I(9), na = "null", null = "null"), "\n")
