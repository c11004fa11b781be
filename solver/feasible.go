package solver

import (
	"errors"
	"fmt"

	"quench/solver/disorder"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// Feasible says why a canonical point could only fail, or gives nil. It solves nothing, and is quick enough for every
// point of a large grid. A mosaic is judged by its median region.
func Feasible(p model.Point, o model.Observe) error {
	// The frequencies rise, so the lowest positive one is among the first two.
	for _, omega := range o.Frequencies[:min(2, len(o.Frequencies))] {
		if omega > 0 && omega < 1/model.MaxTime {
			return fmt.Errorf("the frequency %g is below the limit of %g", omega, 1/model.MaxTime)
		}
	}
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return err
	}
	bath := theory.Bath{Stiffness: p.Stiffness, Delta: p.Delta, EpsMean: g.Mean()}
	theta := theory.StartTheta(p, g.Mean())
	if p.Method != model.MonteCarlo {
		if !bath.InRange(theta) {
			return errors.New("the energy of a move, stiffness·eps·delta², or of the start is beyond the range of float64")
		}
		return nil
	}
	// Monte Carlo counts energies in units of K ε̂ Δ²/N.
	unit, hottest := 2*bath.MoveEnergy()/float64(p.Size), p.Temperature
	for _, stage := range p.History {
		hottest = max(hottest, stage.From, stage.To)
	}
	switch {
	case !(unit > 1e-300 && unit < 1e300 && hottest/unit < 1e300):
		return errors.New("the energy of a move, stiffness·eps·delta²/N, or its ratio to the temperature is beyond the range of float64")
	case !(theta/unit < 1e290):
		return errors.New("the start, over the size of a move, is beyond the range of float64")
	}
	return nil
}
