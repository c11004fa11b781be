package solver_test

import (
	"context"
	"fmt"
	"log"

	"quench/solver"
	"quench/solver/disorder"
	"quench/solver/model"
)

// The paper's binary system, quenched to T = 0: one replica beside the exact solution.
func Example() {
	point := model.Point{
		Disorder: disorder.Spec{Family: "discrete", Eps: []float64{0.1, 1}},
		Size:     10_000, Delta: 5, Stiffness: 1, Start: model.Start{Amplitude: 1},
	}
	for _, point.Method = range []string{model.MonteCarlo, model.Hierarchy} {
		s, err := solver.New(point, model.Observe{Times: []float64{1e30}, Bins: 16, Series: true})
		if err != nil {
			log.Fatal(err)
		}
		result, err := s.Solve(context.Background(), 42, 0)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: E = %.3f\n", point.Method, result.Series[0].Energy)
	}
	// Output:
	// mc: E = 0.012
	// hierarchy: E = 0.012
}
