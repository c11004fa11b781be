package solver

import (
	"quench/solver/hierarchy"
	"quench/solver/model"
)

// ResolveHistory gives a canonical point with a Duration for each stage that ends at a fictive temperature.
// It comes from the hierarchy of the median region, whatever the method and N, and the point's id does not change.
// A stage that has its Duration keeps it. A target that is never reached is a *model.StageError.
func ResolveHistory(p model.Point) (model.Point, error) {
	var err error
	p.History, err = hierarchy.Durations(p)
	return p, err
}
