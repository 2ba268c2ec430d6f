package model

import (
	"math"
	"strings"

	"github.com/riskset/riskset/stats"
)

// A forestBar is one coefficient on a forest plot.
type forestBar struct {
	name   string
	beta   stats.Estimate
	colour int
	faint  bool
}

// forest plots effects with their limits: ratios on a log axis, and differences on a plain one.
func (e effect) forest(bars []forestBar, method string, level float64, cursor int) Chart {
	// One wild interval should not squeeze all the others.
	furthest, place := 9.0, math.Exp
	if e.additive {
		furthest, place = math.MaxFloat64, func(beta float64) float64 { return beta }
	}
	var low, high float64
	for _, bar := range bars {
		if !math.IsNaN(bar.beta.Lower) {
			low, high = max(-furthest, min(low, bar.beta.Lower)), min(furthest, max(high, bar.beta.Upper))
		}
	}
	margin := when(high-low > when(e.additive, 0, 1e-6), (high-low)/20, 2)
	low, high = low-margin, high+margin
	at := func(beta, row float64) Point { return Point{place(max(low, min(beta, high))), row} }
	chart := Chart{
		Title:  facts(capitalised(e.name)+"s", percent(level)+" limits", method),
		X:      Axis{Label: strings.TrimSpace(e.name + " " + when(e.additive, e.unit, "")), Log: !e.additive, Min: place(low), Max: place(high)},
		Series: []Series{{Shape: Segments, Colour: Neutral, Faint: true, Segments: []Segment{{From: at(0, -0.5), To: at(0, float64(len(bars))-0.5)}}}},
	}
	for i, bar := range bars {
		beta, row := bar.beta, float64(i)
		series := Series{Shape: Segments, Colour: bar.colour, Faint: bar.faint}
		if !math.IsNaN(beta.Lower) {
			series.Segments = []Segment{{From: at(beta.Lower, row), To: at(beta.Upper, row)}}
		}
		if beta.Value > low && beta.Value < high {
			series.Segments = append(series.Segments, Segment{at(beta.Value, row), at(beta.Value, row), EstimateMark})
		}
		chart.Series = append(chart.Series, series)
		chart.Y.Names = append(chart.Y.Names, bar.name+when(math.IsInf(beta.Value, 0), " (→ "+plain(place(beta.Value))+")", ""))
		if i == cursor {
			here := at(when(math.IsNaN(beta.Value), 0, beta.Value), row)
			chart.Cursor = &here
		}
	}
	return chart
}

// chart is the forest plot for a walk whose names and rows both begin with the intercept, which is left out.
func (e effect) chart(method string, names []string, search *stats.Search, level float64) chartSource {
	var bars []forestBar
	for j := 1; j < len(names); j++ {
		bars = append(bars, forestBar{name: names[j], beta: coefficient(search, j, level)})
	}
	return quickChart("forest", func(row int) Chart { return e.forest(bars, method, level, row-1) })
}
