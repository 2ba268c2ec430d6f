package model

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/model/internal/formula"
	"github.com/riskset/riskset/model/internal/rtext"
	"github.com/riskset/riskset/stats/cox"
)

// terms is the right side of a formula.
func (s *rScript) terms(f formula.Formula) string { return cmp.Or(f.Spelt(s.name), interceptOnly) }

// setReferences puts first the levels that the user chose.
func (s *rScript) setReferences(g *regression) {
	for _, in := range g.design.Inputs {
		if in.Levels == nil || in.Levels[0] == s.levelsIn(s.column(in.Column), everyRow)[0] {
			continue
		}
		if in.Values() != nil {
			s.fail(errors.New("R cannot give " + in.Column + " a reference level while it is also a number in the terms; leave out --reference"))
		}
		c := s.column(in.Column)
		s.add(when(c.Kind == datasets.Text, "{1} <- relevel({1}, {2})", "{1} <- relevel(factor(as.numeric({1})), as.character({2}))"), s.values(c.Name), rCodes(c, in.Levels[:1]))
	}
}

// addPatterns makes the data frame patterns, with every input spelt out, as R has no defaults for them.
func (s *rScript) addPatterns(g *regression) {
	patterns, err := s.patterns(g)
	s.fail(err)
	columns := mapped(g.design.Inputs, func(in *formula.Input) string {
		values := mapped(patterns, func(p pattern) string { return p.Value(in.Column) })
		c := s.column(in.Column)
		return s.fill(when(c.Kind == datasets.Text, "{1} = factor({2}, levels(d${1}))", "{1} = {2}"), s.name(c.Name), rCodes(c, values))
	})
	s.add("patterns <- data.frame({1}{2})", strings.Join(columns, ",\n  "),
		when(slices.ContainsFunc(g.design.Inputs, func(in *formula.Input) bool { return strings.HasPrefix(s.name(in.Column), "`") }), ", check.names = FALSE", ""))
}

func (c *coxAnalysis) rCode() (string, error) {
	previous, _ := formula.Parse(when(c.change == nil, "", c.terms.previous)) // the setting has checked it
	s := c.rScriptOn(c.d, previous.Columns()...)
	s.setReferences(c.regression)
	ties := rtext.String(tieNames[c.model.Ties])
	call := func(f formula.Formula, data string) string {
		if c.matched {
			return s.fill("clogit({event} ~ {1}{2}, data = {3}, method = {4})", s.terms(f), s.withinStrata(), data, ties)
		}
		cluster := ""
		if s.roles.Cluster != "" {
			cluster = ", cluster = " + s.name(s.roles.Cluster)
		}
		return s.fill("coxph({1} ~ {2}{3}, data = {4}, ties = {5}{6})", s.response(), s.terms(f), s.withinStrata(), data, ties, cluster)
	}
	s.add("\nfit <- {1}\nsummary(fit{2})\nfit$wald.test  # which summary rounds", call(c.design.Formula, "d"), s.levelArgument("conf.int"))
	if len(c.model.Aliased) == 0 && len(c.design.Names) > len(c.design.Blocks) {
		s.add("sapply(fit$assign, function(i) sum(coef(fit)[i] * solve(vcov(fit)[i, i], coef(fit)[i])))  # each term's Wald statistic")
	}
	if c.change != nil {
		s.add("both <- {1}", when(len(previous.Terms) == 0, "d", s.fill("d[complete.cases(d[{1}]), ]", rtext.Strings(mapped(previous.Columns(), func(name string) string { return s.column(name).Name })))))
		s.add("before <- {1}\nnow <- {2}", call(previous, "both"), call(c.design.Formula, "both"))
		s.add("2 * abs(tail(now$loglik, 1) - tail(before$loglik, 1))  # the likelihood-ratio statistic")
	}
	if c.matched {
		return s.text()
	}
	product := when(c.cox.baseline == "product", ", stype = 1", "")
	if product == "" {
		s.add("basehaz(fit, centered = FALSE)  # R's default is the hazard at the means")
	} else {
		s.add("# With the product form R gives the same survival, but takes its errors from another formula.")
	}
	if len(c.terms.patterns)+len(c.times) > 0 || c.tab == "at" || product != "" {
		s.addPatterns(c.regression)
		s.add("for (i in seq_len(nrow(patterns))) print(summary(survfit(fit, patterns[i, , drop = FALSE]{1}{2}), times = {3}, extend = TRUE))",
			product, s.intervalArguments(), rtext.Numbers(c.readingTimes()))
	}
	if c.model.Ties == cox.Exact {
		s.add("# R has no test of proportional hazards after exact ties.")
	} else if !slices.Contains(c.model.Unbounded, true) {
		s.add("cox.zph(fit)")
	}
	return s.text()
}

func (p *personTime) rCode() (string, error) {
	s := p.rScriptOn(p.d)
	s.setReferences(p.regression)
	s.add("")
	terms, classes := s.terms(p.design.Formula), p.classColumns(s)
	// A row whose time is 0 has no exposure, and R wants some.
	instant := s.entry == "" && p.d.sample.Time[0] == 0
	if cuts := slices.DeleteFunc(slices.Clone(p.rates.breaks), func(t float64) bool { return t == 0 }); len(cuts) > 0 {
		response, band := s.response(), s.newName("band")
		if s.entry == "" {
			s.entry = s.newName("entry")
		}
		s.add("d <- survSplit({1} ~ ., data = d, cut = {2}, start = \"{entry}\", episode = \"{3}\"{4})", response, rtext.Numbers(cuts), band, when(instant, ", zero = -1", ""))
		if slices.ContainsFunc(cuts, func(t float64) bool { return t < slices.Max(p.ends) }) {
			terms += " + factor(" + band + ")"
		}
		classes = append(classes, band)
	}
	followed := when(s.entry == "", "d${time}", when(instant, "d${time} - pmax(d${entry}, 0)", "d${time} - d${entry}"))
	exposure := s.derive("exposure", when(instant, "pmax("+followed+", 1e-10)  # R cannot take an exposure of 0", followed))
	s.add(`cells <- aggregate(cbind(events = {event}, exposure = {1}) ~ {2}, data = d, sum)
cbind(cells, rate = cells$events / cells$exposure,
  t(mapply(function(x, t) poisson.test(x, t{3})$conf.int, cells$events, cells$exposure)))`, exposure, cmp.Or(strings.Join(classes, " + "), "1"), s.levelArgument("conf.level"))
	if p.additive() {
		s.add(`x <- model.matrix(~ {1}, d) * d${2}
start <- c(sum(d${event}) / sum(d${2}), numeric(ncol(x) - 1))
fit <- glm(d${event} ~ x - 1, family = poisson("identity"), start = start, epsilon = 1e-12, maxit = 200)`, terms, exposure)
	} else {
		s.add("fit <- glm({event} ~ {1} + offset(log({2})), family = poisson, data = d, epsilon = 1e-12, maxit = 200)", terms, exposure)
	}
	s.add("coef(summary(fit))\nconfint.default(fit{1})  # Wald limits; confint would profile", s.levelArgument("level"))
	return s.text()
}

// classColumns names what the rows of the table of cells differ by.
func (p *personTime) classColumns(s *rScript) (names []string) {
	if p.classes == p.d.sample {
		return when(s.group == "", nil, []string{s.group})
	}
	for _, in := range p.design.Inputs {
		if in.Levels != nil || p.isBinary(in) {
			names = append(names, s.name(in.Column))
		}
	}
	return names
}
