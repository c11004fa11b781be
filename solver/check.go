package solver

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"quench/solver/disorder"
	"quench/solver/model"
)

// Canonical checks a point and gives its one spelling, from which its id and random streams follow.
// The methods at N = ∞ lose their size and sampler, and Monte Carlo without a sampler takes auto.
func Canonical(p model.Point) (model.Point, error) {
	p, err := p.Canonical()
	if err != nil || p.Method != model.MonteCarlo {
		return p, err
	}
	return p, checkModesFilled(p)
}

// checkModesFilled checks that each mode of a point of finite N gets an oscillator.
func checkModesFilled(p model.Point) error {
	// Equal weights leave no mode empty.
	if levels := int64(p.Disorder.Levels); p.Disorder.Drawn() || levels > 0 && levels <= p.Size {
		return nil
	}
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return err
	}
	_, err = g.Counts(p.Size)
	return err
}

func checkObserve(o model.Observe) error {
	if o.Bins < 1 {
		return fmt.Errorf("bins must be at least 1, not %d", o.Bins)
	}
	if o.Steps < 0 || o.Steps > model.MaxSteps {
		return fmt.Errorf("steps must be from 1 to %d, not %d", model.MaxSteps, o.Steps)
	}
	if math.IsNaN(o.Field) || math.IsInf(o.Field, 0) {
		return fmt.Errorf("field must be finite, not %v", o.Field)
	}
	if slices.ContainsFunc(o.Frequencies, func(omega float64) bool { return omega > 0 && omega < 1/model.MaxTime }) {
		return fmt.Errorf("a frequency is below the limit of %g", 1/model.MaxTime)
	}
	return errors.Join(rising("times", o.Times), rising("waiting_times", o.WaitingTimes), rising("frequencies", o.Frequencies))
}

func rising(name string, list []float64) error {
	for i, x := range list {
		if !(x >= 0) || math.IsInf(x, 0) {
			return fmt.Errorf("%s must be finite and not negative, not %v", name, x)
		}
		if x > model.MaxTime {
			return fmt.Errorf("%s has %g, above the limit of %g", name, x, model.MaxTime)
		}
		if i > 0 && x <= list[i-1] {
			return fmt.Errorf("%s must rise, but %v follows %v", name, x, list[i-1])
		}
	}
	return nil
}
