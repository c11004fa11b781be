// Package tables defines the result tables, averages them over replicas, and writes and reads them as Parquet, Arrow
// and CSV. It is the only package that imports Arrow.
//
// Each table is described once, in the file of its name. docs/tables.md says what the columns mean.
package tables

import (
	"slices"

	"quench/solver/model"
)

// Table describes a result table. A row of it, in memory, is its Keys and then its Values as float64, with NaN for
// null. The columns that describe the point come from the point itself when the row is written.
type Table struct {
	Name   string
	Keys   []string
	Values []string
	// Mean is the twin that averages this table over replicas, and Of is the table that a twin averages.
	Mean, Of *Table

	// fields describes the Keys and then the Values.
	fields []field
	traits
	// collect adds the table's part of a replica's result. It is nil if the rows come from elsewhere.
	collect func(fs Frames, pointID string, replica int64, result *model.Result, after float64)
}

// OfReplicas lists the tables that hold a row for each replica.
func OfReplicas() []*Table {
	return []*Table{Series, Modes, TwoTime, TwoTimeModes, Spectra, SpectraModes, Regions, Fluctuations, Histograms, History, Renewals}
}

// All lists every table, each twin after its own.
func All() []*Table {
	all := []*Table{Points, Stages}
	for _, t := range OfReplicas() {
		all = append(all, t, t.Mean)
	}
	return all
}

// Observed lists the tables that a campaign names, or gets by default.
func Observed(o model.Observe) []*Table {
	return slices.DeleteFunc(OfReplicas(), func(t *Table) bool { return t.observed == nil || t.companion || !t.observed(o) })
}

// Written lists the tables of replicas that a campaign may fill: those observed, and those that come with them or
// with a kind of point. Table.Rows says which of them a given point fills.
func Written(o model.Observe) []*Table {
	return slices.DeleteFunc(OfReplicas(), func(t *Table) bool { return t.observed != nil && !t.observed(o) })
}

// Lookup finds a table by name, or returns nil.
func Lookup(name string) *Table {
	for _, t := range All() {
		if t.Name == name {
			return t
		}
	}
	return nil
}

// PerPoint reports whether the table's rows follow from a point's parameters alone, with no replica.
func (t *Table) PerPoint() bool { return t.Mean == nil && t.Of == nil }

// Width is the number of float64 in a row.
func (t *Table) Width() int { return len(t.Keys) + len(t.Values) }

// Index gives the place in a row of a key or value, or -1.
func (t *Table) Index(name string) int {
	return slices.IndexFunc(t.fields, func(f field) bool { return f.name == name })
}
