package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/riskset/riskset/model/internal/formula"
)

// A pattern is one imagined subject. Its Row holds a value for each column of the design.
type pattern struct {
	formula.Pattern
	// label is the pattern as typed.
	label string
	// strata are its settings of columns that define strata.
	strata []formula.Setting
}

// patterns are those that --at names, or else a few that differ in one column.
func (j *job) patterns(g *regression) ([]pattern, error) {
	labels := j.terms.patterns
	if len(labels) == 0 {
		labels = g.usualPatterns()
	}
	patterns := make([]pattern, len(labels))
	for i, label := range labels {
		p := pattern{label: cmp.Or(label, wholeSample)}
		pairs, err := formula.Split(label)
		if err != nil {
			return nil, err
		}
		var inTerms []formula.Setting
		for _, pair := range pairs {
			isStratum := containsName(g.d.cohort.Roles.Strata, pair.Column)
			if isStratum {
				p.strata = append(p.strata, pair)
			}
			if !isStratum || g.design.Input(pair.Column) != nil {
				inTerms = append(inTerms, pair)
			}
		}
		if p.Pattern, err = g.design.Pattern(joinPairs(inTerms)); err != nil {
			return nil, usageError(err.Error())
		}
		patterns[i] = p
	}
	return patterns, nil
}

// leadingInput is the column that curves are first compared by: the data's group if it is a term,
// and otherwise the first term's. It is nil without terms.
func (g *regression) leadingInput() *formula.Input {
	if group := g.d.cohort.Roles.Group; len(group) == 1 && g.design.Input(group[0]) != nil {
		return g.design.Input(group[0])
	}
	if len(g.design.Inputs) == 0 {
		return nil
	}
	return g.design.Inputs[0]
}

func (g *regression) usualPatterns() []string {
	in := g.leadingInput()
	if in == nil {
		return []string{""}
	}
	values := in.Stops()
	if n := len(values); in.Levels == nil && n > 3 {
		values = []string{values[n/5], values[n/2], values[n-1-n/5]}
	}
	return mapped(values[:min(len(values), mostCurves)], func(value string) string { return formula.Setting{Column: in.Column, Value: value}.String() })
}

// held says where a pattern leaves the columns that it does not name, as in "age 62.4, sex female".
func (p pattern) held() string {
	return strings.Join(mapped(p.Defaults, func(s formula.Setting) string {
		if x, err := strconv.ParseFloat(s.Value, 64); err == nil {
			s.Value = plain(toDigits(x, 4))
		}
		return s.String()
	}), ", ")
}

// noteDefaults states what was assumed for the columns that patterns leave out.
func (r *Report) noteDefaults(patterns []pattern) {
	for _, p := range patterns {
		if len(p.Defaults) > 0 {
			r.note("pattern_defaults", fmt.Sprintf("Where a pattern does not name them: %s (a number's mean, a factor's reference, 0 for a column of 0 and 1).", p.held()))
		}
	}
}

// patternKnob moves one column of the pattern that a row belongs to. It is nil without terms.
func (j *job) patternKnob(g *regression, patterns []pattern, patternOf func(row int) int) *knob {
	in := g.leadingInput()
	if in == nil {
		return nil
	}
	if i := slices.IndexFunc(g.design.Inputs, func(in *formula.Input) bool { return in.Levels == nil }); i >= 0 && in.Levels != nil {
		in = g.design.Inputs[i]
	}
	in = cmp.Or(g.design.Input(j.terms.varied), in)
	return &knob{label: in.Column, turn: func(s *State, row, by int) error {
		if s.terms.varied != "" && g.design.Input(s.terms.varied) == nil {
			return fmt.Errorf("%s is not in the terms; choose another column to move under s", s.terms.varied)
		}
		// Keys may come faster than pages, so the state's patterns count, not the page's.
		current, err := (&job{State: *s}).patterns(g)
		if err != nil || len(current) != len(patterns) {
			return cmp.Or(err, errors.New("the patterns are still being redrawn"))
		}
		p := current[patternOf(row)]
		value := in.Move(p.Value(in.Column), by)
		if value == p.Value(in.Column) {
			return fmt.Errorf("%s goes no further in these data; type any value under s", in.Column)
		}
		strata := slices.DeleteFunc(slices.Clone(p.strata), func(pair formula.Setting) bool { return g.design.Input(pair.Column) != nil })
		s.terms.patterns = mapped(current, func(p pattern) string { return p.label })
		s.terms.patterns[patternOf(row)] = strings.TrimSuffix(p.With(in.Column, value)+","+joinPairs(strata), ",")
		return nil
	}}
}
