package datasets

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
)

// readOutcome fills in when each row ends, and how.
func (s *selection) readOutcome() error {
	r, c := &s.roles, &s.cohort
	if r.hasInterval() {
		return s.readIntervals()
	}
	switch {
	case r.hasDates():
		s.take("time", r.From+" to "+r.To)
	case !r.Untimed:
		s.take("time", strings.Join(r.Time, " or "))
	}
	err := s.readStatus()
	var bounds []cell.Bound
	switch {
	case err != nil:
	case r.Untimed:
		c.Time = slices.Repeat([]float64{1}, s.frame.rows)
	case r.hasDates():
		err = s.readDates()
	default:
		bounds, err = s.readTimes()
	}
	if err != nil {
		return err
	}
	if r.Event == none {
		switch {
		case bounds != nil:
			s.take("status", "marks on the times")
		case r.Cutoff != "":
			s.take("status", "an event unless past the cut-off")
		default:
			s.take("status", "every row an event")
		}
	}
	s.dropUncoded(s.status, r.Event+r.Censored)
	return s.applyBounds(bounds)
}

// readTimes takes each row's first time that is not blank, and returns the marks on them, if any.
func (s *selection) readTimes() ([]cell.Bound, error) {
	var times []float64
	var bounds []cell.Bound
	anyBlank := false
	for k, name := range s.roles.Time {
		c := s.columns[name]
		values, err := s.numbersWithin(c, func(text string) string { number, _ := cell.CutBound(text); return number })
		if err != nil {
			return nil, err
		}
		if c.bounds != nil {
			bounds = c.bounds
		} else if hasBounds(c) {
			if bounds == nil {
				bounds = make([]cell.Bound, len(values))
			}
			for row, code := range c.Codes {
				if code >= 0 && (k == 0 || math.IsNaN(times[row])) {
					_, bounds[row] = cell.CutBound(c.Levels[code])
				}
			}
		}
		if k > 0 {
			values = slices.Clone(values)
			for row, earlier := range times {
				if !math.IsNaN(earlier) {
					values[row] = earlier
				}
			}
		}
		if anyBlank, err = s.checkTimes(values, name); err != nil {
			return nil, err
		}
		times = values
	}
	if s.cohort.Time = times; anyBlank {
		s.dropNaN(times, strings.Join(s.roles.Time, " and "))
	}
	return bounds, nil
}

// applyBounds censors the marked times, and turns the data into intervals if any is left-censored.
func (s *selection) applyBounds(bounds []cell.Bound) error {
	c := &s.cohort
	for row, bound := range bounds {
		if bound == cell.Above && c.Event[row] && s.status != nil && s.kept(row) {
			return s.frame.errorAt(row, "the time %s+ is marked as censored, but %s says it is an event; correct one, or give --event none",
				formatNumber(c.Time[row]), s.roles.Event+s.roles.Censored)
		}
		c.Event[row] = c.Event[row] && bound != cell.Above
	}
	if bounds != nil && s.status == nil {
		s.note("event_coding", "A time written like 12+ is censored, one like <3 is left-censored, and a plain one is an event.")
	}
	if !s.roles.LeftCensored && !slices.Contains(bounds, cell.Below) {
		return nil
	}
	if s.roles.Competing {
		return s.frame.errorf("competing risks cannot have left-censored times such as <3")
	}
	c.Right, c.Time = slices.Clone(c.Time), slices.Clone(c.Time)
	for row, event := range c.Event {
		switch {
		case bounds != nil && bounds[row] == cell.Below || !event && s.roles.LeftCensored:
			c.Time[row], c.Event[row] = 0, true
		case !event:
			c.Right[row] = math.Inf(1)
		}
	}
	return nil
}

func (s *selection) readIntervals() error {
	r, c := s.roles, &s.cohort
	s.take("time", "("+r.Left+", "+r.Right+"]")
	left, err := s.numbers(s.columns[r.Left])
	if err != nil {
		return err
	}
	right, err := s.numbers(s.columns[r.Right])
	if err != nil {
		return err
	}
	c.Time, c.Right, c.Event = slices.Clone(left), slices.Clone(right), make([]bool, len(left))
	for row := range left {
		leftOpen := math.IsNaN(left[row]) || math.IsInf(left[row], -1)
		if leftOpen {
			c.Time[row] = 0
		}
		if math.IsNaN(right[row]) {
			c.Right[row] = math.Inf(1)
		}
		c.Event[row] = !math.IsInf(c.Right[row], 1)
		switch {
		case !s.kept(row):
		case leftOpen && !c.Event[row]:
			s.drop(row, "missing "+r.Left+" and "+r.Right)
		case c.Right[row] < 0:
			return s.frame.errorIn(s.columns[r.Right], row, "%s is negative (%s); correct it, or leave it blank if the event was never seen", r.Right, formatNumber(right[row]))
		case c.Time[row] > c.Right[row]:
			return s.frame.errorAt(row, "%s (%s) is after %s (%s); swap or correct them", r.Left, formatNumber(left[row]), r.Right, formatNumber(right[row]))
		}
	}
	_, err = s.checkTimes(c.Time, r.Left)
	return err
}

func (s *selection) readEntry() error {
	r, c := s.roles, &s.cohort
	if r.Entry == "" || r.Entry == none {
		return nil
	}
	entry, err := s.entryTimes(s.columns[r.Entry])
	if err != nil {
		return err
	}
	if _, err := s.checkTimes(entry, r.Entry); err != nil {
		return err
	}
	s.take("entry", r.Entry)
	s.dropNaN(entry, r.Entry)
	mend := "correct it"
	if s.entryInferred {
		mend += ", or give --entry none if " + r.Entry + " is no delayed entry"
	}
	for row, exit := range c.Time {
		isInterval := c.Right != nil && c.Event[row] && c.Right[row] > exit
		if isInterval {
			// An event known only to precede Right still follows the entry.
			if exit = c.Right[row]; c.Time[row] == 0 {
				c.Time[row] = entry[row]
			}
		}
		switch {
		case !s.kept(row):
		case entry[row] > exit || entry[row] > c.Time[row]:
			return s.frame.errorAt(row, "the entry (%s = %s) is after the exit (%s); %s", r.Entry, formatNumber(entry[row]), formatNumber(min(exit, c.Time[row])), mend)
		case entry[row] == exit:
			s.drop(row, "with entry equal to exit")
		}
	}
	if !r.SinceEntry {
		c.Entry = entry
		return nil
	}
	s.take("clock", "time since entry")
	c.Time, c.Right = minus(c.Time, entry), minus(c.Right, entry)
	return nil
}

func minus(values, origin []float64) []float64 {
	values = slices.Clone(values)
	for i := range values {
		values[i] -= origin[i]
	}
	return values
}

func (s *selection) readWeights() error {
	name := s.roles.Weights
	if name == "" {
		return nil
	}
	weights, err := s.counts(s.columns[name])
	if err != nil {
		return err
	}
	s.take("weights", name)
	s.dropNaN(weights, name)
	for row, weight := range weights {
		if weight == 0 {
			s.drop(row, "with weight 0")
		}
	}
	s.cohort.Weight = weights
	return nil
}

// needsExactTimes is the error for a role that intervals and grouped counts cannot serve, if one is set.
func (r Roles) needsExactTimes() error {
	flag := "--after"
	if r.Until != 0 {
		flag = "--until"
	} else if r.After == 0 {
		return nil
	}
	return errors.New(flag + " needs to know who was still followed at that time, which intervals and grouped counts do not tell; leave it out")
}

func (s *selection) applyAfter() error {
	after, c := s.roles.After, &s.cohort
	if after == 0 {
		return nil
	}
	if c.Right != nil {
		return s.roles.needsExactTimes()
	}
	entry, reason := slices.Repeat([]float64{after}, len(c.Time)), "not followed past "+formatNumber(after)
	for row, exit := range c.Time {
		if exit <= after {
			s.drop(row, reason)
		} else if c.Entry != nil {
			entry[row] = max(after, c.Entry[row])
		}
	}
	c.Entry = entry
	return nil
}

// applyUntil ends follow-up at a time. An event at that very time still counts.
func (s *selection) applyUntil() error {
	until, c := s.roles.Until, &s.cohort
	if until == 0 {
		return nil
	}
	if c.Right != nil {
		return s.roles.needsExactTimes()
	}
	s.take("censored at", formatNumber(until))
	reason := "entering at or after " + formatNumber(until)
	c.Time = slices.Clone(c.Time)
	for row, exit := range c.Time {
		if c.Entry != nil && c.Entry[row] >= until {
			s.drop(row, reason)
		} else if exit > until {
			c.Time[row], c.Event[row] = until, false
		}
	}
	return nil
}

// unit is the one that was given, or that the time's name or label tells.
func (s *selection) unit() string {
	r := s.roles
	if r.Unit != "" {
		return Clean(cmp.Or(cell.Unit(strings.ToLower(r.Unit)), r.Unit))
	}
	for _, name := range append(slices.Clone(r.Time), r.Left, r.Right) {
		if c := s.columns[name]; c != nil {
			if unit := cmp.Or(parseHeading(name).unit, parseHeading(c.Label).unit); unit != "" {
				return unit
			}
		}
	}
	return ""
}
