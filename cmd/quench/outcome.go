package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"quench/schema/campaign"
	"quench/schema/tables"
	"quench/solver/model"
	"quench/workflows/sweep"
)

// printOutcome shows a complete store: a few of its rows, and a query to paste.
func printOutcome(ctx context.Context, w, notes io.Writer, store *sweep.Store, location, how string) error {
	s, latest, points := store.Summary(), store.Ledger.Latest(), store.Points()
	say(w, "%s is complete (%s): %s, %s, in %s", latest.Name, how, counted(s.Points, "point"), counted(s.Replicas, "replica"), location)
	printPointNotes(notes, store.Ledger)
	if s.PointsShort > 0 {
		say(notes, "warning: %s reached max_replicas short of the precision; see quench status %s --points", counted(s.PointsShort, "point"), pathWord(location))
	}
	points = slices.DeleteFunc(points, func(p sweep.Point) bool { return p.Replicas == 0 })
	t := mainTable(points, latest.Observe)
	labels := labelsFor(points)
	value := t.Of.Values[max(0, slices.Index(t.Of.Values, "energy"))]
	columns := slices.Concat(t.Keys, []string{"replicas", value, value + "_err"})
	if err := printLastRows(ctx, w, store, points[:min(len(points), 6)], t, labels, columns); err != nil {
		return err
	}
	say(w, "\nQuery it in DuckDB, or draw it:\n  SELECT %s FROM %s ORDER BY ALL;\n  quench report %s --out report",
		strings.Join(slices.Concat(names(labels), columns), ", "), tableSource(location, store.Archive.URL(), t.Name), pathWord(location))
	return nil
}

// mainTable gives the first table of means in which any of the points has rows.
func mainTable(points []sweep.Point, o model.Observe) *tables.Table {
	for _, t := range tables.Written(o) {
		if slices.ContainsFunc(points, func(p sweep.Point) bool { return t.Rows(p.Point, o, -1, p.Until) > 0 }) {
			return t.Mean
		}
	}
	return tables.Series.Mean
}

// label is a column that describes a point.
type label struct {
	name string
	text func(model.Point) string
}

// labelsFor gives the usual labels, and any other without which two of the points would look alike.
func labelsFor(points []sweep.Point) []label {
	labels := []label{
		{"method", func(p model.Point) string { return p.Method }},
		{"disorder", func(p model.Point) string { return p.Disorder.Label() }},
		{"temperature", func(p model.Point) string { return cell(p.Temperature) }},
		{"system_size", func(p model.Point) string {
			if p.Size == 0 {
				return "∞"
			}
			return fmt.Sprint(p.Size)
		}},
	}
	for _, l := range []label{
		{"delta", func(p model.Point) string { return fmt.Sprint(p.Delta) }},
		{"stiffness", func(p model.Point) string { return fmt.Sprint(p.Stiffness) }},
		{"start", model.Point.StartLabel},
		{"sampler", func(p model.Point) string { return p.Sampler }},
	} {
		texts := map[string]bool{}
		for _, p := range points {
			texts[l.text(p.Point)] = true
		}
		delete(texts, "") // The method says that there is no sampler.
		if len(texts) > 1 {
			labels = append(labels, l)
		}
	}
	return labels
}

func names(labels []label) (names []string) {
	for _, l := range labels {
		names = append(names, l.name)
	}
	return names
}

// printLastRows shows the last row that each of a few points has in a table.
func printLastRows(ctx context.Context, w io.Writer, store *sweep.Store, points []sweep.Point, t *tables.Table, labels []label, columns []string) error {
	if len(points) == 0 {
		return nil
	}
	var ids []string
	for _, p := range points {
		ids = append(ids, p.ID)
	}
	filter, err := campaign.ParseFilter([]string{"point_id=" + strings.Join(ids, ",")})
	if err != nil {
		return err
	}
	if store, err = store.Where(filter); err != nil {
		return err
	}
	last := map[string]sweep.Row{}
	for row, err := range store.Rows(ctx, t) {
		if err != nil {
			return err
		}
		last[row.PointID] = row
	}
	if len(last) == 0 {
		return nil
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	say(table, "\n%s", strings.Join(slices.Concat(names(labels), columns), "\t"))
	for _, id := range ids {
		row, ok := last[id]
		if !ok {
			continue
		}
		var cells []string
		for _, l := range labels {
			cells = append(cells, shorten(l.text(row.Point), longestCell))
		}
		for _, column := range columns {
			cells = append(cells, cell(row.Value(column)))
		}
		say(table, "%s", strings.Join(cells, "\t"))
	}
	return table.Flush()
}

func cell(x float64) string {
	if math.IsNaN(x) {
		return "-"
	}
	return fmt.Sprintf("%.6g", x)
}

// shorten cuts the middle out of a long text, since labels that begin alike often end differently.
func shorten(text string, length int) string {
	if runes := []rune(text); len(runes) > length {
		return string(runes[:length/2]) + "…" + string(runes[len(runes)-(length-1)/2:])
	}
	return text
}
