package montecarlo

import (
	"slices"

	"quench/solver/disorder"
	"quench/solver/internal/lanes"
	"quench/solver/model"
)

const (
	// mostLaneEntries is the largest system that goes in lanes. A larger one fills the vectors with its own entries.
	mostLaneEntries = 16
	// mostLaneRows bounds the rows that the replicas side by side hold, at about 100 bytes each.
	mostLaneRows = 250_000
)

// suits reports whether so many chains move faster in lanes than one by one.
func (s shape) suits(chains int) bool {
	return s.entries <= mostLaneEntries && float64(chains) >= max(3, s.entries/2)
}

// laneSpeedup estimates how many times faster a chain of a system of some size moves when it is one of so many
// replicas side by side. A small system often leaves its lane for a new λ. BenchmarkLanes checks it.
func (s shape) laneSpeedup(size float64, replicas int) float64 {
	if !s.suits(replicas) {
		return 1
	}
	share := 0.165 + s.entries/80 + 2/size + (0.9+s.entries/12)/float64(min(replicas, lanes.Count))
	return 1 / min(share, 1)
}

// Lanes gives the number of replicas that are best advanced side by side. It is the same on every machine.
func Lanes(p model.Point, o model.Observe) int {
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return 1
	}
	counts, _ := g.Counts(p.Size)
	groups, singles := census(p, counts)
	s := paddedShape(float64(groups), float64(singles))
	modes := len(counts)
	if counts == nil {
		modes = o.Bins
	}
	// A waiting time has rows at the later times, and two fluctuation relations with their histograms.
	perMode := len(o.Times) + len(o.WaitingTimes)*(len(o.Times)+2*(1+histogramBins))
	rows := 1 + (1+modes)*perMode + len(p.History)*(o.StepCount()+1)
	n := min(lanes.Count, mostLaneRows/rows)
	if !s.suits(n) {
		return 1
	}
	return n
}

// AdvanceAll does a slice of work on runs that this method began, and counts those at the front that have finished.
// With an error, it gives the index of the run that failed.
func (m *method) AdvanceAll(runs []model.Run) (int, error) {
	var live []*run
	for _, each := range runs {
		if r := each.(*run); !r.finished() && len(live) < lanes.Count {
			live = append(live, r)
		}
	}
	budget := m.slice
	if len(live) > 0 && live[0].chain.shape().suits(len(live)) && lanes.Available() {
		failed, err := m.abreast(live, &budget)
		if err != nil {
			return slices.Index(runs, model.Run(failed)), err
		}
	}
	for i, each := range runs {
		r := each.(*run)
		var err error
		if budget > 0 {
			budget, _, err = r.advance(budget, (*chain).advance)
		}
		if err != nil || !r.finished() {
			return i, err
		}
	}
	return len(runs), nil
}

func (r *run) finished() bool { return r.done == len(r.steps) }
