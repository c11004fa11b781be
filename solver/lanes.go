package solver

import (
	"quench/solver/model"
	"quench/solver/montecarlo"
)

// Lanes gives the number of a canonical point's replicas that Advance is best given at once. It is above 1 for Monte
// Carlo of a few groups or oscillators, whose replicas then move side by side in vector lanes, and it keeps their
// rows within some tens of megabytes. It is the same on every machine.
func Lanes(p model.Point, o model.Observe) int {
	if p.Method != model.MonteCarlo {
		return 1
	}
	return montecarlo.Lanes(p, o)
}

// Advance does a slice of work on one or more runs that s began or restored, and counts those at the front that have
// finished, which the caller then takes off. With an error, it gives the index of the run that failed. Each run gets
// the bits that it would alone.
func (s *Solver) Advance(runs []model.Run) (int, error) {
	if m, ok := s.method.(interface {
		AdvanceAll([]model.Run) (int, error)
	}); ok {
		return m.AdvanceAll(runs)
	}
	done, err := runs[0].Advance()
	if done && err == nil {
		return 1, nil
	}
	return 0, err
}
