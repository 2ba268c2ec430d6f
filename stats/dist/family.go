package dist

import (
	"fmt"
	"math"
	"slices"
)

// A Family is a kind of distribution. Its comment gives its parameters in the order that [New] takes them.
type Family uint8

const (
	// Exponential (λ) has S = exp(−λt).
	Exponential Family = iota
	// Weibull (λ, γ) has S = exp(−(λt)^γ).
	Weibull
	// Lognormal (μ, σ) has a normal log T.
	Lognormal
	// Loglogistic (λ, γ) has S = 1/(1 + (λt)^γ).
	Loglogistic
	// Gaussian (μ, σ) has a normal T.
	Gaussian
	// Logistic (μ, σ) has S = 1/(1 + exp((t − μ)/σ)).
	Logistic
	// Extreme (μ, σ) is Gumbel's law of minima, with S = exp(−exp((t − μ)/σ)).
	Extreme
	// Gamma (λ, k) has a density proportional to t^(k−1) exp(−λt).
	Gamma
	// Gompertz (b, a) has h = b·exp(at). With a < 0 some never fail.
	Gompertz
	// GenGamma (μ, σ, Q) is Prentice's generalised gamma: Weibull at Q = 1, lognormal at Q = 0
	// and gamma at Q = σ.
	GenGamma
	// Cure (λ, γ, π) has S = π + (1 − π)·exp(−(λt)^γ).
	Cure
)

// A Range is the set of values that a parameter may take.
type Range uint8

// The ranges: any finite number, any above 0, and any strictly between 0 and 1.
const (
	Real Range = iota
	Positive
	Share
)

// Contains reports whether x is in the range.
func (r Range) Contains(x float64) bool {
	return math.Abs(x) <= math.MaxFloat64 && (r == Real || x > 0) && (r != Share || x < 1)
}

// String describes the range in words.
func (r Range) String() string {
	switch r {
	case Positive:
		return "a number above 0"
	case Share:
		return "a number between 0 and 1"
	}
	return "a finite number"
}

// A Parameter describes one of a family's textbook parameters.
type Parameter struct {
	Name, Symbol string
	Range        Range
}

var (
	rate     = Parameter{"rate", "λ", Positive}
	shape    = Parameter{"shape", "γ", Positive}
	location = Parameter{"location", "μ", Real}
	scale    = Parameter{"scale", "σ", Positive}
)

var families = [...]struct {
	name       string
	parameters []Parameter
}{
	Exponential: {"exponential", []Parameter{rate}},
	Weibull:     {"weibull", []Parameter{rate, shape}},
	Lognormal:   {"lognormal", []Parameter{{"meanlog", "μ", Real}, {"sdlog", "σ", Positive}}},
	Loglogistic: {"loglogistic", []Parameter{rate, shape}},
	Gaussian:    {"gaussian", []Parameter{{"mean", "μ", Real}, {"sd", "σ", Positive}}},
	Logistic:    {"logistic", []Parameter{location, scale}},
	Extreme:     {"extreme", []Parameter{location, scale}},
	Gamma:       {"gamma", []Parameter{rate, {"shape", "k", Positive}}},
	Gompertz:    {"gompertz", []Parameter{{"rate", "b", Positive}, {"shape", "a", Real}}},
	GenGamma:    {"gengamma", []Parameter{{"mu", "μ", Real}, {"sigma", "σ", Positive}, {"Q", "Q", Real}}},
	Cure:        {"cure", []Parameter{rate, shape, {"cured", "π", Share}}},
}

// Families lists every family.
func Families() []Family {
	all := make([]Family, len(families))
	for i := range all {
		all[i] = Family(i)
	}
	return all
}

// ParseFamily finds the family whose String is name.
func ParseFamily(name string) (Family, bool) {
	for i, f := range families {
		if f.name == name {
			return Family(i), true
		}
	}
	return 0, false
}

// String is the family's name as one word in lower case, such as "gengamma".
func (f Family) String() string {
	if int(f) >= len(families) {
		return fmt.Sprintf("family %d", f)
	}
	return families[f].name
}

// Parameters describes the family's parameters in the order that [New] takes them.
// It is empty for a value that is no family.
func (f Family) Parameters() []Parameter {
	if int(f) >= len(families) {
		return nil
	}
	return slices.Clone(families[f].parameters)
}

// WholeLine reports whether the family gives some chance to negative times.
func (f Family) WholeLine() bool { return f == Gaussian || f == Logistic || f == Extreme }

// LogTime reports whether the family is a model for log T, which a time of 0 cannot have.
func (f Family) LogTime() bool { return !f.WholeLine() && f != Gompertz }
