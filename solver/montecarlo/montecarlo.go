// Package montecarlo simulates the model at finite N. Its samplers all generate the Metropolis chain exactly, and
// give the same bits on every CPU. docs/samplers.md derives them.
//
// Inside the package a position is y = x/σ, so that a move adds a standard normal to it, and energies are in units
// of K ε̂ σ², so that H = ½ Σ c y² with c = ε/ε̂.
package montecarlo

import (
	"fmt"
	"math"

	"quench/solver/disorder"
	"quench/solver/internal/kernel"
	"quench/solver/internal/renewal"
	"quench/solver/internal/rng"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// method holds what the replicas of a point share.
type method struct {
	point    model.Point
	observe  model.Observe
	disorder *disorder.Distribution
	// shared is nil for a continuous family, of which each replica draws its own values.
	shared *system
	// schedule is that of every replica, unless regions die.
	schedule []step
	// renewals is nil unless regions die.
	renewals *renewal.Table
	// slice is the work of one Advance, in the nanoseconds of the cost model.
	slice float64
	// bank is made when runs first advance side by side.
	bank *bank

	text string
	// key belongs to seed, the last one used.
	seed uint64
	key  rng.Key
}

// New prepares the Monte Carlo method for a point and an Observe that package solver has checked.
func New(p model.Point, o model.Observe) (model.Method, error) {
	if _, err := SIMD(); err != nil {
		return nil, err
	}
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return nil, err
	}
	m := &method{point: p, observe: o, disorder: g, slice: 1e7, text: p.String()}
	m.key = rng.NewKey(m.seed, m.text)
	if p.Disorder.Lifetime > 0 {
		m.renewals = renewal.NewTable(p, g)
	}
	if m.shared, err = listedSystem(p, g); err != nil {
		return nil, err
	}
	whole := life{timeMoves: movesAtEach(o.Times, p.Size), waitMoves: movesAtEach(o.WaitingTimes, p.Size)}
	m.schedule = whole.schedule(historySteps(&p, o.StepCount()), &o)
	return m, nil
}

// SIMD names the instruction set in use: avx512, avx2 or off. A bad QUENCH_SIMD is an error.
func SIMD() (string, error) { return kernel.SIMD() }

// LinearField estimates the field above which the response at the waiting time s is no longer linear.
// A field h adds h²/(K ε̂) to Θ, and the pace of the dynamics goes as exp(−a/4Θ). This one quickens it by a tenth.
//
// Deprecated: no bound in ε̂ alone holds where there are soft modes. Use solver.FieldWarnings.
func LinearField(p model.Point, s float64) float64 {
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return math.NaN()
	}
	counts, _ := g.Counts(p.Size)
	f := newForecast(&p, classesOf(g, counts, p.Size), counts == nil, 1)
	f.size = 1e15 // Θ is that of a large system, also for a point without a size
	for _, stage := range p.History {
		f.run(stage, func(_, _ float64) {})
	}
	f.hold(p.Temperature, s, func(_, _ float64) {})
	theta, _ := f.theta()
	theta = max(theta, p.Temperature)
	return math.Sqrt(0.1 * p.Stiffness * g.Mean() * theta / (1 + f.bath.MoveEnergy()/(4*theta)))
}

func bathOf(p model.Point, epsMean float64) theory.Bath {
	return theory.Bath{Temperature: p.Temperature, Stiffness: p.Stiffness, Delta: p.Delta, EpsMean: epsMean}
}

// beyondRange is the error for parameters that the package's units cannot hold.
func beyondRange(what string) error { return fmt.Errorf("%s is beyond the range of float64", what) }
