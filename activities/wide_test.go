package activities

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"quench/activities/archive"
	"quench/schema/tables"
	"quench/solver"
)

// A replica of 300,000 rows is packed as it runs, and its means take several windows of keys. It is stopped once
// on the way, and must give what plain arithmetic on whole results does.
func TestAWideReplicaStreamsToTheSameRows(t *testing.T) {
	t.Parallel()
	c := load(t, `
grid: {disorder: {family: ladder, low: 0.1, high: 1, count: 300}, temperature: 0, system_size: 300, replicas: 2}
observe: {times: {from: 0.001, to: 1, count: 1000}, tables: [modes]}`)
	s, host := newStore(t), eager()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	err := launch(ctx, hooked{s, func(name, key string, call func() error) error {
		err := call()
		if name == "Put" && strings.Contains(key, "checkpoints") {
			a := archive.New(s)
			task, _ := must(a.Plan(t.Context())).Task("0001-000000")
			if len(must(a.LoadCheckpoint(t.Context(), task)).Packed) > 0 {
				stop()
			}
		}
		return err
	}}, host, c)
	if err == nil {
		t.Fatal("no checkpoint had packed rows")
	}
	check(t, resume(t.Context(), s, newHost()))

	l, want := ledger(t, s), tables.Frames{}
	point := l.Points[0]
	for replica := range point.Replicas {
		want.AppendResult(point.ID, replica, must(must(solver.New(point.Point, c.Observe)).Solve(t.Context(), c.Seed, replica)), -1)
	}
	reader, rows, means := archive.New(s).Reader(l), &tables.Frame{Table: tables.Modes}, &tables.Frame{Table: tables.Modes.Mean}
	for _, f := range []*tables.Frame{rows, means} {
		check(t, reader.Rows(t.Context(), f.Table, point, func(row []float64) { f.Append(point.ID, row...) }))
	}
	if !rows.Equal(want.Of(tables.Modes)) || means.Len() != 300_000 {
		t.Fatalf("%d rows, which differ or have %d means", rows.Len(), means.Len())
	}
	replicas, i := slices.Collect(slices.Chunk(rows.Data, tables.Modes.Width())), 0
	w, mean := tables.Modes.Index("w"), means.Table.Index("w")
	for row := range slices.Chunk(means.Data, means.Table.Width()) {
		first, second := replicas[i], replicas[i+means.Len()]
		if !slices.Equal(row[:2], first[1:3]) || !(math.Abs(row[mean]-(first[w]+second[w])/2) <= 1e-15*row[mean]) {
			t.Fatalf("%v is not the mean of %v and %v", row, first, second)
		}
		i++
	}
}
