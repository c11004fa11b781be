package renewal

import (
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// Row gives the row of the table renewals for a region of the point p that lives at the time t.
func (r Region) Row(p model.Point, t float64) (model.RenewalRow, error) {
	// The energy holds K and ε only as a product, so the scale may go to K.
	p.Stiffness *= r.Scale
	eq, err := theory.Equilibrium(p)
	return model.RenewalRow{T: t, Age: r.Age, Scale: r.Scale, TauRelax: eq.TauRelax}, err
}
