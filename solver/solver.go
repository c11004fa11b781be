// Package solver solves the disordered oscillator model: by Monte Carlo at finite N, and through the hierarchy or
// its adiabatic limit at N = ∞. It knows nothing of files or workflows, and can be used alone.
package solver

import (
	"context"
	"fmt"
	"math"

	"quench/solver/fmath"
	"quench/solver/hierarchy"
	"quench/solver/internal/rng"
	"quench/solver/internal/theory"
	"quench/solver/model"
	"quench/solver/montecarlo"
)

// Version names the bits that the solver gives. Any change to any result raises it.
const Version = 1

var methods = map[string]struct {
	prepare func(model.Point, model.Observe) (model.Method, error)
	cost    func(model.Point, model.Observe, float64) float64
}{
	model.MonteCarlo: {montecarlo.New, montecarlo.Cost},
	model.Hierarchy:  {hierarchy.New, hierarchy.Cost},
	model.Adiabatic:  {hierarchy.New, hierarchy.Cost},
}

// Solver runs the replicas of one point. It is for one goroutine.
type Solver struct {
	point  model.Point
	method model.Method
}

// New checks a point and prepares what its replicas share.
func New(p model.Point, o model.Observe) (*Solver, error) {
	p, err := Canonical(p)
	if err != nil {
		return nil, err
	}
	if err := checkObserve(o); err != nil {
		return nil, err
	}
	if p, err = ResolveHistory(p); err != nil {
		return nil, err
	}
	method, err := methods[p.Method].prepare(p, o)
	if err != nil {
		return nil, err
	}
	return &Solver{p, method}, nil
}

// Solve runs one replica to the last observed time.
func (s *Solver) Solve(ctx context.Context, seed uint64, replica int64) (*model.Result, error) {
	run, err := s.Start(seed, replica, math.Inf(1))
	if err != nil {
		return nil, err
	}
	if err := Finish(ctx, run); err != nil {
		return nil, err
	}
	return run.Result(), nil
}

// Finish advances a run to its end, or until ctx ends.
func Finish(ctx context.Context, run model.Run) error {
	for ctx.Err() == nil {
		if done, err := run.Advance(); done || err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Start begins a replica that the caller advances, and that skips the observed times after until.
func (s *Solver) Start(seed uint64, replica int64, until float64) (model.Run, error) {
	return s.method.Start(s.replica(seed, replica, until))
}

// Restore goes on from the saved state of a run that Start began with the same arguments.
func (s *Solver) Restore(seed uint64, replica int64, until float64, state []byte) (model.Run, error) {
	return s.method.Restore(s.replica(seed, replica, until), state)
}

// Region gives the factor that scales a replica's ε in a mosaic, and the equilibrium of that region.
func (s *Solver) Region(seed uint64, replica int64) (scale float64, eq model.Equilibrium, err error) {
	scale = s.scale(seed, replica)
	// The energy holds K and ε only as a product, so the factor may go to K.
	region := s.point
	region.Stiffness *= scale
	eq, err = theory.Equilibrium(region)
	eq.EpsMean *= scale
	return scale, eq, err
}

func (s *Solver) replica(seed uint64, index int64, until float64) model.Replica {
	return model.Replica{Seed: seed, Index: index, Scale: s.scale(seed, index), Until: until}
}

func (s *Solver) scale(seed uint64, replica int64) float64 {
	if s.point.Disorder.Spread == 0 {
		return 1
	}
	return fmath.Exp(float64(s.point.Disorder.Spread * rng.RegionNormal(seed, s.point.String(), replica)))
}

// Equilibrium gives what follows from a point's parameters alone. A mosaic is described by its median region.
func Equilibrium(p model.Point) (model.Equilibrium, error) {
	p, err := Canonical(p)
	if err != nil {
		return model.Equilibrium{}, err
	}
	return theory.Equilibrium(p)
}

// Cost estimates the CPU seconds that one replica of a canonical point takes to reach until.
// It is a formula, not a measurement, and so is the same on every machine.
func Cost(p model.Point, o model.Observe, until float64) float64 {
	method, ok := methods[p.Method]
	if !ok {
		panic(fmt.Sprintf("solver: Cost of a point with the unknown method %q", p.Method))
	}
	return method.cost(p, o, until)
}
