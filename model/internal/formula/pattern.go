package formula

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riskset/riskset/stats"
)

// A Setting gives a column one value.
type Setting struct{ Column, Value string }

func (s Setting) String() string { return s.Column + "=" + s.Value }

// A Pattern is one imagined subject.
type Pattern struct {
	// Given are the settings that were named. Defaults hold the other inputs: a factor at its
	// reference, a column of 0 and 1 at 0, and any other number at its mean.
	Given, Defaults []Setting
	// Row is the subject's value in each column of the design.
	Row []float64
}

// String prints the given settings as [Design.Pattern] reads them.
func (p Pattern) String() string { return join(p.Given, ",") }

// Value is a column's value, given or not.
func (p Pattern) Value(column string) string {
	for _, s := range slices.Concat(p.Given, p.Defaults) {
		if s.Column == column {
			return s.Value
		}
	}
	return ""
}

// With prints the pattern with one column set to another value.
func (p Pattern) With(column, value string) string {
	given := slices.Clone(p.Given)
	if i := slices.IndexFunc(given, func(s Setting) bool { return s.Column == column }); i >= 0 {
		given[i].Value = value
		return join(given, ",")
	}
	return join(append(given, Setting{column, value}), ",")
}

// Pattern reads settings such as "age=60,sex=male". An empty text leaves every input at its default.
func (d *Design) Pattern(text string) (Pattern, error) {
	p, err := d.pattern(text)
	if err != nil {
		return Pattern{}, fmt.Errorf("--at %s: %w", text, err)
	}
	return p, nil
}

func (d *Design) pattern(text string) (p Pattern, err error) {
	if p.Given, err = d.settings(text); err != nil {
		return p, err
	}
	subject := make([]*Input, len(d.Inputs))
	for i, in := range d.Inputs {
		if p.Value(in.Column) == "" {
			p.Defaults = append(p.Defaults, Setting{in.Column, in.usual()})
		}
		if subject[i], err = in.at(p.Value(in.Column)); err != nil {
			return p, err
		}
	}
	columns, bad := d.evaluate(subject, 1)
	if bad != nil {
		return p, errors.New(bad.fault)
	}
	for _, column := range columns {
		p.Row = append(p.Row, column[0])
	}
	return p, nil
}

// Split reads COL=VALUE pairs joined by commas. A comma starts a new pair only when an equals
// sign follows it, so that a level may hold one.
func Split(text string) ([]Setting, error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	var settings []Setting
	for piece := range strings.SplitSeq(text, ",") {
		name, value, isPair := strings.Cut(piece, "=")
		switch {
		case isPair:
			settings = append(settings, Setting{strings.Trim(strings.TrimSpace(name), "`"), value})
		case settings == nil:
			return nil, errors.New("write COLUMN=VALUE, as in sex=male")
		default:
			settings[len(settings)-1].Value += "," + piece
		}
	}
	for i, s := range settings {
		if settings[i].Value = strings.TrimSpace(s.Value); settings[i].Value == "" {
			return nil, fmt.Errorf("%s has no value after its =", s.Column)
		}
		if slices.ContainsFunc(settings[:i], func(earlier Setting) bool { return earlier.Column == s.Column }) {
			return nil, fmt.Errorf("%s is set twice", s.Column)
		}
	}
	return settings, nil
}

// settings splits pairs that must all name inputs.
func (d *Design) settings(text string) ([]Setting, error) {
	settings, err := Split(text)
	for i, s := range settings {
		if len(d.Inputs) == 0 {
			return nil, fmt.Errorf("the model has no terms; add %s with --terms", s.Column)
		}
		if d.Input(s.Column) == nil {
			return nil, fmt.Errorf("%s is not in the terms, which use %s", s.Column, list(d.Formula.Columns()))
		}
		settings[i].Column = d.Input(s.Column).Column
	}
	return settings, err
}

// usual is the value at which a pattern leaves an input that it does not name.
func (in *Input) usual() string {
	if len(in.Levels) > 0 {
		return in.Levels[0]
	}
	if r := in.Range(); !r.Binary {
		return shortest(r.Mean)
	}
	return "0"
}

// at is the input reduced to one row with the given value.
func (in *Input) at(value string) (*Input, error) {
	one := &Input{Column: in.Column}
	if in.Levels != nil {
		level, err := in.level(value)
		if err != nil {
			return nil, err
		}
		one.codes = []int32{int32(level)}
	}
	if in.values != nil {
		x, ok := parseNumber(value)
		if !ok {
			return nil, fmt.Errorf("%s takes a number, not %q", in.Column, value)
		}
		one.values = []float64{x}
	}
	return one, nil
}

// Stops lists the values through which a key moves an input: its levels, or some ten to
// twenty round numbers within its range.
func (in *Input) Stops() []string {
	if in.Levels != nil {
		return in.Levels
	}
	r := in.Range()
	if r.Binary {
		return []string{"0", "1"}
	}
	span := r.Max - r.Min
	if span == 0 || !isFinite(span) {
		return []string{shortest(r.Min)}
	}
	step := math.Pow(10, math.Floor(math.Log10(span/20)))
	for _, multiple := range []float64{1, 2, 5, 10} {
		if span/(step*multiple) <= 20 {
			step *= multiple
			break
		}
	}
	if !slices.ContainsFunc(in.values, func(x float64) bool { return x != math.Trunc(x) }) {
		step = max(step, 1)
	}
	var stops []string
	for k := range 21 {
		// Twelve digits hide the rounding error of a product such as 3 × 0.1.
		x, _ := parseNumber(strconv.FormatFloat((math.Ceil(r.Min/step)+float64(k))*step, 'g', 12, 64))
		if x <= r.Max {
			stops = append(stops, shortest(x))
		}
	}
	return slices.Compact(stops)
}

// Move gives the stop that lies a number of steps above or below a value, and stays at the ends.
func (in *Input) Move(value string, steps int) string {
	stops := in.Stops()
	at, err := in.level(value)
	if x, ok := parseNumber(value); err != nil && ok {
		var onStop bool
		at, onStop = slices.BinarySearchFunc(stops, x, func(stop string, x float64) int {
			y, _ := parseNumber(stop)
			return cmp.Compare(y, x)
		})
		if !onStop && steps > 0 {
			at--
		}
	}
	if len(stops) == 0 {
		return value
	}
	return stops[min(max(at+steps, 0), len(stops)-1)]
}

// Everyone is the design's columns as they would be if every row had the given setting.
func (d *Design) Everyone(s Setting) (stats.Covariates, error) {
	inputs, n := slices.Clone(d.Inputs), len(d.Columns[0])
	for i, in := range inputs {
		if in.Column != s.Column {
			continue
		}
		one, err := in.at(s.Value)
		if err != nil {
			return stats.Covariates{}, err
		}
		inputs[i] = &Input{Column: in.Column, values: slices.Repeat(one.values, n), codes: slices.Repeat(one.codes, n)}
	}
	columns, bad := d.evaluate(inputs, n)
	if bad != nil {
		return stats.Covariates{}, errors.New(bad.fault)
	}
	return stats.Covariates{Names: d.Names, Columns: columns}, nil
}
