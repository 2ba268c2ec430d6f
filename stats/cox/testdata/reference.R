# Rscript reference.R [SEED ROWS] writes reference.json: a random sample, and what R's survival
# package makes of it. Count weights are given to R as repeated rows.
suppressMessages({library(survival); library(jsonlite)})
given <- as.numeric(c(commandArgs(TRUE), 7, 45))
set.seed(given[1]); n <- given[2]
d <- data.frame(a = round(rnorm(n, 50, 8)), level = sample(0:2, n, TRUE), stratum = sample(0:1, n, TRUE),
                weight = sample(c(1, 1, 2, 3), n, TRUE), cluster = sample(0:11, n, TRUE), entry = sample(0:4, n, TRUE))
d$b <- as.numeric(d$level == 1); d$c <- as.numeric(d$level == 2); d$level <- NULL
d$time <- d$entry + pmin(14, ceiling(rexp(n, 0.2 * exp(0.04 * (d$a - 50) - 0.5 * d$b)))); d$event <- runif(n) < 0.7
subject <- data.frame(a = 55, b = 1, c = 0); times <- c(3, 6)

reference <- function(ties, entry, strata, weights) {
  rows <- if (weights) rep(seq_len(n), d$weight) else seq_len(n)
  e <- d[rows, ]; once <- !duplicated(rows); e$bc <- cbind(e$b, e$c)
  if (!entry) e$entry <- 0
  if (!strata) e$stratum <- 0
  if (entry && ties == "exact") {
    # R has its recursion only for rows without entry, so each time becomes a stratum.
    e <- survSplit(Surv(entry, time, event) ~ a + b + c + stratum, e, cut = 1:20)
    e$stratum <- paste(e$stratum, e$time)
  }
  fit <- function(right, ...) coxph(as.formula(paste(if (entry && ties != "exact") "Surv(entry, time, event) ~" else "Surv(time, event) ~", right, if (strata) "+ strata(stratum)")),
                                    e, ties = ties, eps = 1e-12, toler.chol = 1e-14, iter.max = 50, model = TRUE, ...)
  f <- fit("a + b + c")
  r <- list(beta = coef(f), std_err = sqrt(diag(vcov(f))), loglik = f$loglik, score = f$score, wald = f$wald.test)
  if (ties != "exact") {
    last <- cbind(subject, stratum = max(e$stratum))
    curve <- summary(survfit(f, last), times); product <- summary(survfit(f, last, stype = 1), times)
    by_event <- function(m) colSums(m * as.numeric(rownames(m)))
    robust <- coxph(formula(f), e, ties = ties, eps = 1e-12, toler.chol = 1e-14, cluster = cluster)
    r <- c(r, list(pairs = f$concordance[1:3], martingale = resid(f)[once], deviance = resid(f, "deviance")[once],
      ph_test = cox.zph(fit("a + bc"))$table[, 1], robust = sqrt(diag(vcov(robust))),
      schoenfeld_by_time = by_event(resid(f, "schoenfeld")), scaled_by_time = by_event(resid(f, "scaledsch")),
      surv = c(curve$surv), surv_err = c(curve$std.err), product = c(product$surv)))
  }
  list(ties = unbox(ties), entry = unbox(entry), strata = unbox(strata), weights = unbox(weights), want = lapply(r, unname))
}
cases <- c(Map(reference, rep(c("efron", "breslow"), each = 3), c(FALSE, FALSE, TRUE), c(FALSE, TRUE, TRUE), c(FALSE, TRUE, TRUE)),
           Map(reference, "exact", c(FALSE, FALSE, TRUE), c(FALSE, TRUE, TRUE), c(FALSE, TRUE, TRUE)))
lines <- vapply(cases, toJSON, "", digits = I(11))
writeLines(c(sprintf('{"data": %s,\n"cases": [', toJSON(d, dataframe = "columns")), paste(lines, collapse = ",\n"), "]}"), "reference.json")
