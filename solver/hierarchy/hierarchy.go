// Package hierarchy solves the model at N = ∞, exactly or in the adiabatic limit. docs/model.md gives the method.
//
// It works in the clock u, in which every oscillator obeys the linear equation dT_ε/du = ε (D − T_ε). One scalar
// function, D(u), then holds the whole solution: the trajectory. Time is an integral along it (a timeline), and
// every observable is a sum over test oscillators that it drives.
package hierarchy

import (
	"fmt"
	"math"

	"quench/solver/disorder"
	"quench/solver/model"
)

// maxTime bounds the times and the periods that can be observed.
const maxTime = 1e100

// method holds what the replicas of a point share.
type method struct {
	point    model.Point
	observe  model.Observe
	disorder *disorder.Distribution
}

// New prepares the hierarchy, or its adiabatic limit, for a canonical point.
func New(p model.Point, o model.Observe) (model.Method, error) {
	for _, times := range [][]float64{o.Times, o.WaitingTimes} {
		if n := len(times); n > 0 && times[n-1] > maxTime {
			return nil, fmt.Errorf("the time %g is above the limit of %g", times[n-1], maxTime)
		}
	}
	for _, omega := range o.Frequencies {
		if omega != 0 && (omega < 1/maxTime || omega > maxTime) {
			return nil, fmt.Errorf("the frequency %g is beyond the limits of %g and %g", omega, 1/maxTime, maxTime)
		}
	}
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return nil, err
	}
	return &method{p, o, g}, nil
}

// failure is why a point cannot be solved. It travels by panic, from deep in the numerics up to Advance.
type failure struct{ error }

func fail(format string, args ...any) { panic(failure{fmt.Errorf(format, args...)}) }

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.error
	default:
		panic(r)
	}
}

// mad returns x·y + z, rounded twice on every CPU.
func mad(x, y, z float64) float64 { return float64(x*y) + z }

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
