package model

import (
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/model/internal/rtext"
	"github.com/riskset/riskset/stats/dist"
)

// An rFamily is a distribution in R, as functions of t and its textbook parameters.
type rFamily struct {
	survival, density string
	// parameters gives those from the linear predictor m and the other estimates p.
	parameters string
	inSurvreg  bool
}

const (
	rateAndShapeInR = "rate = exp(-m), shape = exp(-p[1])"
	locationInR     = "location = m, scale = exp(p[1])"
	gammaVariateInR = "exp(Q * (log(t) - mu) / sigma) / Q^2"
)

// rFamilies is indexed by dist.Family.
var rFamilies = []rFamily{
	dist.Exponential: {"exp(-rate * t)", "dexp(t, rate)", "rate = exp(-m)", true},
	dist.Weibull:     {"exp(-(rate * t)^shape)", "dweibull(t, shape, 1 / rate)", rateAndShapeInR, true},
	dist.Lognormal:   {"plnorm(t, meanlog, sdlog, lower.tail = FALSE)", "dlnorm(t, meanlog, sdlog)", "meanlog = m, sdlog = exp(p[1])", true},
	dist.Loglogistic: {"1 / (1 + (rate * t)^shape)", "shape * rate * (rate * t)^(shape - 1) / (1 + (rate * t)^shape)^2", rateAndShapeInR, true},
	dist.Gaussian:    {"pnorm(t, mean, sd, lower.tail = FALSE)", "dnorm(t, mean, sd)", "mean = m, sd = exp(p[1])", true},
	dist.Logistic:    {"plogis(t, location, scale, lower.tail = FALSE)", "dlogis(t, location, scale)", locationInR, true},
	dist.Extreme:     {"exp(-exp((t - location) / scale))", "exp((t - location) / scale - exp((t - location) / scale)) / scale", locationInR, true},
	dist.Gamma:       {"pgamma(t, shape, rate, lower.tail = FALSE)", "dgamma(t, shape, rate)", "rate = exp(-m), shape = exp(p[1])", false},
	dist.Gompertz:    {"exp(-rate * expm1(shape * t) / shape)", "rate * exp(shape * t - rate * expm1(shape * t) / shape)", "rate = exp(m), shape = p[1]", false},
	dist.GenGamma: {
		"pgamma(" + gammaVariateInR + ", 1 / Q^2, lower.tail = Q < 0)", "dgamma(" + gammaVariateInR + ", 1 / Q^2 + 1) / (abs(Q) * sigma * t)",
		"mu = m, sigma = exp(p[1]), Q = p[2]", false,
	},
	dist.Cure: {"cured + (1 - cured) * exp(-(rate * t)^shape)", "(1 - cured) * dweibull(t, shape, 1 / rate)", rateAndShapeInR + ", cured = plogis(p[2])", false},
}

func (f *fitting) rCode() (string, error) {
	s := f.rScript()
	s.setReferences(f.terms)
	s.addFits(f.fits, f.terms)
	return s.text()
}

// addFits fits distributions, by survreg where it can. g is nil without terms.
func (s *rScript) addFits(fits []fitted, g *regression) {
	if len(fits) == 0 {
		return
	}
	terms := interceptOnly
	if g != nil && len(g.design.Inputs) > 0 {
		terms = s.terms(g.design.Formula)
		s.addPatterns(g)
	} else {
		s.add("patterns <- d[1, , drop = FALSE]  # without terms, any row stands for all")
	}
	var standard []string
	var others []fitted
	for _, fit := range fits {
		if !rFamilies[fit.family].inSurvreg || s.entry != "" {
			others = append(others, fit)
		} else if !slices.Contains(standard, fit.family.String()) {
			standard = append(standard, fit.family.String())
		}
	}
	if standard != nil {
		s.addSurvreg(standard, terms)
	}
	if others != nil {
		s.addLikelihoods(others, terms)
	}
}

func (s *rScript) addSurvreg(families []string, terms string) {
	response := s.response()
	if s.time == "" {
		response = s.fill(`Surv(ifelse({left} == 0 & {right} > 0, NA, {left}), {right}, type = "interval2")`)
	}
	code := `fit <- survreg({1} ~ {2}, data = rows, dist = dist, maxiter = 200)
print(summary(fit))
print(c(AIC = AIC(fit)))
print(predict(fit, patterns, type = "quantile", p = 0.5, se.fit = TRUE))  # medians`
	if len(s.times) > 0 {
		code += "\n" + `print(sapply(predict(fit, patterns, type = "lp"), function(m) 1 - psurvreg({3}, m, fit$scale, dist)))`
	}
	s.eachGroup("for (dist in {4}) {\n"+indented(code)+"\n}", response, terms, rtext.Numbers(s.times), rtext.Strings(families))
}

func (s *rScript) addLikelihoods(fits []fitted, terms string) {
	each := "ifelse(rows${event} == 1, at(f, rows${time}), at(S, rows${time}))"
	if s.time == "" {
		each = "ifelse(rows${left} == rows${right}, at(f, rows${left}),\n      ifelse(rows${left} == 0, 1, at(S, rows${left})) - ifelse(is.finite(rows${right}), at(S, rows${right}), 0))"
	}
	if s.entry != "" {
		each += " / ifelse(rows${entry} > 0, at(S, rows${entry}), 1)"
	}
	s.add(`
# survreg has neither every distribution nor late entry, so the likelihood is written out; flexsurv would also serve.
# The search starts near riskset's estimates, with their rough errors as its scale.
maximise <- function(rows, start, scale) {
  design <- terms(~ {1})
  x <- model.matrix(design, rows)
  x <- x[, sort(qr(x)$pivot[seq_len(qr(x)$rank)]), drop = FALSE]
  own <- seq_len(ncol(x))
  cost <- function(b) {
    at <- function(fn, t) do.call(fn, c(list(t), parameters(drop(x %*% b[own]), b[-own])))
    -sum(log(`+each+`))
  }
  best <- optim(start, cost, method = "BFGS", control = list(parscale = scale, reltol = 1e-15, maxit = 5000))
  information <- optimHess(0 * start, function(z) cost(best$par + z * scale))
  print(data.frame(term = c(colnames(x), rep("", length(start) - ncol(x))), estimate = best$par, std_err = scale * sqrt(diag(solve(information)))))
  print(c(loglik = -best$value, AIC = 2 * (best$value + length(start))))`, terms)
	if len(s.times) > 0 {
		survival := "at({1})"
		if s.d.cohort.Roles.After > 0 {
			survival = "pmin(1, at({1}) / at({2}))  # given survival to {2}"
		}
		s.add(`  new <- model.matrix(design, patterns, xlev = .getXlevels(design, model.frame(design, rows)))[, colnames(x), drop = FALSE]
  print(sapply(new %*% best$par[own], function(m) {
    at <- function(t) do.call(S, c(list(t), parameters(m, best$par[-own])))
    `+survival+`
  }))`, rtext.Numbers(s.times), rtext.Number(s.d.cohort.Roles.After))
	}
	s.add("}")
	slices.SortStableFunc(fits, func(a, b fitted) int { return int(a.family) - int(b.family) })
	for i, fit := range fits {
		if i == 0 || fit.family != fits[i-1].family {
			s.add("\n# {1}", fit.family.String())
			s.addFunctions(fit.family)
			s.add("parameters <- function(m, p) list({1})", rFamilies[fit.family].parameters)
		}
		var start, scale []float64
		for j := range fit.model.DF() {
			e := coefficient(&fit.model.Search, j, defaultLevel)
			start = append(start, toDigits(when(math.IsInf(e.Value, 0), math.Copysign(20, e.Value), e.Value), 3))
			scale = append(scale, when(e.StdErr > 0 && !math.IsInf(e.StdErr, 0), toDigits(e.StdErr, 1), 1))
		}
		rows := when(s.group == "", "d", s.fill("d[d${group} == {1}, ]", rtext.String(s.d.groups[fit.group])))
		s.add("maximise({1}, start = {2}, scale = {3})", rows, rtext.Numbers(start), rtext.Numbers(scale))
	}
}

func (s *rScript) addFunctions(family dist.Family) {
	names := strings.Join(mapped(family.Parameters(), func(p dist.Parameter) string { return p.Name }), ", ")
	s.add("S <- function(t, {1}) {2}\nf <- function(t, {1}) {3}", names, rFamilies[family].survival, rFamilies[family].density)
}

func (l *lab) rCode() (string, error) {
	switch l.tab {
	case "plan":
		return l.planInR()
	case "simulate":
		return l.simulationInR()
	}
	// At these values the general formulas divide by 0, and a simpler family is meant.
	family, values := l.Family(), l.Values()
	if family == dist.GenGamma && values[2] == 0 {
		family = dist.Lognormal
	} else if family == dist.Gompertz && values[1] == 0 {
		family = dist.Exponential
	}
	s := l.newRScript()
	s.add("# R code for\n{1}", s.commandComment())
	for i, p := range family.Parameters() {
		s.add("{1} <- {2}", p.Name, rtext.Number(values[i]))
	}
	s.add(`S <- function(t) {1}
f <- function(t) {2}
time <- {3}
data.frame(time, density = f(time), surv = S(time), hazard = f(time) / S(time), cumhaz = -log(S(time)))`,
		rFamilies[family].survival, rFamilies[family].density, rtext.Numbers(l.readingTimes()))
	if reachedShares := slices.DeleteFunc([]float64{0.25, 0.5, 0.75}, func(p float64) bool { return math.IsInf(l.Quantile(p), 0) }); len(reachedShares) > 0 {
		s.add(`sapply({1}, function(p) uniroot(function(t) 1 - S(t) - p, c(0, {2}), extendInt = "upX", tol = 1e-12)$root)  # quantiles`, rtext.Numbers(reachedShares), rtext.Number(l.span()))
	}
	if !math.IsInf(l.Mean(), 0) && !family.WholeLine() {
		s.add("{1} * integrate(function(x) S({1} * x), 0, Inf, rel.tol = 1e-8)$value  # the mean", rtext.Number(l.span()))
	}
	return s.text()
}

func (j *job) planInR() (string, error) {
	p, err := j.plan()
	s := j.newRScript()
	s.fail(err)
	s.add(`# R code for
{1}
rate <- {2}; recruitment <- {3}; length <- {4}; n <- {5}; precision <- {6}
z <- qnorm((1 + {level}) / 2)
chance <- 1 - {7}
std_err <- rate / sqrt(n * chance)
c(event_chance = chance, events = n * chance, std_err = std_err, margin = z * std_err / rate, n_needed = ceiling((z / precision)^2 / chance))`,
		s.commandComment(), rtext.Number(p.Rate), rtext.Number(p.Recruitment), rtext.Number(p.Length), rtext.Number(p.subjects), rtext.Number(p.precision),
		when(p.Recruitment == 0, "exp(-rate * length)", "(exp(-rate * (length - recruitment)) - exp(-rate * length)) / (rate * recruitment)"))
	return s.text()
}

// simulationInR hands R the draws themselves, since its random numbers are not riskset's.
func (j *job) simulationInR() (string, error) {
	state := NewState("km", j.simulationName())
	columns, _ := j.session.ColumnNames(j.ctx, state) // the report meets any error again
	if state.level = j.level; slices.Contains(columns, "group") {
		state.roles.Group = []string{"group"}
	}
	report, err := j.session.Report(j.ctx, state)
	if err != nil {
		return "", err
	}
	return report.RCode()
}
