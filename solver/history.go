package solver

import (
	"fmt"
	"slices"
	"sync"

	"quench/solver/hierarchy"
	"quench/solver/model"
)

// resolved remembers the durations of recent histories, which a grid repeats for each method, N and final bath.
var resolved struct {
	sync.Mutex
	byText map[string]resolution
}

type resolution struct {
	stages []model.Stage
	err    error
}

// ResolveHistory gives a canonical point with a Duration for each stage that ends at a fictive temperature.
// It comes from the hierarchy of the median region, whatever the method and N, and the point's id does not change.
// A stage that has its Duration keeps it. A target that is never reached is a *model.StageError.
func ResolveHistory(p model.Point) (model.Point, error) {
	if !slices.ContainsFunc(p.History, func(s model.Stage) bool { return s.UntilFictive > 0 && s.Duration == 0 }) {
		return p, nil
	}
	median := p
	median.Method, median.Temperature, median.Disorder.Spread = model.Hierarchy, 0, 0
	text := median.String()
	for _, stage := range p.History {
		text += fmt.Sprint(" ", stage.Duration)
	}
	resolved.Lock()
	found, ok := resolved.byText[text]
	resolved.Unlock()
	if !ok {
		found.stages, found.err = hierarchy.Durations(median)
		resolved.Lock()
		if resolved.byText == nil || len(resolved.byText) >= 10_000 {
			resolved.byText = map[string]resolution{}
		}
		resolved.byText[text] = found
		resolved.Unlock()
	}
	if found.err != nil {
		return p, found.err
	}
	p.History = slices.Clone(found.stages)
	return p, nil
}
