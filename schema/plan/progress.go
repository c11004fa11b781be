package plan

import (
	"cmp"
	"iter"
	"slices"
)

// Progress is how far one point has got.
type Progress struct {
	// Replicas counts those that are asked for, and ReplicasDone those of them that are committed whole.
	Replicas, ReplicasDone int64
	// Withdrawn marks a point of which unfinished work was withdrawn, and has not all been asked for again.
	Withdrawn bool
	// Growing marks a point whose precision calls for another round that is not yet planned.
	Growing bool
	// Short marks a point that will get no more replicas, and whose means miss its precision.
	Short bool
	// Notes says why some of its values or means are null.
	Notes []string
	// The rest are estimates, of CPU time and stored size.
	Seconds, SecondsLeft, Bytes float64
}

// Progress yields each point with how far it has got.
func (l *Ledger) Progress() iter.Seq2[Point, Progress] {
	l = l.lessMissing()
	return func(yield func(Point, Progress) bool) {
		for _, point := range l.Points {
			if !yield(point, l.progress(point)) {
				return
			}
		}
	}
}

func (l *Ledger) progress(point Point) Progress {
	p := Progress{Replicas: point.Replicas}
	var unfinished []Piece
	for _, part := range point.Parts {
		piece := part.Piece()
		p.Seconds += piece.Seconds
		p.Bytes += piece.Bytes
		if !part.Task.Describe && piece.First == 0 {
			// The means are as large as two replicas.
			p.Bytes += 2 * piece.Bytes / float64(piece.Count)
		}
		id, done := l.Holder(part)
		if done {
			continue
		}
		p.SecondsLeft += float64(piece.Seconds * (1 - l.Checkpointed[id]))
		if point.Extent().Meets(piece) {
			piece.Count = min(piece.Count, point.Replicas-piece.First)
			unfinished = append(unfinished, piece)
		}
	}
	p.ReplicasDone = point.Replicas - replicasIn(unfinished)
	p.Withdrawn = slices.ContainsFunc(point.withdrawn, func(part Part) bool { return !point.Extent().holds(part.Piece().reach()) })
	average := l.currentAverage(point)
	p.Notes = average.Notes
	if point.goal != nil && len(unfinished) == 0 {
		p.Growing = average.Needed > point.Replicas
		p.Short = !p.Growing && average.Excess > 1
	}
	return p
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
