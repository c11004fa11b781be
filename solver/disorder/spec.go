// Package disorder holds the distributions g(ε) of spring constants.
package disorder

import (
	"maps"
	"slices"
)

// Spec names a distribution as a campaign file does.
type Spec struct {
	Family string `json:"family"`
	// Params holds the family's scalar parameters by name.
	Params map[string]float64 `json:"params,omitempty"`
	// Eps and Weights hold the values of the discrete and table families.
	Eps     []float64 `json:"eps,omitempty"`
	Weights []float64 `json:"weights,omitempty"`
	// Levels, if positive, turns a continuous family into that many values of equal weight.
	Levels int `json:"levels,omitempty"`
	// Spread, if positive, makes a mosaic: it is the σ of the lognormal factor that scales a region's ε.
	Spread float64 `json:"spread,omitempty"`
	// Lifetime, if positive, makes each replica a site whose region dies and is replaced at the rate 1/Lifetime.
	Lifetime float64 `json:"lifetime,omitempty"`
}

// Mosaic reports whether replicas are the regions, or the sites, of one sample.
func (s Spec) Mosaic() bool { return s.Spread > 0 || s.Lifetime > 0 }

// Drawn reports whether each oscillator draws its own ε: the family is continuous, and has no levels.
func (s Spec) Drawn() bool {
	family, _ := Lookup(s.Family)
	return family.Continuous && s.Levels == 0
}

// ModeCount gives the number of modes that a canonical Spec has in the tables, where a drawn one has bins.
func (s Spec) ModeCount(bins int) int {
	if s.Drawn() {
		return bins
	}
	return max(1, s.Levels, len(s.Eps), int(s.Params["count"]))
}

// Equal reports whether two Specs are spelt alike.
func (s Spec) Equal(other Spec) bool {
	differs := func(o Option) bool { return o.Get(s) != o.Get(other) }
	return s.Family == other.Family && !slices.ContainsFunc(options, differs) &&
		maps.Equal(s.Params, other.Params) && slices.Equal(s.Eps, other.Eps) && slices.Equal(s.Weights, other.Weights)
}

// Option describes a number of a Spec that belongs to no one family. At 0 it has no effect, and shows in no label.
type Option struct {
	Param
	Help string
	// Continuous keeps it to the continuous families.
	Continuous bool
	// Format is the first store format that holds it.
	Format int
	Get    func(Spec) float64
	Set    func(*Spec, float64)
}

// options is in the order of a label, so a new one goes last.
var options = []Option{
	{
		Param: Param{Name: "levels", Integer: true, Check: modeCount},
		Help:  "Use this many values of equal weight.", Continuous: true, Format: 1,
		Get: func(s Spec) float64 { return float64(s.Levels) },
		Set: func(s *Spec, x float64) { s.Levels = int(x) },
	},
	{
		Param: Param{Name: "spread", Check: within(0, maxSigma)},
		Help:  "Make a mosaic: σ of the lognormal factor on each region's ε.", Format: 1,
		Get: func(s Spec) float64 { return s.Spread },
		Set: func(s *Spec, x float64) { s.Spread = x },
	},
	{
		Param: Param{Name: "lifetime", Check: within(minLifetime, maxLifetime)},
		Help:  "Make each replica a site, whose region dies and is reborn after this time on average.", Format: 2,
		Get: func(s Spec) float64 { return s.Lifetime },
		Set: func(s *Spec, x float64) { s.Lifetime = x },
	},
}

// Options lists the options that the family takes.
func (f Family) Options() []Option {
	return slices.DeleteFunc(slices.Clone(options), func(o Option) bool { return o.Continuous && !f.Continuous })
}
