package rtext

import (
	"math"
	"testing"
)

func TestValuesAreWrittenAsRReadsThem(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{String(`a"); stop("b\`), `"a\"); stop(\"b\\"`},
		{String("é\n\u202e\xff"), `"é\x0a\xe2\x80\xae\xff"`},
		{Name("age_2.b"), "age_2.b"},
		{Name("if"), "`if`"},
		{Name("_x"), "`_x`"},
		{Name("2x"), "`2x`"},
		{Name("a`+q()+`\\"), "`a\\`+q()+\\`\\\\`"},
		{Numbers([]float64{0.1, 1e5, 1e-300, math.NaN(), math.Inf(1), math.Inf(-1)}), "c(0.1, 100000, 1e-300, NA, Inf, -Inf)"},
		{Strings([]string{"a"}), `"a"`},
		{Strings(nil), "c()"},
		{Command("riskset a\nq()\u2028"), `#   riskset a?q()?`},
	} {
		if c.got != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}
