package hierarchy

import (
	"errors"

	"quench/solver/model"
)

// Durations gives a canonical point's history with the Duration of each stage that ends at a fictive temperature.
func Durations(p model.Point) ([]model.Stage, error) {
	for i, stage := range p.History {
		if stage.UntilFictive > 0 && stage.Duration == 0 {
			return nil, &model.StageError{Stage: i, Key: "until_fictive", Err: errors.New("is not supported yet")}
		}
	}
	return p.History, nil
}
