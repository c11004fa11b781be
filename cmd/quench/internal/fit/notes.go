package fit

import (
	"fmt"
	"slices"

	"quench/solver/inverse"
)

// worthSaying is the least share of the curve that a note or a warning concerns.
const worthSaying = 0.01

// share gives the part of the amplitude whose rates lie in a range.
func (f *Fit) share(low, high float64) (share float64) {
	for _, m := range f.solution.Modes {
		if m.Rate >= low && m.Rate < high {
			share += m.Amplitude
		}
	}
	return share / f.solution.Amplitude()
}

// notes says how the data was read, and what it cannot resolve.
func (f *Fit) notes() []string {
	d, s := f.data, f.solution
	notes := slices.Clone(d.notes)
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	if index := d.columns.index; index != none {
		note("Left aside %s, which counts the rows.", d.columns.describe(index))
	}
	note("The data covers rates from %.3g to %.3g, and cannot tell apart two rates within a factor "+
		"of about %.1f: finer detail in the disorder is not measured.", s.Slowest, s.Fastest, s.Resolution)
	// A mode at a tenth of the fastest rate has lost a tenth before the first time.
	if fast := 1 - f.share(0, max(s.Slowest, s.Fastest/10)); fast > worthSaying {
		note("%.0f%% of the decay lies at the fast edge of that window or beyond. Faster modes may be missing, "+
			"so the amplitude and the mean rate are lower bounds, and the decay time an upper one.", 100*fast)
	}
	if slow := f.share(0, s.Slowest); slow > worthSaying {
		note("%.0f%% of the decay is slower than that window, so its rates are extrapolated.", 100*slow)
	}
	if f.uncertainty.Blind {
		note("The fit can follow nearly every point, so the data does not show its noise, and the errors may be too small.")
	}
	if x, ok := f.drowned(); ok {
		note("Above a frequency of %.3g the spectrum is lost in its noise. A fast mode adds little "+
			"power, so much of the correlation may hide there: the amplitude, the mean rate and the decay time are rough.", x)
	}
	if s.Plateau > 0 {
		note("The correlation ends on a plateau of %.3g, which may or may not decay later. "+
			"The campaign holds it as one frozen mode.", s.Plateau)
	}
	switch {
	case s.Baseline == 1 && s.Background == 1 && f.outlasting() > worthSaying:
		note("The data is g2. Its baseline was taken as 1: the curve does not come down to it, so the data cannot fix it.")
	case s.Baseline == 1 && s.Background == 1:
		note("The data is g2, with its baseline taken as 1, which fit.csv includes and the campaign does not.")
	case s.Background != 0:
		note("The data has a constant background of %.4g, which fit.csv includes and the campaign does not.", s.Background)
	}
	if s.Conductivity > 0 {
		note("The loss includes a conductivity, %.4g/ω, which fit.csv includes and the campaign does not.", s.Conductivity)
	}
	return notes
}

// outlasting gives the share of the correlation, with its plateau, that is left at the end of the window.
func (f *Fit) outlasting() float64 {
	s := f.solution
	return (s.Decay(1/s.Slowest) + s.Plateau) / (s.Amplitude() + s.Plateau)
}

// drowned gives the first x at which a fitted spectrum is below the noise of the last tenth of the data.
func (f *Fit) drowned() (x float64, ok bool) {
	if f.data.kind != inverse.Spectrum {
		return 0, false
	}
	p := f.parts[0]
	noise := rootMeanSquare(p.residuals[len(p.residuals)*9/10:])
	for _, x := range f.spread(maxObserved) {
		if p.model(x)-f.solution.Background < noise {
			return x, true
		}
	}
	return 0, false
}
