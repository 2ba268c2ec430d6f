package stats_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/riskset/riskset/stats"
)

func ExampleKaplanMeier() {
	s, err := stats.NewSample(stats.Data{
		Time:  []float64{3, 5, 9, 9, 10, 12},
		Event: []bool{true, false, true, false, false, true},
	})
	if err != nil {
		log.Fatal(err)
	}
	curve, conf := stats.KaplanMeier(s), stats.NewConfidence(0.95, stats.Log)
	at9 := curve.At(9, conf)
	fmt.Printf("S(9) = %.3f, from %.3f\n", at9.Value, at9.Lower)
	fmt.Println("median", curve.Quantile(0.5, stats.First, conf).Time)
	// Output:
	// S(9) = 0.625, from 0.320
	// median 12
}

func ExampleLogRank() {
	s, err := stats.NewSample(stats.Data{
		Time:  []float64{2, 4, 6, 3, 5, 7},
		Event: []bool{true, true, false, false, false, false},
		Group: []int32{0, 0, 0, 1, 1, 1},
	})
	if err != nil {
		log.Fatal(err)
	}
	test := stats.LogRank(s)[0]
	fmt.Printf("O = %v, E = %.1f, χ² = %.1f, p = %.3f\n", test.Observed, test.Expected, test.Statistic, test.P)
	// Output: O = [2 0], E = [1.0 1.0], χ² = 2.0, p = 0.157
}

func ExampleTurnbull() {
	// Each event lies in (Time, Right].
	s, err := stats.NewSample(stats.Data{Time: []float64{1, 2, 6}, Right: []float64{4, 5, math.Inf(1)}})
	if err != nil {
		log.Fatal(err)
	}
	fit, err := stats.Turnbull(context.Background(), s)
	if err != nil {
		log.Fatal(err)
	}
	for j, mass := range fit.Mass {
		fmt.Printf("%v to %v: %.3f\n", fit.Left[j], fit.Right[j], mass)
	}
	// Output:
	// 2 to 4: 0.667
	// 6 to +Inf: 0.333
}
