// Package hierarchy solves the model at N = ∞, exactly or in the adiabatic limit. docs/model.md gives the method.
//
// It works in the clock u, in which every oscillator obeys the linear equation dT_ε/du = ε (D − T_ε). One scalar
// function, D(u), then holds the whole solution: the trajectory. Time is an integral along it (a timeline), and
// every observable is a sum over test oscillators that it drives.
//
// "The paper" is Garriga and Ritort, Mode-Dependent Nonequilibrium Temperature in Aging Systems, arXiv
// cond-mat/0509517. The linear equation is that for w(ε, t) in its section IV A, and the adiabatic limit is its section
// III A. docs/model.md lists where the formulas here depart from the printed ones.
package hierarchy

import (
	"fmt"
	"math"

	"quench/solver/disorder"
	"quench/solver/internal/renewal"
	"quench/solver/model"
)

// method holds what the replicas of a point share.
type method struct {
	point    model.Point
	observe  model.Observe
	disorder *disorder.Distribution
	// coarse merges the close neighbours in a long list of modes.
	coarse bool

	// A point with a lifetime has its canonical text, and keeps some regions solved, by their scale.
	text     string
	renewals *renewal.Table
	regions  map[float64]*system
}

// New prepares the hierarchy, or its adiabatic limit, for a point and an Observe that package solver has checked.
func New(p model.Point, o model.Observe) (model.Method, error) {
	m, err := newMethod(p, o)
	if err != nil {
		return nil, err
	}
	if p.Disorder.Lifetime > 0 {
		m.text, m.renewals = p.String(), renewal.NewTable(p, m.disorder)
	}
	return m, nil
}

func newMethod(p model.Point, o model.Observe) (*method, error) {
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return nil, err
	}
	return &method{point: p, observe: o, disorder: g}, nil
}

// failure is why a point cannot be solved. It travels by panic, from deep in the numerics up to attempt.
type failure struct{ error }

func fail(format string, args ...any) { panic(failure{fmt.Errorf(format, args...)}) }

// attempt runs f, and returns its failure if it has one.
func attempt(f func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			err = r.error
		default:
			panic(r)
		}
	}()
	f()
	return nil
}

// mad returns x·y + z, rounded twice on every CPU.
func mad(x, y, z float64) float64 { return float64(x*y) + z }

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
