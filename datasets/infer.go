package datasets

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
)

// free lists the columns that have no part in the outcome yet, and no other role.
func (s *selection) free() []string {
	r := s.roles
	used := slices.Concat(r.Time, r.Strata, []string{r.Event, r.Censored, r.Entry, r.From, r.To, r.Left, r.Right, r.Deaths, r.Withdrawn, r.Entering, r.Weights, r.Cluster})
	return slices.DeleteFunc(s.frame.Names(), func(name string) bool { return slices.Contains(used, name) })
}

// only returns the one free column with one of the names, or "".
func (s *selection) only(names string) string {
	found := slices.DeleteFunc(s.free(), func(name string) bool { return !parseHeading(name).is(names) })
	if len(found) != 1 {
		return ""
	}
	return found[0]
}

func (s *selection) inferInterval() {
	r := &s.roles
	left, right := r.Left, r.Right
	if left == "" {
		left = s.only("left lefttime ltime")
	}
	if right == "" {
		right = s.only("right righttime rtime")
	}
	// Beside a column named time, left and right are more likely two eyes or two hands.
	if left != "" && right != "" && (r.hasInterval() || s.only("time futime") == "") {
		r.Left, r.Right = left, right
	}
}

// inferStset takes the roles that Stata's stset has left in the file.
func (s *selection) inferStset(ctx context.Context) error {
	r, names := &s.roles, s.frame.names
	if r.hasInterval() || len(r.EventValues) > 0 || !slices.Contains(names, "_t") || !slices.Contains(names, "_d") {
		return nil
	}
	if r.Time, r.Event = []string{"_t"}, "_d"; r.Entry != "" || !slices.Contains(names, "_t0") {
		return nil
	}
	columns, err := s.frame.Columns(ctx, "_t0")
	if err == nil && columns[0].Summary().Max > 0 {
		r.Entry = "_t0"
	}
	return err
}

func (s *selection) inferCounts() {
	r := &s.roles
	roles := []*string{&r.Deaths, &r.Withdrawn, &r.Entering}
	found, n := []string{s.only("deaths ndeaths events"), s.only("withdrawn withdrawals nwithdrawn"), s.only("entering nenter nentering")}, 0
	for i, role := range roles {
		if *role != "" {
			found[i] = *role
			n++
		}
	}
	if n >= 2 || len(slices.DeleteFunc(slices.Clone(found), func(name string) bool { return name == "" })) < 2 {
		return
	}
	if n == 1 || s.only("status event") == "" {
		for i, role := range roles {
			*role = found[i]
		}
	}
}

// candidates returns the free columns whose values suit a role and whose names rank best for it.
func (s *selection) candidates(ctx context.Context, rank func(heading) int, suits func(*Column) bool) ([]string, error) {
	free := s.free()
	ranks := make([]int, len(free))
	for i, name := range free {
		ranks[i] = rank(parseHeading(name))
	}
	var found []string
	for want := certain; want > unsuited && len(found) == 0; want-- {
		for i, name := range free {
			if ranks[i] != want {
				continue
			}
			c, err := s.frame.glimpse(ctx, name)
			if err != nil {
				return nil, err
			}
			if suits(c) {
				found = append(found, name)
			}
		}
	}
	return found, nil
}

func anyName(heading) int { return certain }

// holdsTimes allows some values that are no numbers, so that a typo is reported as one.
func holdsTimes(c *Column) bool {
	if c.Kind != Text {
		return c.Kind == Number
	}
	numbers := 0
	for _, level := range c.Levels {
		if number, _ := cell.CutBound(intervalStart(level)); new(cell.Marks).See(number) {
			numbers++
		}
	}
	return 2*numbers >= len(c.Levels)
}

func holdsDates(c *Column) bool {
	if c.Kind != Text {
		return c.Kind == Date
	}
	found := false
	for _, level := range c.Levels {
		_, isDate := cell.ParseDate(level)
		if found = found || isDate; !isDate && !cell.Placeholder(level) {
			return false
		}
	}
	return found
}

// holdsCodes reports whether a column has as few values as a status does.
func holdsCodes(c *Column) bool {
	const most = 12
	if c.Kind == Text {
		return len(foldCodes(c).names) <= most
	}
	return c.Kind == Number && !slices.ContainsFunc(c.Values, func(v float64) bool { return math.Abs(v-math.Round(v)) > 0 }) && c.Summary().Distinct <= most
}

// holdsOutcomes reports whether a column's words, such as alive and dead, make it a status under any name.
func holdsOutcomes(c *Column) bool {
	if c.Kind != Text || !holdsCodes(c) {
		return false
	}
	names := foldCodes(c).names
	has := func(want sense) bool {
		return slices.ContainsFunc(names, func(name string) bool { return senseOf(name) == want })
	}
	return has(happened) && has(pending) && !has(unknown)
}

func (s *selection) inferTime(ctx context.Context) error {
	found, err := s.candidates(ctx, heading.timeRank, func(c *Column) bool {
		h := parseHeading(c.Name)
		isCalendarYear := h.unit == "years" && h.singular && c.Summary().Min > 1800
		return !isCalendarYear && (holdsTimes(c) || c.Kind == Text && h.timeRank() == certain && !holdsDates(c))
	})
	if err != nil {
		return err
	}
	if len(found) == 0 && len(s.frame.names) == 1 {
		found = s.free()
	}
	if found = s.narrow(found, s.roles.Event+s.roles.Censored); len(found) == 1 {
		s.roles.Time = found
		return nil
	}
	text := fmt.Sprintf("%s could each be the time; choose with --time", list(found, "and"))
	var dates []string
	if len(found) == 0 {
		if found, err = s.candidates(ctx, anyName, holdsTimes); err != nil {
			return err
		}
		if dates, err = s.candidates(ctx, anyName, holdsDates); err != nil {
			return err
		}
		text = fmt.Sprintf("no column is named like a time; name it with --time, or two dates with --from and --to (the columns are %s)", list(s.frame.names, "and"))
	}
	var answers []Answer
	if len(dates) > 1 {
		answers = answersFor("from", "the time since %s", dates)
	}
	return s.frame.ask(text, "Which column is the time?", append(answers, answersFor("time", "%s", found)...))
}

// narrow breaks a tie in favour of the one candidate that is not a group or a covariate, or that
// speaks of the same end point as another column.
func (s *selection) narrow(found []string, other string) []string {
	for _, unfit := range []func(name string) bool{
		func(name string) bool { return slices.Contains(s.describing(), name) },
		func(name string) bool { return !parseHeading(name).sharesTopic(parseHeading(other)) },
	} {
		if rest := slices.DeleteFunc(slices.Clone(found), unfit); len(rest) == 1 {
			return rest
		}
	}
	return found
}

// askDates asks for whichever of the two dates is not named.
func (s *selection) askDates(ctx context.Context) error {
	flag, prompt := "to", "On which date does follow-up end?"
	if s.roles.From == "" {
		flag, prompt = "from", "On which date does follow-up begin?"
	} else if s.roles.To != "" {
		return nil
	}
	dates, err := s.candidates(ctx, anyName, holdsDates)
	if err != nil {
		return err
	}
	return s.frame.ask("time from dates needs both --from and --to; add --"+flag, prompt, answersFor(flag, "%s", dates))
}

func (s *selection) inferStatus(ctx context.Context) error {
	r := &s.roles
	found, err := s.candidates(ctx, heading.statusRank, func(c *Column) bool {
		return holdsCodes(c) || parseHeading(c.Name).is("status cnsr") && c.Kind != Date
	})
	if err == nil && len(found) == 0 {
		found, err = s.candidates(ctx, anyName, holdsOutcomes)
	}
	if err == nil && len(found) == 0 && r.Untimed {
		found = slices.DeleteFunc([]string{s.only("case")}, func(name string) bool { return name == "" })
	}
	if err != nil {
		return err
	}
	if found = s.narrow(found, strings.Join(r.Time, " ")); len(found) == 1 {
		return s.takeStatus(ctx, found[0])
	}
	if len(found) > 1 {
		return s.frame.ask(fmt.Sprintf("%s could each be the status; choose with --event or --censored", list(found, "and")), "Which column is the status?", statusAnswers(found))
	}
	times, err := s.frame.timeColumns(ctx, r.Time)
	if err != nil {
		return err
	}
	if r.hasDates() || s.frame.allTimed || len(s.free()) == 0 && !r.Untimed || slices.ContainsFunc(times, hasBounds) {
		r.Event = none
		return nil
	}
	found, err = s.candidates(ctx, anyName, func(c *Column) bool { return holdsCodes(c) && len(foldCodes(c).names) <= 4 })
	if err != nil {
		return err
	}
	return s.frame.ask(
		fmt.Sprintf("no column is named like a status; name it with --event or --censored, or give --event none if every row is an event (the other columns are %s)", list(s.free(), "and")),
		"Which column is the status?", append(statusAnswers(found), Answer{"none: every row is an event", "event", none}))
}

func statusAnswers(names []string) []Answer {
	var answers []Answer
	for _, name := range names {
		switch h := parseHeading(name); {
		case h.isDoubtful():
			answers = append(answers, Answer{name + ", where 1 is an event", "event", name}, Answer{name + ", where 1 is censored", "censored", name})
		case h.meansCensored():
			answers = append(answers, Answer{name, "censored", name})
		default:
			answers = append(answers, Answer{name, "event", name})
		}
	}
	return answers
}

// takeStatus gives a column the role that its name implies.
func (s *selection) takeStatus(ctx context.Context, name string) error {
	r := &s.roles
	switch h := parseHeading(name); {
	case len(r.EventValues) > 0 || r.CensorValue != "":
		r.Event = name
	case h.isDoubtful():
		columns, err := s.frame.Columns(ctx, name)
		if err != nil {
			return err
		}
		if !holdsOutcomes(columns[0]) {
			return s.askSense(columns[0])
		}
		r.Event = name
	case h.meansCensored():
		r.Censored = name
	default:
		r.Event = name
	}
	return nil
}

// inferEntry takes a column as the entry only if its name can mean nothing else.
func (s *selection) inferEntry(ctx context.Context) error {
	r := &s.roles
	name := ""
	if len(r.Time) == 1 && !r.hasCounts() && !r.LeftCensored {
		names := "entry entrytime"
		if parseHeading(r.Time[0]).is("stop tstop stoptime") {
			names += " start tstart starttime"
		}
		name = s.only(names)
	}
	if name != "" {
		c, err := s.frame.glimpse(ctx, name)
		if err != nil {
			return err
		}
		// An entry_year beside days is a point in the calendar.
		if h := parseHeading(name); !holdsTimes(c) || h.unit != "" && (h.singular || h.unit != parseHeading(r.Time[0]).unit) {
			name = ""
		}
	}
	if r.Entry == "" || r.Entry == none && name == "" {
		r.Entry, s.entryInferred = name, name != ""
	}
	if r.SinceEntry && (r.Entry == "" || r.Entry == none) {
		return errors.New("--clock entry counts time from each row's entry; name that column with --entry")
	}
	return nil
}
