package sweep

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"quench/activities/archive"
	"quench/schema/plan"
	"quench/schema/tables"
	"quench/solver/model"
)

// Row is a row of a table.
type Row struct {
	PointID string
	Point   model.Point

	table  *tables.Table
	values []float64
}

// Value gives one of the table's own keys or values, such as "t" or "energy_err", with NaN for null.
// It panics if the table has no such column.
func (r Row) Value(column string) float64 {
	i := r.table.Index(column)
	if i < 0 {
		panic(fmt.Sprintf("sweep: the table %s has no column %q", r.table.Name, column))
	}
	return r.values[i]
}

// Rows yields the rows of a table in the order of its key. An error comes last. If it is that files are damaged, the
// rows of all the others have been yielded.
func (s *Store) Rows(ctx context.Context, t *tables.Table) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		wanted := true
		err := s.scan(ctx, t, func(point *plan.Point, row []float64) {
			if wanted && !yield(Row{point.ID, point.Point, t, slices.Clone(row)}, nil) {
				wanted = false
				cancel()
			}
		})
		if wanted && err != nil {
			yield(Row{}, err)
		}
	}
}

// scan visits every row that can be read, which is valid only during its visit. The error names the damaged files.
func (s *Store) scan(ctx context.Context, t *tables.Table, visit func(point *plan.Point, row []float64)) error {
	reader, damaged := s.Archive.Reader(s.Ledger), map[string]bool{}
	read := reader.Rows
	if t.Of != nil {
		read = reader.FinishedMeans
	}
	byID := func(p, q plan.Point) int { return cmp.Compare(p.ID, q.ID) }
	for _, point := range slices.SortedFunc(slices.Values(s.Ledger.Points), byID) {
		if !s.picks(point.Point) {
			continue
		}
		err := read(ctx, t, point, func(row []float64) { visit(&point, row) })
		if archive.IsDamage(err) {
			damaged[err.Error()] = true
		} else if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	if len(damaged) > 0 {
		return fmt.Errorf("rows of %s are missing:\n  %s", t.Name, strings.Join(slices.Sorted(maps.Keys(damaged)), "\n  "))
	}
	return nil
}
