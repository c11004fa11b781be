package renewal

import (
	"quench/solver/disorder"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// Table makes the rows of the table renewals for one point.
type Table struct {
	bath theory.Bath
	// inverseRatio is ⟨ε⁻²⟩/⟨ε⁻¹⟩.
	inverseRatio float64
}

// NewTable prepares for a point whose disorder is g.
func NewTable(p model.Point, g *disorder.Distribution) *Table {
	first, second := g.InverseMoments()
	return &Table{theory.Bath{Temperature: p.Temperature, Stiffness: p.Stiffness, Delta: p.Delta, EpsMean: g.Mean()}, second / first}
}

// Row describes a region that lives at the time t.
func (table *Table) Row(r Region, t float64) model.RenewalRow {
	// The energy holds K and ε only as a product, so the scale may go to K.
	bath := table.bath
	bath.Stiffness *= r.Scale
	return model.RenewalRow{T: t, Age: r.Age, Scale: r.Scale, TauRelax: bath.TauRelax(table.inverseRatio)}
}
