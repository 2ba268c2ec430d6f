package datasets

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// settle checks the roles, spells their columns as the file does, and infers the empty ones.
func (s *selection) settle(ctx context.Context) error {
	r := &s.roles
	r.clearNone()
	if err := cmp.Or(r.conflict(), s.spell()); err != nil {
		return err
	}
	if !r.hasDates() && !r.hasCounts() && !r.hasStatus() && !r.Untimed && !r.LeftCensored && !r.Competing && len(r.Time) == 0 {
		s.inferInterval()
		if err := s.inferStset(ctx); err != nil {
			return err
		}
	}
	if !r.hasDates() && !r.hasInterval() && !r.hasStatus() && !r.Untimed && len(r.EventValues) == 0 {
		s.inferCounts()
	}
	var err error
	switch {
	case r.hasInterval() && (r.Left == "" || r.Right == ""):
		return errors.New("intervals need both --left and --right")
	case r.hasDates():
		err = s.askDates(ctx)
	case !r.hasInterval() && !r.Untimed && len(r.Time) == 0:
		err = s.inferTime(ctx)
	}
	if err == nil && !r.hasInterval() && !r.hasCounts() && !r.hasStatus() {
		err = s.inferStatus(ctx)
	}
	if err != nil {
		return err
	}
	if r.Cutoff != "" && !r.hasDates() {
		return errors.New("--cutoff needs dates; name them with --from and --to")
	}
	return cmp.Or(s.inferEntry(ctx), r.conflict())
}

// conflict refuses roles that contradict each other.
func (r Roles) conflict() error {
	timed := len(r.Time) > 0
	for _, c := range []struct {
		found bool
		text  string
	}{
		{r.Event != "" && r.Censored != "", "--event and --censored both name the status; give one"},
		{r.hasInterval() && (timed || r.hasDates() || r.hasCounts()), "--left and --right give the time; leave out --time, --from, --to and grouped counts"},
		{r.hasInterval() && (r.hasStatus() && !isNone(r.Event) || r.LeftCensored || len(r.EventValues) > 0), "--left and --right say what is censored; leave out the status flags"},
		{r.hasDates() && (timed || r.hasCounts()), "--from and --to give the time; leave out --time and grouped counts"},
		{r.hasCounts() && (r.hasStatus() || r.LeftCensored || r.Weights != "" || r.Entry != "" && !isNone(r.Entry)), "grouped counts take no status, --entry or --weights"},
		{r.Competing && (r.hasInterval() || r.hasCounts() || r.LeftCensored), "competing risks need a time and a status column for each subject"},
		{!(r.After >= 0) || math.IsInf(r.After, 0), "--after must be a time of 0 or more"},
		{!(r.Until >= 0) || math.IsInf(r.Until, 0), "--until must be a time above 0"},
		{r.Until > 0 && r.Until <= r.After, "--until must be later than --after, or no follow-up is left"},
	} {
		if c.found {
			return errors.New(c.text)
		}
	}
	return nil
}

// spell rewrites each role's column as the file spells it.
func (s *selection) spell() error {
	r := &s.roles
	names := []*string{&r.Censored, &r.Calendar, &r.Left, &r.Right, &r.From, &r.To, &r.Deaths, &r.Withdrawn, &r.Entering, &r.Cluster, &r.Weights}
	for _, name := range []*string{&r.Event, &r.Entry} {
		if isNone(*name) {
			*name = none
		} else {
			names = append(names, name)
		}
	}
	for _, several := range []*[]string{&r.Time, &r.Covariates} {
		*several = slices.Clone(*several)
		for i := range *several {
			names = append(names, &(*several)[i])
		}
	}
	for _, name := range names {
		if *name != "" {
			place, err := s.frame.place(*name)
			if err != nil {
				return err
			}
			*name = s.frame.names[place]
		}
	}
	for _, several := range []*[]string{&r.Group, &r.Strata} {
		*several = slices.Clone(*several)
		for i, text := range *several {
			g, err := s.frame.parseGrouping(text)
			if err != nil {
				return err
			}
			(*several)[i] = g.String()
		}
	}
	return nil
}

func answersFor(flag, label string, values []string) []Answer {
	answers := make([]Answer, len(values))
	for i, value := range values {
		answers[i] = Answer{fmt.Sprintf(label, value), flag, value}
	}
	return answers
}

// ask returns a question, or a plain error if there is no answer to offer.
func (f *Frame) ask(text, prompt string, answers []Answer) error {
	if len(answers) == 0 {
		return f.errorf("%s", text)
	}
	return &Question{Text: f.name + ": " + text, Prompt: prompt, Answers: answers}
}
