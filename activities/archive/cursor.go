package archive

import (
	"context"
	"maps"
	"slices"

	"quench/schema/plan"
	"quench/schema/tables"
)

// openFile is a checked file, of which one row group at a time is decoded.
type openFile struct {
	id, key string
	// parquet is nil if there is no file, or if err says why it cannot be read.
	parquet *tables.File
	err     error

	*index
	// rows holds, by point id, the rows of the group numbered decoded.
	rows    map[string][]float64
	decoded int
}

// index lists, by point id, those of a file's first seen row groups that have rows of the point.
type index struct {
	groups map[string][]int
	seen   int
}

func (f *openFile) decode(group int) error {
	if f.rows != nil && f.decoded == group {
		return nil
	}
	f.rows = nil // so that two groups are not held at once
	frame, err := f.parquet.Group(group)
	if err != nil {
		return &Damage{f.key, err.Error()}
	}
	f.rows, f.decoded = maps.Collect(frame.Points()), group
	return nil
}

// groupOf finds the nth row group that has rows of a point. They follow one another.
func (f *openFile) groupOf(pointID string, n int) (group int, ok bool, err error) {
	for f.parquet != nil && n >= len(f.groups[pointID]) && f.seen < f.parquet.Groups() {
		if found := f.groups[pointID]; len(found) > 0 && found[len(found)-1] < f.seen-1 {
			break
		}
		if err := f.decode(f.seen); err != nil {
			return 0, false, err
		}
		for id := range f.rows {
			f.groups[id] = append(f.groups[id], f.seen)
		}
		f.seen++
	}
	if n >= len(f.groups[pointID]) {
		return 0, false, nil
	}
	return f.groups[pointID][n], true, nil
}

// source is a file that has rows of a point, of the replicas from first up to end.
type source struct {
	shelf      shelf
	id         string
	first, end int64
}

// cursor walks a point's rows through some files that, read in turn, are sorted.
type cursor struct {
	sources []source
	file    *openFile
	// passed counts the point's row groups in file that have been read or skipped.
	passed int
	rows   []float64
}

// cursors shares a point's files of a table out among as few cursors as will do. Files of the same replicas at
// different times need one each.
func (r *Reader) cursors(t *tables.Table, point plan.Point) (cursors []*cursor) {
	if t.Of != nil {
		group := source{shelf: shelf{t, point.Parts[0].Task.Generation.Number, false}, id: r.ledger.Groups[point.Group].ID}
		return []*cursor{{sources: []source{group}}}
	}
	var sources []source
	for _, part := range point.Parts {
		id, done := r.ledger.Holder(part)
		if !done || part.Task.Describe != t.PerPoint() {
			continue
		}
		piece := part.Piece()
		// One task may hold two pieces of a point: later times for old replicas, and new replicas.
		if n := len(sources); n == 0 || sources[n-1].id != id {
			sources = append(sources, source{shelf: shelf{t, part.Task.Generation.Number, part.Task.Early}, id: id, first: piece.First})
		}
		sources[len(sources)-1].end = piece.First + piece.Count
	}
	for _, s := range sources {
		i := slices.IndexFunc(cursors, func(c *cursor) bool { return c.sources[len(c.sources)-1].end <= s.first })
		if i < 0 {
			i = len(cursors)
			cursors = append(cursors, &cursor{})
		}
		cursors[i].sources = append(cursors[i].sources, s)
	}
	return cursors
}

// refill loads the next rows that are wanted, or leaves none at the end. After a *Damage it goes on with the next file.
func (c *cursor) refill(ctx context.Context, r *Reader, t *tables.Table, pointID string, s *sieve) error {
	for len(c.rows) == 0 && len(c.sources) > 0 {
		c.rows = nil // Even an empty slice holds its whole row group.
		if c.file == nil {
			c.file, c.passed = r.file(ctx, c.sources[0]), 0
			s.keepIndex(c.file)
		}
		f := c.file
		group, ok, err := f.groupOf(pointID, c.passed)
		c.passed++
		if ok && s.wanted(f.id, group) {
			err = f.decode(group)
			if err == nil {
				c.rows = f.rows[pointID]
				s.remember(f.id, group, t, c.rows)
			}
		}
		if f.err != nil {
			err = f.err
		}
		if !ok || err != nil {
			c.file, c.sources = nil, c.sources[1:]
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// sieve spares the scans of a wide point the row groups that they do not want. A nil one lets all through.
type sieve struct {
	wants func(from, to []float64) bool
	// ranges holds, for a row group that has been read, the first and last key of each replica, less the replica.
	ranges map[groupName][][2][]float64
	// indexes holds those of the long files by id, which each scan would otherwise decode whole to make again.
	indexes map[string]*index
}

type groupName struct {
	id    string
	group int
}

func (s *sieve) keepIndex(f *openFile) {
	switch {
	case s == nil || f.parquet == nil || f.parquet.Groups() == 1:
	case s.indexes[f.id] == nil:
		s.indexes[f.id] = f.index
	default:
		f.index = s.indexes[f.id]
	}
}

func (s *sieve) wanted(id string, group int) bool {
	if s == nil {
		return true
	}
	ranges, known := s.ranges[groupName{id, group}]
	return !known || slices.ContainsFunc(ranges, func(r [2][]float64) bool { return s.wants(r[0], r[1]) })
}

func (s *sieve) remember(id string, group int, t *tables.Table, rows []float64) {
	if s == nil || s.ranges[groupName{id, group}] != nil {
		return
	}
	// A point with more replicas in one row group is narrow, and is not scanned often.
	const mostReplicas = 2
	var ranges [][2][]float64
	replica := -1.0
	for row := range slices.Chunk(rows, t.Width()) {
		key := row[1:len(t.Keys)]
		if row[0] != replica {
			if len(ranges) == mostReplicas {
				return
			}
			replica = row[0]
			ranges = append(ranges, [2][]float64{slices.Clone(key), slices.Clone(key)})
		}
		copy(ranges[len(ranges)-1][1], key)
	}
	s.ranges[groupName{id, group}] = ranges
}
