package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
)

type lifeOptions struct {
	breaks      []float64
	width       float64
	withdrawals string
}

const mostIntervals = 10000

var (
	lifeBreaksSetting = Setting{Name: "breaks", Title: "Interval starts", Value: "T,T", Help: "where intervals [a, b) start; the last is open"}.
				numbers(nonNegative, func(s *State) *[]float64 { return &s.life.breaks }).checked(func(s *State) error { return rising(s.life.breaks) })
	widthSetting = Setting{Name: "width", Title: "Interval width", Value: "W", Help: "the width of equal intervals, used when no breaks are given"}.
			number(positive, func(s *State) *float64 { return &s.life.width })
	withdrawalsSetting = Setting{Name: "withdrawals", Title: "Withdrawals", Choices: []string{"uniform", "end"}, Help: "uniform, the usual rule, counts withdrawals for half of their interval, and end for all of it"}.
				choice(func(s *State) *string { return &s.life.withdrawals })
)

func rising(breaks []float64) error {
	if !slices.IsSorted(breaks) || len(slices.Compact(slices.Clone(breaks))) < len(breaks) {
		return errors.New("give the times in rising order, each once")
	}
	return nil
}

func lifetableCommand() *Command {
	return &Command{
		Name: "lifetable", Summary: "The actuarial life table, from subjects or from grouped counts",
		Examples: []string{"riskset lifetable lung --width 100", "riskset lifetable counts.csv --time year --deaths died --withdrawn lost --steps"},
		Settings: []*Setting{widthSetting, lifeBreaksSetting, withdrawalsSetting, intervalSetting, levelSetting},
		screen:   lifetableScreen, build: buildLifeTable,
	}
}

// A lifeTable is the Lifetable screen.
type lifeTable struct {
	survey
	breaks []float64
	atEnd  bool
	rows   [][]stats.LifeInterval // by group code
}

func buildLifeTable(j *job, r *Report) error {
	d, err := j.data(nil)
	if err != nil {
		return err
	}
	v, err := j.survey(r, d)
	if err = cmp.Or(d.require("A life table", rightCensored, groupedCounts), err); err != nil {
		return err
	}
	if d.entersLate() {
		return &problem{
			text:    "a life table follows everyone from one start, and these rows enter late; use riskset km, or --clock entry",
			prompt:  "A life table follows everyone from one start, and these rows enter late.",
			choices: []Item{goTo("Show Kaplan-Meier, which allows for that", "km"), {Label: "Count time from each row's entry", Do: clockSetting.to("entry")}},
		}
	}
	v.noteStrata(r)
	l := &lifeTable{survey: v, atEnd: j.life.withdrawals == "end" || j.life.withdrawals == "" && d.builtin.WithdrawAtEnd, rows: make([][]stats.LifeInterval, len(d.groups))}
	if l.breaks, err = l.chooseBreaks(); err != nil {
		return err
	}
	for _, g := range v.groups {
		if l.rows[g], err = stats.LifeTable(d.parts()[g], l.breaks, when(l.atEnd, stats.AtEnd, stats.Uniform)); err != nil {
			return err
		}
	}
	r.headline = func() []string {
		totals := d.totalsOf(v.groups)
		return []string{
			fmt.Sprintf("%s, %s, %s withdrawn", counted(totals.Subjects, "subject"), d.words.events(totals.Events), count(totals.Subjects-totals.Events)),
			counted(float64(len(l.breaks)), "interval"),
		}
	}
	r.rCode = l.rCode
	r.table("lifetable", sure(func() *Table { return d.byGroup(v.groups, l.table) }))
	v.groupTab(r, "lifetable", "Life table", l.walk)
	return nil
}

func (l *lifeTable) origin() float64 {
	switch {
	case l.d.shape == groupedCounts:
		return l.d.cohort.Breaks[0]
	case l.d.sample.Entry != nil:
		return l.d.sample.Entry[0]
	}
	return 0
}

func (l *lifeTable) width() float64 {
	if own := l.d.cohort.Breaks; l.life.width == 0 && len(own) > 1 {
		return own[1] - own[0]
	}
	return cmp.Or(l.life.width, roundUp(cmp.Or(l.lastTime()-l.origin(), 1)/12))
}

func (l *lifeTable) chooseBreaks() ([]float64, error) {
	breaks, origin, own := l.life.breaks, l.origin(), l.d.cohort.Breaks
	switch {
	case breaks == nil && l.life.width == 0 && own != nil:
		return own, nil
	case breaks == nil:
		last, width := l.lastTime(), l.width()
		if (last-origin)/width >= mostIntervals {
			return nil, fmt.Errorf("a width of %s gives more than %s intervals; widen it", plain(width), count(mostIntervals))
		}
		breaks = []float64{origin}
		// One interval past the last time closes the one before it. Grouped counts end on their own open interval.
		for i := 1.0; breaks[len(breaks)-1] <= last && (own == nil || tidy(origin+i*width) <= last); i++ {
			breaks = append(breaks, tidy(origin+i*width))
		}
	case breaks[0] != origin:
		breaks = append([]float64{origin}, slices.DeleteFunc(slices.Clone(breaks), func(t float64) bool { return t <= origin })...)
	}
	for _, t := range breaks {
		if own != nil && !slices.Contains(own, t) {
			return nil, fmt.Errorf("no interval of these counts starts at %s; grouped intervals can be joined but not split", plain(t))
		}
	}
	return breaks, nil
}

// widthKnob goes through 1, 2 and 5 times the powers of ten, or for grouped counts the multiples of their own width.
func (l *lifeTable) widthKnob() *knob {
	return &knob{label: "width", turn: func(s *State, _, by int) error {
		now := cmp.Or(s.life.width, l.width())
		next := roundUp(when(by > 0, now*1.01, now/2.6))
		if own := l.d.cohort.Breaks; len(own) > 1 {
			next = tidy(now + float64(by)*(own[1]-own[0]))
		}
		switch {
		case next <= 0:
			return errors.New("grouped intervals can be joined but not split")
		case by > 0 && len(l.breaks) <= 2:
			return errors.New("one interval holds all of follow-up already")
		}
		s.life.width, s.life.breaks, s.view.cursor = next, nil, 0
		return nil
	}}
}

func (l *lifeTable) rule() string {
	return when(l.atEnd, "withdrawals at each interval's end", "withdrawals count for half")
}

func (l *lifeTable) table(g int) *Table {
	rows := l.rows[g]
	column := func(name, head string, kind columnKind, read func(stats.LifeInterval) float64) Column {
		return numberCol(name, head, kind, func(row int) float64 { return read(rows[row]) })
	}
	type interval = stats.LifeInterval
	surv := estimateCols("surv", "S", func(row int) stats.Estimate { return l.conf.Around(rows[row].Surv, rows[row].StdErr()) })
	return &Table{Name: "lifetable", Title: "Life table, with S at each interval's start; " + l.rule(), Rows: len(rows), Columns: []Column{
		column("start", "from", timeColumn, func(r interval) float64 { return r.Start }),
		column("n_enter", "n", countColumn, func(r interval) float64 { return r.Entering }),
		column("n_event", "d", countColumn, func(r interval) float64 { return r.Events }),
		column("n_withdrawn", "w", countColumn, func(r interval) float64 { return r.Withdrawn }),
		column("q", "q", probColumn, func(r interval) float64 { return r.Q }),
		surv[0], surv[1],
		column("n_effective", "n′", timeColumn, func(r interval) float64 { return r.Effective }),
		column("p", "p", probColumn, func(r interval) float64 { return 1 - r.Q }),
		column("density", "density", numberColumn, func(r interval) float64 { return r.Density }),
		column("hazard", "hazard", numberColumn, func(r interval) float64 { return r.Hazard }),
		surv[2], surv[3],
		column("end", "to", timeColumn, func(r interval) float64 { return r.End }),
	}}
}

func (l *lifeTable) walk(g int) (walk, error) {
	rows := l.rows[g]
	return walk{
		table: l.table(g), charts: l.charts(g), knob: l.widthKnob(), predicts: "q", given: []string{"n_enter", "n_event", "n_withdrawn"},
		mistakes: func(row int) []mistake {
			r := rows[row]
			return []mistake{
				{r.Events / r.Entering, "You did not take off half of the withdrawals: n′ = n − w/2."},
				{r.Events / (r.Entering - r.Withdrawn/2), "Here withdrawals come at the interval's end, so they count in full."},
				{r.Events / (r.Entering - r.Withdrawn), "You took off all the withdrawals, but they were at risk for part of the interval."},
				{(r.Events + r.Withdrawn) / r.Effective, "You counted the withdrawals as events."},
				{1 - r.Q, "That is p, the share who get through; q is the share who do not."},
			}
		},
		explain: func(row int) Step { return l.explain(rows, row) },
	}, nil
}

func (l *lifeTable) explain(rows []stats.LifeInterval, row int) Step {
	r, words := rows[row], l.d.words
	open := math.IsInf(r.End, 1)
	step := Step{Title: when(open, words.time(r.Start)+" on", plain(r.Start)+" to "+words.time(r.End))}
	if row == 0 {
		step.add(say("Survival is the product of the shares who get through each interval.").optional())
	}
	switch {
	case r.Entering == 0:
		step.add(say("Nobody is left to enter this interval."))
	case open:
		step.add(say("%s enter the last interval. It is open, so it has no density or hazard.", count(r.Entering)))
	default:
		effective := when(l.atEnd || r.Withdrawn == 0, "n′ = "+count(r.Entering), fmt.Sprintf("n′ = %s − %s/2 = %s", count(r.Entering), count(r.Withdrawn), plain(r.Effective)))
		step.add(
			say("%s enter, %s, %s withdraw%s.", count(r.Entering), words.happen(r.Events), count(r.Withdrawn), when(r.Withdrawn == 1, "s", "")).optional(),
			working("%s", effective),
			working("q = %s = %s, p = %s", ratio(r.Events, r.Effective), prob(r.Q), prob(1-r.Q)),
			result("S(%s) = %s × %s = %s", plain(r.End), prob(r.Surv), prob(1-r.Q), prob(r.SurvAfter())),
			working("hazard = 2q/(1 + p)/%s = %s", plain(r.End-r.Start), num(r.Hazard)).optional(),
			working("density = %s × q/%s = %s", prob(r.Surv), plain(r.End-r.Start), num(r.Density)).optional(),
			aside("Of 1000 at the start, lₓ = %s reach this interval and dₓ = %s fail in it.", fixed(1000*r.Surv, 0), fixed(1000*r.Surv*r.Q, 0)),
		)
	}
	if s := l.conf.Around(r.Surv, r.StdErr()); row == len(rows)-1 && s.Value > 0 {
		step.add(result("S(%s) = %s", plain(r.Start), prob(s.Value)),
			say("An estimated %s%% last %s (%s: %s to %s%%).", fixed(100*s.Value, 1), words.time(r.Start), percent(l.confidenceLevel()), fixed(100*s.Lower, 1), fixed(100*s.Upper, 1)))
	}
	return step
}

func (l *lifeTable) charts(focus int) []chartSource {
	groups, remark := drawn(l.groups, focus)
	last := l.breaks[len(l.breaks)-1]
	chart := func(name, title string, y Axis, series func(rows []stats.LifeInterval) []Series, mark func(r stats.LifeInterval) Point) chartSource {
		return quickChart(name, func(row int) Chart {
			cursor := mark(l.rows[focus][row])
			c := Chart{Title: facts(title, remark), X: l.d.words.timeAxis(last), Y: y, Cursor: &cursor}
			for _, g := range groups {
				label := l.d.legend(g)
				for _, s := range series(l.rows[g]) {
					s.Label, s.Colour, s.Followed = when(s.Shape == Band, "", label), g, g == focus
					c.Series = append(c.Series, s)
				}
				entering := staircase(l.breaks, math.NaN(), func(i int) float64 { return l.rows[g][i].Entering })
				c.AtRisk = append(c.AtRisk, RiskRow{cmp.Or(label, "enter"), g, g == focus, func(x float64) float64 {
					return when(slices.Contains(l.breaks, tidy(x)), entering(tidy(x)), math.NaN())
				}})
			}
			return c
		})
	}
	level := func(name, title string, read func(stats.LifeInterval) float64) chartSource {
		return chart(name, title+" "+l.d.words.per(), amountAxis(name), func(rows []stats.LifeInterval) []Series {
			return []Series{{Shape: Steps, X: l.breaks, At: staircase(l.breaks, math.NaN(), func(i int) float64 { return read(rows[min(i, max(0, len(rows)-2))]) })}}
		}, func(r stats.LifeInterval) Point { return Point{min(last, r.Start/2+r.End/2), read(r)} })
	}
	return []chartSource{
		chart("survival", facts("Survival", "actuarial, "+l.rule()), unitAxis("survival"), l.survivalSeries, func(r stats.LifeInterval) Point {
			return when(math.IsInf(r.End, 1), Point{r.Start, r.Surv}, Point{r.End, r.SurvAfter()})
		}),
		level("hazard", "Hazard", func(r stats.LifeInterval) float64 { return r.Hazard }),
		level("density", "Density", func(r stats.LifeInterval) float64 { return r.Density }),
	}
}

// survivalSeries joins the survival at the breaks with straight lines, as the method assumes.
func (l *lifeTable) survivalSeries(rows []stats.LifeInterval) []Series {
	joined := func(read func(stats.Estimate) float64) func(float64) float64 {
		at := func(i int) float64 { return read(l.conf.Around(rows[i].Surv, rows[i].StdErr())) }
		return func(x float64) float64 {
			i, found := slices.BinarySearch(l.breaks, x)
			switch {
			case found:
				return at(i)
			case i == 0 || i == len(rows):
				return math.NaN()
			}
			return at(i-1) + (at(i)-at(i-1))*((x-l.breaks[i-1])/(l.breaks[i]-l.breaks[i-1]))
		}
	}
	return []Series{
		{Shape: Band, At: joined(func(e stats.Estimate) float64 { return e.Lower }), Upper: joined(func(e stats.Estimate) float64 { return e.Upper })},
		{Shape: Smooth, At: joined(func(e stats.Estimate) float64 { return e.Value })},
	}
}
