package disorder

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// The limits on a Spec.
const (
	// maxModes bounds count, levels and the length of a list.
	maxModes = 1_000_000
	// minMagnitude and maxMagnitude bound every parameter that has the units of ε.
	minMagnitude, maxMagnitude = 1e-50, 1e50
	// maxSigma bounds the σ of a lognormal, whose third moment is exp(9σ²/2).
	maxSigma = 6
	// minLifetime and maxLifetime bound the mean life of a region.
	minLifetime, maxLifetime = 1e-50, 1e100
	// leastEps is the smallest value ever drawn. Its square is still a float64.
	leastEps = 1e-150
)

// Family describes one kind of distribution.
type Family struct {
	Name    string
	Aliases []string
	// Help says what g(ε) is, in terms of the parameters.
	Help string
	// Params lists the scalar parameters, all required. The discrete and table families have none:
	// they use Spec.Eps and Spec.Weights.
	Params     []Param
	Continuous bool

	// A family with Params has one of these. Each takes their values in order, and checks what relates them.
	values  func(params []float64) ([]float64, error)
	density func(params []float64) (*density, error)
}

// Param describes a scalar parameter.
type Param struct {
	Name    string
	Integer bool
	// Check says what is wrong with a value, in words that follow the parameter's name: "must be positive".
	Check func(float64) error
}

// ParamError says which key of a disorder is at fault.
type ParamError struct {
	Param string
	Err   error
}

func (e *ParamError) Error() string { return e.Param + " " + e.Err.Error() }
func (e *ParamError) Unwrap() error { return e.Err }

func paramErrorf(param, format string, args ...any) error {
	return &ParamError{param, fmt.Errorf(format, args...)}
}

var families = []Family{constant, discrete, ladder, uniform, gaussian, exponential, gamma, lognormal, stretched, table}

// Families lists every family.
func Families() []Family { return slices.Clone(families) }

// Lookup finds a family by its name or an alias, ignoring case.
func Lookup(name string) (Family, bool) {
	is := func(known string) bool { return strings.EqualFold(known, name) }
	for _, f := range families {
		if is(f.Name) || slices.ContainsFunc(f.Aliases, is) {
			return f, true
		}
	}
	return Family{}, false
}

// within returns a check that a value is finite and lies between two limits.
func within(low, high float64) func(float64) error {
	return func(x float64) error {
		switch {
		case math.IsNaN(x) || math.IsInf(x, 0):
			return errors.New("must be finite")
		case x <= 0 && low > 0:
			return errors.New("must be positive")
		case x < 0 && low == 0:
			return errors.New("must not be negative")
		case x < low:
			return fmt.Errorf("is below the limit of %g", low)
		case x > high:
			return fmt.Errorf("is above the limit of %g", high)
		}
		return nil
	}
}

func magnitude(x float64) error { return within(minMagnitude, maxMagnitude)(x) }

func magnitudeOrZero(x float64) error {
	if x > 0 {
		return magnitude(x)
	}
	return within(0, maxMagnitude)(x)
}

func modeCount(x float64) error {
	if x > maxModes {
		return fmt.Errorf("is above the limit of %d", maxModes)
	}
	if err := within(0, maxModes)(x); err != nil {
		return err
	}
	if x == 0 || x != math.Floor(x) {
		return errors.New("must be a whole number from 1 up")
	}
	return nil
}
