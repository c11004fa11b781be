package plan

import (
	"maps"
	"slices"
)

// The states of a store.
const (
	Complete   = "complete"
	Incomplete = "incomplete"
	Failed     = "failed"
)

// Summary is how far a store has got.
type Summary struct {
	State        string    `json:"state"`
	Points       int       `json:"points"`
	Replicas     int64     `json:"replicas"`
	ReplicasDone int64     `json:"replicas_done"`
	Tasks        int       `json:"tasks"`
	TasksLeft    int       `json:"tasks_left"`
	MeansLeft    int       `json:"means_left"`
	Failures     []Failure `json:"failures"`
	// MeansOutdated counts those of the groups left whose means were made by rules that have since been corrected.
	MeansOutdated int `json:"means_outdated"`
	// MissingFiles lists the results that were committed and are gone. Their work counts as left.
	MissingFiles []string `json:"missing_files,omitempty"`
	// StrayFiles lists those that a launch must take out of the tables. See Ledger.Strays.
	StrayFiles []string `json:"stray_files,omitempty"`
	// These count points. See Progress.
	PointsWithdrawn int `json:"points_withdrawn"`
	PointsGrowing   int `json:"points_growing"`
	PointsShort     int `json:"points_short"`
	// The rest are estimates.
	Seconds     float64 `json:"cpu_seconds"`
	SecondsLeft float64 `json:"cpu_seconds_left"`
	Bytes       float64 `json:"bytes"`
}

// Summary counts what is done and what is left.
func (l *Ledger) Summary() Summary {
	s := Summary{Points: len(l.Points), Tasks: len(l.Tasks), Failures: []Failure{}, StrayFiles: l.Strays}
	s.MissingFiles = slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Values(l.Missing))...)))
	l = l.lessMissing()
	for _, p := range l.Progress() {
		s.Replicas += p.Replicas
		s.ReplicasDone += p.ReplicasDone
		s.Seconds += p.Seconds
		s.SecondsLeft += p.SecondsLeft
		s.Bytes += p.Bytes
		s.PointsWithdrawn += oneIf(p.Withdrawn)
		s.PointsGrowing += oneIf(p.Growing)
		s.PointsShort += oneIf(p.Short)
	}
	for _, task := range l.Tasks {
		s.Bytes += task.FileBytes
	}
	for _, g := range l.Groups {
		s.MeansOutdated += oneIf(l.Outdated(g))
	}
	tasks, means := l.Pending(""), l.StaleMeans("")
	s.TasksLeft, s.MeansLeft = len(tasks), len(means)
	left := map[string]bool{}
	for _, id := range slices.Concat(tasks, means) {
		left[id] = true
	}
	// The tasks of one point mostly fail alike, and a retry repeats the failure that its parent recorded.
	seen := map[string]bool{}
	for _, failure := range l.Failures {
		if left[failure.Task] && !seen[failure.String()] {
			seen[failure.String()] = true
			s.Failures = append(s.Failures, failure)
		}
	}
	switch {
	case len(s.Failures) > 0:
		s.State = Failed
	case len(left) > 0 || s.PointsGrowing > 0 || len(s.StrayFiles) > 0:
		s.State = Incomplete
	default:
		s.State = Complete
	}
	return s
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// Longest finds, in some generations, the point whose replicas take longest, and the estimate for one of them.
func (p *Plan) Longest(generations ...*Generation) (point Point, seconds float64) {
	for _, task := range p.Tasks {
		if task.Describe || !slices.Contains(generations, task.Generation) {
			continue
		}
		for _, piece := range task.Pieces {
			if each := piece.Seconds / float64(piece.Count); each > seconds {
				point, seconds = p.Points[piece.Point], each
			}
		}
	}
	return point, seconds
}
