package chart

import (
	"math"
	"slices"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/ticks"
)

// A scale maps values to rows. The axis's Max is on row top, and its Min on the last row.
type scale struct {
	axis      model.Axis
	top, rows int
	ticks     []ticks.Tick
}

// row is fractional: a whole number is the middle of that row.
func (s scale) row(value float64) float64 {
	return float64(s.top) + (1-s.axis.Share(value))*float64(s.rows-1-s.top)
}

func newScale(chart model.Chart, rows int) scale {
	switch axis := chart.Y; {
	case len(axis.Names) > 0:
		return listScale(chart, rows)
	case axis.Log:
		return scale{axis, 0, rows, ticks.Along(axis, rows/2)}
	}
	return alignedScale(chart.Y, rows)
}

// alignedScale makes a row a whole fraction of a round step, so that every tick falls exactly on a row.
// Of the steps that allow it, it takes the one that wastes the fewest rows.
func alignedScale(axis model.Axis, rows int) scale {
	best, bestScore := scale{axis, 0, rows, nil}, 0.0
	span := axis.Max - axis.Min
	round := ticks.Steps(span / 12)
	steps := slices.Clone(round)
	isProbability := axis.Min == 0 && axis.Max == 1
	if len(round) > 0 && !isProbability {
		steps = append(steps, 3*round[0], 4*round[0], 30*round[0], 40*round[0])
	}
	for i, step := range steps {
		for apart := min(rows-1, int(step/span*float64(rows))); apart >= 1; apart-- {
			unit := step / float64(apart)
			low, high := math.Floor(axis.Min/unit+1e-9), math.Ceil(axis.Max/unit-1e-9)
			if high-low > float64(rows-1) || high == low {
				continue
			}
			if !isProbability { // only a probability has a natural top
				high = low + float64(rows-1)
			}
			marks := ticks.Every(step, low*unit, high*unit)
			score := span / unit
			if i >= len(round) {
				score *= 0.85
			}
			switch {
			case len(marks) < 2:
				score *= 0.1
			case apart == 1 || len(marks) == 2:
				score *= 0.55
			case len(marks) == 3 && !isProbability:
				score *= 0.9
			case len(marks) == 3 || len(marks) > 7:
				score *= 0.78
			}
			if score > bestScore {
				widened := axis
				widened.Min, widened.Max = low*unit, high*unit
				best, bestScore = scale{widened, rows - 1 - int(high-low), rows, marks}, score
			}
			break
		}
	}
	return best
}

// listScale gives each name a row above the axis. Of a longer list it shows the cursor's page.
func listScale(chart model.Chart, rows int) scale {
	names, room := chart.Y.Names, rows-1
	first := 0
	if chart.Cursor != nil && chart.Cursor.Y >= float64(room) {
		first = min(int(min(chart.Cursor.Y, float64(len(names))))/room*room, max(0, len(names)-room))
	}
	shown := min(room, len(names))
	apart := min(3, room/shown)
	s := scale{axis: model.Axis{Max: float64(first), Min: float64(first + shown)}, top: room - apart*shown, rows: rows}
	for i := first; i < first+shown; i++ {
		s.ticks = append(s.ticks, ticks.Tick{Value: float64(i), Label: names[i]})
	}
	return s
}
