package plan

import (
	"cmp"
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
	// The rest are estimates.
	Seconds     float64 `json:"cpu_seconds"`
	SecondsLeft float64 `json:"cpu_seconds_left"`
	Bytes       float64 `json:"bytes"`
}

// Summary counts what is done and what is left.
func (l *Ledger) Summary() Summary {
	s := Summary{Points: len(l.Points), Tasks: len(l.Tasks), Failures: []Failure{}}
	for _, point := range l.Points {
		var unfinished []Piece
		for _, part := range point.Parts {
			piece := part.Piece()
			s.Seconds += piece.Seconds
			s.Bytes += piece.Bytes
			if !part.Task.Describe && piece.First == 0 {
				// The means are as large as two replicas.
				s.Bytes += 2 * piece.Bytes / float64(piece.Count)
			}
			if id, done := l.Holder(part); !done {
				s.SecondsLeft += piece.Seconds * (1 - l.Checkpointed[id])
				unfinished = append(unfinished, piece)
			}
		}
		s.Replicas += point.Replicas
		s.ReplicasDone += point.Replicas - replicasIn(unfinished)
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
	case len(left) > 0:
		s.State = Incomplete
	default:
		s.State = Complete
	}
	return s
}

// replicasIn counts the replicas that any of one point's pieces touch.
func replicasIn(pieces []Piece) (count int64) {
	slices.SortFunc(pieces, func(a, b Piece) int { return cmp.Compare(a.First, b.First) })
	var end int64
	for _, piece := range pieces {
		count += max(0, piece.First+piece.Count-max(end, piece.First))
		end = max(end, piece.First+piece.Count)
	}
	return count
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
