// Package disorder holds the distributions g(ε) of spring constants.
package disorder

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
