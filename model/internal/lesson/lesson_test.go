package lesson

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const head = "format 1\ntitle: T\n# One\n$ riskset km dogs\n"

const whole = "\uFEFF// a comment\r\nformat 1\r\ntitle: T\r\nabout: A\r\n" + `# One
$ riskset km dogs --where "a == 'b c'" -i
$other riskset km tumour
First
line \{:
  S = {other:curve.surv group='A B' #2 | 0.0%}
after

- not a choice
# Two
? How
many?
= {= 1 - {surv #last}}
> Yes
- {n}
> No
`

func spelt(text Text) (words string) {
	for _, piece := range text {
		if words += piece.Words; piece.Figure != nil {
			words += "•"
		}
	}
	return words
}

func TestAWholeLessonIsRead(t *testing.T) {
	l, err := Parse(whole)
	if err != nil || l.Title != "T" || l.About != "A" || len(l.Pages) != 2 {
		t.Fatalf("got %+v, %v", l, err)
	}
	one, two := l.Pages[0], l.Pages[1]
	if want := []string{"km", "dogs", "--where", "a == 'b c'", "-i"}; !slices.Equal(two.View.Arguments, want) || two.View.Line != 6 || two.Others[0].Name != "other" {
		t.Errorf("the second page has the views %+v and %+v", two.View, two.Others)
	}
	if got := spelt(one.Paragraphs[0]) + "¶" + spelt(one.Paragraphs[1]); got != "First line {:\n  S = •\nafter¶- not a choice" {
		t.Errorf("the prose is %q", got)
	}
	figure := one.Paragraphs[0][slices.IndexFunc(one.Paragraphs[0], func(p Piece) bool { return p.Figure != nil })].Figure
	if want := (Figure{Line: 10, View: "other", Table: "curve", Column: "surv", Picks: []Pick{{"group", "A B"}}, Nth: 2, Format: &Format{1, true}}); !reflect.DeepEqual(*figure, want) {
		t.Errorf("the figure is %+v", figure)
	}
	q := two.Question
	if sum := q.Options[0].Text[0].Figure.Sum; spelt(q.Text) != "How many?" || !q.Numeric || !q.Options[0].Right || q.Options[1].Right || spelt(sum) != "1 - •" || sum[1].Figure.Nth != Last {
		t.Errorf("the question is %+v", q)
	}
}

var faults = []struct {
	file  string
	line  int
	words string
}{
	{"", 1, "no page"},
	{"time,status\n1,0\n", 1, "starts with the line: format 1"},
	{"\nformat 2\n", 2, "not format 2"},
	{"format 1\n# One\n", 2, "no title"},
	{"format 1\nauthor: me\n", 2, "only title:"},
	{"format 1\ntitle: T\n# One\nText\n", 3, "needs a view"},
	{head, 3, "no text"},
	{head + "#\n", 5, "page's title"},
	{head + "$ riskset km tumour\n", 5, "one view"},
	{head + "$a km tumour\n", 5, "whole command"},
	{head + "$a riskset km 'tumour\n", 5, "not closed"},
	{head + "a \x1b[2J\n", 5, "plain text"},
	{head + "caf\xe9\n", 5, "UTF-8"},
	{head + "a {surv\n", 5, "closes with }"},
	{head + "a surv}\n", 5, "closes with }"},
	{head + "{}\n", 5, "name a column"},
	{head + "{=}\n", 5, "arithmetic"},
	{head + "{surv 3}\n", 5, "picks no row"},
	{head + "{surv | %.2f}\n", 5, "a format"},
	{head + "? Q\n", 5, "one right answer"},
	{head + "? Q\n+ a\n> r\n+ b\n> r\n", 5, "one right answer"},
	{head + "? Q\n+ a\n- b\n> r\n", 6, "its response"},
	{head + "? Q\n> r\n", 6, "follows each answer"},
	{head + "? Q\n= 0.5\n> r\n", 6, "one figure"},
	{head + "? Q\n= {surv}\n> r\n\nMore\n", 9, "ends its page"},
	{head + "? Q\n= {surv}\n> r\n? Q\n", 8, "one question"},
}

func TestAFaultIsGivenItsLine(t *testing.T) {
	for _, fault := range faults {
		var at *Error
		if _, err := Parse(fault.file); !errors.As(err, &at) || at.Line != fault.line || !strings.Contains(err.Error(), fault.words) {
			t.Errorf("%q: got %v, want line %d and %q", fault.file, err, fault.line, fault.words)
		}
	}
}

func TestWordsAreSplitAsByAShell(t *testing.T) {
	got, err := split(`a  'b c'd "e \" \f" '' 'it'\''s' g\ h $HOME`)
	if want := []string{"a", "b cd", `e " \f`, "", "it's", "g h", "$HOME"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(whole)
	for _, fault := range faults {
		f.Add(fault.file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		l, err := Parse(file)
		if err != nil {
			var at *Error
			if !errors.As(err, &at) || at.Line < 1 || at.Line > 1+strings.Count(file, "\n") {
				t.Fatalf("%v is at no line of the file", err)
			}
			return
		}
		for _, page := range l.Pages {
			if page.Title == "" || len(page.View.Arguments) == 0 || page.Question == nil && page.Paragraphs == nil {
				t.Fatalf("the page %+v cannot be shown", page)
			}
		}
	})
}
