package model

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/model/internal/rtext"
)

// numbers is a column that must hold plain numbers.
func (s *rScript) numbers(column string) string {
	if s.column(column).Kind != datasets.Number {
		s.untidy = "some of its numbers are written as text"
	}
	return s.values(column)
}

// own gives a numeric role the file's column, or a copy if it will be changed or its name is awkward.
func (s *rScript) own(role, column string, changes bool) string {
	values := s.numbers(column)
	if name := s.column(column).Name; rtext.IsBare(name) && !changes {
		return name
	}
	return s.derive(role, "{1}", values)
}

func (s *rScript) readOutcome(edited bool) {
	r := s.roles
	if r.Left != "" {
		s.readIntervals()
	} else {
		s.readTimes(edited)
		s.readStatus(edited)
	}
	if r.LeftCensored {
		s.left, s.right = s.derive("left", "ifelse(d${event}, d${time}, 0)"), s.time
		s.time, s.event = "", ""
	}
	switch {
	case r.Entry == "" || r.Entry == "none":
	case r.From != "" && s.column(r.Entry).Kind != datasets.Number:
		s.entry = s.derive("entry", "pmax(0, {1})", s.elapsed(s.dates(r.Entry)))
	default:
		s.entry = s.own("entry", r.Entry, false)
	}
}

func (s *rScript) readIntervals() {
	r := s.roles
	left, right := s.numbers(r.Left), s.numbers(r.Right)
	if s.droppedAny("missing") {
		s.add("d <- d[is.finite({1}) | is.finite({2}), ]", left, right)
	}
	filled := func(role, column, code string) string {
		if slices.ContainsFunc(s.column(column).Values, func(x float64) bool { return !(x >= 0) }) {
			return s.derive(role, code, s.values(column))
		}
		return s.own(role, column, false)
	}
	s.left = filled("left", r.Left, "ifelse(is.finite({1}), {1}, 0)")
	s.right = filled("right", r.Right, "ifelse(is.na({1}), Inf, {1})")
	if s.d.shape == rightCensored {
		s.time, s.event = s.left, s.derive("event", "is.finite(d${right})")
	}
}

func (s *rScript) dates(column string) string {
	if s.column(column).Kind != datasets.Date {
		s.untidy = "its dates can be read in more than one way"
	}
	return s.values(column)
}

// elapsed is the time from the start of follow-up to some dates.
func (s *rScript) elapsed(dates string) string {
	days := map[string]string{"hours": " * 24", "weeks": " / 7", "months": " / (365.25 / 12)", "years": " / 365.25"}[s.cohort.Unit]
	return "as.numeric(" + dates + " - " + s.dates(s.roles.From) + ")" + days
}

// cutoff is the last day of follow-up, as the roles were settled. It is +Inf if there is none.
func (s *rScript) cutoff() float64 {
	for _, taken := range s.cohort.Taken {
		if day, err := time.Parse("cut-off = "+time.DateOnly, taken); err == nil && s.roles.Cutoff != "" {
			return float64(day.Unix()) / secondsADay
		}
	}
	if s.roles.Cutoff != "" && s.roles.From != "" {
		s.untidy = "the cut-off is not a whole day"
	}
	return math.Inf(1)
}

func (s *rScript) hasCutoff() bool { return !math.IsInf(s.cutoff(), 1) }

// statusCounts picks the rows in use whose status is heeded: the cut-off censors the others, whatever theirs.
func (s *rScript) statusCounts() func(i int) bool {
	if !s.hasCutoff() {
		return everyRow
	}
	ends, cutoff := s.column(s.roles.To).Values, s.cutoff()
	return func(i int) bool { return ends == nil || ends[s.rows[i]] <= cutoff }
}

func (s *rScript) readTimes(edited bool) {
	switch r := s.roles; {
	case r.Untimed:
	case s.hasCutoff():
		s.add("cutoff <- {1}", rDate(s.cutoff()))
		s.time = s.derive("time", "{1}", s.elapsed("pmin("+s.dates(r.To)+", cutoff, na.rm = TRUE)"))
	case r.From != "":
		s.time = s.derive("time", "{1}", s.elapsed(s.dates(r.To)))
	default:
		s.time = s.own("time", r.Time[0], edited || len(r.Time) > 1)
		for _, next := range r.Time[1:] {
			s.add("d${time} <- ifelse(is.na(d${time}), {1}, d${time})", s.numbers(next))
		}
	}
}

// readStatus takes the coding from what each code came to mean in the rows in use.
func (s *rScript) readStatus(edited bool) {
	r, test := s.roles, "rep(TRUE, nrow(d))"
	if r.Event != "none" {
		c := s.column(r.Event + r.Censored)
		status, all := s.values(c.Name), s.levelsIn(c, s.statusCounts())
		events := s.levelsIn(c, func(i int) bool {
			return s.cohort.Event[i] && (!r.LeftCensored || s.cohort.Time[i] == s.cohort.Right[i])
		})
		if c.Kind == datasets.Text && len(all) < len(c.Levels) {
			s.add("{1}[!{1} %in% {2}] <- NA", status, rtext.Strings(all))
		}
		if c.Kind == datasets.Number && !s.hasCutoff() && slices.Equal(events, []string{"1"}) && (len(all) == 1 || slices.Equal(all, []string{"0", "1"})) && s.d.shape != competingRisks {
			s.event = s.own("event", c.Name, edited)
			return
		}
		test = status + " == " + rCodes(c, events)
		if len(events) != 1 {
			test = s.fill("ifelse(is.na({1}), NA, {1} %in% {2})", status, rCodes(c, events))
		}
		if s.d.shape == competingRisks {
			defer s.readCauses(c, events)
		}
	}
	if s.hasCutoff() {
		test = s.fill("!is.na({1}) & {1} <= cutoff", s.values(r.To)) + when(r.Event == "none", "", " & "+test)
	}
	s.event = s.derive("event", "{1}", test)
}

// rCodes writes some of a column's values, given as text.
func rCodes(c *datasets.Column, codes []string) string {
	if c.Kind != datasets.Number {
		return rtext.Strings(codes)
	}
	return rtext.Numbers(mapped(codes, parsedNumber))
}

func parsedNumber(text string) float64 {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return when(err == nil, x, math.NaN())
}

func (s *rScript) readCauses(status *datasets.Column, causes []string) {
	if !slices.Equal(causes, s.cohort.Cause.Levels) {
		s.untidy = "a cause is spelt in several ways"
	}
	s.cause = s.derive("cause", "factor(ifelse(d${event}, match({1}, {2}), 0), 0:{3}, {4})",
		s.values(status.Name), rCodes(status, causes), strconv.Itoa(len(causes)), rtext.Strings(append([]string{s.d.censoredLabel()}, causes...)))
}
