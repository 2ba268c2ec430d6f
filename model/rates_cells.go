package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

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

// stretch is the part of a band that the data reach.
func (p *personTime) stretch(bands rates.Bands, band int) (start, end float64) {
	start, end = bands.Limits(band)
	return start, min(end, p.lastExit())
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
	starts := series.X
	series.At = func(t float64) float64 {
		band, onBreak := slices.BinarySearch(starts, t)
		if t < 0 || t > p.lastExit() {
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

func (p *personTime) rateChart(title string) Chart {
	return Chart{Title: title, X: p.d.words.timeAxis(p.lastExit()), Y: amountAxis("rate " + p.d.words.per())}
}

func (p *personTime) observedChart(grid rateGrid, row int) Chart {
	cell, level := grid.cells[row], p.confidenceLevel()
	classes, remark := p.classesDrawn(cell.Group)
	chart := p.rateChart(facts("Piecewise hazard", p.d.words.per(), when(p.band, "exact "+percent(level)+" band", ""), remark))
	band := p.piecewise(grid, cell.Group, func(i int) float64 { return grid.cells[i].Rate(level).Lower })
	band.Label, band.Shape, band.Upper = "", Band, p.piecewise(grid, cell.Group, func(i int) float64 { return grid.cells[i].Rate(level).Upper }).At
	chart.Series = []Series{band}
	for _, class := range classes {
		chart.Series = append(chart.Series, p.piecewise(grid, class, func(i int) float64 { return grid.cells[i].Events / grid.cells[i].Exposure }))
	}
	start, end := p.stretch(grid.bands, cell.Band)
	chart.Cursor = &Point{(start + end) / 2, cell.Events / cell.Exposure}
	return chart
}

// survivalChart shows the survival that one class's rates imply, over its Kaplan-Meier curve.
func (p *personTime) survivalChart(grid rateGrid) (drawing, error) {
	curves := inParallel(p.classes.ByGroup(), stats.KaplanMeier)
	return func(row int) Chart {
		cell := grid.cells[row]
		c, rate := curves[cell.Group], p.piecewise(grid, cell.Group, func(i int) float64 { return grid.cells[i].Events / grid.cells[i].Exposure })
		implied := func(t float64) float64 {
			var sum float64
			for band, start := range rate.X {
				if _, end := grid.bands.Limits(band); start < t && rate.At(start) > 0 {
					sum += rate.At(start) * (min(t, end) - max(start, min(t, end, p.firstEntry())))
				}
			}
			return when(t <= c.Last(), math.Exp(-sum), math.NaN())
		}
		start, end := p.stretch(grid.bands, cell.Band)
		return Chart{
			Title: facts("Survival", rate.Label), X: p.d.words.timeAxis(p.lastExit()), Y: unitAxis("survival"),
			Series: []Series{
				{Label: "from the rates", Shape: Smooth, Colour: cell.Group, Dash: 1, At: implied},
				{Label: "Kaplan-Meier", Shape: Steps, Colour: cell.Group, X: c.Time, At: staircase(c.Time, 1, func(i int) float64 { return c.Surv[i] })},
			},
			Cursor: &Point{(start + end) / 2, implied((start + end) / 2)},
		}
	}, nil
}

func (p *personTime) firstEntry() float64 {
	return recall(&p.d.memo, "first entry", func() float64 {
		return slices.Min(append(slices.Clip(p.d.sample.Entry), when(p.d.sample.Entry == nil, 0, math.Inf(1))))
	})
}

// fittedChart draws the model's mean rate in each cell, with the observed ones as dots.
func (p *personTime) fittedChart(grid rateGrid) Chart {
	classes, remark := p.classesDrawn(0)
	chart := p.rateChart(facts("Fitted rates, with the observed as dots", p.d.words.per(), remark))
	for _, class := range classes {
		observed := Series{Shape: Dots, Colour: class}
		for _, cell := range grid.cells {
			if start, end := p.stretch(grid.bands, cell.Band); cell.Group == class {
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
			{"survival", func() (drawing, error) { return p.survivalChart(grid) }},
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
				step.add(aside("These bands are only a suggestion; < > or s put bands in the model."))
			}
			if cell.Events > 0 {
				step.add(aside("That is one %s for every %s.", words.noun, words.withUnit(num(1/rate.Value))))
			}
			return step
		},
	}, nil
}

// recordTable lists every record, as other programs need them for a Poisson model.
func (p *personTime) recordTable() *Table {
	s := p.d.sample
	var rows []int
	var records []rates.Record
	for _, i := range inFileOrder(s) {
		for r := range p.bands.Split(s, i) {
			rows, records = append(rows, i), append(records, r)
		}
	}
	return &Table{Title: "Follow-up split into bands", Rows: len(records), Columns: []Column{
		numberCol("row", "row", countColumn, func(k int) float64 { return float64(p.d.subject(s.Row[rows[k]])) }),
		textCol("band", "band", func(k int) string { return bandLabel(p.bands, records[k].Band) }),
		numberCol("start", "start", timeColumn, func(k int) float64 { return records[k].Start }),
		numberCol("end", "end", timeColumn, func(k int) float64 { return records[k].End }),
		numberCol("exposure", "time", timeColumn, func(k int) float64 { return records[k].End - records[k].Start }),
		numberCol("event", "event", countColumn, func(k int) float64 { return when(records[k].Event, 1.0, 0) }),
		numberCol("n", "n", countColumn, func(k int) float64 { return s.Count(rows[k]) }),
	}}
}

// inFileOrder lists a sample's rows as the data have them.
func inFileOrder(s *stats.Sample) []int {
	places := make([]int, slices.Max(s.Row)+1)
	for i, row := range s.Row {
		places[row] = i + 1
	}
	order := places[:0]
	for _, place := range places {
		if place > 0 {
			order = append(order, place-1)
		}
	}
	return order
}

func (p *personTime) recordWalk() (walk, error) {
	s, bands, words := p.classes, p.shownBands(), p.d.words
	order := inFileOrder(s)
	records := func(row int) []rates.Record { return slices.Collect(bands.Split(s, order[row])) }
	subject := func(row int) int { return p.d.subject(s.Row[order[row]]) }
	table := &Table{Title: "Each row's time at risk in each band", Rows: s.Len(), Columns: []Column{
		numberCol("row", "row", countColumn, func(row int) float64 { return float64(subject(row)) }),
		numberCol("time", "exit", timeColumn, func(row int) float64 { return s.Time[order[row]] }),
		numberCol("event", "event", countColumn, func(row int) float64 { return when(s.Event[order[row]], 1.0, 0) }),
	}}
	for band := range bands.Len() {
		table.Columns = append(table.Columns, numberCol(bandLabel(bands, band), bandLabel(bands, band), timeColumn, func(row int) float64 {
			for r := range bands.Split(s, order[row]) {
				if r.Band == band {
					return r.End - r.Start
				}
			}
			return math.NaN()
		}))
	}
	return walk{
		table: table, knob: p.bandKnob(),
		subjects: func(row int) []int32 { return s.Row[order[row]:][:1] },
		charts: []chartSource{quickChart("follow-up", func(row int) Chart {
			const shown = 8
			first := row / shown * shown
			chart := Chart{Title: "Follow-up cut into bands", X: words.timeAxis(p.lastExit()), Y: Axis{Label: "row"}, Cursor: &Point{s.Time[order[row]], float64(row - first)}}
			chart.Series = make([]Series, bands.Len())
			for band := range chart.Series {
				chart.Series[band] = Series{Label: bandLabel(bands, band), Shape: Segments, Colour: band, Dash: band % 2}
			}
			for k := first; k < min(first+shown, s.Len()); k++ {
				chart.Y.Names = append(chart.Y.Names, strconv.Itoa(subject(k)))
				for _, r := range records(k) {
					mark := when(r.Event, EventMark, when(r.End == s.Time[order[k]], CensorMark, NoMark))
					chart.Series[r.Band].Segments = append(chart.Series[r.Band].Segments, Segment{Point{r.Start, float64(k - first)}, Point{r.End, float64(k - first)}, mark})
				}
			}
			return chart
		})},
		explain: func(row int) Step {
			pieces := records(row)
			start, last := pieces[0].Start, pieces[len(pieces)-1]
			step := Step{Title: "row " + strconv.Itoa(subject(row))}
			step.add(say("Followed from %s to %s, it gives time to %s.", plain(start), words.time(last.End), counted(float64(len(pieces)), "band")),
				result("%s = %s", strings.Join(mapped(pieces, func(r rates.Record) string { return plain(r.End - r.Start) }), " + "), words.time(last.End-start)),
				when(last.Event, say("Its %s counts only in the band %s.", words.noun, bandLabel(bands, last.Band)), say("It is censored: time, but no %s.", words.noun)))
			if n := s.Count(order[row]); n > 1 {
				step.add(say("The row counts %s times.", count(n)))
			}
			step.add(aside("A cell adds up these pieces over its subjects."))
			return step
		},
	}, nil
}
