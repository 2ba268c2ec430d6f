package model

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riskset/riskset/datasets"
)

// A Setting is one option. The same entry makes its flag, its line in the settings list,
// its place in a lesson file and its part of the command that reopens a view.
type Setting struct {
	// Name is the flag without its dashes.
	Name string
	// Title is the short label in the settings list.
	Title string
	Help  string
	// Value stands for the flag's value in help. It is empty for a switch.
	Value   string
	Default string
	Choices []string
	// Repeats marks a flag that may be given several times. Its values are joined by ";".
	Repeats bool
	// NamesColumns marks a value that is a column, or a list of them.
	NamesColumns bool

	get func(State) string // empty at the default
	set func(*State, string) error
}

// ErrUsage marks an error in how riskset was called, as against one in the data.
var ErrUsage = errors.New("the call is wrong")

type usageError string

func (e usageError) Error() string        { return string(e) }
func (e usageError) Is(target error) bool { return target == ErrUsage }

// apply sets a value; an empty one restores the default.
func (o *Setting) apply(s *State, value string) error {
	if err := o.set(s, strings.TrimSpace(value)); err != nil {
		return usageError(datasets.Clean(fmt.Sprintf("--%s %s: %v", o.Name, value, err)))
	}
	return nil
}

// to is the action that sets a value.
func (o *Setting) to(value string) Action {
	return func(s *State, _ *Page) error { return o.apply(s, value) }
}

func (o Setting) text(field func(*State) *string) *Setting {
	o.get = func(s State) string { return *field(&s) }
	o.set = func(s *State, value string) error { *field(s) = value; return nil }
	return &o
}

// choice holds one of Choices; the field is empty for Default.
func (o Setting) choice(field func(*State) *string) *Setting {
	o.Value = strings.Join(o.Choices, "|")
	o.get = func(s State) string { return *field(&s) }
	o.set = func(s *State, value string) error {
		value = strings.ToLower(value)
		if value != "" && !slices.Contains(o.Choices, value) {
			return fmt.Errorf("choose %s", wordList(o.Choices, "or"))
		}
		if value == o.Default {
			value = ""
		}
		*field(s) = value
		return nil
	}
	return &o
}

func (o Setting) toggle(field func(*State) *bool) *Setting {
	o.get = func(s State) string { return when(*field(&s), "true", "") }
	o.set = func(s *State, value string) error {
		on, err := strconv.ParseBool(cmp.Or(value, "false"))
		if err != nil {
			return errors.New("give true or false")
		}
		*field(s) = on
		return nil
	}
	return &o
}

// A bound is the range of a numeric setting, with the words that describe it.
type bound struct {
	holds func(float64) bool
	words string
}

var (
	positive    = bound{func(x float64) bool { return x > 0 }, "a number above 0"}
	nonNegative = bound{func(x float64) bool { return x >= 0 }, "a number of 0 or more"}
	fraction    = bound{func(x float64) bool { return x > 0 && x < 1 }, "a number between 0 and 1"}
)

func wholeBetween(low, high int) bound {
	return bound{
		func(x float64) bool { return x == math.Trunc(x) && x >= float64(low) && x <= float64(high) },
		fmt.Sprintf("a whole number between %d and %d", low, high),
	}
}

func (b bound) parse(text string) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsInf(x, 0) || math.IsNaN(x) || !b.holds(x) {
		return 0, fmt.Errorf("give %s", b.words)
	}
	return x, nil
}

// number holds a value within a bound; the field is 0 for the default.
func (o Setting) number(within bound, field func(*State) *float64) *Setting {
	o.get = func(s State) string { return when(*field(&s) == 0, "", literal(*field(&s))) }
	o.set = func(s *State, value string) (err error) {
		if *field(s) = 0; value != "" {
			*field(s), err = within.parse(value)
		}
		return err
	}
	return &o
}

// whole holds a count; the field stores it less low, so that low is the default.
func (o Setting) whole(low, high int, field func(*State) *int) *Setting {
	o.get = func(s State) string { return when(*field(&s) == 0, "", strconv.Itoa(*field(&s)+low)) }
	o.set = func(s *State, value string) error {
		x, err := wholeBetween(low, high).parse(cmp.Or(value, strconv.Itoa(low)))
		*field(s) = int(x) - low
		return err
	}
	return &o
}

func (o Setting) numbers(within bound, field func(*State) *[]float64) *Setting {
	o.get = func(s State) string { return strings.Join(mapped(*field(&s), literal), ",") }
	o.set = func(s *State, value string) error {
		var list []float64
		for _, text := range strings.FieldsFunc(value, func(r rune) bool { return r == ',' || r == ' ' }) {
			x, err := within.parse(text)
			if err != nil {
				return fmt.Errorf("%q is not %s; separate the numbers with commas", text, within.words)
			}
			list = append(list, x)
		}
		*field(s) = list
		return nil
	}
	return &o
}

// list holds names between commas. A name that holds a comma goes in double quotes.
func (o Setting) list(field func(*State) *[]string) *Setting {
	o.get = func(s State) string { return joinList(*field(&s)) }
	o.set = func(s *State, value string) (err error) {
		*field(s), err = splitList(value)
		return err
	}
	return &o
}

// checked adds a test of the state after the value is set.
func (o *Setting) checked(check func(*State) error) *Setting {
	set := o.set
	o.set = func(s *State, value string) error {
		if err := set(s, value); err != nil {
			return err
		}
		return check(s)
	}
	return o
}

func splitList(text string) ([]string, error) {
	if text == "" {
		return nil, nil
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.TrimLeadingSpace, reader.LazyQuotes = true, true
	names, err := reader.Read()
	if err != nil {
		return nil, errors.New("separate the names with commas, and put one that holds a comma in double quotes")
	}
	return mapped(names, strings.TrimSpace), nil
}

func joinList(names []string) string {
	var text strings.Builder
	writer := csv.NewWriter(&text)
	_ = writer.WriteAll([][]string{names}) // a strings.Builder cannot fail
	return strings.TrimSuffix(text.String(), "\n")
}
