package activities

import (
	"context"
	"fmt"
	"math/rand/v2"

	"quench/activities/archive"
	"quench/schema/plan"
	"quench/schema/tables"
	"quench/solver"
)

// Recompute runs a random sample of n committed replicas again, and compares every bit of their rows with the
// store's. It gives the size of the sample, which is less than n if the store holds fewer.
func Recompute(ctx context.Context, a *archive.Archive, l *plan.Ledger, n int64) (sampled int64, findings []archive.Finding, err error) {
	if err := l.CheckSolver(); err != nil {
		return 0, nil, err
	}
	var parts []plan.Part
	var left int64
	for _, point := range l.Points {
		for _, part := range point.Parts {
			if _, done := l.Holder(part); done {
				parts, left = append(parts, part), left+part.Piece().Count
			}
		}
	}
	reader := a.Reader(l)
	for _, part := range parts {
		// Each replica is taken with the chance that leaves exactly n in the end (Knuth's selection sampling).
		chosen := map[int64]bool{}
		for i := range part.Piece().Count {
			if rand.Int64N(left) < n-sampled {
				chosen[part.Piece().First+i] = true
				sampled++
			}
			left--
		}
		if len(chosen) == 0 {
			continue
		}
		found, err := recompute(ctx, reader, l, part, chosen)
		if err != nil {
			return 0, nil, err
		}
		findings = append(findings, found...)
	}
	return sampled, findings, nil
}

func recompute(ctx context.Context, reader *archive.Reader, l *plan.Ledger, part plan.Part, chosen map[int64]bool) (findings []archive.Finding, err error) {
	piece := part.Piece()
	point := l.Points[piece.Point]
	s, err := solver.New(point.Point, l.Latest().Observe)
	if err != nil {
		return nil, err
	}
	_, until := l.Window(piece)
	fresh := tables.Frames{}
	for replica := piece.First; replica < piece.First+piece.Count; replica++ {
		if !chosen[replica] {
			continue
		}
		run, err := s.Start(l.Latest().Seed, replica, until)
		if err == nil {
			err = solver.Finish(ctx, run)
		}
		if err == nil {
			err = appendReplica(fresh, l.Plan, s, piece, replica, run.Result())
		}
		if err != nil {
			return nil, fmt.Errorf("recomputing replica %d of point %s: %w", replica, point.ID, err)
		}
	}
	id, _ := l.Holder(part)
	point.Parts = []plan.Part{part}
	for _, t := range tables.Written(l.Latest().Observe) {
		stored := &tables.Frame{Table: t}
		err := reader.Rows(ctx, t, point, func(row []float64) {
			if chosen[int64(row[0])] {
				stored.Append(point.ID, row...)
			}
		})
		switch {
		case archive.IsDamage(err): // The checksums report it.
		case err != nil:
			return nil, err
		case !stored.Equal(fresh.Of(t)):
			findings = append(findings, archive.Disputed(l, point, id, t, "recomputing gives other rows"))
		}
	}
	return findings, nil
}
