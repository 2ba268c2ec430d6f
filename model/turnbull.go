package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
)

var iterationSetting = Setting{Name: "iteration", Title: "Shares at iteration", Value: "N", Help: "the step of self-consistency whose shares are shown"}.
	whole(0, mostPlainSteps, func(s *State) *int { return &s.curves.iteration })

func turnbullCommand() *Command {
	return &Command{
		Name: "turnbull", Summary: "Turnbull's curve, for times known only as intervals",
		Examples: []string{"riskset turnbull cosmesis --steps", "riskset turnbull visits.csv --left last_clear --right first_seen --dist weibull"},
		Settings: []*Setting{overlaySetting, iterationSetting, levelSetting},
		screen:   curvesScreen, build: buildTurnbull, distributions: overlayMenu,
	}
}

// turnbullCurves is the Curves screen for interval-censored data.
type turnbullCurves struct {
	survey
	fits     []turnbullFit // by group code
	overlays []fitted
}

type turnbullFit struct {
	*stats.TurnbullFit
	logLik float64
	// support lists the innermost intervals that have mass.
	support []int
	plot    plotted
}

func (v survey) turnbull() (*turnbullCurves, error) {
	if v.d.entersLate() {
		return nil, &problem{
			text:    "Turnbull's estimate does not allow for late entry; use riskset km for exact times, or riskset fit for intervals",
			prompt:  "Turnbull's estimate does not allow for late entry.",
			choices: []Item{goTo("Fit distributions, which do", "fit")},
		}
	}
	fits, err := remember(&v.d.memo, "turnbull", func() ([]turnbullFit, error) {
		fits := make([]turnbullFit, len(v.d.groups))
		for g, part := range v.d.parts() {
			fit, err := stats.Turnbull(v.ctx, part)
			if err != nil {
				return nil, err
			}
			fits[g] = turnbullFit{TurnbullFit: fit, logLik: fit.LogLik(), plot: plotMasses(g, fit.Masses)}
			for j, mass := range fit.Mass {
				if mass > 0 {
					fits[g].support = append(fits[g].support, j)
				}
			}
		}
		return fits, nil
	})
	return &turnbullCurves{survey: v, fits: fits}, err
}

func buildTurnbull(j *job, r *Report) error {
	d, err := j.data(nil)
	if err != nil {
		return err
	}
	v, err := j.survey(r, d)
	if err = cmp.Or(d.require("Turnbull's estimate", intervalCensored, leftCensored, rightCensored), err); err != nil {
		return err
	}
	t, err := v.turnbull()
	if err != nil {
		return err
	}
	v.noteStrata(r)
	for _, g := range v.groups {
		if !t.fits[g].Converged {
			r.note("not_converged", fmt.Sprintf("The estimate%s had not settled after %d iterations; its last digits may be off.", d.inGroup(g), t.fits[g].Iterations))
		}
	}
	r.headline = func() []string {
		totals := d.totalsOf(v.groups)
		return []string{fmt.Sprintf("%s, %s within an interval, %s right-censored", counted(totals.Subjects, "subject"), d.words.events(totals.Events), count(totals.Subjects-totals.Events))}
	}
	r.rCode = t.rCode
	r.mainTable, r.stepsTab = "curve", "iterations"
	r.table("summary", sure(t.summaryTable))
	r.table("curve", sure(func() *Table { return d.byGroup(v.groups, t.curveTable) }))
	v.groupTab(r, "turnbull", "Turnbull", t.estimateWalk)
	v.groupTab(r, "iterations", "Self-consistency", t.iterationsWalk)
	v.groupTab(r, "shares", "Shares", t.sharesWalk)
	t.overlays, err = v.addOverlays(r, t.picture)
	return err
}

// mostBoxes is the number of undetermined stretches past which they are too narrow to see.
const mostBoxes = 400

// plotMasses draws the curve where it is determined, and a box where it is not.
func plotMasses(g int, p stats.Masses) plotted {
	e := plotted{group: g}
	for j, mass := range p.Mass {
		if mass == 0 {
			continue
		}
		e.times = append(e.times, p.Left[j])
		if right := p.Right[j]; right > p.Left[j] && !math.IsInf(right, 1) {
			e.times = append(e.times, right)
			e.undetermined = append(e.undetermined, Segment{From: Point{p.Left[j], p.After(j - 1)}, To: Point{right, p.After(j)}})
		}
	}
	at := p.At
	if len(e.undetermined) > mostBoxes {
		e.undetermined, at = nil, staircase(p.Right, 1, p.After)
	}
	e.surv = func(x float64) stats.Estimate {
		return stats.Estimate{Value: when(len(e.times) == 0 || x > e.times[max(0, len(e.times)-1):][0], math.NaN(), at(x))}
	}
	return e
}

func (t *turnbullCurves) picture() *curvePicture {
	return &curvePicture{survey: t.survey, method: "Turnbull", last: t.lastTime(), overlays: t.overlays, estimate: func(g int) plotted { return t.fits[g].plot }}
}

// median is the innermost interval in which the curve passes one half.
func (f turnbullFit) median() (left, right float64) {
	j := f.support[slices.IndexFunc(f.support, func(j int) bool { return f.After(j) < 0.5+1e-8 })]
	return f.Left[j], f.Right[j]
}

func (t *turnbullCurves) summaryTable() *Table {
	fit := func(row int) turnbullFit { return t.fits[t.groups[row]] }
	return &Table{Name: "summary", Title: "Turnbull's estimate; the median lies in (from, to]", Rows: len(t.groups), Columns: append(t.censusCols(),
		numberCol("median_left", "median from", timeColumn, func(row int) float64 { left, _ := fit(row).median(); return left }),
		numberCol("median_right", "to", timeColumn, func(row int) float64 { _, right := fit(row).median(); return right }),
		numberCol("loglik", "log L", numberColumn, func(row int) float64 { return fit(row).logLik }),
		numberCol("iterations", "iterations", countColumn, func(row int) float64 { return float64(fit(row).Iterations) }),
	)}
}

func intervalCols(ends func(row int) (left, right float64)) []Column {
	return []Column{
		numberCol("left", "left", timeColumn, func(row int) float64 { left, _ := ends(row); return left }),
		numberCol("right", "right", timeColumn, func(row int) float64 { _, right := ends(row); return right }),
	}
}

// intervalName is "(4, 5]", or one exact time.
func intervalName(left, right float64) string {
	if left == right {
		return plain(left)
	}
	return "(" + plain(left) + ", " + plain(right) + when(math.IsInf(right, 1), ")", "]")
}

func (t *turnbullCurves) curveTable(g int) *Table {
	f := t.fits[g]
	return &Table{Name: "curve", Title: "Mass on each innermost interval (left, right], and survival after it", Rows: len(f.support), Columns: append(
		intervalCols(func(row int) (float64, float64) { return f.Left[f.support[row]], f.Right[f.support[row]] }),
		numberCol("mass", "mass", probColumn, func(row int) float64 { return f.Mass[f.support[row]] }),
		numberCol("surv", "S(right)", probColumn, func(row int) float64 { return f.After(f.support[row]) }),
	)}
}

func (t *turnbullCurves) estimateWalk(g int) (walk, error) {
	f := t.fits[g]
	return walk{
		table: t.curveTable(g), predicts: "surv", given: []string{"right", "mass"},
		mistakes: func(row int) []mistake {
			j := f.support[row]
			return []mistake{{f.After(j-1) * (1 - f.Mass[j]), "A mass is a share of everyone, not of those at risk: subtract it."}}
		},
		charts: t.picture().charts(func(row int) place {
			j := f.support[row]
			return place{group: g, time: when(math.IsInf(f.Right[j], 1), f.Left[j], f.Right[j]), walking: true}
		}),
		explain: func(row int) Step {
			j := f.support[row]
			left, right := f.Left[j], f.Right[j]
			step := Step{Title: t.d.words.withUnit(intervalName(left, right))}
			if row == 0 {
				step.add(say("The curve can fall only in innermost intervals: %d of the %d get mass.", len(f.support), len(f.Mass)))
			}
			if math.IsInf(right, 1) {
				step.add(say("The last %s lies somewhere after %s.", prob(f.Mass[j]), t.d.words.time(left)))
			} else {
				step.add(result("S(%s) = %s − %s = %s", plain(right), prob(f.After(j-1)), prob(f.Mass[j]), prob(f.After(j))))
				if left < right {
					step.add(say("The data cannot say where between %s and %s it falls.", plain(left), plain(right)))
				}
			}
			if row == len(f.support)-1 {
				from, to := f.median()
				step.add(say("The median%s %s.", t.d.inGroup(g), when(math.IsInf(to, 1), "is not reached", when(from == to, "is ", "lies in ")+t.d.words.withUnit(intervalName(from, to)))))
			}
			step.add(aside("Tab shows how the masses are found."))
			return step
		},
	}, nil
}
