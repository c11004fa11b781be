// Package tables defines the result tables, and writes and reads them as Parquet, Arrow and CSV.
// It is the only package that imports Arrow.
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

	// ratio names the value that is averaged as a ratio of means, and weight the value that is its denominator.
	ratio, weight string
}

// The tables. docs/tables.md describes their columns.
var (
	Points = &Table{Name: "points", Values: []string{"eps_mean", "friction", "log_friction", "tau_relax", "free_energy"}}
	Series = withMean(Table{
		Name: "series", Keys: []string{"t"},
		Values: []string{
			"energy", "theta", "q2", "q3", "q4", "acceptance", "accepted",
			"drive_temperature", "t_eff", "threshold", "threshold_asymptotic",
		},
	})
	Modes = withMean(Table{
		Name: "modes", Keys: []string{"t", "mode_index"},
		Values: []string{"eps", "weight", "w", "dw_dt", "t_mode", "t_eff", "region"},
	})
	TwoTime = withMean(Table{
		Name: "twotime", Keys: []string{"s", "t"},
		Values: []string{"correlation", "response", "susceptibility", "t_eff"},
		ratio:  "t_eff", weight: "response",
	})
	TwoTimeModes = withMean(Table{
		Name: "twotime_modes", Keys: []string{"s", "t", "mode_index"},
		Values: []string{"correlation", "response", "susceptibility", "t_eff", "eps", "relaxation_time"},
		ratio:  "t_eff", weight: "response",
	})
	Spectra = withMean(Table{
		Name: "spectra", Keys: []string{"s", "omega"},
		Values: []string{"power", "loss", "t_fourier"},
		ratio:  "t_fourier", weight: "loss",
	})
	SpectraModes = withMean(Table{
		Name: "spectra_modes", Keys: []string{"s", "omega", "mode_index"},
		Values: []string{"power", "loss", "t_fourier", "eps"},
		ratio:  "t_fourier", weight: "loss",
	})
	Regions      = withMean(Table{Name: "regions", Values: []string{"scale", "eps_mean", "tau_relax"}})
	Fluctuations = withMean(Table{
		Name: "fluctuations", Keys: []string{"s", "relation", "mode_index"},
		Values: []string{"eps", "t_fit", "t_fit_sigma", "t_theory"},
	})
	Histograms = withMean(Table{
		Name: "histograms", Keys: []string{"s", "relation", "mode_index", "bin_index"},
		Values: []string{"y", "density_forward", "density_reverse", "log_ratio", "log_ratio_sigma"},
	})
)

// withMean puts the replica before a table's keys and gives the table its twin.
func withMean(t Table) *Table {
	t.Mean = &Table{Name: t.Name + "_mean", Keys: t.Keys, Values: []string{"replicas"}, Of: &t}
	for _, name := range t.Values {
		t.Mean.Values = append(t.Mean.Values, name, name+"_err")
	}
	t.Keys = append([]string{"replica"}, t.Keys...)
	return &t
}

// OfReplicas lists the tables that hold a row for each replica.
func OfReplicas() []*Table {
	return []*Table{Series, Modes, TwoTime, TwoTimeModes, Spectra, SpectraModes, Regions, Fluctuations, Histograms}
}

// All lists every table, each twin after its own.
func All() []*Table {
	all := []*Table{Points}
	for _, t := range OfReplicas() {
		all = append(all, t, t.Mean)
	}
	return all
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

// Width is the number of float64 in a row.
func (t *Table) Width() int { return len(t.Keys) + len(t.Values) }

// Index gives the place in a row of a key or value, or -1.
func (t *Table) Index(name string) int { return slices.Index(t.fields(), name) }

func (t *Table) fields() []string { return slices.Concat(t.Keys, t.Values) }

// relations holds the names of the fluctuation relations, in the order of the numbers that stand for them in a row.
var relations = []string{
	model.EnergyRelation.String(), model.ModeEnergyRelation.String(), model.MagnetisationRelation.String(),
}
