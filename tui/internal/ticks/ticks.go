// Package ticks chooses round values along an axis, for the terminal and for pictures alike.
package ticks

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/riskset/riskset/model"
)

// A Tick is a labelled value.
type Tick struct {
	Value float64
	Label string
}

// Along gives at most about so many round ticks within an axis.
func Along(axis model.Axis, most int) []Tick {
	most = max(most, 2)
	switch {
	case axis.Dates:
		return dates(axis.Min, axis.Max, most)
	case axis.Log && axis.Max/axis.Min >= 4:
		return logarithmic(axis.Min, axis.Max, most)
	}
	span := axis.Max - axis.Min
	for _, step := range Steps(span / float64(most)) {
		if span/step < float64(most) && !isQuarter(step) {
			return Every(step, axis.Min, axis.Max)
		}
	}
	return nil
}

// Steps lists round steps, rising from a little below least to a hundred times it.
func Steps(least float64) []float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	var steps []float64
	for _, multiple := range []float64{1, 2, 2.5, 5, 10, 20, 25, 50, 100} {
		if step := multiple * power; step > 0 && !math.IsInf(step, 0) {
			steps = append(steps, step)
		}
	}
	return steps
}

func isQuarter(step float64) bool {
	return strings.HasPrefix(strconv.FormatFloat(step, 'e', 1, 64), "2.5")
}

// Every gives the multiples of a step from low to high, labelled to one precision.
func Every(step, low, high float64) []Tick {
	const mostTicks = 200
	first := math.Ceil(low/step - 1e-9)
	var ticks []Tick
	for i := 0.0; i < mostTicks && (first+i)*step <= high+step*1e-9; i++ {
		ticks = append(ticks, Tick{(first + i) * step, label((first+i)*step, step)})
	}
	return ticks
}

func label(value, step float64) string {
	decimals := -int(math.Floor(math.Log10(step) + 1e-9))
	if isQuarter(step) {
		decimals++
	}
	text := strconv.FormatFloat(value, 'f', max(0, decimals), 64)
	switch {
	case value == 0 && decimals > 4:
		text = "0"
	case value == 0:
		text = strings.TrimPrefix(text, "-")
	case decimals > 4 && math.Abs(value) < 0.01 || math.Abs(value) >= 1e7:
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', 9, 64), "e")
		power, _ := strconv.Atoi(exponent)
		text = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".") + "e" + strconv.Itoa(power)
	}
	if rest, negative := strings.CutPrefix(text, "-"); negative {
		return "−" + rest
	}
	return text
}

func logarithmic(low, high float64, most int) []Tick {
	decades := math.Log10(high) - math.Log10(low)
	multiples, stride := []float64{1}, math.Ceil(decades/float64(most))
	if decades*3 <= float64(most) || decades < 1.5 {
		multiples = []float64{1, 2, 5}
	} else if decades*2 <= float64(most) {
		multiples = []float64{1, 3}
	}
	var ticks []Tick
	for power := stride * math.Floor(math.Log10(low)/stride); power <= math.Log10(high)+1e-9; power += stride {
		for _, multiple := range multiples {
			if value := multiple * math.Pow(10, power); value >= low*(1-1e-9) && value <= high*(1+1e-9) {
				ticks = append(ticks, Tick{value, label(value, value)})
			}
		}
	}
	return ticks
}

const secondsADay = 24 * 60 * 60

func dates(low, high float64, most int) []Tick {
	at := func(days float64) time.Time { return time.Unix(int64(days*secondsADay), 0).UTC() }
	months := (high - low) / 30.44
	if months < 3 {
		step := math.Ceil((high - low) / float64(most) * 1.5)
		ticks := Every(step, low, high)
		for i := range ticks {
			ticks[i].Label = at(ticks[i].Value).Format(time.DateOnly)
		}
		return ticks
	}
	stride := 1
	for _, stride = range []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 12000} {
		if months/float64(stride) < float64(most) {
			break
		}
	}
	var ticks []Tick
	for month := at(low).Year() * 12 / stride * stride; len(ticks) <= most; month += stride {
		day := time.Date(month/12, time.Month(month%12+1), 1, 0, 0, 0, 0, time.UTC)
		value := float64(day.Unix()) / secondsADay
		if value > high {
			break
		}
		if layout := "2006-01"; value >= low {
			if stride >= 12 {
				layout = "2006"
			}
			ticks = append(ticks, Tick{value, day.Format(layout)})
		}
	}
	return ticks
}
