package formula

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/riskset/riskset/datasets"
)

func text(name string, levels []string, codes ...int32) *datasets.Column {
	return &datasets.Column{Name: name, Kind: datasets.Text, Factor: datasets.Factor{Codes: codes, Levels: levels}}
}

var (
	columns = []*datasets.Column{
		text("a", []string{"p", "q", "r"}, 0, 1, 2, 0, 1, 2),
		text("b", []string{"u", "v"}, 0, 0, 0, 1, 1, 1),
		{Name: "x", Values: []float64{1, 2, 3, 4, 5, 6}},
		{Name: "z", Values: []float64{10, 20, 10, 30, 20, 10}},
		{Name: "on", Values: []float64{1, 1, 0, 1, 1, 1}},
	}
	allRows = []int32{0, 1, 2, 3, 4, 5}
)

func mustBuild(t *testing.T, terms string, rows []int32, options Options) *Design {
	t.Helper()
	d, err := Build(mustParse(t, terms), columns, rows, options)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// The columns, and the values in the fifth row, are those of R's model.matrix.
func TestCodingIsRs(t *testing.T) {
	for _, c := range []struct{ terms, names, fifth string }{
		{"a*b", "a=q a=r b=v a=q:b=v a=r:b=v", "[1 0 1 1 0]"},
		{"x:a", "x:a=p x:a=q x:a=r", "[0 5 0]"},
		{"a:b", "a=p:b=u a=q:b=u a=r:b=u a=p:b=v a=q:b=v a=r:b=v", "[0 0 0 0 1 0]"},
		{"a + a:b", "a=q a=r a=p:b=v a=q:b=v a=r:b=v", "[1 0 0 1 0]"},
		{"x + b:x + a", "x a=q a=r x:b=v", "[5 1 0 5]"},
		{"x:a + x:b", "x:a=p x:a=q x:a=r x:b=v", "[0 5 0 5]"},
		{"factor(z)*x", "z=20 z=30 x z=20:x z=30:x", "[1 0 5 5 0]"},
		{"log(x)+I(x^2)+sqrt(z)", "log(x) I(x^2) sqrt(z)", "[1.609 25 4.472]"},
		{"I(x>4) + factor(z>=20&x!=5|on==0)", "I(x > 4)=TRUE I(z >= 20 & x != 5 | on == 0)=TRUE", "[1 0]"},
		{"I(x<5):z + I((x<=5)*2)", "I((x <= 5) * 2) I(x < 5)=FALSE:z I(x < 5)=TRUE:z", "[2 20 0]"},
		{"I(-x^2) + I((x-3)/2*z)", "I(-x^2) I((x - 3)/2 * z)", "[-25 20]"},
	} {
		d := mustBuild(t, c.terms, allRows, Options{})
		var fifth []float64
		for _, column := range d.Columns {
			fifth = append(fifth, column[4])
		}
		if names, values := strings.Join(d.Names, " "), fmt.Sprintf("%.4g", fifth); names != c.names || values != c.fifth {
			t.Errorf("%s gives %s %s, want %s %s", c.terms, names, values, c.names, c.fifth)
		}
	}
}

func TestLevelsAndBlocks(t *testing.T) {
	d := mustBuild(t, "a + factor(z) + b", []int32{3, 4, 5}, Options{References: []string{"a=q,z=30.0"}})
	if got, want := fmt.Sprint(d.Names, d.Blocks), "[a=p a=r z=10 z=20 b=v] [{a [0 1]} {factor(z) [2 3]} {b [4]}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if d := mustBuild(t, "a", []int32{1, 2}, Options{}); !slices.Equal(d.Names, []string{"a=r"}) {
		t.Errorf("a level that does not occur counts: %v", d.Names)
	}
}

func TestPlainColumnIsNotCopied(t *testing.T) {
	if d := mustBuild(t, "x", allRows, Options{}); &d.Columns[0][0] != &columns[2].Values[0] {
		t.Error("x was copied")
	}
}

func TestBuildSaysHowToMend(t *testing.T) {
	ids, rows := &datasets.Column{Name: "id"}, []int32{}
	typo := text("age", nil)
	for i := range int32(101) {
		ids.Values, rows = append(ids.Values, float64(i)), append(rows, i)
		typo.Codes, typo.Levels = append(typo.Codes, i), append(typo.Levels, fmt.Sprint(i))
	}
	typo.Levels[60] = "6O"
	for _, c := range []struct {
		terms, reference, want string
		rows                   []int32
	}{
		{"log(on)", "", "row 3: log(on) has no finite value where on is 0", allRows[1:]},
		{"log(a)", "", "needs numbers", allRows},
		{"a", "a=s", "levels are p, q, r", allRows},
		{"x", "x=2", "factor(x)", allRows},
		{"a", "b=u", "not in the terms", allRows},
		{"factor(id)", "", "101 levels", rows},
		{"age", "", `row 61: age holds "6O"`, rows},
	} {
		_, err := Build(mustParse(t, c.terms), append([]*datasets.Column{ids, typo}, columns...), c.rows, Options{References: []string{c.reference}})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gives %v, want %q", c.terms, err, c.want)
		}
	}
}

func TestPattern(t *testing.T) {
	d := mustBuild(t, "a*sqrt(x) + z + on + b", allRows, Options{Weights: []float64{5, 1, 1, 1, 1, 1}})
	p, err := d.Pattern("x=9, A=R")
	if err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(p.Row, p.Defaults), "[0 1 3 14 0 0 0 3] [z=14 on=0 b=u]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, want := p.With("x", "4")+" "+p.With("b", "v"), "x=4,a=R x=9,a=R,b=v"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for pattern, want := range map[string]string{
		"x": "COLUMN=VALUE", "x=": "no value", "x=old": "takes a number", "x=-1": "no finite value",
		"a=s": "p, q, r", "y=1": "not in the terms", "x=1,x=2": "twice",
	} {
		if _, err := d.Pattern(pattern); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", pattern, err, want)
		}
	}
}

func TestMove(t *testing.T) {
	d := mustBuild(t, "a + x", allRows, Options{})
	for _, c := range []struct {
		column, from string
		steps        int
		want         string
	}{
		{"a", "p", 1, "q"}, {"a", "r", 1, "r"}, {"x", "3.5", 1, "4"}, {"x", "3.5", -1, "3"}, {"x", "3", -1, "2"}, {"x", "99", -1, "6"},
	} {
		if got := d.Input(c.column).Move(c.from, c.steps); got != c.want {
			t.Errorf("%+v gives %s", c, got)
		}
	}
}

func TestEveryone(t *testing.T) {
	got, err := mustBuild(t, "b*x", allRows[2:4], Options{}).Everyone(Setting{"b", "v"})
	if want := "[[1 1] [3 4] [3 4]]"; err != nil || fmt.Sprint(got.Columns) != want {
		t.Errorf("got %v, %v; want %s", got.Columns, err, want)
	}
}
