package formula

import (
	"strings"
	"testing"
)

func mustParse(t *testing.T, text string) Formula {
	t.Helper()
	f, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// The expansions are R's term labels.
func TestParseExpandsAndOrdersAsR(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "",
		"~ 1":                     "",
		"1 + a + a":               "a",
		"a*b + x":                 "a + b + x + a:b",
		"b:a + a + b":             "a + b + b:a",
		"x + b:x + a":             "x + a + x:b",
		"a*b*x - a:b:x":           "a + b + x + a:b + a:x + b:x",
		"(a+b+x)^2":               "a + b + x + a:b + a:x + b:x",
		"(a+b):(x+z)":             "a:x + a:z + b:x + b:z",
		"a*(b+x)":                 "a + b + x + a:b + a:x",
		"I((x-3)/2*z)+log(z/1+1)": "I((x - 3)/2 * z) + log(z/1 + 1)",
		"`Age (years)`+`größe`":   "`Age (years)` + größe",
		"factor + as.factor(log)": "factor + factor(log)",
	} {
		if got := mustParse(t, text).String(); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestParseSaysHowToMend(t *testing.T) {
	for text, want := range map[string]string{
		"sex + (age":                    "missing )",
		"sex + age)":                    "the ) is out of place",
		"sex +":                         "end where",
		"weight loss":                   "backquotes",
		"`weight loss":                  "never closed",
		"age, sex":                      "joined by +",
		"age^2":                         "I(x^2)",
		"age/10":                        "I(age/10)",
		"age - 1":                       "intercept",
		"2nd":                           "starts with a digit",
		"strata(sex)":                   "--strata",
		"ns(age)":                       "not known",
		"factor(log(x))":                "name alone",
		"log(2)":                        "no column",
		"time ~ age":                    "right of ~",
		"age > 60":                      "goes inside I()",
		"a*b*c*d*e*f*g*h":               "more than 200",
		strings.Repeat("(", 5000):       "nested",
		"I(" + strings.Repeat("-", 500): "nested",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gives %v, want %q", text, err, want)
		}
	}
}

func TestEditing(t *testing.T) {
	f := mustParse(t, "arm * cell")
	longer := f.With(Term{Square("the age")}).With(Term{Plain("cell"), Plain("arm")})
	if got, want := longer.String(), "arm + cell + I(`the age`^2) + arm:cell"; got != want {
		t.Errorf("added: %q, want %q", got, want)
	}
	if got, want := strings.Join(longer.Columns(), "|"), "arm|cell|the age"; got != want {
		t.Errorf("columns: %q, want %q", got, want)
	}
	if got := f.Without(Term{Plain("arm")}).String(); got != "cell" {
		t.Errorf("removed: %q, want cell", got)
	}
	if !f.Within(longer) || longer.Within(f) {
		t.Error("only the shorter formula lies within the other")
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"a*b + log(x)", "(a+b+c)^2 - a:b", "factor(`a\\`b`):I(-x^2/1e-9)", "`1`+.5", "(("} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, err := Parse(text)
		if err != nil || len(first.String()) > maxLength {
			return
		}
		if again := mustParse(t, first.String()); !again.Within(first) || !first.Within(again) {
			t.Errorf("%q prints as %q, which reads as %q", text, first, again)
		}
	})
}

func TestAFactorHoldsEveryFunctionOfItsColumn(t *testing.T) {
	for _, c := range []struct {
		inner, outer string
		nested       bool
	}{
		{"x", "factor(x)", true}, {"log(x) + I(x^2) + z", "z + factor(x)", true}, {"x*z", "factor(x)*z", true}, {"I(x > 2)", "factor(x)", true},
		{"I(x*z)", "factor(x)*factor(z)", true}, {"1", "x", true},
		{"factor(x)", "x", false}, {"x + z", "factor(x)", false}, {"x:z", "factor(x) + z", false}, {"x", "factor(x):z", false}, {"x", "log(x)", false},
	} {
		if got := mustParse(t, c.inner).NestedIn(mustParse(t, c.outer)); got != c.nested {
			t.Errorf("%s within %s: %v", c.inner, c.outer, got)
		}
	}
}
