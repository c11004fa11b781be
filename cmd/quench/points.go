package main

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"quench/schema/campaign"
	"quench/schema/plan"
	"quench/solver/model"
	"quench/workflows/sweep"
)

// where holds the terms of --where.
type where []string

func (w *where) flag(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar((*[]string)(w), "where", nil, "only the points with `NAME=VALUE[,VALUE…]`, such as temperature=0,0.1; may be repeated")
}

// pick gives the view of a store that holds the points which the terms pick.
func (w where) pick(s *sweep.Store) (*sweep.Store, error) {
	filter, err := campaign.ParseFilter(w)
	if err != nil {
		return nil, badInput(fmt.Errorf("--where %w", err))
	}
	if s, err = s.Where(filter); err != nil {
		return nil, badInput(fmt.Errorf("--where %s: %w", strings.Join(w, " "), err))
	}
	return s, nil
}

// listing holds the flags with which plan and status list points.
type listing struct {
	wanted bool
	where  where
}

func (l *listing) flags(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&l.wanted, "points", false, "add a line for each point")
	l.where.flag(cmd)
}

// points gives the points to list, or nil if no list is wanted. A --where asks for one by itself.
func (l *listing) points(s *sweep.Store) ([]sweep.Point, error) {
	if !l.wanted && len(l.where) == 0 {
		return nil, nil
	}
	picked, err := l.where.pick(s)
	if err != nil {
		return nil, err
	}
	return picked.Points(), nil
}

// pointState says in a word how far a point has got.
func pointState(p sweep.Point) string {
	switch {
	case p.Failed:
		return "failed"
	case p.ReplicasDone < p.Replicas || p.Growing:
		return "unfinished"
	case p.Short:
		return "short"
	case p.Withdrawn:
		return "withdrawn"
	}
	return "done"
}

// pointList gives the objects of point_list in JSON.
func pointList(points []sweep.Point) (list []map[string]any) {
	// A table's modes may be a million, and its label tells it from another.
	const longestList = 1000
	for _, p := range points {
		object := map[string]any{
			"point_id": p.ID, "disorder": p.Disorder.Label(), "start": p.StartLabel(), "until": p.Until,
			"state": pointState(p), "withdrawn": p.Withdrawn, "replicas": p.Replicas, "replicas_done": p.ReplicasDone,
			"cpu_seconds": p.Seconds, "cpu_seconds_left": p.SecondsLeft, "bytes": p.Bytes,
		}
		for _, s := range p.Settings() {
			if values, ok := s.Value.([]float64); !ok || len(values) <= longestList {
				object[s.Name] = s.Value
			}
		}
		if len(p.Notes) > 0 {
			object["notes"] = p.Notes
		}
		list = append(list, object)
	}
	return list
}

// printPoints gives each point a line with the parameters that tell it apart, under those that all share.
func printPoints(w io.Writer, points []sweep.Point) error {
	if len(points) == 0 {
		return nil
	}
	names := varying(points)
	var shared []string
	for _, s := range points[0].Settings() {
		if !slices.Contains(names, s.Name) && (len(points) == 1 || !s.Implied(points[0].Point)) {
			shared = append(shared, s.Name+"="+shorten(s.Text(), longestCell))
		}
	}
	say(w, "\nAll have %s", strings.Join(shared, " "))
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(cells ...[]string) { say(table, "%s", strings.Join(slices.Concat(cells...), "\t")) }
	row([]string{"point_id"}, names, []string{"until", "replicas", "done", "CPU time", "left", "state"})
	for _, p := range points {
		state := pointState(p)
		if p.Short {
			state += fmt.Sprintf(": an error is %.3g times its bound", p.Excess)
		}
		row([]string{p.ID}, valuesOf(p.Point, names),
			[]string{cell(p.Until), grouped(p.Replicas), grouped(p.ReplicasDone), duration(p.Seconds), duration(p.SecondsLeft), state})
	}
	return table.Flush()
}

const longestCell = 44

func varying(points []sweep.Point) []string {
	parameters := make([]model.Point, len(points))
	for i, p := range points {
		parameters[i] = p.Point
	}
	return model.Varying(parameters)
}

// valuesOf gives a point's values of some parameters, with a dash for one that it does not have.
func valuesOf(p model.Point, names []string) []string {
	values := slices.Repeat([]string{"-"}, len(names))
	for _, s := range p.Settings() {
		if i := slices.Index(names, s.Name); i >= 0 {
			values[i] = shorten(s.Text(), longestCell)
		}
	}
	return values
}

var rowCount = regexp.MustCompile(` in [\d,]+ rows?\b`)

// printPointNotes says why some values or means are null. A note that several points share is given once.
func printPointNotes(w io.Writer, l *plan.Ledger) {
	const most = 6
	var notes []string
	ids := map[string][]string{}
	for p, progress := range l.Progress() {
		for _, note := range progress.Notes {
			note = rowCount.ReplaceAllString(note, " in some rows")
			if ids[note] == nil {
				notes = append(notes, note)
			}
			ids[note] = append(ids[note], p.ID)
		}
	}
	for _, note := range notes[:min(len(notes), most)] {
		which := "point " + ids[note][0]
		if len(ids[note]) > 1 {
			which = counted(len(ids[note]), "point")
		}
		say(w, "note: %s (%s)", note, which)
	}
	if len(notes) > most {
		say(w, "note: and %s more, which quench status --points --json lists", grouped(len(notes)-most))
	}
}
