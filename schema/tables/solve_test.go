package tables_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"quench/schema/campaign"
	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func load(t *testing.T, text string) (*campaign.Campaign, error) {
	path := filepath.Join(t.TempDir(), "test.yaml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return campaign.Load(path)
}

// solved is a point with all its rows, the twin tables' too.
type solved struct {
	model.Point
	frames tables.Frames
	notes  []tables.Note
}

// solve runs a point's replicas and averages them, with no store.
func solve(t *testing.T, p campaign.Point, o model.Observe, seed uint64) solved {
	t.Helper()
	s, id := must(solver.New(p.Point, o)), p.ID()
	out := solved{Point: p.Point, frames: tables.Frames{}}
	for replica := range p.Replicas {
		result, err := s.Solve(t.Context(), seed, replica)
		if err != nil {
			t.Fatalf("%v: %v", p.Point, err)
		}
		out.frames.AppendResult(id, replica, result, -1)
		if p.Disorder.Mosaic() {
			scale, eq, err := s.Region(seed, replica)
			if err != nil {
				t.Fatal(err)
			}
			out.frames.AppendRegion(id, replica, scale, eq)
		}
	}
	for _, table := range tables.Written(o) {
		scan := func(_ func(from, to []float64) bool, visit func([]float64)) error {
			for row := range slices.Chunk(out.frames.Of(table).Data, table.Width()) {
				visit(row)
			}
			return nil
		}
		notes := must(tables.Average(table.Mean, p.Point, o, scan, func(row []float64) error {
			out.frames.Of(table.Mean).Append(id, row...)
			return nil
		}))
		out.notes = append(out.notes, notes...)
	}
	return out
}

func solveAll(t *testing.T, c *campaign.Campaign) (all []solved) {
	for _, p := range c.Points {
		all = append(all, solve(t, p, c.Observe, c.Seed))
	}
	return all
}

func solveCase(t *testing.T, name string) []solved {
	return solveAll(t, must(campaign.Load("testdata/"+name+".yaml")))
}

// row gives a column's value by its name.
type row func(column string) float64

// rows gives the rows of a table whose columns have certain values: a name, its value, another name, and so on.
func (s solved) rows(table *tables.Table, where ...any) (found []row) {
	for values := range slices.Chunk(s.frames.Of(table).Data, table.Width()) {
		r, matches := func(column string) float64 { return values[table.Index(column)] }, true
		for pair := range slices.Chunk(where, 2) {
			matches = matches && r(pair[0].(string)) == pair[1].(float64)
		}
		if matches {
			found = append(found, r)
		}
	}
	return found
}

func (s solved) noted(table *tables.Table, column string) bool {
	return slices.ContainsFunc(s.notes, func(n tables.Note) bool { return n.Table == table.Name && n.Column == column && n.Rows > 0 })
}

func sum(rows []row, column string) (total float64) {
	for _, r := range rows {
		total += r(column)
	}
	return total
}

// miss is how far a mean lies from a value, in units of its error.
func (r row) miss(column string, want float64) float64 { return (r(column) - want) / r(column+"_err") }

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }
