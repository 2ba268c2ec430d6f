// Package simulate draws censored follow-up from a known distribution.
package simulate

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/dist"
)

// A Censoring is a way in which follow-up ends before the event.
type Censoring uint8

const (
	// Random censoring is independent of the event, with a hazard proportional to the first group's.
	Random Censoring = iota
	// TypeI ends the study at a fixed time.
	TypeI
	// TypeII ends the study at a fixed number of events.
	TypeII
	// Informative censoring takes subjects away in the second half of the time to their event.
	Informative
)

// A Study says what to draw. The same study always gives the same data.
type Study struct {
	// Distribution is that of the first group. One on the whole line is taken given T > 0.
	Distribution dist.Distribution
	// If either ratio is set, every second subject is in group 1, whose times are stretched by
	// TimeRatio and whose hazard is multiplied by HazardRatio.
	TimeRatio, HazardRatio float64
	Subjects               int
	Censoring              Censoring
	// Censored is the share that censoring aims at, from 0 up to but not including 1.
	// Those who never fail are censored as well, after nearly all events.
	Censored float64
	Seed     uint64
}

// Survival is the true S(t) of group 0 or 1.
func (s Study) Survival(group int, t float64) float64 {
	timeRatio, hazardRatio := s.ratios(group)
	return math.Exp(-hazardRatio * (s.Distribution.CumHazard(t/timeRatio) - s.Distribution.CumHazard(0)))
}

// Hazard is the true h(t) of group 0 or 1.
func (s Study) Hazard(group int, t float64) float64 {
	timeRatio, hazardRatio := s.ratios(group)
	return hazardRatio * s.Distribution.Hazard(t/timeRatio) / timeRatio
}

func (s Study) ratios(group int) (timeRatio, hazardRatio float64) {
	if group == 0 {
		return 1, 1
	}
	return cmp.Or(s.TimeRatio, 1), cmp.Or(s.HazardRatio, 1)
}

// Draw gives the follow-up that the study would record.
func Draw(s Study) (stats.Data, error) {
	spent := s.Distribution.CumHazard(0)
	switch {
	case math.IsNaN(spent):
		return stats.Data{}, errors.New("a distribution is needed")
	case s.Subjects < 1:
		return stats.Data{}, errors.New("at least one subject is needed")
	case !(s.Censored >= 0 && s.Censored < 1):
		return stats.Data{}, errors.New("the share censored must be at least 0 and below 1")
	case !(s.TimeRatio >= 0 && s.HazardRatio >= 0):
		return stats.Data{}, errors.New("a ratio must be above 0")
	}
	timeAt := func(cumHazard float64) float64 { return max(0, s.Distribution.InverseCumHazard(spent+cumHazard)) }
	d := stats.Data{Time: make([]float64, s.Subjects), Event: make([]bool, s.Subjects)}
	if s.TimeRatio > 0 || s.HazardRatio > 0 {
		d.Group = make([]int32, s.Subjects)
	}
	// Events have their own stream, so that a change of censoring hides more or less of the same times.
	events, losses := rand.New(rand.NewPCG(s.Seed, 1)), rand.New(rand.NewPCG(s.Seed, 2))
	for i := range d.Time {
		group := 0
		if d.Group != nil {
			group, d.Group[i] = i%2, int32(i%2)
		}
		timeRatio, hazardRatio := s.ratios(group)
		d.Time[i] = timeRatio * timeAt(events.ExpFloat64()/hazardRatio)
	}
	// Of those who ever fail, this is the share of the first group.
	failing := -math.Expm1(spent - s.Distribution.CumHazard(math.Inf(1)))
	end := math.MaxFloat64
	if failing < 1 {
		end = 1.5 * max(1, s.TimeRatio) * timeAt(-math.Log1p(-0.999*failing))
	}
	switch s.Censoring {
	case TypeI:
		end = min(end, timeAt(-math.Log(s.Censored)))
	case TypeII:
		wanted := max(1, int(math.Round(float64(s.Subjects)*(1-s.Censored))))
		end = min(end, slices.Sorted(slices.Values(d.Time))[wanted-1])
	}
	for i, t := range d.Time {
		lost := end
		switch {
		case s.Censoring == Random:
			lost = min(end, timeAt(losses.ExpFloat64()*(1-s.Censored)/s.Censored))
		case s.Censoring == Informative && losses.Float64() < s.Censored:
			lost = min(end, t*(1+losses.Float64())/2)
		}
		d.Time[i], d.Event[i] = min(t, lost), t <= lost
	}
	return d, nil
}
