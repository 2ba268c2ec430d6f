package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/stats/dist"
)

// labOptions hold numbers as they were typed, since 0 is a real choice for several of them.
type labOptions struct {
	family, preset, parameters               string
	timeRatio, hazardRatio                   string
	subjects, censoring, censoredShare, seed string
	rate, recruitment, length, precision     string
}

// A preset is a distribution that shows one shape of hazard.
type preset struct {
	name    string
	family  dist.Family
	values  []float64
	example string
}

var presets = []preset{
	{"constant", dist.Exponential, []float64{0.1}, "Risk has no memory: the old are as good as new. Accidents come close."},
	{"rising", dist.Weibull, []float64{0.1, 2}, "Risk grows with age, as in wear, or a disease that resists treatment."},
	{"falling", dist.Weibull, []float64{0.15, 0.7}, "The danger is early and then fades, as after major surgery."},
	{"humped", dist.Loglogistic, []float64{0.15, 3}, "Risk climbs to a peak and then falls, as with relapse after remission."},
	{"bathtub", dist.GenGamma, []float64{2.8, 0.5, 3}, "Early failures, a quiet middle, then wear: the pattern of a human life."},
}

// labDefaults put every family's median near 8, so that they can be compared on one axis.
var labDefaults = map[dist.Family][]float64{
	dist.Exponential: {0.1}, dist.Weibull: {0.1, 1.5}, dist.Lognormal: {2, 0.6}, dist.Loglogistic: {0.12, 3},
	dist.Gaussian: {10, 3}, dist.Logistic: {10, 2}, dist.Extreme: {10, 2}, dist.Gamma: {0.2, 2},
	dist.Gompertz: {0.04, 0.15}, dist.GenGamma: {2, 0.6, 0.5}, dist.Cure: {0.15, 1.5, 0.3},
}

var (
	labFamilySetting = Setting{Name: "dist", Title: "Distribution", Choices: familyNames(), Help: "the family; by default the preset's, or weibull"}.
				choice(func(s *State) *string { return &s.lab.family })
	presetSetting = Setting{Name: "preset", Title: "Hazard shape", Choices: mapped(presets, func(p preset) string { return p.name }), Help: "start from a distribution with this shape of hazard"}.
			choice(func(s *State) *string { return &s.lab.preset })
	parameterSetting = Setting{Name: "param", Title: "Parameters", Value: "NAME=X[,NAME=X]", Help: "the family's parameters, as in rate=0.1,shape=2"}.
				text(func(s *State) *string { return &s.lab.parameters })
	timeRatioSetting = Setting{Name: "time-ratio", Title: "Time ratio", Value: "R", Help: "add a second group whose times are stretched by this factor"}.
				amount(positive, func(s *State) *string { return &s.lab.timeRatio })
	hazardRatioSetting = Setting{Name: "hazard-ratio", Title: "Hazard ratio", Value: "R", Help: "add a second group whose hazard is multiplied by this factor"}.
				amount(positive, func(s *State) *string { return &s.lab.hazardRatio })

	distributionSettings = []*Setting{labFamilySetting, presetSetting, parameterSetting, timeRatioSetting, hazardRatioSetting}
)

func labCommands() []*Command {
	return []*Command{{
		Name: "dist", Summary: "A distribution's density, survival and hazard, under parameters that you move", NoData: true,
		Examples: []string{"riskset dist --dist weibull --param rate=0.1,shape=2 --times 5,10", "riskset dist --preset bathtub -i", "riskset dist --dist lognormal --time-ratio 2 --hazard-ratio 0.5"},
		Settings: slices.Concat(distributionSettings, []*Setting{timesSetting}, censoringSettings, planSettings),
		screen:   labScreen, build: buildLab, distributions: labFamilyMenu,
	}, {
		Name: "simulate", Summary: "Draw censored data from a known distribution", NoData: true,
		Examples: []string{"riskset simulate --dist weibull --n 500 --seed 7 --format csv > trial.csv", "riskset simulate --censoring informative -i"},
		Settings: slices.Concat(distributionSettings, censoringSettings, []*Setting{levelSetting}),
		screen:   labScreen, build: buildSimulation, distributions: labFamilyMenu,
	}, {
		Name: "plan", Summary: "Plan a study of a constant rate: the chance of an event, precision and size", NoData: true,
		Examples: []string{"riskset plan --rate 0.02 --recruitment 30 --length 90 --n 50", "riskset plan --rate 0.1 --precision 0.1"},
		Settings: slices.Concat(planSettings, []*Setting{subjectsSetting}),
		screen:   labScreen, build: buildPlan,
	}}
}

// A lab is the distribution on the bench.
type lab struct {
	*job
	dist.Distribution
	// start is the preset or default from which the parameters were moved.
	start dist.Distribution
}

func buildLab(j *job, r *Report) error {
	l, err := j.newLab()
	if err != nil {
		return err
	}
	r.headline, r.stepsTab = l.headline, "functions"
	r.rCode = l.rCode
	r.table("parameters", sure(l.parameterTable))
	r.table("summary", sure(l.summaryTable))
	r.table("functions", sure(l.functionTable))
	if j.lab.timeRatio != "" || j.lab.hazardRatio != "" {
		r.table("ratios", sure(l.ratioTable))
	}
	r.tab("parameters", "Parameters", l.parameterWalk)
	r.tab("functions", "Four views", l.functionWalk)
	r.tab("shapes", "Hazard shapes", l.shapeWalk)
	r.tab("ratios", "Two ratios", l.ratioWalk)
	r.tab("simulate", "Simulate", l.simulationWalk)
	r.tab("plan", "Plan", j.planWalk)
	switch j.tab {
	case "shapes":
		r.headline = func() []string { return []string{"five shapes of hazard"} }
	case "plan":
		r.headline = j.planHeadline
	}
	return nil
}

func (j *job) newLab() (*lab, error) {
	start, d, err := j.lab.distribution()
	return &lab{j, d, start}, err
}

// distribution gives the preset or default, and what the typed parameters make of it.
func (o labOptions) distribution() (start, moved dist.Distribution, err error) {
	family, named := dist.ParseFamily(o.family)
	family = when(named, family, dist.Weibull)
	values := labDefaults[family]
	for _, p := range presets {
		if p.name != o.preset {
			continue
		}
		if named && family != p.family {
			return start, moved, usageError(fmt.Sprintf("--preset %s is a %v distribution; leave out either it or --dist %v", p.name, p.family, family))
		}
		family, values = p.family, p.values
	}
	if start, err = dist.New(family, values...); err != nil {
		return start, moved, err
	}
	values, parameters := slices.Clone(values), family.Parameters()
	for _, pair := range strings.FieldsFunc(o.parameters, func(r rune) bool { return r == ',' }) {
		name, text, _ := strings.Cut(pair, "=")
		i := slices.IndexFunc(parameters, func(p dist.Parameter) bool { return strings.EqualFold(p.Name, strings.TrimSpace(name)) })
		if i < 0 {
			names := mapped(parameters, func(p dist.Parameter) string { return p.Name + "=X" })
			return start, moved, usageError(fmt.Sprintf("--param %s: %v takes %s", datasets.Clean(pair), family, strings.Join(names, ",")))
		}
		if values[i], err = (bound{parameters[i].Range.Contains, parameters[i].Range.String()}).parse(text); err != nil {
			return start, moved, usageError(fmt.Sprintf("--param %s: %v", datasets.Clean(pair), err))
		}
	}
	moved, err = dist.New(family, values...)
	return start, moved, err
}

// setParameter writes out every parameter, with one of them changed.
func (o *labOptions) setParameter(i int, change func(float64) float64) error {
	_, d, err := o.distribution()
	if err != nil {
		return err
	}
	var pairs []string
	for k, p := range d.Family().Parameters() {
		value := d.Values()[k]
		if k == i {
			value = change(value)
		}
		pairs = append(pairs, p.Name+"="+literal(value))
	}
	o.parameters = strings.Join(pairs, ",")
	return nil
}

func labFamilyMenu(j *job, _ *Page) (Menu, error) {
	_, current, _ := j.lab.distribution()
	menu := Menu{Title: "Distribution"}
	for _, family := range dist.Families() {
		menu.Items = append(menu.Items, Item{
			Label: familyTitle(family), Value: familyFacts[family].hazard, Help: familyFacts[family].formula, Checked: family == current.Family(),
			Do: change(func(s *State) { s.lab.family, s.lab.preset, s.lab.parameters = family.String(), "", "" }),
		})
	}
	return menu, nil
}

func (l *lab) headline() []string {
	return []string{describe(l.Distribution), "median " + lasting(l.Quantile(0.5)), "mean " + lasting(l.Mean()), hazardShape(l.Distribution) + " hazard"}
}

// describe is "Weibull λ = 0.1, γ = 2".
func describe(d dist.Distribution) string {
	var pairs []string
	for i, p := range d.Family().Parameters() {
		pairs = append(pairs, p.Symbol+" = "+plain(toDigits(d.Values()[i], 3)))
	}
	return familyTitle(d.Family()) + " " + strings.Join(pairs, ", ")
}

// lasting writes a time that may be infinite.
func lasting(t float64) string { return when(math.IsInf(t, 1), "infinite", num(t)) }

// horizon is the time by which the given share of those who ever fail have done so.
func horizon(d dist.Distribution, share float64) float64 {
	before := d.CDF(0)
	return d.Quantile(before + share*(d.CDF(math.Inf(1))-before))
}

// hazardShape names the course of the hazard over nearly all of the distribution.
func hazardShape(d dist.Distribution) string {
	var course string
	before := d.Hazard(horizon(d, 1e-6))
	for logit := -12.0; logit <= 12; logit += 0.25 {
		now := d.Hazard(horizon(d, 1/(1+math.Exp(-logit))))
		if way := when(now > before, "/", `\`); math.Abs(now-before) > 1e-9*before && !strings.HasSuffix(course, way) {
			course += way
		}
		before = now
	}
	return cmp.Or(map[string]string{"": "constant", "/": "rising", `\`: "falling", `/\`: "humped", `\/`: "bathtub"}[course], "winding")
}

// span is the end of the time axis. It holds still while parameters move, so that the curve is seen
// to move, and changes only by factors of 4.
func (l *lab) span() float64 {
	usual := geometric(horizon(l.start, 0.97), 1)
	needed := horizon(l.Distribution, 0.9) / usual
	if !(needed > 1e-300 && needed < 1e300) {
		return usual
	}
	return toDigits(usual*math.Pow(4, math.Round(math.Log2(needed/0.6)/2*0.9)), 2)
}

func (l *lab) parameterTable() *Table {
	parameters := l.Family().Parameters()
	return &Table{Title: familyTitle(l.Family()) + ": " + familyFacts[l.Family()].formula, Rows: len(parameters), Columns: []Column{
		textCol("name", "name", func(row int) string { return parameters[row].Name }),
		textCol("symbol", "symbol", func(row int) string { return parameters[row].Symbol }),
		sliceCol("value", "value", timeColumn, l.Values()),
	}}
}

func (l *lab) summaryTable() *Table {
	return &Table{Title: "Summary", Rows: 1, Columns: []Column{
		textCol("dist", "dist", func(int) string { return l.Family().String() }),
		single("mean", "mean", numberColumn, l.Mean()), single("median", "median", numberColumn, l.Quantile(0.5)),
		single("lower_quartile", "25%", numberColumn, l.Quantile(0.25)), single("upper_quartile", "75%", numberColumn, l.Quantile(0.75)),
		textCol("hazard", "hazard", func(int) string { return hazardShape(l.Distribution) }),
	}}
}

// readingTimes are those asked for, or round ones along the axis.
func (l *lab) readingTimes() []float64 { return l.timesToRead(vocabulary{}, l.span()*0.9) }

func (l *lab) functionTable() *Table {
	times := l.readingTimes()
	table := &Table{Title: "Density, survival, hazard, cumulative hazard and mean residual life", Rows: len(times), Columns: []Column{sliceCol("time", "time", timeColumn, times)}}
	for _, c := range []struct {
		name, head string
		kind       columnKind
		at         func(float64) float64
	}{
		{"density", "f(t)", coefColumn, l.Density}, {"surv", "S(t)", probColumn, l.Survival}, {"hazard", "h(t)", coefColumn, l.Hazard},
		{"cumhaz", "H(t)", probColumn, l.CumHazard}, {"mean_residual", "life left", numberColumn, l.MeanResidualLife},
	} {
		table.Columns = append(table.Columns, sliceCol(c.name, c.head, c.kind, mapped(times, c.at)))
	}
	return table
}
