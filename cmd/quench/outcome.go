package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"quench/schema/plan"
	"quench/schema/tables"
	"quench/workflows/sweep"
)

// printOutcome shows a complete store: a few of its rows, and a query to paste.
func printOutcome(ctx context.Context, w io.Writer, store *sweep.Store, location, outcome string) error {
	a, l := store.Archive, store.Ledger
	s := l.Summary()
	say(w, "%s is complete (%s): %s, %s, in %s", l.Latest().Name, outcome, counted(s.Points, "point"), counted(s.Replicas, "replica"), location)
	t := tables.Written(l.Latest().Observe)[0].Mean
	// The first value is the count of replicas, and the next two are a mean and its error.
	shown := slices.Concat(t.Keys, t.Values[:3])
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	say(table, "\nmethod\tdisorder\ttemperature\tsystem_size\t%s", strings.Join(shown, "\t"))
	reader, found := a.Reader(l), false
	for _, point := range sample(l.Points) {
		var last []float64
		if err := reader.Rows(ctx, t, point, func(row []float64) { last = append(last[:0], row[:len(shown)]...) }); err != nil {
			return err
		}
		if last == nil {
			continue
		}
		found = true
		cells := []string{point.Method, shorten(point.Disorder.Label(), 44), cell(point.Temperature), "∞"}
		if point.Size > 0 {
			cells[3] = fmt.Sprint(point.Size)
		}
		for _, x := range last {
			cells = append(cells, cell(x))
		}
		say(table, "%s", strings.Join(cells, "\t"))
	}
	if found {
		if err := table.Flush(); err != nil {
			return err
		}
	}
	glob := strings.ReplaceAll(strings.TrimSuffix(location, "/")+"/"+t.Name+"/*.parquet", "'", "''")
	say(w, "\nQuery it in DuckDB, or draw it:\n  SELECT method, disorder, temperature, system_size, %s FROM '%s' ORDER BY ALL;\n  quench report %s --out report",
		strings.Join(shown, ", "), glob, pathWord(location))
	return nil
}

// sample picks a few points that are alike, from the first few files of means.
func sample(points []plan.Point) []plan.Point {
	points = slices.Clone(points[:min(len(points), 200)])
	slices.SortFunc(points, func(p, q plan.Point) int {
		return cmp.Or(cmp.Compare(p.Disorder.Label(), q.Disorder.Label()), cmp.Compare(p.Temperature, q.Temperature),
			cmp.Compare(q.Method, p.Method), cmp.Compare(p.Size, q.Size))
	})
	return points[:min(len(points), 6)]
}

func cell(x float64) string {
	if math.IsNaN(x) {
		return "-"
	}
	return fmt.Sprintf("%.6g", x)
}

func shorten(text string, length int) string {
	if runes := []rune(text); len(runes) > length {
		return string(runes[:length-1]) + "…"
	}
	return text
}
