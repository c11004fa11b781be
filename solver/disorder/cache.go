package disorder

import (
	"slices"
	"sync"
	"sync/atomic"
)

// A plan asks for the same few distributions at each of up to a million points, and each part of the solver asks
// again. So each is made canonical and built once, and remembered here.

// recent remembers the distributions of families with parameters, by label.
var recent struct {
	sync.Mutex
	byLabel map[string]*Distribution
	size    int
}

// parametric gives the distribution of a canonical Spec whose family has parameters.
func parametric(c Spec, f Family) (*Distribution, error) {
	// Building sees only what the label holds.
	c = Spec{Family: c.Family, Params: c.Params, Levels: c.Levels}
	label := c.Label()
	recent.Lock()
	d := recent.byLabel[label]
	recent.Unlock()
	if d != nil {
		return d, nil
	}
	d, err := build(c, f)
	if err != nil {
		return nil, err
	}
	recent.Lock()
	defer recent.Unlock()
	if recent.byLabel == nil || recent.size > maxModes {
		recent.byLabel, recent.size = map[string]*Distribution{}, 0
	}
	recent.byLabel[label] = d
	recent.size += 1000 + len(d.eps) // a density's table is about as large as a thousand modes
	return d, nil
}

// spelling is a list as it was given, with its distribution.
type spelling struct {
	eps, weights []float64
	distribution *Distribution
}

var lastList atomic.Pointer[spelling]

// ofList gives the distribution of a list of values, in any spelling.
func ofList(eps, weights []float64) (*Distribution, error) {
	if last := lastList.Load(); last != nil {
		d := last.distribution
		asGiven := slices.Equal(eps, last.eps) && slices.Equal(weights, last.weights)
		if asGiven || slices.Equal(eps, d.eps) && slices.Equal(weights, d.weights) {
			return d, nil
		}
	}
	sorted, shares, err := canonicalList(eps, weights)
	if err != nil {
		return nil, err
	}
	d := listed(sorted, shares)
	lastList.Store(&spelling{slices.Clone(eps), slices.Clone(weights), d})
	return d, nil
}
