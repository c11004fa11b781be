package sweep

import (
	"cmp"
	"slices"

	"quench/schema/campaign"
	"quench/schema/plan"
	"quench/solver/model"
)

// Point is a point of a store, with how far it has got.
type Point struct {
	ID string
	model.Point
	plan.Progress
	// Until is the last observed time that is asked of it. It is 0 if all its work was withdrawn.
	Until float64
	// Failed means that some of its work failed, and has not been done since.
	Failed bool
	// Excess is the largest ratio of one of its errors to the bound that its precision sets, or 0 if that is not known.
	Excess float64
}

// Where gives a view of the store whose Points, Rows and exports hold only the points that a filter picks.
// If it picks none, the error says what values the points have.
func (s *Store) Where(f campaign.Filter) (*Store, error) {
	view := *s
	view.filters = append(slices.Clone(s.filters), f)
	var candidates []model.Point
	for _, point := range s.Ledger.Points {
		if s.picks(point.Point) {
			candidates = append(candidates, point.Point)
		}
	}
	if err := f.Explain(candidates); err != nil {
		return nil, err
	}
	return &view, nil
}

func (s *Store) picks(p model.Point) bool {
	return !slices.ContainsFunc(s.filters, func(f campaign.Filter) bool { return !f.Match(p) })
}

// Points lists the points in the order of their parameters.
func (s *Store) Points() []Point {
	points := s.unsortedPoints()
	settings := make(map[string][]model.Setting, len(points))
	for _, p := range points {
		settings[p.ID] = p.Settings()
	}
	slices.SortFunc(points, func(p, q Point) int { return slices.CompareFunc(settings[p.ID], settings[q.ID], compareSettings) })
	return points
}

func (s *Store) unsortedPoints() (points []Point) {
	l, failed := s.Ledger, s.failedPoints()
	for point, progress := range l.Progress() {
		if !s.picks(point.Point) {
			continue
		}
		p := Point{ID: point.ID, Point: point.Point, Progress: progress, Failed: failed[point.ID], Excess: l.Averages[point.ID].Excess}
		if point.Replicas > 0 {
			p.Until = l.Until(point.Extent())
		}
		points = append(points, p)
	}
	return points
}

// failedPoints gives the ids of the points that a failure names, or whose task failed as a whole.
func (s *Store) failedPoints() map[string]bool {
	failed := map[string]bool{}
	if len(s.Ledger.Failures) == 0 {
		return failed
	}
	for _, failure := range s.Summary().Failures {
		failed[failure.PointID] = true
		if task, ok := s.Ledger.Task(failure.Task); ok && failure.PointID == "" {
			for _, piece := range task.Pieces {
				failed[s.Ledger.Points[piece.Point].ID] = true
			}
		}
	}
	return failed
}

func compareSettings(a, b model.Setting) int {
	if a.Name != b.Name {
		return cmp.Compare(a.Name, b.Name)
	}
	switch x := a.Value.(type) {
	case float64:
		y, _ := b.Value.(float64)
		return cmp.Compare(x, y)
	case []float64:
		y, _ := b.Value.([]float64)
		return slices.Compare(x, y)
	}
	return cmp.Compare(a.Text(), b.Text())
}
