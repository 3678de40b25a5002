# The model of fleet.py in glmmTMB: the peer in fleet_speed.py.
#
#   apt-get install r-cran-glmmtmb r-cran-jsonlite
#   Rscript fleet.R fleet.csv.gz > result.json

suppressPackageStartupMessages({ library(glmmTMB); library(jsonlite) })
d <- read.csv(commandArgs(TRUE)[1], colClasses = c(year = "factor", area = "factor", quarter = "factor"))
fit <- glmmTMB(sharks ~ 0 + year + area + quarter + (1 | vessel) + (1 | year:area) + offset(log(hooks / 1000)),
               d, family = nbinom2, REML = TRUE, sparseX = c(cond = TRUE))
beta <- fixef(fit)$cond; years <- seq_len(nlevels(d$year))
rest <- model.matrix(~ 0 + year + area + quarter, d)[, -years] %*% beta[-years] + ranef(fit, condVar = FALSE)$cond$vessel[d$vessel, 1]
cat(toJSON(list(
  tolerance = list(index = c(2e-3, 0), parameters = c(1e-2, 0), variances = c(2e-2, 0)),
  components = list(catch = list(parameters = list(theta = sigma(fit)), variances = lapply(VarCorr(fit)$cond, c))),
  index = data.frame(year = as.integer(levels(d$year)), index = exp(beta[years]) * mean(exp(rest)), row.names = NULL)),
  auto_unbox = TRUE, digits = I(7), pretty = 1))
