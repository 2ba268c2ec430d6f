package model

import (
	"slices"

	"github.com/riskset/riskset/model/internal/rtext"
	"github.com/riskset/riskset/stats"
)

func (k *kaplanMeier) rCode() (string, error) {
	s := k.rScript()
	s.add("fit <- survfit({1} ~ {2}, data = d{3})", s.response(), s.byGroup(), s.intervalArguments())
	s.add("summary(fit, censored = TRUE)")
	s.add("with(fit, data.frame(time, cumhaz, std.chaz))  # Nelson-Aalen")
	if len(k.times) > 0 {
		s.add("summary(fit, times = {1}, extend = TRUE)", rtext.Numbers(k.times))
	}
	s.add("summary(fit, rmean = {1})$table", rtext.Number(k.restriction()))
	onPlateau := slices.ContainsFunc(k.groups, func(g int) bool {
		return slices.ContainsFunc(quartiles[:], func(p float64) bool { _, _, ok := k.curves[g].Plateau(p); return ok })
	})
	if onPlateau && k.rule() == stats.First {
		s.add("# Where a curve sits exactly on a quantile's level, R takes the middle of the stretch and riskset its start.")
		s.add("quantile(fit, c(0.25, 0.5, 0.75) - 1e-7)  # a hair less gives riskset's")
	} else {
		s.add("quantile(fit, c(0.25, 0.5, 0.75))")
	}
	if len(k.groups) > 1 && s.entry == "" {
		s.add("survdiff({1} ~ {group}{2}, data = d)", s.response(), s.withinStrata())
	}
	s.addFits(k.overlays, nil)
	return s.text()
}

func (b *backwardCurves) rCode() (string, error) {
	s := b.rScript()
	s.add("# With time reversed, left-censoring is right-censoring, and Kaplan-Meier gives P(T < t).")
	code := `fit <- survfit(Surv(-{right}, {left} == {right}) ~ 1, data = rows)
above <- stepfun(-rev(fit$time), 1 - c(rev(fit$surv), 1))
print(data.frame(time = knots(above), surv = above(knots(above))))`
	if len(b.times) > 0 {
		code += "\nprint(above({1}))"
	}
	s.eachGroup(code, rtext.Numbers(b.times))
	s.addFits(b.overlays, nil)
	return s.text()
}

// asIntervals gives right-censored rows a left and a right end.
func (s *rScript) asIntervals() {
	if s.left == "" {
		s.left, s.right = s.time, s.derive("right", "ifelse(d${event}, d${time}, Inf)")
	}
}

const turnbullInR = "npsurv::npsurv(data.frame(L = {1}${left}, R = {1}${right}), tol = 1e-13, maxit = 1000)$f"

func (t *turnbullCurves) rCode() (string, error) {
	s := t.rScript()
	s.asIntervals()
	s.add("# survfit's own Turnbull estimate stops early and puts each drop at a midpoint; npsurv reaches the maximum.")
	s.eachGroup("fit <- "+turnbullInR+"\nprint(with(fit, data.frame(left, right, mass = p, surv = 1 - cumsum(p))))", "rows")
	s.addFits(t.overlays, nil)
	return s.text()
}

func (c *incidences) rCode() (string, error) {
	s := c.rScript()
	if s.cause == "" {
		s.cause = s.derive("cause", `factor(as.numeric(d${event}), 0:1, c("censored", "event"))`)
	}
	s.add(when(s.entry == "", "fit <- survfit(Surv({time}, {cause}) ~ {1}, data = d{2})",
		"fit <- survfit(Surv({entry}, {time}, {cause}) ~ {1}, data = d, id = seq_len(nrow(d)){2})"), s.byGroup(), s.intervalArguments())
	s.add("curves <- summary(fit{1})", when(len(c.times) == 0, "", ", times = "+rtext.Numbers(c.times)+", extend = TRUE"))
	s.add("for (k in seq_along(fit$states)[-1]) print(with(curves, data.frame({1}cause = states[k], time,", when(len(c.groups) > 1, "strata, ", ""))
	s.add("  cif = pstate[, k], std_err = std.err[, k], lower = lower[, k], upper = upper[, k])))")
	if entry := c.d.sample.Entry; len(c.groups) > 1 && (entry == nil || slices.Min(entry) == slices.Max(entry)) {
		s.mergeNearTies()
		s.add("with(d, cmprsk::cuminc({time}, as.integer({cause}) - 1, {group}{1}))$Tests  # Gray's test of each cause", when(s.stratum == "", "", ", "+s.stratum))
	}
	return s.text()
}

func (l *lifeTable) rCode() (string, error) {
	s := l.rScript()
	s.add("start <- {1}", rtext.Numbers(l.breaks))
	s.add("width <- c(diff(start), NA)")
	s.eachGroup(`interval <- findInterval(rows${time}, start)
events <- tabulate(interval[rows${event} == 1], length(start))
withdrawn <- tabulate(interval[rows${event} == 0], length(start))
entering <- rev(cumsum(rev(events + withdrawn)))
effective <- entering{1}
q <- events / effective
surv <- cumprod(c(1, 1 - q))[seq_along(start)]  # at the interval's start
std_err <- surv * sqrt(cumsum(c(0, q / (effective - events))))[seq_along(start)]
print(data.frame(start, entering, events, withdrawn, effective, q, surv, std_err,
  density = surv * q / width, hazard = q / (1 - q / 2) / width))`, when(l.atEnd, "  # withdrawals come at the interval's end", " - withdrawn / 2"))
	return s.text()
}

// rankTestInR is the weighted log-rank test, which survdiff has only for some weights and not for late entry.
const rankTestInR = `
# survdiff has neither every weight nor late entry. A weight is a function of the number at risk and the pooled survival.
rank_test <- function(rows, weight = function(n, s) 1) {
  u <- v <- 0
  for (part in {1}) {
    times <- sort(unique(part${time}[part${event} == 1]))
    if (length(times) == 0) next
    count <- function(f) do.call(cbind, lapply(split(part, part${group}), f))
    before <- function(x) findInterval(times, sort(x), left.open = TRUE)
    at_risk <- count(function(g) {2} - before(g${time}))
    events <- count(function(g) tabulate(match(g${time}[g${event} == 1], times), length(times)))
    n <- rowSums(at_risk); e <- rowSums(events); share <- at_risk / n
    w <- weight(n, cumprod(c(1, 1 - e / n))[seq_along(n)])
    spread <- w^2 * e * (n - e) / pmax(n - 1, 1) * share
    u <- u + colSums(w * (events - e * share))
    v <- v + diag(colSums(spread)) - crossprod(spread, share)
  }
  list(u = u, v = v, test = chi_square(sum(u * qr.coef(qr(v), u), na.rm = TRUE), qr(v)$rank))
}`

const chiSquareInR = "chi_square <- function(statistic, df) c(statistic = statistic, df = df, p = pchisq(statistic, df, lower.tail = FALSE))"

func (c *comparison) rCode() (string, error) {
	s := c.rScript()
	if s.entry == "" {
		s.add("survdiff({1} ~ {group}{2}, data = d)\n", s.response(), s.withinStrata())
	}
	s.mergeNearTies()
	s.add(chiSquareInR)
	s.add(rankTestInR, when(s.stratum == "", "list(rows)", s.fill("split(rows, rows${stratum})")), when(s.entry == "", "nrow(g)", s.fill("before(g${entry})")))
	s.add(`logrank <- rank_test(d)
observed <- tapply(d${event}, d${group}, sum)
expected <- observed - logrank$u
data.frame(observed, expected)
rbind(
  logrank = logrank$test,
  logrank_approx = chi_square(sum(logrank$u^2 / expected, na.rm = TRUE), logrank$test[["df"]]),
  gehan = rank_test(d, function(n, s) n)$test,
  tarone_ware = rank_test(d, function(n, s) sqrt(n))$test,
  peto = rank_test(d, function(n, s) s)$test)  # as survdiff with rho = 1`)
	if len(c.methods) > len(rankMethods) {
		fh := when(c.compare.fh == nil, []float64{0, 1}, c.compare.fh)
		s.add("rank_test(d, function(n, s) s^{1} * (1 - s)^{2})$test  # Fleming-Harrington", rtext.Number(fh[0]), rtext.Number(fh[1]))
	}
	if scores := c.d.cohort.GroupScores; len(c.groups) > 2 && scores != nil {
		s.add("scores <- {1}", rtext.Numbers(picked(scores, c.groups)))
		s.add("chi_square(sum(scores * logrank$u)^2 / sum(scores * logrank$v %*% scores), 1)  # trend")
	}
	if k := len(c.groups); k > 2 && k <= mostPaired {
		s.add(`pairs <- combn(levels(d${group}), 2)
tests <- t(apply(pairs, 2, function(pair) rank_test(droplevels(d[d${group} %in% pair, ]))$test))
data.frame(t(pairs), tests, p_holm = p.adjust(tests[, "p"], "holm"))`)
	}
	if c.d.sample.Strata == 1 {
		s.add(`
same <- function(x, variance) {
  gaps <- diff(diag(length(x)))
  chi_square(sum(diff(x) * qr.coef(qr(gaps %*% (c(variance) * t(gaps))), diff(x))), length(x) - 1)
}
exposure <- tapply(d${time}{1}, d${group}, sum)
rate <- observed / exposure
means <- summary(survfit({2} ~ {group}, data = d), rmean = {3})$table
rbind(
  exponential_wald = same(rate, rate / exposure),
  exponential_lr = chi_square(2 * sum(observed * log(rate / weighted.mean(rate, exposure)), na.rm = TRUE), length(rate) - 1),
  rmst = same(means[, "rmean"], means[, "se(rmean)"]^2))`,
			when(s.entry == "", "", " - d$"+s.entry), s.response(), rtext.Number(c.restriction()))
	}
	return s.text()
}

func (v survey) intervalComparisonInR() (string, error) {
	s := v.rScript()
	s.add(chiSquareInR)
	s.add("pooled <- "+turnbullInR, "d")
	s.add(`surv <- c(rev(cumsum(rev(pooled$p))), 0)
weighted <- surv * cumsum(c(0, pooled$p / head(surv, -1)))
first <- 1 + ifelse(d${left} == d${right}, findInterval(d${left}, pooled$right, left.open = TRUE), findInterval(d${left}, pooled$right))
end <- 1 + findInterval(d${right}, pooled$right)
score <- (weighted[end] - weighted[first]) / (surv[first] - surv[end])  # Sun's O - E for each subject
tapply(score, d${group}, sum)
# riskset's p-values come from shuffles of its own; this is its p_asymptotic.
chi_square((nrow(d) - 1) * summary(lm(score ~ d${group}))$r.squared, nlevels(d${group}) - 1)`)
	return s.text()
}
