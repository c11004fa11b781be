package plan

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

// In equilibrium the mean energy is T/2 at every N. At N = 10 it is skewed, so that a sample's mean and error are
// correlated: the case in which a rule for stopping is most easily biased.
func TestStoppingOnPrecisionLeavesMeansHonest(t *testing.T) {
	const seeds, exact = 1000, 0.5
	w := want(1, 10, 32, 0)
	w.Start.Temperature = 1
	o := model.Observe{Times: []float64{0}, Bins: 1, Series: true}
	s, err := solver.New(w.Point, o)
	if err != nil {
		t.Fatal(err)
	}
	// One replica's relative spread is √(2/N), so these need about 35 and 220.
	for _, bound := range []float64{0.075, 0.03} {
		var misses []float64
		covered := 0.0
		for seed := range uint64(seeds) {
			mean, stated := stopOnPrecision(t, s, Point{Point: w.Point, goal: &goal{map[string]float64{"energy": bound}, 32, 1e5}}, o, seed)
			if stated > bound*mean {
				t.Fatalf("seed %d stopped at %g ± %g", seed, mean, stated)
			}
			misses = append(misses, (mean-exact)/stated)
			covered += float64(oneIf(math.Abs(mean-exact) < 2*stated)) / seeds
		}
		bias, spread := stat.MeanStdDev(misses, nil)
		t.Logf("precision %g: misses of %.3f ± %.3f errors, and %.1f%% within two", bound, bias, spread, 100*covered)
		if math.Abs(bias) > 0.15 || math.Abs(spread-1) > 0.1 || covered < 0.93 {
			t.Fail()
		}
	}
}

// stopOnPrecision runs rounds of replicas until the rule stops, and gives the mean energy with its error.
func stopOnPrecision(t *testing.T, s *solver.Solver, point Point, o model.Observe, seed uint64) (mean, stated float64) {
	frames, width := tables.Frames{}, int64(tables.Series.Width())
	excess := func(n int64) (ratio float64, err error) {
		scan := func(_ func(from, to []float64) bool, visit func([]float64)) error {
			for i := range n {
				visit(frames.Of(tables.Series).Data[i*width : (i+1)*width])
			}
			return nil
		}
		_, err = tables.Average(tables.Series.Mean, point.Point, o, scan, func(row []float64) error {
			at := tables.Series.Mean.Index("energy")
			ratio, mean, stated = point.Excess(row), row[at], row[at+1]
			return nil
		})
		return ratio, err
	}
	for {
		needed, err := point.ReplicasNeeded(excess)
		if err != nil {
			t.Fatal(err)
		}
		if needed == point.Replicas {
			return mean, stated
		}
		for ; point.Replicas < needed; point.Replicas++ {
			result, err := s.Solve(t.Context(), seed, point.Replicas)
			if err != nil {
				t.Fatal(err)
			}
			frames.AppendResult("p", point.Replicas, result, -1)
		}
	}
}
