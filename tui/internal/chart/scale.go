package chart

import (
	"math"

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

// alignedScale widens the axis so that every tick falls exactly on a row, wasting the fewest rows.
func alignedScale(axis model.Axis, rows int) scale {
	best, bestScore := scale{axis, 0, rows, nil}, 0.0
	span := axis.Max - axis.Min
	for _, step := range ticks.Steps(span / 12) {
		low, high := step*math.Floor(axis.Min/step+1e-9), step*math.Ceil(axis.Max/step-1e-9)
		intervals := int(math.Round((high - low) / step))
		if intervals < 1 || intervals > 12 || rows-1 < intervals {
			continue
		}
		apart := (rows - 1) / intervals
		score := span / (high - low) * float64(apart*intervals)
		switch {
		case apart == 1:
			score *= 0.5
		case intervals == 1:
			score *= 0.6
		case intervals == 2 || intervals > 6:
			score *= 0.8
		}
		if score > bestScore {
			widened := axis
			widened.Min, widened.Max = low, high
			best, bestScore = scale{widened, rows - 1 - apart*intervals, rows, ticks.Every(step, low, high)}, score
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
