# Writes the R and SAS files of this folder, from made-up values: Rscript make.R
sets <- data.frame(
  year = c(2001L, 2001L, NA, 2002L),
  area = factor(c("R\u00edo", "North", NA, "North")),
  station = c("007", NA, "7", "12A"),
  day = as.Date(c("2001-09-03", NA, "2002-01-31", "2002-12-01")),
  haul = as.POSIXct(c("2001-12-31 23:30", NA, "2002-01-31 06:00", "2002-12-01 12:00"), tz = "America/New_York"),
  usable = c(TRUE, NA, FALSE, TRUE),
  catch = c(0, 2.5, NA, 4)
)
other <- data.frame(code = 1:2)
saveRDS(sets, "sets.rds")
save(sets, other, file = "sets.rda", compress = "bzip2")
haven::write_sas(sets[c("year", "station", "day", "catch")], "sets.sas7bdat")
