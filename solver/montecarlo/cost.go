package montecarlo

import (
	"math"

	"quench/solver/disorder"
	"quench/solver/model"
)

// shape is what the cost of a move depends on. Costs are in nanoseconds.
type shape struct{ groups, entries float64 }

func (s *system) shape() shape { return shape{float64(s.groups()), float64(len(s.c))} }

func (s shape) plainCost() float64 { return 20 + float64(0.7*s.entries) + float64(2*s.groups) }

func (s shape) candidateCost() float64 { return 150 + float64(1.5*s.entries) + float64(2.5*s.groups) }

// turnCost is what an accepted move costs more when it turns a frame.
func (s shape) turnCost(axes float64) float64 { return float64(axes * (20 + float64(10*s.groups))) }

// sampleCost is that of one move drawn for the fluctuation relations of some modes.
func (s shape) sampleCost(modes float64) float64 { return s.plainCost() + float64(20*modes) }

// stepCost is that of one observation.
func (s shape) stepCost(modes, memories float64) float64 {
	return float64(10*s.candidateCost()) + float64((1+memories)*(s.entries+float64(20*modes)))
}

// breakEven gives the envelope's mass below which skipping is faster than plain moves.
func (s shape) breakEven() float64 { return s.plainCost() / s.candidateCost() }

// Cost estimates the CPU seconds that one replica takes to reach until.
func Cost(p model.Point, o model.Observe, until float64) float64 {
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return 1e-6
	}
	counts, _ := g.Counts(p.Size)
	groups, singles := census(p, counts)
	s, last := shape{float64(groups), float64(groups) + float64(singles)}, 0.0
	for _, t := range o.Times {
		if t <= until {
			last = t
		}
	}
	cost := last * float64(p.Size) * s.plainCost()
	if p.Sampler == model.Auto || p.Sampler == model.Skipping {
		_, accepted := bathOf(p, g.Mean()).Forecast(startTheta(p, g.Mean()), last)
		cost = min(cost, 2*accepted*float64(p.Size)*s.candidateCost())
	}
	return math.Min(1e-9*(2000+cost+float64(len(o.Times))*10*s.candidateCost()), math.MaxFloat64)
}
