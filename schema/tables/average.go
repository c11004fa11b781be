package tables

import (
	"math"
	"slices"

	"quench/solver/model"
)

// MeansVersion names the rules for means. Any change to any mean raises it, so that stored means are written again.
// It is 1 for the first release.
const MeansVersion = 2

// windowCells is the number of keys that are averaged at once. Each takes under a kilobyte.
const windowCells = 1 << 16

// Scan calls visit on each row of one point, in the order of the table's key. It may be called more than once.
type Scan func(visit func(row []float64)) error

// SparseScan is a Scan that may leave out a stretch of one replica's rows, if wants is false for the first and last
// of their keys, taken without the replica. What is wanted narrows as a scan goes on.
type SparseScan func(wants func(from, to []float64) bool, visit func(row []float64)) error

// Average gives emit the rows of a twin table for one point, in the order of their key. A row is valid only during
// its call. The notes say which means or errors were left null, or replaced, because they would mislead.
//
// Each key takes its replicas in rising order, so the bits do not depend on how they were batched. Memory is
// bounded: a wide table is scanned once or twice for each window of keys.
func Average(twin *Table, p model.Point, o model.Observe, scan SparseScan, emit func(row []float64) error) ([]Note, error) {
	return newAverager(twin.Of, p, o, windowCells).run(scan, emit)
}

// AppendMeans adds to a frame of a twin table the means over one point's replicas. It does not know the point's
// parameters, and so keeps some errors that Average would withhold.
func AppendMeans(f *Frame, pointID string, scan Scan) error {
	_, err := Average(f.Table, model.Point{}, model.Observe{},
		func(_ func(from, to []float64) bool, visit func([]float64)) error { return scan(visit) },
		func(row []float64) error {
			f.Append(pointID, row...)
			return nil
		})
	return err
}

// anchor describes an earlier row of the same replica and mode, one of whose values the means of a row need.
type anchor struct {
	value string
	// keys gives a range that holds the key of the anchor of a key, and no key that is not an anchor's.
	keys func(meanKey) (from, to meanKey)
	// emptyIfNull says that the value is null just when the row's bin is empty.
	emptyIfNull bool
}

// averager gathers the replicas of one point, in one window of keys after another.
type averager struct {
	table      *Table
	estimators []estimator
	window     window
	// replicas counts the rows of each cell of the window.
	replicas []float64
	notes    []Note

	// emptyAt, anchorAt and modeAt are places in a row, or -1.
	emptyAt, anchorAt, modeAt int
	// anchors holds the value of the latest anchor of each mode, from model.WholeSystem up.
	anchors []float64
}

func newAverager(t *Table, p model.Point, o model.Observe, cells int) *averager {
	a := &averager{table: t, window: window{limit: cells}, emptyAt: t.Index(t.emptyIfNull), anchorAt: -1, modeAt: t.Index("mode_index")}
	if t.anchor != nil {
		a.anchorAt = t.Index(t.anchor.value)
	}
	shared := &ages{point: p, observe: o}
	for column := len(t.Keys); column < t.Width(); column++ {
		a.estimators = append(a.estimators, t.fields[column].mean(setting{t, column, p, o, shared}))
	}
	return a
}

func (a *averager) run(scan SparseScan, emit func(row []float64) error) ([]Note, error) {
	for {
		if err := scan(a.wants, a.add); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(a.estimators, estimator.needsJackknife) {
			if err := scan(a.wants, a.leaveOut); err != nil {
				return nil, err
			}
		}
		if err := a.emitWindow(emit); err != nil {
			return nil, err
		}
		if !a.window.advance() {
			return a.notes, nil
		}
		a.replicas = a.replicas[:0]
		for _, e := range a.estimators {
			e.reset()
		}
	}
}

func (a *averager) wants(from, to []float64) bool {
	first, last := keyOf(from), keyOf(to)
	if a.window.overlaps(first, last) {
		return true
	}
	if a.table.anchor == nil || !a.window.hasStart {
		return false
	}
	// Only the first keys of a window can have anchors that lie before it.
	low, high := a.table.anchor.keys(a.window.start)
	return !last.before(low) && !high.before(first)
}

func (a *averager) add(row []float64) {
	s, ok := a.sampleOf(row)
	if !ok {
		return
	}
	if s.cell == len(a.replicas) {
		a.replicas = append(a.replicas, 0)
		for _, e := range a.estimators {
			e.grow()
		}
	}
	a.replicas[s.cell]++
	for _, e := range a.estimators {
		e.add(s)
	}
}

func (a *averager) leaveOut(row []float64) {
	if s, ok := a.sampleOf(row); ok && s.cell < len(a.replicas) {
		for _, e := range a.estimators {
			e.leaveOut(s)
		}
	}
}

// sampleOf takes note of a row, and reports whether it lies in the window.
func (a *averager) sampleOf(row []float64) (s sample, ok bool) {
	k := keyOf(row[1:len(a.table.Keys)])
	s = sample{row: row, empty: a.emptyAt >= 0 && math.IsNaN(row[a.emptyAt])}
	if anchor := a.table.anchor; anchor != nil {
		mode := int(row[a.modeAt]) - model.WholeSystem
		for len(a.anchors) <= mode {
			a.anchors = append(a.anchors, math.NaN())
		}
		if from, to := anchor.keys(k); !k.before(from) && !to.before(k) {
			a.anchors[mode] = row[a.anchorAt]
			if s.empty {
				a.anchors[mode] = 0
			}
		}
		s.anchor = a.anchors[mode]
		s.empty = s.empty || anchor.emptyIfNull && math.IsNaN(s.anchor)
	}
	s.cell, ok = a.window.cellOf(k)
	return s, ok
}

func (a *averager) emitWindow(emit func(row []float64) error) error {
	row := make([]float64, 0, a.table.Mean.Width())
	for _, cell := range a.window.sorted() {
		if cell >= len(a.replicas) {
			continue
		}
		k, replicas := a.window.keys[cell], a.replicas[cell]
		row = append(row[:0], k[:len(a.table.Mean.Keys)]...)
		row = append(row, replicas)
		for i, e := range a.estimators {
			found := e.result(cell, k, replicas)
			if found.reason != "" {
				a.note(a.table.Values[i], found.reason)
			}
			row = append(row, tidy(found.mean), tidy(found.err))
		}
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

func (a *averager) note(column, reason string) {
	i := slices.IndexFunc(a.notes, func(n Note) bool { return n.Column == column && n.Reason == reason })
	if i < 0 {
		i = len(a.notes)
		a.notes = append(a.notes, Note{Table: a.table.Mean.Name, Column: column, Reason: reason})
	}
	a.notes[i].Rows++
}
