package fit

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"gonum.org/v1/gonum/floats"

	"quench/solver/inverse"
)

// worthSaying is the least share of the curve that a note or a warning concerns.
const worthSaying = 0.01

// notes says what the data cannot resolve.
func (f *Fit) notes() []string {
	s := f.solution
	notes := []string{fmt.Sprintf("The data covers rates from %.3g to %.3g, and cannot tell apart two rates within a factor "+
		"of about %.1f: finer detail in the disorder is not measured.", s.Slowest, s.Fastest, s.Resolution)}
	var slow, fast float64
	for _, m := range s.Modes {
		if m.Rate < s.Slowest {
			slow += m.Amplitude / s.Amplitude()
		} else if m.Rate > s.Fastest/10 { // such a mode has lost a tenth before the first time
			fast += m.Amplitude / s.Amplitude()
		}
	}
	if fast > worthSaying {
		notes = append(notes, fmt.Sprintf("%.0f%% of the decay lies at the fast edge of that window or beyond. Faster modes may "+
			"be missing, so the amplitude and the mean rate are lower bounds, and the decay time an upper one.", 100*fast))
	}
	if slow > worthSaying {
		notes = append(notes, fmt.Sprintf("%.0f%% of the decay is slower than that window, so its rates are extrapolated.", 100*slow))
	}
	if x, ok := f.drowned(); ok && s.Kind == inverse.Spectrum {
		notes = append(notes, fmt.Sprintf("Above a frequency of %.3g the spectrum is lost in its noise. A fast mode adds little "+
			"power, so much of the correlation may hide there: the amplitude, the mean rate and the decay time are rough.", x))
	}
	if s.Plateau > 0 {
		notes = append(notes, fmt.Sprintf("The correlation ends on a plateau of %.3g, which may or may not decay later. "+
			"The campaign holds it as one frozen mode.", s.Plateau))
	}
	if s.Background != 0 {
		notes = append(notes, fmt.Sprintf("The data has a constant background of %.3g, which fit.csv includes "+
			"and the campaign does not.", s.Background))
	}
	return notes
}

// drowned gives the first x at which the fitted curve is below the noise of the last tenth of the data.
func (f *Fit) drowned() (x float64, ok bool) {
	tail := f.data.residuals[len(f.data.residuals)*9/10:]
	noise := floats.Norm(tail, 2) / math.Sqrt(float64(len(tail)))
	for _, x := range f.spread(maxObserved) {
		if f.model(x)-f.solution.Background < noise {
			return x, true
		}
	}
	return 0, false
}

// warnings says what makes the fit doubtful.
func (f *Fit) warnings() []string {
	d, warnings := f.data, []string{}
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	var height, jumps float64
	farthest := 0
	for i, sample := range d.samples {
		if height = max(height, sample.Y); i > 0 {
			jump := d.residuals[i] - d.residuals[i-1]
			jumps += jump * jump
		}
		if math.Abs(d.residuals[i]) > math.Abs(d.residuals[farthest]) {
			farthest = i
		}
	}
	// Independent noise differs from its neighbour by √2 times its size. A misfit changes slowly.
	rms, n := f.Summary.RMSResidual, float64(len(d.samples))
	switch miss := math.Abs(d.residuals[farthest]); {
	case rms > max(worthSaying*height, 1.5*math.Sqrt(jumps/2/(n-1))):
		warn("the model misses the data by %.1f%% of its height, more than noise explains; "+
			"it can only give a sum of decaying exponentials, so look at the plot", 100*rms/height)
	case miss > 5*worthSaying*height && miss*miss > n*rms*rms/2 && miss > 3*d.samples[farthest].Error:
		warn("the point at x = %g is off by %.0f%% of the height, and holds most of the misfit; "+
			"if it is a fault, start its line with #", d.samples[farthest].X, 100*miss/height)
	}
	if chi := f.Summary.ChiSquare; chi != nil && (*chi < 0.01 || *chi > 10) {
		warn("χ² is %.2g a point, so %s does not match the scatter; if it holds no errors, give --errors none",
			*chi, d.columns["errors"])
	}
	if len(d.unread) > 0 {
		more := ""
		if len(d.unread) > 1 {
			more = fmt.Sprintf(" and %d more", len(d.unread)-1)
		}
		warn("left aside %s%s; --x, --y and --errors pick the columns", d.unread[0], more)
	}
	x, y := strings.ToLower(d.xName), strings.ToLower(d.yName)
	switch {
	case d.kind == inverse.Intensity && f.solution.Background > 0.9:
		warn("the data ends near 1, like g2 and not g2 − 1; that baseline was set aside")
	case d.kind == inverse.Correlation && strings.HasPrefix(y, "g2"):
		warn("y is called %.40q, but was taken as the correlation itself; for light scattering, give --siegert", d.yName)
	case d.kind != inverse.Spectrum && frequencyWord.MatchString(x):
		warn("x is called %.40q, but was taken as a time; for a spectrum, give --kind spectrum", d.xName)
	case d.kind == inverse.Spectrum && d.radians == 1 && d.mentionsHertz:
		warn("the header mentions Hz, but x was taken as an angular frequency; give --hertz if it is in cycles")
	}
	return warnings
}

var frequencyWord = regexp.MustCompile(`^(freq|omega|ω)|hz`)

// String lays the summary out for a reader, without its warnings.
func (s Summary) String() string {
	var text strings.Builder
	row := func(name, format string, args ...any) {
		fmt.Fprintf(&text, "  %-14s%s\n", name, fmt.Sprintf(format, args...))
	}
	fmt.Fprintf(&text, "Fitted %d points of %s (%s) with %d modes.\n", s.Points, s.Data, s.Kind, s.Modes)
	if columns := "x is " + s.Columns["x"] + ", y is " + s.Columns["y"]; s.Columns["errors"] != "" {
		row("read", "%s, errors are %s", columns, s.Columns["errors"])
	} else {
		row("read", "%s", columns)
	}
	if s.NoiseFloor > 0 {
		row("residuals", "relative above %.2g, absolute below", s.NoiseFloor)
	} else if s.ChiSquare != nil {
		row("residuals", "over the errors; χ² is %.3g a point", *s.ChiSquare)
	} else {
		row("residuals", "%s", s.Residuals)
	}
	row("decay time", "%.4g", s.DecayTime)
	row("mean rate", "%.4g", s.MeanRate)
	row("amplitude", "%.4g", s.Amplitude)
	if worst := s.MaxRelativeResidual; worst != nil && *worst < 1 {
		row("rms residual", "%.3g; no point is off by more than %.2g%%", s.RMSResidual, 100**worst)
	} else {
		row("rms residual", "%.3g", s.RMSResidual)
	}
	return text.String() + strings.Join(s.Notes, "\n") + "\n"
}
