package tables

import (
	"math"
	"slices"
)

// Scan calls visit on each row of one point, in the order of the table's key. It may be called more than once.
type Scan func(visit func(row []float64)) error

// AppendMeans adds to a frame of a twin table the means over one point's replicas.
//
// Each key takes its replicas in rising order, so the bits do not depend on how they were batched. A null is left
// out of its column's mean, as SQL's avg does.
func AppendMeans(f *Frame, pointID string, scan Scan) error {
	a := newAverager(f.Table.Of)
	if err := scan(a.add); err != nil {
		return err
	}
	if slices.ContainsFunc(a.cells, func(c *cell) bool { return c.ratio.n > 1 }) {
		if err := scan(a.leaveOut); err != nil {
			return err
		}
	}
	slices.SortFunc(a.cells, func(x, y *cell) int { return slices.Compare(x.key[:], y.key[:]) })
	row := make([]float64, 0, f.Table.Width())
	for _, c := range a.cells {
		row = append(append(row[:0], c.key[:a.keys-1]...), c.replicas)
		for i := range c.values {
			mean, err := c.values[i].result()
			if a.keys+i == a.ratio && c.replicas > 1 {
				mean, err = c.ratio.result()
			}
			row = append(row, mean, err)
		}
		f.Append(pointID, row...)
	}
	return nil
}

// meanKey is a row's key without the replica.
type meanKey [4]float64

// cell gathers the replicas of one key.
type cell struct {
	key      meanKey
	replicas float64
	values   []moments
	ratio    ratio
}

type averager struct {
	keys, ratio, weight int // the number of keys, and two places in a row or -1
	cells               []*cell
	index               map[meanKey]int
	next                int
}

func newAverager(t *Table) *averager {
	return &averager{keys: len(t.Keys), ratio: t.Index(t.ratio), weight: t.Index(t.weight), index: map[meanKey]int{}}
}

func (a *averager) cellOf(row []float64) *cell {
	var key meanKey
	copy(key[:], row[1:a.keys])
	// Replicas repeat the same keys in the same order, so the map is seldom needed.
	if a.next >= len(a.cells) || a.cells[a.next].key != key {
		i, ok := a.index[key]
		if !ok {
			i = len(a.cells)
			a.index[key] = i
			a.cells = append(a.cells, &cell{key: key, values: make([]moments, len(row)-a.keys)})
		}
		a.next = i
	}
	a.next++
	return a.cells[a.next-1]
}

func (a *averager) add(row []float64) {
	c := a.cellOf(row)
	c.replicas++
	for i, x := range row[a.keys:] {
		if !math.IsNaN(x) {
			c.values[i].add(x)
		}
	}
	if a.hasRatio(row) {
		c.ratio.add(row[a.ratio], row[a.weight])
	}
}

func (a *averager) leaveOut(row []float64) {
	if c := a.cellOf(row); a.hasRatio(row) {
		c.ratio.leaveOut(row[a.ratio], row[a.weight])
	}
}

func (a *averager) hasRatio(row []float64) bool {
	return a.ratio >= 0 && !math.IsNaN(row[a.ratio]) && !math.IsNaN(row[a.weight])
}
