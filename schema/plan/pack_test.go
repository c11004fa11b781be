package plan

import (
	"testing"

	"quench/solver/model"
)

func TestTasksFillLanesWhereThatLeavesEnoughOfThem(t *testing.T) {
	for _, c := range []struct {
		name, sampler         string
		size, replicas, piece int64
		time                  float64
	}{
		{"many", model.Grouped, 100, 640, 32, 1e5},
		{"few", model.Grouped, 100, 64, 16, 1e5},
		{"too few", model.Grouped, 100, 7, 1, 1e7},
		{"long", model.Grouped, 100, 64, 4, 1e8},
		{"long but many", model.Grouped, 100, 4096, 32, 1e8},
		{"too few for a wide system", model.Direct, 16, 16, 1, 1e7},
		{"too wide", model.Direct, 17, 640, 1, 1e7},
	} {
		campaign := asking(want(1, c.size, c.replicas, c.time))
		campaign.Points[0].Sampler, campaign.Observe.Times = c.sampler, []float64{c.time}
		for _, task := range extended(t, New(), campaign).Tasks {
			if got := task.Pieces[0].Count; !task.Describe && got != c.piece {
				t.Errorf("%s: a task of %d replicas, want %d", c.name, got, c.piece)
				break
			}
		}
	}
}
