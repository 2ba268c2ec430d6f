package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/simulate"
)

// censorings is indexed by simulate.Censoring.
var censorings = []struct{ name, about string }{
	simulate.Random:      {"random", "Subjects are lost at times that say nothing of their risk, so Kaplan-Meier stays on course."},
	simulate.TypeI:       {"type1", "The study stops at a fixed time. The curve is sound until then, and unknown after."},
	simulate.TypeII:      {"type2", "The study stops at a fixed number of events, so its length is a matter of chance."},
	simulate.Informative: {"informative", "Subjects drop out shortly before they fail. Kaplan-Meier is too hopeful, and no n mends it."},
}

func censoringNames() []string {
	return mapped(censorings, func(c struct{ name, about string }) string { return c.name })
}

const mostSimulated = 10_000_000

var (
	subjectsSetting = Setting{Name: "n", Title: "Subjects", Value: "N", Default: "100", Help: "the number of subjects"}.
			amount(wholeBetween(1, mostSimulated), func(s *State) *string { return &s.lab.subjects })
	censoringSetting = Setting{Name: "censoring", Title: "Censoring", Default: "random", Choices: censoringNames(), Help: "how follow-up ends early: at random, at a fixed time, at a fixed number of events, or just before the event"}.
				choice(func(s *State) *string { return &s.lab.censoring })
	censoredShareSetting = Setting{Name: "censored-share", Title: "Share censored", Value: "P", Default: "0.3", Help: "the share of subjects that censoring aims at"}.
				amount(bound{func(x float64) bool { return x >= 0 && x < 1 }, "a number of 0 or more and below 1"}, func(s *State) *string { return &s.lab.censoredShare })
	seedSetting = Setting{Name: "seed", Title: "Seed", Value: "N", Default: "1", Help: "the same seed gives the same data"}.
			amount(wholeBetween(0, math.MaxInt32), func(s *State) *string { return &s.lab.seed })

	censoringSettings = []*Setting{censoringSetting, censoredShareSetting, subjectsSetting, seedSetting}
)

func (s State) study() (simulate.Study, error) {
	_, d, err := s.lab.distribution()
	return simulate.Study{
		Distribution: d, TimeRatio: timeRatioSetting.amountIn(s), HazardRatio: hazardRatioSetting.amountIn(s),
		Subjects: int(subjectsSetting.amountIn(s)), Seed: uint64(seedSetting.amountIn(s)),
		Censoring: simulate.Censoring(max(0, slices.Index(censoringNames(), s.lab.censoring))), Censored: censoredShareSetting.amountIn(s),
	}, err
}

// simulatedGroups label a simulation's groups, if it has two.
var simulatedGroups = []string{"control", "treated"}

// simulatedPrefix starts the name of simulated data. The rest is the settings that draw them
// again, as in "simulated:dist=gamma;n=500".
const simulatedPrefix = "simulated:"

func simulationSettings() []*Setting { return slices.Concat(distributionSettings, censoringSettings) }

func (s State) simulationName() string {
	var pairs []string
	for _, setting := range simulationSettings() {
		if value := setting.get(s); value != "" {
			pairs = append(pairs, setting.Name+"="+value)
		}
	}
	return simulatedPrefix + strings.Join(pairs, ";")
}

// simulated reports whether the data come from the Lab.
func (s source) simulated() bool { return strings.HasPrefix(s.name, simulatedPrefix) }

// study reads the name of simulated data.
func (s source) study() (simulate.Study, error) {
	var state State
	settings := simulationSettings()
	for _, pair := range strings.FieldsFunc(strings.TrimPrefix(s.name, simulatedPrefix), func(r rune) bool { return r == ';' }) {
		name, value, _ := strings.Cut(pair, "=")
		i := slices.IndexFunc(settings, func(o *Setting) bool { return o.Name == name })
		if i < 0 {
			return simulate.Study{}, usageError(fmt.Sprintf("%s: riskset simulate has no setting %s", datasets.Clean(s.name), datasets.Clean(name)))
		}
		if err := settings[i].apply(&state, value); err != nil {
			return simulate.Study{}, err
		}
	}
	return state.study()
}

// drawRounded keeps four digits of each time, so that steps read well, and more where the times lie
// close together. A study too large to step through keeps them all, and so has no needless ties.
func drawRounded(study simulate.Study) (stats.Data, error) {
	const mostRounded = 10_000
	d, err := simulate.Draw(study)
	if err != nil || study.Subjects > mostRounded {
		return d, err
	}
	early, late, digits := horizon(study.Distribution, 0.25), horizon(study.Distribution, 0.75), 4
	for closeness := late / (late - early); closeness >= 10 && digits < 17; closeness /= 10 {
		digits++
	}
	d.Time = mapped(d.Time, func(t float64) float64 { return toDigits(t, digits) })
	return d, nil
}

// simulate draws the data that the source names.
func (s source) simulate() (*datasets.Frame, error) {
	study, err := s.study()
	if err != nil {
		return nil, err
	}
	d, err := drawRounded(study)
	if err != nil {
		return nil, err
	}
	columns := []*datasets.Column{
		{Name: "time", Kind: datasets.Number, Values: d.Time},
		{Name: "status", Kind: datasets.Number, Values: mapped(d.Event, func(event bool) float64 { return when(event, 1.0, 0) })},
	}
	if d.Group != nil {
		columns = append(columns, &datasets.Column{Name: "group", Kind: datasets.Text, Factor: datasets.Factor{Codes: d.Group, Levels: simulatedGroups}})
	}
	return datasets.NewFrame(s.title(), columns)
}

// truth draws the curves from which simulated data came, wherever the groups on show are the
// simulation's own and no row has been filtered out.
func (p *curvePicture) truth(view curveView) []Series {
	roles := p.d.cohort.Roles
	if !p.source.simulated() || roles.Where != "" || roles.After+roles.Until > 0 {
		return nil
	}
	study, err := p.source.study()
	if two := study.TimeRatio > 0 || study.HazardRatio > 0; err != nil || !slices.Equal(p.d.groups, when(two, simulatedGroups, []string{wholeSample})) {
		return nil
	}
	return mapped(p.groups, func(g int) Series {
		series := Series{Label: "true curve", Shape: Smooth, Colour: Neutral, Dash: 1, At: func(t float64) float64 { return study.Hazard(g, t) }}
		if view.from != nil {
			series.At = func(t float64) float64 { return view.from(study.Survival(g, t)) }
		}
		return series
	})
}

// openSimulation turns to the data that the Lab's settings draw.
func openSimulation(s *State, p *Page) error {
	if err := open(s.simulationName())(s, p); err != nil {
		return err
	}
	if s.lab.timeRatio != "" || s.lab.hazardRatio != "" {
		s.roles.Group = []string{"group"}
	}
	return nil
}

// simulation is the Curves screen's view of the Lab's data.
func (l *lab) simulation() (*kaplanMeier, error) {
	// A session of its own keeps each new draw from pushing the user's file out of memory.
	opened := job{l.State, l.ctx, NewSession(SessionOptions{})}
	if err := openSimulation(&opened.State, nil); err != nil {
		return nil, err
	}
	d, err := opened.data(nil)
	if err != nil {
		return nil, err
	}
	v, err := opened.survey(&Report{}, d)
	return &kaplanMeier{survey: v, curves: d.curves()}, err
}

func buildSimulation(j *job, r *Report) error {
	l, err := j.newLab()
	if err != nil {
		return err
	}
	r.headline = func() []string {
		return []string{describe(l.Distribution), cmp.Or(j.lab.censoring, censoringSetting.Default) + " censoring", "seed " + literal(seedSetting.amountIn(j.State))}
	}
	r.rCode = j.simulationInR
	r.table("data", l.simulatedTable)
	r.tab("simulate", "Simulate", l.simulationWalk)
	return nil
}

func (l *lab) simulatedTable() (*Table, error) {
	study, err := l.study()
	if err != nil {
		return nil, err
	}
	d, err := drawRounded(study)
	if err != nil {
		return nil, err
	}
	table := &Table{Title: "Simulated follow-up", Rows: len(d.Time), Columns: []Column{
		sliceCol("time", "time", numberColumn, d.Time),
		numberCol("status", "status", countColumn, func(row int) float64 { return when(d.Event[row], 1.0, 0) }),
	}}
	if d.Group != nil {
		table.Columns = append(table.Columns, textCol("group", "group", func(row int) string { return simulatedGroups[d.Group[row]] }))
	}
	return table, nil
}

func (l *lab) simulationWalk() (walk, error) {
	k, err := l.simulation()
	if err != nil {
		return walk{}, err
	}
	study, err := l.study()
	if err != nil {
		return walk{}, err
	}
	outcome := func(about string) []Line {
		return []Line{say("%s", about), simulationVerdict(study, k.curves[0], k.conf), say("%s.", k.d.census(k.d.totals)).optional(), aside("Enter opens these data on every screen.")}
	}
	w := dialWalk("Simulation", []dial{
		{name: "Censoring", value: censorings[study.Censoring].name, lines: outcome(censorings[study.Censoring].about), turn: func(s *State, by int) error {
			return censoringSetting.apply(s, following(censoringNames(), strings.TrimSpace, s.lab.censoring, by%len(censorings)))
		}},
		censoredShareSetting.dial(l.State, 0, evenly(0.05, 0, 0.95), outcome("The same event times lie beneath; more censoring hides more of them.")...),
		subjectsSetting.dial(l.State, 0, moreSubjects, outcome("Four times as many subjects halve the error of chance.")...),
		seedSetting.dial(l.State, 0, evenly(1, 0, math.MaxInt32), outcome("Each seed is another study of the same truth: watch the estimate wander.")...),
	}, k.picture().charts(func(int) place { return place{time: math.NaN()} }))
	w.choose = func(int) Action { return openSimulation }
	return w, nil
}

func moreSubjects(n float64, by int) float64 {
	if n+float64(by) <= 10 {
		return max(1, n+float64(by))
	}
	return min(mostSimulated, geometric(n, by))
}

// simulationVerdict sets the first group's estimate beside the truth, half-way through its failures.
func simulationVerdict(study simulate.Study, c *stats.Curve, conf stats.Confidence) Line {
	t := toDigits(horizon(study.Distribution, 0.5), 2)
	t = min(t, c.Last())
	return result("S(%s) = %s; truly %s", plain(toDigits(t, 3)), prob(c.At(t, conf).Value), prob(study.Survival(0, t)))
}
