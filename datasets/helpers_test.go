package datasets

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// lines turns "a,b / 1,2" into a file's text.
func lines(text string) string { return strings.ReplaceAll(text, " / ", "\n") + "\n" }

func read(t *testing.T, text string, o ReadOptions) (*Frame, error) {
	t.Helper()
	return Read(t.Context(), "test.csv", strings.NewReader(text), o)
}

func selectText(t *testing.T, text string, r Roles) (*Cohort, error) {
	t.Helper()
	f, err := read(t, text, ReadOptions{})
	if err != nil {
		return nil, err
	}
	return f.Select(t.Context(), r)
}

// spell writes a cohort as a textbook would: "1>4+*2:a" enters at 1, is censored at 4, counts twice and is in group a.
func spell(c *Cohort) string {
	words := make([]string, len(c.Time))
	for i, time := range c.Time {
		word := fmt.Sprint(time)
		switch {
		case !c.Event[i]:
			word += "+"
		case c.Right != nil && c.Right[i] != time:
			word = fmt.Sprintf("(%v,%v]", time, c.Right[i])
		case c.Cause.Codes != nil:
			word += "=" + c.Cause.Levels[c.Cause.Codes[i]]
		}
		if c.Entry != nil {
			word = fmt.Sprint(c.Entry[i]) + ">" + word
		}
		if c.Weight != nil {
			word += "*" + fmt.Sprint(c.Weight[i])
		}
		if c.Group.Codes != nil {
			word += ":" + c.Group.Levels[c.Group.Codes[i]]
		}
		words[i] = word
	}
	return strings.Join(words, " ")
}

// dump writes a frame as "name=cell|cell", a column to a line.
func dump(t *testing.T, f *Frame) string {
	t.Helper()
	columns, err := f.Columns(t.Context(), f.Names()...)
	if err != nil {
		t.Fatal(err)
	}
	var out []string
	for _, c := range columns {
		cells := make([]string, f.Rows())
		for row := range cells {
			cells[row] = c.Cell(row)
		}
		out = append(out, c.Name+"="+strings.Join(cells, "|"))
	}
	return strings.Join(out, "\n")
}

func noteText(notes []Note, code string) string {
	for _, note := range notes {
		if note.Code == code {
			return note.Text
		}
	}
	return ""
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want one with %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error %q lacks %q", err, part)
		}
	}
}

// wantAnswers checks that err is a question with these answers, written "flag=value flag=value".
func wantAnswers(t *testing.T, err error, want string) {
	t.Helper()
	var q *Question
	if !errors.As(err, &q) {
		t.Fatalf("error %v is no question", err)
	}
	var got []string
	for _, a := range q.Answers {
		got = append(got, a.Flag+"="+a.Value)
	}
	if strings.Join(got, " ") != want || q.Prompt == "" || !strings.Contains(q.Text, "--"+q.Answers[0].Flag) {
		t.Errorf("question %q has answers %q, want %q", q.Text, got, want)
	}
}

func of(names ...string) []string { return names }
