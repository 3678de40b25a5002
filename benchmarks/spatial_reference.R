# Fields, grids and the bias correction by TMB's Laplace approximation and epsilon method, as in sdmTMB with
# reml = TRUE. It shares no code with cpuebook, and is the source of tests/methods/spatial/from_r.
#
#   apt-get install r-cran-tmb r-cran-rcppeigen r-cran-jsonlite g++
#   cd tests && python -m methods.spatial.cases

suppressPackageStartupMessages({ library(TMB); library(Matrix); library(jsonlite) })
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
given <- fromJSON(commandArgs(TRUE)[1])
if (!length(Sys.glob("spatial_reference.so"))) {
  file.copy(file.path(here, "spatial_reference.cpp"), ".")
  compile("spatial_reference.cpp", flags = "-O0")
}
dyn.load(dynlib("spatial_reference"))

sparse <- function(m) as(as(Matrix(m, sparse = TRUE), "generalMatrix"), "TsparseMatrix")
size <- nrow(given$vertices)
mass <- numeric(size)
stiffness <- matrix(0, size, size)
corners <- split(given$triangles, row(given$triangles))
# The columns of the inverse are the coefficients of the three linear functions that are 1 at one corner.
hats <- lapply(corners, function(v) solve(cbind(1, given$vertices[v, ])))
for (k in seq_along(corners)) {
  v <- corners[[k]]
  area <- 1 / abs(2 * det(hats[[k]]))
  mass[v] <- mass[v] + area / 3
  stiffness[v, v] <- stiffness[v, v] + area * crossprod(hats[[k]][-1, ])
}
interpolation <- function(d) {
  a <- matrix(0, nrow(d), size)
  for (k in seq_along(corners)) {
    weights <- cbind(1, d$x, d$y) %*% hats[[k]]
    inside <- apply(weights, 1, min) >= 0 & rowSums(a) == 0
    a[inside, corners[[k]]] <- weights[inside, ]
  }
  a
}

# A term's columns for the rows `d`. `own` are the sets of its part.
columns <- function(term, d, own) {
  indicators <- function(name) outer(d[[name]], sort(unique(own[[name]])), "==") * 1
  switch(term,
    year = , vessel = indicators(term),
    season = indicators(term)[, -1],
    depth = cbind(d$depth - 80) / 30,
    space = interpolation(d),
    "year:space" = do.call(cbind, lapply(sort(unique(own$year)), function(y) interpolation(d) * (d$year == y)))
  )
}

fit <- function(case) {
  sets <- as.data.frame(case$sets)
  cells <- if (is.null(case$grid)) transform(sets, km2 = 1) else as.data.frame(case$grid)
  years <- sort(unique(sets$year))
  new <- do.call(rbind, lapply(years, function(y) { cells$year <- y; cells }))
  with_empty <- unique(sets$year[sets$fish == 0])
  rows <- list(catch = TRUE, binomial = sets$year %in% with_empty, positive = sets$fish > 0)
  code <- c(negative_binomial = 1, tweedie = 2, delta_gamma = 3, delta_lognormal = 4)[[case$family]]
  designs <- predictions <- list()
  y <- offset <- family <- blocks <- sds <- ranges <- NULL
  used <- 0
  for (part in names(case$parts)) {
    own <- sets[rows[[part]], ]
    terms <- case$parts[[part]]
    pieces <- lapply(terms, columns, own, own)
    designs[[part]] <- do.call(cbind, pieces)
    predictions[[part]] <- do.call(cbind, lapply(terms, function(term) {
      if (term %in% c(names(new), "space", "year:space")) return(columns(term, new, own))
      outer(rep(1, nrow(new)), colMeans(columns(term, sets, own)))
    }))
    y <- c(y, if (part == "binomial") own$fish > 0 else own$fish)
    offset <- c(offset, log(own$hooks / 100) * (part != "binomial"))
    family <- c(family, rep(if (part == "binomial") 0 else code, nrow(own)))
    if (any(grepl("space", terms))) ranges <- c(ranges, part)
    for (k in seq_along(terms)) {
      width <- ncol(pieces[[k]])
      if (grepl("space|vessel", terms[k])) sds <- c(sds, paste(part, terms[k]))
      if (terms[k] == "vessel") blocks <- rbind(blocks, c(used, width, length(sds) - 1, -1))
      if (grepl("space", terms[k])) {
        blocks <- rbind(blocks, cbind(used + seq(0, width - 1, size), size, length(sds) - 1, length(ranges) - 1))
      }
      used <- used + width
    }
  }
  only <- function(parts) sparse(do.call(cbind, Map(function(m, part) m * (part %in% parts), predictions, names(designs))))
  data <- list(
    y = as.numeric(y), offset = offset, family = family, design = sparse(bdiag(designs)),
    blocks = if (is.null(blocks)) matrix(0, 0, 4) else blocks,
    mass = sparse(diag(mass)), stiffness = sparse(stiffness), biharmonic = sparse(stiffness %*% (stiffness / mass)),
    rate_rows = only(c("catch", "positive")), presence_rows = only("binomial"),
    has_presence = as.integer(code > 2 & new$year %in% with_empty), year = match(new$year, years) - 1,
    weight = new$km2 / if (case$total) 1 else sum(cells$km2), place = cbind(new$x, new$y)
  )
  start <- list(
    b = numeric(used), log_sd = rep(-0.5, length(sds)), log_range = rep(4, length(ranges)), log_scale = 0,
    logit_power = 0
  )
  map <- if (code == 2) list() else list(logit_power = factor(NA))
  model <- MakeADFun(data, start, map, random = "b", DLL = "spatial_reference", silent = TRUE)
  best <- nlminb(model$par, model$fn, model$gr)$par
  for (step in 1:2) best <- best - solve(optimHess(best, model$fn, model$gr), as.vector(model$gr(best)))
  model$fn(best)
  model$env$last.par.best <- model$env$last.par
  # The standard errors take the variances and the range as known, as cpuebook's do.
  report <- sdreport(model, best, ignore.parm.uncertainty = TRUE, bias.correct = length(ranges) > 0)
  of <- function(values, name) unname(values[names(report$value) == name])
  estimates <- function(name) exp(unname(best[names(best) == name]))
  plain <- of(report$value, "index")
  list(
    plain = plain, index = if (length(ranges)) of(report$unbiased$value, "index") else plain,
    cv = sqrt(expm1((of(report$sd, "index") / plain)^2)),
    east = of(report$value, "east"), east_se = of(report$sd, "east"),
    north = of(report$value, "north"), north_se = of(report$sd, "north"),
    sds = as.list(setNames(estimates("log_sd"), sds)), ranges = as.list(setNames(estimates("log_range"), ranges)),
    scale = estimates("log_scale"), power = if (code == 2) 1 + plogis(log(estimates("logit_power"))) else NA
  )
}

for (name in names(given$cases)) {
  json <- toJSON(fit(given$cases[[name]]), auto_unbox = TRUE, digits = I(8), na = "null")
  writeLines(json, file.path(commandArgs(TRUE)[2], paste0(name, ".json")))
}
