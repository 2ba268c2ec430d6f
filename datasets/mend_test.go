package datasets

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/riskset/riskset/datasets/internal/table"
)

func TestAFaultyRowCanBeFilteredOut(t *testing.T) {
	for _, c := range []struct {
		text          string
		roles         Roles
		without, want string
	}{
		{"time,status / 1,1 / -2,1 / -3,0", Roles{}, "time >= 0", "1"},
		{"Time (days),status / 1,1 / 1O,1 / 3,0", Roles{}, "`Time (days)` != '1O'", "1 3+"},
		{"time,status / 1,1 / Inf,1", Roles{}, "time != Inf", "1"},
		{"time,status,n / 1,1,2 / 2,1,0.5", Roles{Weights: "n"}, "n != 0.5", "1*2"},
		{"left,right / 1, / 2,-9", Roles{}, "(right >= 0 or right is missing)", "1+"},
	} {
		_, err := selectText(t, lines(c.text), c.roles)
		var fault *RowError
		if !errors.As(err, &fault) || fault.Row != 1 || fault.Without != c.without {
			t.Errorf("%s gives %#v", c.text, err)
			continue
		}
		c.roles.Where = fault.Without
		if got, err := selectText(t, lines(c.text), c.roles); err != nil || spell(got) != c.want || got.Reason(1) != "outside the filter" || got.Reason(0) != "" {
			t.Errorf("%s, filtered, gives %+v, %v", c.text, got, err)
		}
	}
}

func TestAStrayCodeIsNamedInThePrompt(t *testing.T) {
	_, err := selectText(t, lines("time,status / 1,dead / 2,daed / 3,alive"), Roles{})
	if q := new(Question); !errors.As(err, &q) || !strings.Contains(q.Prompt, `"daed" is only on line 3`) {
		t.Errorf("got %#v", err)
	}
}

func TestTheRolesNameTheEvent(t *testing.T) {
	for _, c := range []struct {
		text  string
		roles Roles
		want  string
	}{
		{"time,status / 1,2 / 2,1", Roles{}, "status = status (2 is the event)"},
		{"time,censored / 1,0 / 2,1", Roles{}, "status = censored (0 is the event)"},
		{"time,status / 1,0", Roles{}, "status = status (no value is an event)"},
		{"time,status / 1,0 / 2,1 / 3,2", Roles{Competing: true}, "status = status (any but 0 is an event)"},
	} {
		if got, err := selectText(t, lines(c.text), c.roles); err != nil || got.Taken[1] != c.want {
			t.Errorf("%s gives %+v, %v", c.text, got, err)
		}
	}
}

func TestLabelsThatAreNumbersHaveOneMeaning(t *testing.T) {
	frameWith := func(dose table.Column) *Frame {
		dose.Name = "dose"
		f, err := new(input).tableFrame(table.Table{Rows: 3, Columns: []table.Column{{Name: "time", Numbers: []float64{1, 2, 3}}, dose}}, "test")
		if err != nil {
			t.Fatal(err)
		}
		return f
	}
	labelled := func(a, b, c string) table.Column {
		return table.Column{Numbers: []float64{1, 2, 3}, ValueLabels: map[float64]string{1: a, 2: b, 3: c}}
	}
	for _, dose := range []table.Column{labelled("50", "10", "0"), {Codes: []int32{0, 1, 2}, Levels: of("50", "10", "0"), IsFactor: true}} {
		f := frameWith(dose)
		c, err := f.Select(t.Context(), Roles{Event: none, Group: of("dose"), Where: "dose > 5"})
		if err != nil || spell(c) != "1:50 2:10" || !slices.Equal(c.GroupScores, []float64{50, 10}) {
			t.Errorf("got %+v, %v", c, err)
		}
	}
	c, err := frameWith(labelled("low", "mid", "high")).Select(t.Context(), Roles{Event: none, Where: "dose > 1"})
	if err != nil || spell(c) != "2 3" || !strings.Contains(noteText(c.Notes, "codes_used"), "1 for low") {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestRowNamesUnderABlankHeading(t *testing.T) {
	for text, want := range map[string]string{
		`"","time" / "1",5 / "2",6`: "row time",
		`,time,row / 1,5,1 / 2,6,1`: "column1 time row",
		`,time / a,5 / a,6`:         "column1 time",
	} {
		if f, err := read(t, lines(text), ReadOptions{}); err != nil || strings.Join(f.Names(), " ") != want {
			t.Errorf("%s gives %v, %v", text, f.Names(), err)
		}
	}
}
