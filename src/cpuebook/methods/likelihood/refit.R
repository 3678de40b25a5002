# Each row's combination of the levels of a term's factors, and a column for each combination.
cell <- function(d, term) do.call(paste, unname(lapply(d[strsplit(term, ":")[[1]]], as.integer)))
indicators <- function(values, levels) {
  at <- match(values, levels)
  sparseMatrix(which(!is.na(at)), at[!is.na(at)], x = 1, dims = c(length(values), length(levels)))
}

# One model, by REML. `knots` gives each spline's number of knots, and `cycles` the ends of the cyclic ones.
# Afterwards, summary(parts[[1]]$model) shows R's own account of it.
fit_model <- function(d, distribution, family, fixed, linear, random, knots, cycles, engine) {
  levels <- lapply(setNames(nm = c(fixed, random)), function(term) sort(unique(cell(d, term))))
  columns <- function(new, term) indicators(cell(new, term), levels[[term]])
  slope <- function(new, name) (new[[name]] - mean(d[[name]])) / sd(d[[name]])
  every <- function(new) do.call(cbind, c(lapply(fixed, columns, new = new), lapply(linear, slope, new = new)))
  # A column for every fixed level and slope, less the columns that repeat others.
  pivoted <- qr(as.matrix(crossprod(every(d))), tol = 1e-9)
  kept <- sort(pivoted$pivot[seq_len(pivoted$rank)])

  y <- switch(distribution, binomial = as.numeric(d$CATCH > 0), lognormal = log(d$CATCH), d$CATCH)
  frame <- data.frame(Y = y, OFFSET = if (distribution == "binomial") 0 else log(d$EFFORT))
  frame$X <- as.matrix(every(d)[, kept])
  groups <- sprintf("RE_%s", gsub(":", "_BY_", random))
  frame[groups] <- lapply(random, function(term) factor(cell(d, term), levels[[term]]))
  numbers <- function(new) setNames(new[names(knots)], sprintf("S_%s", names(knots)))
  frame[names(numbers(d))] <- numbers(d)

  if (engine == "glmmTMB") {
    formula <- reformulate(c("0", "X", sprintf("(1 | %s)", groups), "offset(OFFSET)"), "Y")
    model <- glmmTMB(formula, frame, family, REML = TRUE, sparseX = c(cond = TRUE))
    beta <- c(fixef(model)$cond, unlist(ranef(model, condVar = FALSE)$cond[groups]))
    penalties <- Map(function(v, l) Diagonal(length(l), 1 / v[1]), VarCorr(model)$cond[groups], levels[random])
    theta <- sigma(model)
    scale <- switch(distribution, gamma = , lognormal = theta^2, tweedie = theta, 1)
    power <- if (distribution == "tweedie") unname(family_params(model))
    splines <- list()
  } else {
    is_cyclic <- names(knots) %in% names(cycles)
    smooths <- sprintf('s(S_%s, bs = "%s", k = %d)', names(knots), ifelse(is_cyclic, "cc", "cr"), knots + is_cyclic)
    formula <- reformulate(c("0", "X", sprintf('s(%s, bs = "re")', groups), smooths, "offset(OFFSET)"), "Y")
    places <- Map(function(ends, k) seq(ends[1], ends[2], length.out = k + 1), cycles, knots[names(cycles)])
    names(places) <- sprintf("S_%s", names(cycles))
    model <- if (engine == "bam") {
      bam(formula, family, frame, knots = places, discrete = TRUE)
    } else {
      control <- list(epsilon = 1e-9, newton = list(conv.tol = 1e-8))
      gam(formula, family, frame, knots = places, method = "REML", control = control)
    }
    beta <- coef(model)
    theta <- power <- if (distribution %in% c("negative_binomial", "tweedie")) model$family$getTheta(TRUE)
    scale <- if (engine == "bam") model$scale else model$reml.scale
    if (distribution %in% c("negative_binomial", "binomial")) scale <- 1
    penalties <- Map(function(smooth, sp) smooth$S[[1]] * sp / scale, model$smooth, model$sp)
    splines <- tail(model$smooth, length(knots))
  }

  design <- function(new, without = character()) {
    effects <- lapply(random, function(term) columns(new, term) * !(term %in% without))
    do.call(cbind, c(list(every(new)[, kept]), effects, lapply(splines, function(s) PredictMat(s, numbers(new)))))
  }
  # The covariance is the inverse of the observed information, where vcov() would often take the expected.
  mu <- exp(as.vector(design(d) %*% beta) + frame$OFFSET)
  weight <- switch(distribution,
    negative_binomial = mu * theta * (y + theta) / (mu + theta)^2,
    tweedie = ((2 - power) * mu^(2 - power) + (power - 1) * y * mu^(1 - power)) / scale,
    binomial = mu / (1 + mu)^2,
    gamma = y / mu / scale,
    lognormal = 1 / scale
  )
  information <- crossprod(design(d) * sqrt(weight)) + bdiag(c(list(diag(0, length(kept))), penalties))
  list(
    model = model, distribution = distribution, scale = scale, beta = beta, design = design, levels = levels,
    fixed = fixed, information = Cholesky(forceSymmetric(information)),
    variances = setNames(lapply(head(penalties, length(random)), function(penalty) 1 / penalty[1, 1]), random)
  )
}

# The mean predicted catch rate of all sets, had they been made in one year, and its CV by the delta method.
# Interactions with year are left at zero, but for those in `abundance`.
year_index <- function(year, d, parts, abundance, total) {
  for (part in parts) {
    for (term in setdiff(part$fixed, "year")) d <- d[cell(d, term) %in% part$levels[[term]], ]
  }
  weight <- if (is.null(d$AREA)) rep(1, nrow(d)) else d$AREA / ave(d$AREA, d$STRATUM, FUN = length)
  d$year[] <- year
  parts <- Filter(function(part) cell(d[1, ], "year") %in% part$levels$year, parts)
  x <- lapply(parts, function(part) part$design(d, setdiff(grep("^year:", names(part$levels), value = TRUE), abundance)))
  means <- Map(function(part, x) {
    eta <- as.vector(x %*% part$beta)
    switch(part$distribution, binomial = plogis(eta), lognormal = exp(eta + part$scale / 2), exp(eta))
  }, parts, x)
  rates <- Reduce(`*`, means) * weight / if (total) 1 else sum(weight)
  variances <- Map(function(part, x, mean) {
    slopes <- rates / sum(rates) * if (part$distribution == "binomial") 1 - mean else 1
    gradient <- as.vector(crossprod(x, slopes))
    unsampled <- vapply(intersect(abundance, names(part$levels)), function(term) {
      new <- !cell(d, term) %in% part$levels[[term]]
      part$variances[[term]] * sum(rowsum(slopes * new, cell(d, term))^2)
    }, 0)
    sum(gradient * as.vector(solve(part$information, gradient))) + sum(unsampled)
  }, parts, x, means)
  data.frame(year, index = sum(rates), cv = sqrt(expm1(sum(unlist(variances)))))
}
