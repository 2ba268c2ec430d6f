package model

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/rates"
)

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
		table: table, knob: p.bandKnob(), predicts: bandLabel(bands, min(1, bands.Len()-1)), given: []string{"time", "event"},
		ask:      func(int) string { return "How much of the next row's follow-up falls in that band?" },
		subjects: func(row int) []int32 { return s.Row[order[row]:][:1] },
		charts: []chartSource{quickChart("follow-up", func(row int) Chart {
			const shown = 8
			first := row / shown * shown
			chart := Chart{Title: "Follow-up cut into bands", X: p.timeAxis(), Y: Axis{Label: "row"}, Cursor: &Point{s.Time[order[row]], float64(row - first)}}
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
