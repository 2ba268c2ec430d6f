package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// A Test is a statistic on the χ² scale with its degrees of freedom and p-value.
type Test struct {
	Statistic float64
	DF        int
	P         float64
}

// ChiSquare makes a test from the upper tail. With no degrees of freedom its Statistic and P are NaN.
func ChiSquare(statistic float64, df int) Test {
	if df < 1 || math.IsNaN(statistic) {
		return Test{math.NaN(), df, math.NaN()}
	}
	// Rounding can leave a difference of log-likelihoods just below 0.
	statistic = max(0, statistic)
	return Test{statistic, df, mathext.GammaIncRegComp(float64(df)/2, statistic/2)}
}
