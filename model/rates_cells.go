package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/rates"
)

// A rateGrid is the cells of one choice of bands, with the events that a model expects in them.
type rateGrid struct {
	bands    rates.Bands
	cells    []rates.Cell
	expected []float64 // nil without a model
}

// tabulate takes a model with the same bands, or nil.
func (p *personTime) tabulate(bands rates.Bands, m *rates.Model) (rateGrid, error) {
	cells, err := rates.Tabulate(p.classes, bands)
	grid := rateGrid{bands: bands, cells: cells}
	if err == nil && m != nil {
		grid.expected = m.Expected(p.classes, cells)
	}
	return grid, err
}

func (p *personTime) lastExit() float64 { return p.d.sample.Time[p.d.sample.Len()-1] }

// suggestedBreaks cut follow-up at round times into about so many bands with equal numbers of events.
func (p *personTime) suggestedBreaks(bands int) []float64 {
	s, breaks := p.d.sample, []float64{0}
	var events float64
	for i, next := 0, 1; i < s.Len() && next < bands; i++ {
		if !s.Event[i] {
			continue
		}
		for events += s.Count(i); next < bands && events >= p.d.totals.Events*float64(next)/float64(bands); next++ {
			// Late entry, as on a scale of age, puts the bands close together far from 0.
			if t := toDigits(s.Time[i], when(s.Time[0] > p.lastExit()/2, 3, 2)); t > breaks[len(breaks)-1] && t < p.lastExit() {
				breaks = append(breaks, t)
			}
		}
	}
	return breaks
}

// usualBands gives each cell some eight events, within reason.
func (p *personTime) usualBands() int {
	return clamp(int(p.d.totals.Events/float64(8*len(p.labels))), 2, 6)
}

// shownBands are the model's, or else suggested ones, so that there is a hazard to look at.
func (p *personTime) shownBands() rates.Bands {
	if len(p.rates.breaks) > 0 {
		return p.bands
	}
	bands, _ := rates.NewBands(p.suggestedBreaks(p.usualBands())) // they rise
	return bands
}

// bandKnob makes more or fewer bands, which then enter the model.
func (p *personTime) bandKnob() *knob {
	const most = 24
	return &knob{label: "bands", turn: func(s *State, _, by int) error {
		now := len(p.suggestedBreaks(p.usualBands()))
		if bands, _ := rates.NewBands(s.rates.breaks); len(s.rates.breaks) > 0 {
			now = bands.Len()
		}
		for wanted := now + by; wanted >= 1 && wanted <= most; wanted += by {
			if breaks := p.suggestedBreaks(wanted); (len(breaks)-now)*by > 0 {
				s.rates.breaks = breaks
				return nil
			}
		}
		return errors.New("the bands go no further; type any breaks under s")
	}}
}

func (p *personTime) cellTable(bands rates.Bands, m *rates.Model) (*Table, error) {
	grid, err := p.tabulate(bands, m)
	return p.gridTable(grid), err
}

func (p *personTime) gridTable(grid rateGrid) *Table {
	cells, level := grid.cells, p.confidenceLevel()
	rate := func(name string, part func(stats.Estimate) float64) Column {
		return numberCol(name, name, numberColumn, func(row int) float64 { return part(cells[row].Rate(level)) })
	}
	table := &Table{Title: fmt.Sprintf("Rates %s in bands (a, b], exact %s limits", p.d.words.per(), percent(level)), Rows: len(cells), Columns: []Column{
		textCol("group", "group", func(row int) string { return p.labels[cells[row].Group] }),
		textCol("band", "band", func(row int) string { return bandLabel(grid.bands, cells[row].Band) }),
		numberCol("events", "events", countColumn, func(row int) float64 { return cells[row].Events }),
		numberCol("exposure", "time", timeColumn, func(row int) float64 { return cells[row].Exposure }),
		rate("rate", func(e stats.Estimate) float64 { return e.Value }),
		rate("lower", func(e stats.Estimate) float64 { return e.Lower }),
		rate("upper", func(e stats.Estimate) float64 { return e.Upper }),
	}}
	if grid.expected != nil {
		table.Columns = append(table.Columns, sliceCol("expected", "model's events", numberColumn, grid.expected))
	}
	return table
}

// stretch is the part of a cell's band that its follow-up reaches.
func (p *personTime) stretch(bands rates.Bands, cell rates.Cell) (start, end float64) {
	start, end = bands.Limits(cell.Band)
	return max(start, p.firstEntry()), min(end, p.ends[cell.Group])
}

// piecewise is one class's value in each band, as a function of time.
func (p *personTime) piecewise(grid rateGrid, class int, value func(cell int) float64) Series {
	series := Series{Label: when(len(p.labels) > 1, p.labels[class], ""), Shape: Steps, Colour: class}
	heights := slices.Repeat([]float64{math.NaN()}, grid.bands.Len())
	first, _ := slices.BinarySearchFunc(grid.cells, class, func(c rates.Cell, class int) int { return c.Group - class })
	for i := first; i < len(grid.cells) && grid.cells[i].Group == class; i++ {
		heights[grid.cells[i].Band] = value(i)
	}
	for band := range heights {
		start, _ := grid.bands.Limits(band)
		series.X = append(series.X, start)
	}
	starts, from := series.X, p.firstEntry()
	series.At = func(t float64) float64 {
		band, onBreak := slices.BinarySearch(starts, t)
		if t < from || t > p.ends[class] {
			return math.NaN()
		}
		return heights[when(onBreak, band, band-1)]
	}
	return series
}

func (p *personTime) classesDrawn(focus int) ([]int, string) {
	all := make([]int, len(p.labels))
	for i := range all {
		all[i] = i
	}
	return drawn(all, focus)
}

// timeAxis leaves out the time before anyone has entered, as on a scale of age.
func (p *personTime) timeAxis() Axis {
	axis := p.d.words.timeAxis(p.lastExit())
	axis.Min = p.firstEntry()
	return axis
}

func (p *personTime) rateChart(title string) Chart {
	return Chart{Title: title, X: p.timeAxis(), Y: amountAxis("rate " + p.d.words.per())}
}

func (p *personTime) observedChart(grid rateGrid, row int) Chart {
	cell, level := grid.cells[row], p.confidenceLevel()
	classes, remark := p.classesDrawn(cell.Group)
	chart := p.rateChart(facts("Piecewise hazard", p.d.words.per(), when(grid.bands.Len() > p.bands.Len(), "bands not in the model", ""), when(p.band, "exact "+percent(level)+" band", ""), remark))
	band := p.piecewise(grid, cell.Group, func(i int) float64 { return grid.cells[i].Rate(level).Lower })
	band.Label, band.Shape, band.Upper = "", Band, p.piecewise(grid, cell.Group, func(i int) float64 { return grid.cells[i].Rate(level).Upper }).At
	chart.Series = []Series{band}
	for _, class := range classes {
		chart.Series = append(chart.Series, p.piecewise(grid, class, func(i int) float64 { return grid.cells[i].Events / grid.cells[i].Exposure }))
	}
	start, end := p.stretch(grid.bands, cell)
	chart.Cursor = &Point{(start + end) / 2, cell.Events / cell.Exposure}
	return chart
}

// survivalChart shows the survival that one class's rates imply, over its Kaplan-Meier curve.
func (p *personTime) survivalChart(grid rateGrid) drawing {
	curves, from := inParallel(p.classes.ByGroup(), stats.KaplanMeier), p.firstEntry()
	return func(row int) Chart {
		cell := grid.cells[row]
		c, rate := curves[cell.Group], p.piecewise(grid, cell.Group, func(i int) float64 { return grid.cells[i].Events / grid.cells[i].Exposure })
		implied := func(t float64) float64 {
			var sum float64
			for band, start := range rate.X {
				_, end := grid.bands.Limits(band)
				if start = max(start, from); start < min(t, end) && rate.At(start) > 0 {
					sum += rate.At(start) * (min(t, end) - start)
				}
			}
			return when(t <= c.Last(), math.Exp(-sum), math.NaN())
		}
		start, end := p.stretch(grid.bands, cell)
		return Chart{
			Title: facts("Survival", rate.Label), X: p.timeAxis(), Y: unitAxis("survival"),
			Series: []Series{
				{Label: "from the rates", Shape: Smooth, Colour: cell.Group, Dash: 1, At: implied},
				{Label: "Kaplan-Meier", Shape: Steps, Colour: cell.Group, X: c.Time, At: staircase(c.Time, 1, func(i int) float64 { return c.Surv[i] })},
			},
			Cursor: &Point{(start + end) / 2, implied((start + end) / 2)},
		}
	}
}

func (p *personTime) firstEntry() float64 {
	if p.d.sample.Entry == nil {
		return 0
	}
	return recall(&p.d.memo, "first entry", func() float64 { return slices.Min(p.d.sample.Entry) })
}

// fittedChart draws the model's mean rate in each cell, with the observed ones as dots.
func (p *personTime) fittedChart(grid rateGrid) Chart {
	classes, remark := p.classesDrawn(0)
	chart := p.rateChart(facts("Fitted rates, with the observed as dots", p.d.words.per(), remark))
	for _, class := range classes {
		observed := Series{Shape: Dots, Colour: class}
		for _, cell := range grid.cells {
			if start, end := p.stretch(grid.bands, cell); cell.Group == class {
				observed.Points = append(observed.Points, Point{(start + end) / 2, cell.Events / cell.Exposure})
			}
		}
		chart.Series = append(chart.Series, p.piecewise(grid, class, func(i int) float64 { return grid.expected[i] / grid.cells[i].Exposure }), observed)
	}
	return chart
}

func (p *personTime) cellWalk() (walk, error) {
	grid, err := p.tabulate(p.shownBands(), nil)
	if err != nil {
		return walk{}, err
	}
	level, words := p.confidenceLevel(), p.d.words
	return walk{
		table: p.gridTable(grid), knob: p.bandKnob(),
		charts: []chartSource{
			quickChart("hazard", func(row int) Chart { return p.observedChart(grid, row) }),
			{"survival", func() (drawing, error) { return p.survivalChart(grid), nil }},
		},
		predicts: "rate", given: []string{"band", "events", "exposure"},
		mistakes: func(row int) []mistake {
			return []mistake{{grid.cells[row].Exposure / grid.cells[row].Events, "That is the time for each event: the rate is events over time."}}
		},
		explain: func(row int) Step {
			cell := grid.cells[row]
			rate := cell.Rate(level)
			step := Step{Title: facts(when(len(p.labels) > 1, p.labels[cell.Group], ""), words.withUnit(bandLabel(grid.bands, cell.Band)))}
			if row == 0 {
				step.add(say("A rate is events over time at risk.").optional())
			}
			step.add(say("Here %s in %s.", words.happen(cell.Events), p.personTime(cell.Exposure)),
				result("%s/%s = %s %s", count(cell.Events), exposure(cell.Exposure), num(rate.Value), words.per()),
				working("exact %s", within(rate, level)))
			if len(p.rates.breaks) == 0 {
				step.add(say("The bands are only shown: the model's rate is the same at all times.").optional(), aside("< > or s put bands in the model."))
			}
			if cell.Events > 0 {
				step.add(aside("That is one %s for every %s.", words.noun, p.personTime(toDigits(1/rate.Value, 3))))
			}
			return step
		},
	}, nil
}
