package ticks

import (
	"strings"
	"testing"

	"github.com/riskset/riskset/model"
)

func TestTicksAreRound(t *testing.T) {
	for want, axis := range map[string]model.Axis{
		"0 200 400 600 800 1000":          {Max: 1022},
		"−0.2 0.0 0.2 0.4 0.6":            {Min: -0.31, Max: 0.7},
		"0 1e-300 2e-300 3e-300 4e-300":   {Max: 4.2e-300},
		"0.2 0.5 1 2 5":                   {Min: 0.15, Max: 6, Log: true},
		"2021-01 2021-04 2021-07 2021-10": {Min: 18620, Max: 18990, Dates: true},
	} {
		var labels []string
		for _, tick := range Along(axis, 6) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
