package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/stats"
)

const (
	// Plain self-consistency is shown for at most mostPlainSteps, or until it is within closeEnough of the best log L.
	mostPlainSteps = 40
	closeEnough    = 1e-4
)

// A plainStep is the masses after some steps of self-consistency.
type plainStep struct {
	stats.Masses
	logLik float64
	// moved is the interval whose mass the step changed most.
	moved int
}

func (t *turnbullCurves) plainSteps(g int) ([]plainStep, error) {
	type stepsOf int
	return remember(&t.d.memo, stepsOf(g), func() ([]plainStep, error) {
		masses := t.fits[g].Equal()
		steps := []plainStep{{Masses: masses, logLik: masses.LogLik()}}
		// Each step is kept whole, so very many intervals get fewer steps.
		for most := clamp(4_000_000/len(masses.Mass), 3, mostPlainSteps); len(steps) <= most && t.ctx.Err() == nil; {
			step := plainStep{Masses: masses.Next()}
			for j := range step.Mass {
				if math.Abs(step.Mass[j]-masses.Mass[j]) > math.Abs(step.Mass[step.moved]-masses.Mass[step.moved]) {
					step.moved = j
				}
			}
			step.logLik, masses = step.LogLik(), step.Masses
			if steps = append(steps, step); t.fits[g].logLik-step.logLik < closeEnough {
				break
			}
		}
		return steps, t.ctx.Err()
	})
}

func (t *turnbullCurves) iterationsWalk(g int) (walk, error) {
	steps, err := t.plainSteps(g)
	if err != nil {
		return walk{}, err
	}
	best, subjects := t.fits[g], t.d.totalsOf([]int{g}).Subjects
	gap := func(row int) float64 { return max(0, best.logLik-steps[row].logLik) }
	last := t.lastTime()
	dropping := func(p stats.Masses) func(float64) float64 { return staircase(p.Right, 1, p.After) }
	return walk{
		table: &Table{Name: "iterations", Title: "Self-consistency from equal masses", Rows: len(steps), Columns: []Column{
			numberCol("iteration", "iter", countColumn, func(row int) float64 { return float64(row) }),
			numberCol("loglik", "log L", probColumn, func(row int) float64 { return steps[row].logLik }),
			numberCol("gap", "to go", probColumn, gap),
			numberCol("mass", "mass", probColumn, func(row int) float64 { return steps[row].Mass[steps[row].moved] }),
			textCol("interval", "interval", func(row int) string { s := steps[row]; return intervalName(s.Left[s.moved], s.Right[s.moved]) }),
		}},
		predicts: "mass", given: []string{"interval"},
		ask: func(row int) string {
			s := steps[row]
			return fmt.Sprintf("The %s subjects' shares of %s add up to %s.", count(subjects), intervalName(s.Left[s.moved], s.Right[s.moved]), significant(s.Mass[s.moved]*subjects, 4))
		},
		charts: []chartSource{
			quickChart("survival", func(row int) Chart {
				return Chart{Title: facts("Survival", "dropping at right ends"), X: t.d.words.timeAxis(last), Y: unitAxis("survival"), Series: []Series{
					{Label: "the optimum", Shape: Smooth, Colour: Neutral, At: dropping(best.Masses)},
					{Label: "iteration " + count(float64(row)), Shape: Steps, Colour: g, X: best.Right, At: dropping(steps[row].Masses)},
				}}
			}),
			quickChart("masses", func(row int) Chart { return t.massBars(g, steps[row].Masses) }),
		},
		explain: func(row int) Step {
			s := steps[row]
			if row == 0 {
				return Step{Title: "the start", Lines: []Line{
					say("An innermost interval runs from a left end to the very next right end. There are %s, and each starts alike.", count(float64(len(s.Mass)))),
					result("mass = %s = %s", ratio(1, float64(len(s.Mass))), prob(s.Mass[0])), working("log L = %s", fixed(s.logLik, 3)),
					aside("%s", innermostList(s.Innermost)),
				}}
			}
			j := s.moved
			step := Step{Title: "iteration " + count(float64(row)), Lines: []Line{
				say("Share each subject among its intervals by their masses, and add up.").optional(),
				result("%s: %s → %s/%s = %s", intervalName(s.Left[j], s.Right[j]), prob(steps[row-1].Mass[j]), num(s.Mass[j]*subjects), count(subjects), prob(s.Mass[j])),
				working("log L = %s, %s short of the best", fixed(s.logLik, 3), significant(gap(row), 2)),
			}}
			if row == len(steps)-1 {
				step.add(say("These steps slow down, so the answer comes from a faster method: log L = %s in %s.", fixed(best.logLik, 3), counted(float64(best.Iterations), "iteration")))
			}
			step.add(aside("That interval moved most. Tab shows each subject's shares."))
			return step
		},
	}, nil
}

func innermostList(m *stats.Innermost) string {
	const listed = 8
	var names []string
	for j := range min(len(m.Left), listed) {
		names = append(names, intervalName(m.Left[j], m.Right[j]))
	}
	return strings.Join(names, " ") + when(len(m.Left) > listed, " …", "")
}

func (t *turnbullCurves) massBars(g int, p stats.Masses) Chart {
	last := t.lastTime()
	return Chart{Title: "Mass on each innermost interval", X: t.d.words.timeAxis(last), Y: amountAxis("mass"), Series: []Series{
		{Shape: Bars, Colour: g, Points: scatter(len(p.Mass), func(j int) Point { return Point{min(last, p.Left[j]/2+p.Right[j]/2), p.Mass[j]} })},
	}}
}

// longestPattern is the most intervals for which α is written out.
const longestPattern = 24

func (t *turnbullCurves) sharesWalk(g int) (walk, error) {
	steps, err := t.plainSteps(g)
	if err != nil {
		return walk{}, err
	}
	iteration := min(t.curves.iteration, len(steps)-1)
	p, part, last := steps[iteration].Masses, t.d.parts()[g], t.lastTime()
	pattern := func(row int) string {
		first, end := p.Span(row)
		if len(p.Mass) > longestPattern {
			return count(float64(first+1)) + " to " + count(float64(end))
		}
		return strings.Repeat("0", first) + strings.Repeat("1", end-first) + strings.Repeat("0", len(p.Mass)-end)
	}
	return walk{
		table: &Table{Name: "shares", Title: "Where each subject may lie, at iteration " + count(float64(iteration)), Rows: part.Len(), Columns: append(intervalCols(part.Interval),
			numberCol("chance", "Σαp", probColumn, p.Chance), textCol("alpha", "α", pattern))},
		subjects: func(row int) []int32 { return part.Row[row : row+1] },
		predicts: "chance", given: []string{"right", "alpha"},
		ask: func(row int) string {
			first, end := p.Span(row)
			return fmt.Sprintf("It covers %s, with the masses %s.", counted(float64(end-first), "interval"), sumOf(end-first, func(i int) string { return fixed(p.Mass[first+i], 4) }))
		},
		knob: &knob{label: "iteration", turn: func(s *State, _, by int) error {
			s.curves.iteration = clamp(iteration+by, 0, len(steps)-1)
			return nil
		}},
		charts: []chartSource{quickChart("masses", func(row int) Chart {
			chart := t.massBars(g, p)
			left, right := part.Interval(row)
			all := chart.Series[0]
			inside := all
			inside.Label, all.Colour, all.Faint = "may lie here", Neutral, true
			inside.Points = slices.DeleteFunc(slices.Clone(all.Points), func(at Point) bool { return at.X < left || at.X > right || at.X == left && left < min(right, last) })
			chart.Title, chart.Series, chart.Cursor = facts("Masses", "iteration "+count(float64(iteration))), []Series{all, inside}, &Point{left, math.NaN()}
			return chart
		})},
		explain: func(row int) Step {
			first, end := p.Span(row)
			step := Step{Title: "subject " + count(float64(t.d.subject(part.Row[row]))), Lines: []Line{
				say("%s covers %s (α = 1), with mass %s in all.", intervalName(part.Interval(row)), counted(float64(end-first), "innermost interval"), prob(p.Chance(row))),
			}}
			const listed = 12
			for j := first; j < min(end, first+listed); j++ {
				line := result("μ %s = %s/%s = %s", intervalName(p.Left[j], p.Right[j]), prob(p.Mass[j]), prob(p.Chance(row)), prob(p.Mass[j]/p.Chance(row)))
				if j > first {
					line.Role, line.Optional = Working, true
				}
				step.add(line)
			}
			step.add(aside("%sAn interval's next mass is the mean of everyone's μ for it.", when(end-first > listed, "And so on. ", "")))
			return step
		},
	}, nil
}
