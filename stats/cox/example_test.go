package cox_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/riskset/riskset/stats"
	"github.com/riskset/riskset/stats/cox"
)

func ExampleFit() {
	sample, err := stats.NewSample(stats.Data{
		Time:  []float64{2, 4, 6, 8, 10, 12, 14},
		Event: []bool{true, false, true, true, false, true, true},
	})
	if err != nil {
		log.Fatal(err)
	}
	covariates := stats.Covariates{Names: []string{"treated"}, Columns: [][]float64{{1, 1, 0, 1, 0, 1, 0}}}
	model, err := cox.Fit(context.Background(), sample, covariates, cox.Options{})
	if err != nil {
		log.Fatal(err)
	}
	beta := model.Coefficient(0, 0.95)
	fmt.Printf("β = %.3f, hazard ratio %.2f\n", beta.Value, math.Exp(beta.Value))
	// Output: β = 1.143, hazard ratio 3.14
}
