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
	var err error
	if p.Disorder, err = p.Disorder.Canonical(); err != nil {
		return p, err
	}
	if p.History, err = model.CanonicalHistory(p.History); err != nil {
		return p, err
	}
	err = errors.Join(
		notNegative("temperature", &p.Temperature),
		notNegative("start.amplitude", &p.Start.Amplitude),
		notNegative("start.temperature", &p.Start.Temperature),
		positive("delta", p.Delta),
		positive("stiffness", p.Stiffness),
	)
	switch {
	case err != nil:
		return p, err
	case p.Start.Amplitude > 0 && p.Start.Temperature > 0:
		return p, errors.New("start takes an amplitude or a temperature, not both")
	case p.Disorder.Lifetime > 0 && len(p.History) > 0:
		return p, errors.New("disorder.lifetime cannot be combined with a history")
	case p.Method == model.Hierarchy || p.Method == model.Adiabatic:
		p.Size, p.Sampler = 0, ""
		return p, nil
	case p.Method != model.MonteCarlo:
		return p, fmt.Errorf("unknown method %q", p.Method)
	}
	if p.Sampler == "" {
		p.Sampler = model.Auto
	}
	return p, checkFinite(p)
}

// checkFinite checks what only a point of finite N has.
func checkFinite(p model.Point) error {
	if !slices.Contains([]string{model.Auto, model.Direct, model.Grouped, model.Skipping}, p.Sampler) {
		return fmt.Errorf("unknown sampler %q", p.Sampler)
	}
	if p.Size < 1 {
		return fmt.Errorf("system_size must be at least 1, not %d", p.Size)
	}
	// Equal weights leave no mode empty, and slicing a continuous family is slow.
	if levels := int64(p.Disorder.Levels); levels > 0 && levels <= p.Size {
		return nil
	}
	if family, _ := disorder.Lookup(p.Disorder.Family); family.Continuous && p.Disorder.Levels == 0 {
		return nil
	}
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return err
	}
	_, err = g.Counts(p.Size)
	return err
}

// notNegative also turns −0 into 0.
func notNegative(name string, x *float64) error {
	if !(*x >= 0) || math.IsInf(*x, 0) {
		return fmt.Errorf("%s must be finite and not negative, not %v", name, *x)
	}
	*x = math.Abs(*x)
	return nil
}

func positive(name string, x float64) error {
	if !(x > 0) || math.IsInf(x, 0) {
		return fmt.Errorf("%s must be finite and positive, not %v", name, x)
	}
	return nil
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
		if err := notNegative(name, &x); err != nil {
			return err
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
