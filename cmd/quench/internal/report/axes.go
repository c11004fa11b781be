package report

import (
	"cmp"
	"math"

	"quench/solver/model"
)

// axes says which of the parameters in solver/model are the axes of some points.
type axes struct {
	// stated holds the names of the parameters that some point does not merely imply.
	stated map[string]bool
	// sharedRate says that every history has one rate for all its ramps, which is then a single axis.
	sharedRate bool
	// quenchedFrom holds each T0 from which some point goes to another temperature.
	quenchedFrom map[float64]bool
}

const sharedRateAxis = "rate"

func axesOf(points []model.Point) axes {
	a := axes{stated: map[string]bool{}, sharedRate: true, quenchedFrom: map[float64]bool{}}
	for _, p := range points {
		rate := 0.0
		for _, stage := range p.History {
			rate = cmp.Or(rate, stage.Rate)
			a.sharedRate = a.sharedRate && (stage.Rate == 0 || stage.Rate == rate)
		}
		for _, s := range p.Settings() {
			a.stated[s.Name] = a.stated[s.Name] || !s.Implied(p)
		}
		if p.Start.Temperature != p.Temperature || len(p.History) > 0 {
			a.quenchedFrom[p.Start.Temperature] = true
		}
	}
	return a
}

// coordinatesOf leaves the labels of numbers empty, since their digits depend on the rest of the grid.
func (a axes) coordinatesOf(p model.Point) (list []coordinate) {
	for _, s := range p.Settings() {
		if s.Name == "method" || s.FiniteN || !a.stated[s.Name] {
			continue
		}
		c := coordinate{axis: cmp.Or(s.Symbol, s.Key()), name: s.Name, value: math.NaN()}
		switch value := s.Value.(type) {
		case float64:
			c.value = value
		case string:
			c.label = value
		default: // The lists of ε and of their weights are one place.
			c.axis, c.label = "values", listLabel(p.Disorder)
		}
		switch {
		case s.Key() == "rate" && a.sharedRate:
			c.axis = sharedRateAxis
		case s.Name == "start.temperature" && !a.quenchedFrom[c.value]:
			// Equilibrium is the same start at every T, unless that T0 is itself swept against T.
			c.axis, c.value, c.label = "start", math.NaN(), "equilibrium start"
		}
		if _, seen := on(list, c.axis); !seen {
			list = append(list, c)
		}
	}
	return list
}
