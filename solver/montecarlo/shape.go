package montecarlo

import "quench/solver/internal/kernel"

// shape is what the cost of a move depends on. Costs are in nanoseconds.
// breakEven steers the auto sampler, so a change to the two costs behind it changes the solver's bits.
type shape struct{ groups, entries float64 }

func (s *system) shape() shape { return shape{float64(s.groups()), float64(len(s.c))} }

// paddedShape gives the shape of a system before it is laid out.
func paddedShape(groups, singles float64) shape {
	return shape{groups, float64(kernel.Pad(kernel.Pad(int(groups)) + int(min(singles, maxSingles))))}
}

func (s shape) plainCost() float64 {
	// A few groups are drawn one by one, which costs as much as a vector of them.
	return 35 + s.entries + float64(2.7*s.groups) + float64(10*min(s.groups, 4))
}

func (s shape) candidateCost() float64 { return 150 + float64(1.5*s.entries) + float64(2.5*s.groups) }

// turnCost is what an accepted move costs more when it turns a frame.
func (s shape) turnCost(axes float64) float64 { return float64(axes * (40 + float64(14*s.groups))) }

// sampleCost is that of one move drawn for the fluctuation relations of some modes.
func (s shape) sampleCost(modes float64) float64 { return s.plainCost() + float64(20*modes) }

// stepCost is that of one observation.
func (s shape) stepCost(modes, memories float64) float64 {
	return 2500 + float64(15*s.candidateCost()) + float64((1+memories)*(s.entries+float64(20*modes)))
}

// recordCost is that of one row of a history.
func (s shape) recordCost() float64 { return 250 + float64(4*s.entries) }

// birthCost is that of setting up a region, which may draw its own ε.
func (s shape) birthCost(drawn bool) float64 {
	if drawn {
		return 3000 + float64(250*s.entries)
	}
	return 3000 + float64(20*s.entries)
}

// breakEven gives the envelope's mass below which skipping is faster than plain moves.
func (s shape) breakEven() float64 { return s.plainCost() / s.candidateCost() }
