// Package fit is the work of "quench fit": it reads a measured curve, fits the model's disorder to it, and writes
// the table, the curve, a plot and a campaign.
package fit

import (
	"cmp"
	"errors"
	"fmt"

	"quench/solver/inverse"
)

// Fit is a fitted file.
type Fit struct {
	Summary     Summary
	data        *data
	solution    *inverse.Solution
	uncertainty *inverse.Uncertainty
	// parts has the fitted values: one part, or two of a complex kind.
	parts []fittedPart
}

// fittedPart is y, or its real part or its loss.
type fittedPart struct {
	loss    bool
	samples []inverse.Sample
	// model gives the fitted curve at an x of the file, and residuals is the data less that.
	model     func(x float64) float64
	residuals []float64
}

// Load reads the file at path and fits it. Any error is bad input.
func Load(path string, o Options) (*Fit, error) {
	d, err := read(path, o)
	if err != nil {
		return nil, err
	}
	solution, err := d.solve()
	if err != nil {
		return nil, d.refusal(err)
	}
	f := newFit(d, solution)
	if err := d.checkOrderOfParts(f.relativeMiss()); err != nil {
		return nil, d.refusal(err)
	}
	f = f.fairer()
	f.uncertainty = f.solution.Uncertainty()
	f.summarise()
	return f, nil
}

// noFit stands for the relative residual where there is no fit.
const noFit = 0.5

// solve fits the data, and takes from it the first samples that the fit set aside.
func (d *data) solve() (*inverse.Solution, error) {
	if err := d.checkShape(); err != nil {
		return nil, cmp.Or(d.checkOrderOfParts(noFit), err)
	}
	solution, err := d.curve().Fit()
	if errors.Is(err, inverse.ErrNoDecay) {
		return nil, cmp.Or(d.checkStart(nil), d.checkOrderOfParts(noFit), d.whyNoDecay())
	}
	if err != nil {
		return nil, err
	}
	if n := solution.Skipped; n > 0 {
		var xs []string
		for _, s := range d.samples[:n] {
			xs = append(xs, fmt.Sprintf("%.6g", s.X))
			d.putAside(s.X, "first channel")
		}
		d.warn("set aside %s at the start (x = %s), which the rest of the curve does not bear out; "+
			"if that is a true fast decay, give --keep-first", count(n, "point"), few(xs))
		d.samples = d.samples[n:]
	}
	return solution, d.checkStart(solution)
}

func newFit(d *data, s *inverse.Solution) *Fit {
	f := &Fit{data: d, solution: s}
	for _, p := range []fittedPart{
		{samples: d.samples, model: func(x float64) float64 { return s.At(x * d.radians) }},
		{samples: d.loss, model: func(x float64) float64 { return s.LossAt(x * d.radians) }, loss: true},
	} {
		for _, sample := range p.samples {
			p.residuals = append(p.residuals, sample.Y-p.model(sample.X))
		}
		if len(p.samples) > 0 {
			f.parts = append(f.parts, p)
		}
	}
	return f
}

// fairer fits a complex response again with relative residuals if it misses badly. A misfit is no noise, so the
// weights that were found for it mean nothing, and would give up one end of the curve.
func (f *Fit) fairer() *Fit {
	curve := f.data.curve()
	if !curve.Kind.Complex() || curve.Weighting != inverse.Mixed || !f.missesByRatio() {
		return f
	}
	curve.Weighting = inverse.Relative
	s, err := curve.Fit()
	if err != nil {
		return f
	}
	if other := newFit(f.data, s); other.relativeMiss() < f.relativeMiss() {
		return other
	}
	return f
}

// checkOrderOfParts refuses two parts that fit badly, with the given relative residual, and well the other way round.
func (d *data) checkOrderOfParts(miss float64) error {
	if len(d.samples) == 0 || len(d.loss) == 0 || miss < poorFit {
		return nil
	}
	swapped := *d
	swapped.samples, swapped.loss = d.loss, d.samples
	s, err := swapped.curve().Fit()
	if err == nil && newFit(&swapped, s).relativeMiss() < miss/3 {
		c := d.columns
		return fmt.Errorf("the loss seems to come before the real part; give --y %s,%s", c.flagFor(c.picks[lossRole]), c.flagFor(c.picks[yRole]))
	}
	return nil
}
