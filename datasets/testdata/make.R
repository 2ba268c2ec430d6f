# Writes the R, Stata, SPSS and SAS samples. Run in this folder, with haven installed: Rscript make.R
library(haven)
d <- data.frame(
  time = c(5.7, 10, NA, 300.25), status = c(1L, 0L, 1L, NA),
  arm = factor(c("placebo", "drug é", NA, "placebo"), c("placebo", "drug é")),
  site = c("Zürich", "Oslo", "", "Oslo"), seen = as.Date(c("2021-03-04", "1959-12-31", NA, "2000-02-29")),
  stamp = as.POSIXct(c("2021-03-04 06:00:00", NA, "1970-01-01 00:00:00", "1999-12-31 23:59:59"), tz = "UTC"), id = 1:4)
attr(d$time, "label") <- "Months on study"
saveRDS(d, "trial-v2.rds", version = 2, compress = "bzip2")
saveRDS(tibble::as_tibble(d), "trial-tibble.rds", compress = "xz")
writeBin(serialize(d, NULL, xdr = FALSE), "trial-native.rds")
helper <- compiler::cmpfun(function(x, n = 2) { for (i in seq_len(n)) x <- if (x > 0) log(x) else -x; x })
place <- new.env(); place$self <- place; model <- y ~ x + z; odds <- list(1i, as.raw(1), sum, quote(a + b), expression(1))
save(helper, place, model, odds, d, file = "trial-workspace.RData")
other <- d[1:2, 1:2]; save(d, other, file = "two-frames.RData")
for (v in c(8, 12, 13, 14, 15)) write_dta(d, sprintf("trial-%d.dta", v), version = v)
for (k in c("none", "byte", "zsav")) write_sav(d, sprintf("trial-%s.sav", k), compress = k)
x <- transform(d, arm = as.character(arm)); attr(x$time, "label") <- "Months on study"
for (v in c(5, 8)) write_xpt(x, sprintf("trial-%d.xpt", v), version = v, name = "TRIAL")

long <- strrep("abcdefghij", 60)
write_sav(data.frame(
  survival_time_in_days = labelled_spss(c(3, 999, 7, -2), c(Unknown = 999), na_values = 999, na_range = c(-9, -1)),
  status = labelled(c(1, 2, 2, 1), c(Dead = 1, Alive = 2)), remark = c(long, "b", "", "d"),
  sex = labelled(c("M", "F", "F", "M"), c(Male = "M", Female = "F")), age = labelled(c(50, 61, 90, 72), c("90 or older" = 90))), "codes.sav")
write_dta(data.frame(time = c(3, tagged_na("a"), 7, 2), status = labelled(c(0, 1, 1, 0), c("In care" = 0, "Left care" = 1)),
  remark = c(strrep(long, 4), "b", "", "d")), "codes.dta")
odd <- data.frame(ok = c(TRUE, FALSE, NA), text = as.character(4:6), wait = as.difftime(c(1, 2, 3), units = "weeks"),
  sorted = sort(c(3.5, 1, 2)), latin = iconv(c("é", "a", "b"), "UTF-8", "latin1"))
odd$y <- survival::Surv(c(2, 4, 6), c(1, 0, 1)); odd$items <- list(1, 2:3, "a")
saveRDS(odd, "odd.rds")
