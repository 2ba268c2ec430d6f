package model

import (
	"fmt"

	"github.com/riskset/riskset/stats"
)

// newtonWalk follows estimate j up the likelihood. Its last step is the model's own to explain.
func newtonWalk(path []stats.Iteration, j int, name, method string, summit func() []Line) walk {
	several := len(path[0].Estimate) > 1
	return walk{
		table: &Table{Name: "iterations", Title: facts("Newton's iterations for "+name, method), Rows: len(path), Columns: []Column{
			numberCol("iteration", "iter", countColumn, func(row int) float64 { return float64(row) }),
			numberCol("estimate", "β", coefColumn, func(row int) float64 { return path[row].Estimate[j] }),
			numberCol("score", "U", probColumn, func(row int) float64 { return path[row].Score[j] }),
			numberCol("information", "I", coefColumn, func(row int) float64 { return path[row].Information.At(j, j) }),
			numberCol("loglik", "log L", probColumn, func(row int) float64 { return path[row].LogLik }),
			numberCol("step", "step", coefColumn, func(row int) float64 { return path[row].Step[j] }),
		}},
		predicts: "estimate",
		ask: func(row int) string {
			at := path[row-1]
			if several || at.Ridged || at.Fraction < 1 {
				return "The step that is taken is " + significant(at.Fraction*at.Step[j], 4) + "."
			}
			return fmt.Sprintf("U = %s and I = %s.", significant(at.Score[j], 4), significant(at.Information.At(j, j), 4))
		},
		mistakes: func(row int) []mistake {
			return []mistake{{path[row-1].Step[j], "That is the step alone: add it to the present β."}, {path[row-1].Estimate[j] - path[row-1].Step[j], "The step goes uphill: add it."}}
		},
		explain: func(row int) Step {
			step := Step{Title: fmt.Sprintf("iteration %d", row) + when(several, ", "+name, "")}
			if row == len(path)-1 {
				step.Lines = summit()
			} else {
				step.Lines = climbLines(path, row, j)
			}
			return step
		},
	}
}

// climbLines work one step of estimate j.
func climbLines(path []stats.Iteration, row, j int) []Line {
	at, four := path[row], func(x float64) string { return significant(x, 4) }
	lines := []Line{say("From a rough guess, jump to the top of the parabola with log L's slope U and curvature I.")}
	if row > 0 {
		lines[0] = say("log L is up by %s, to %s.", significant(max(0, at.LogLik-path[row-1].LogLik), 2), fixed(at.LogLik, 4))
	}
	switch {
	case at.Ridged:
		lines = append(lines, say("Here the parabola has no top, so I is raised until it has: step = %s.", four(at.Step[j])))
	case len(at.Step) > 1:
		lines = append(lines, working("step = I⁻¹U, all %d at once: %s", len(at.Step), four(at.Step[j])))
	default:
		lines = append(lines, working("step = U/I = %s/%s = %s", four(at.Score[0]), four(at.Information.At(0, 0)), four(at.Step[0])))
	}
	if at.Fraction < 1 {
		lines = append(lines, say("That is too far, so %s%% is taken.", significant(100*at.Fraction, 2)))
	}
	lines = append(lines, result("β = %s + %s = %s", four(at.Estimate[j]), signed(four(at.Fraction*at.Step[j])), four(path[row+1].Estimate[j])))
	if len(at.Step) > 1 {
		lines = append(lines, aside("A dot lies under the curve until the other estimates have settled too."))
	}
	return lines
}
