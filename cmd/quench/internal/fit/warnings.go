package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"quench/solver/inverse"
)

const (
	// poorFit is the relative residual above which a fit is poor, unless it is noise.
	poorFit = 0.05
	// unseen is the share of the decay that may lie outside the window without a warning.
	unseen = 0.2
)

// warnings says what makes the fit doubtful.
func (f *Fit) warnings() []string {
	all := append([]string{}, f.data.warnings...)
	all = append(all, f.misfitWarning(), f.errorsWarning(), f.fastWarning(), f.slowWarning(), f.data.columns.unreadWarning(),
		f.kindWarning(), f.data.lossWarning())
	return slices.DeleteFunc(all, func(warning string) bool { return warning == "" })
}

func rootMeanSquare(values []float64) float64 {
	return floats.Norm(values, 2) / math.Sqrt(float64(len(values)))
}

// isNoise tells noise, which differs from its neighbour by √2 times its size, from a misfit, which changes slowly.
func isNoise(residuals []float64) bool {
	jumps := floats.SubTo(make([]float64, len(residuals)-1), residuals[1:], residuals[:len(residuals)-1])
	return rootMeanSquare(residuals) <= 1.5*rootMeanSquare(jumps)/math.Sqrt2
}

// relativeResiduals gives the residuals as shares of the data, or of the fit where the data is far below that.
func (f *Fit) relativeResiduals() (relative []float64) {
	for _, p := range f.parts {
		for i, s := range p.samples {
			if size := max(math.Abs(s.Y), math.Abs(s.Y-p.residuals[i])/2); size > 0 {
				relative = append(relative, p.residuals[i]/size)
			}
		}
	}
	return relative
}

func (f *Fit) relativeMiss() float64 { return rootMeanSquare(f.relativeResiduals()) }

func (f *Fit) missesByRatio() bool {
	return f.relativeMiss() > poorFit && !isNoise(f.relativeResiduals())
}

func (f *Fit) misfitWarning() string {
	byRatio := f.data.kind.Complex() || f.Summary.Residuals == "relative"
	if byRatio && f.missesByRatio() {
		cause := "it can only give a sum of decaying exponentials"
		if len(f.parts) == 2 {
			cause = "no relaxation has both this real part and this loss (--y with one column fits that alone)"
		}
		return fmt.Sprintf("the model misses the data by %.0f%% rms, more than noise explains: %s; look at the plot, "+
			"and pick a range with --from and --to", 100*f.relativeMiss(), cause)
	}
	for _, p := range f.parts {
		height := 0.0
		for _, sample := range p.samples {
			height = max(height, math.Abs(sample.Y-f.solution.Baseline))
		}
		if rms := rootMeanSquare(p.residuals); rms > worthSaying*height && !isNoise(p.residuals) {
			return fmt.Sprintf("the model misses the data by %.1f%% of its height, more than noise explains; it can only give a sum "+
				"of decaying exponentials, so look at the plot, and %s", 100*rms/height, f.remedy(height))
		}
		if i, found := f.outlier(p); found && math.Abs(p.residuals[i]) > 5*worthSaying*height {
			return fmt.Sprintf("the point at x = %.6g is off by %.0f%% of the height, and holds most of the misfit; "+
				"if it is a fault, start its line with #", p.samples[i].X, 100*math.Abs(p.residuals[i])/height)
		}
	}
	return ""
}

// remedy says what to try when the model misses a curve of some height.
func (f *Fit) remedy(height float64) string {
	const pickRange = "pick a range with --from and --to"
	d := f.data
	if d.kind != inverse.Correlation {
		return pickRange
	}
	if o := newOutline(d.samples); o.last() < -max(3*o.noise, worthSaying*height) {
		return fmt.Sprintf("note that it ends below zero, at %.3g: take off any offset, or %s", o.last(), pickRange)
	}
	if !d.columns.has(d.columns.picks[xRole], timeNames) {
		return pickRange + "; if x is a frequency, give --kind"
	}
	return pickRange
}

// outlier finds a point that holds most of a part's misfit, both plainly and as the fit weighs it.
func (f *Fit) outlier(p fittedPart) (farthest int, found bool) {
	weighted := make([]float64, len(p.samples))
	for i, sample := range p.samples {
		weighted[i] = overNoise(sample, p.residuals[i], f.solution, f.data.weighting)
		if math.Abs(p.residuals[i]) > math.Abs(p.residuals[farthest]) {
			farthest = i
		}
	}
	return farthest, math.Abs(p.residuals[farthest]) > max(floats.Norm(p.residuals, 2)/math.Sqrt2, 3*p.samples[farthest].Error) &&
		math.Abs(weighted[farthest]) > floats.Norm(weighted, 2)/2
}

// overNoise weighs a residual about as the fit did.
func overNoise(sample inverse.Sample, residual float64, s *inverse.Solution, weighting inverse.Weighting) float64 {
	if weighting == inverse.ByErrors {
		return residual / sample.Error
	}
	return residual / math.Hypot((sample.Y-residual-s.Baseline)/s.Floor, 1)
}

func (f *Fit) errorsWarning() string {
	chi, c := f.Summary.ChiSquare, f.data.columns
	if chi == nil || *chi >= 0.01 && *chi <= 10 {
		return ""
	}
	warning := fmt.Sprintf("χ² is %.2g a point, so %s does not match the scatter; if it holds no errors, give --errors none",
		*chi, c.describe(c.picks[errorsOf(c.parts()[0])]))
	if c.Cells == nil && !c.kind.Complex() {
		warning += ", and if it is a loss against frequency, --kind susceptibility or --kind modulus"
	}
	return warning
}

func (f *Fit) fastWarning() string {
	s := f.solution
	if !s.Kind.InTime() {
		if fast := 1 - f.share(0, s.Fastest); fast > unseen {
			return fmt.Sprintf("%.0f%% of the decay is faster than the highest frequency, so the amplitude, the decay time and the "+
				"mean rate are extrapolated; if the last points are at fault, leave them out with --to", 100*fast)
		}
		return ""
	}
	lost := 1 - s.Decay(1/s.Fastest)/s.Amplitude()
	measuredAtZero := f.data.samples[0].X == 0
	if lost <= unseen || measuredAtZero && lost < 2*unseen {
		return f.afterpulseWarning()
	}
	if measuredAtZero {
		return fmt.Sprintf("%.0f%% of the decay is over by the first step, x = %.4g, so its rate is not measured; "+
			"if the point at x = 0 holds noise or is at fault, leave it out with --from %.4g", 100*lost, 1/s.Fastest, 0.5/s.Fastest)
	}
	return fmt.Sprintf("%.0f%% of the decay is over by x = %.4g, at the edge of the window, so the amplitude, the decay time and the "+
		"mean rate are extrapolated; if the first points are at fault, leave them out with --from", 100*lost, 1/s.Fastest)
}

// afterpulseWarning concerns a fast decay in light scattering that is too long to have been set aside.
func (f *Fit) afterpulseWarning() string {
	s := f.solution
	if s.Kind != inverse.Intensity {
		return ""
	}
	// The first channels are the first fifty, or fewer if the main decay comes soon after.
	edge, slope, slowest := max(s.Fastest/50, 5/s.DecayTime()), 0.0, s.Fastest
	for _, m := range s.Modes {
		if m.Rate > edge {
			slope, slowest = slope+m.Amplitude*m.Rate, min(slowest, m.Rate)
		}
	}
	share := 1 - f.share(0, edge)
	if slope < 0.5*s.MeanRate()*s.Amplitude() {
		return ""
	}
	return fmt.Sprintf("%.2g%% of the decay, in the first channels, decides the mean rate; if that is the detector's afterpulsing, "+
		"leave it out with --from %.1g, or go by the cumulant rate", 100*share, 5/slowest)
}

func (f *Fit) slowWarning() string {
	s := f.solution
	// A plateau is what it seems, but for an intensity, where it may be a baseline or the start of a slow decay.
	left := s.Decay(1/s.Slowest) / s.Amplitude()
	switch {
	case s.Kind == inverse.Intensity:
		left = f.outlasting()
	case !s.Kind.InTime():
		left = f.share(0, s.Slowest)
	}
	if left <= unseen {
		return ""
	}
	flag := "--to"
	if !s.Kind.InTime() {
		flag = "--from"
	}
	return fmt.Sprintf("%.0f%% of the correlation outlasts the window, so its decay is extrapolated, and may be a plateau; "+
		"if that end of the data only drifts, leave it out with %s", 100*left, flag)
}

func (c *columns) unreadWarning() string {
	left := c.unread()
	for _, term := range c.Where { // columns that label the curves are no candidates for y
		name, _, _ := strings.Cut(term, "=")
		label, _ := c.find(name)
		left = slices.DeleteFunc(left, func(column int) bool { return column == label || !c.varies(column) })
	}
	bothNamed := c.kind.Complex() && len(c.parts()) == 2 && len(c.named(lossOf(c.kind))) == 1
	if len(left) == 0 || c.Y != "" || !c.wantsErrors() && len(left) == 1 || bothNamed {
		return ""
	}
	more := ""
	if len(left) > 1 {
		more = fmt.Sprintf(" and %d more", len(left)-1)
	}
	return fmt.Sprintf("left aside %s%s; --x, --y and --errors pick the columns", c.describe(left[0]), more)
}

// lossWarning concerns a lone column that was taken as the loss for want of a name, and has no peak.
func (d *data) lossWarning() string {
	c := d.columns
	if len(d.loss) == 0 || len(d.samples) > 0 || c.has(c.picks[lossRole], lossOf(d.kind)) {
		return ""
	}
	if o := newOutline(d.loss); slices.Max(o.levels) > 1.1*max(o.first(), o.last()) {
		return ""
	}
	return fmt.Sprintf("%s was taken as the loss, but has no peak; if it is the real part, call it \"real\" in a header",
		c.describe(c.picks[lossRole]))
}

// kindWarning says where the names of the columns do not go with the flags.
func (f *Fit) kindWarning() string {
	c, baseline := f.data.columns, f.solution.Baseline
	x, y := c.withUnit(c.picks[xRole]), c.name(c.picks[yRole])
	inCycles := hertzWord.MatchString(x) || c.kind.Complex() && c.has(c.picks[xRole], cycleNames) && !radiansWord.MatchString(x)
	switch {
	case baseline > 0 && baseline != 1:
		return fmt.Sprintf("the data ends at %.4g, which was taken as the baseline of a g2 that is not normalised; "+
			"the amplitude is in the root of its units", baseline)
	case c.kind == inverse.Correlation && strings.HasPrefix(plain(y), "g2"):
		return fmt.Sprintf("y is called %.40q, but was taken as the correlation itself; for light scattering, give --siegert", y)
	case c.kind.InTime() && frequencyWord.MatchString(x):
		return fmt.Sprintf("x is called %.40q, but was taken as a time; for a spectrum, give --kind spectrum", x)
	case c.kind.InTime():
	case c.has(c.picks[xRole], timeNames) && plain(x) != "x":
		return fmt.Sprintf("x is called %.40q, but was taken as a frequency; for a relaxation in time, leave out --kind", x)
	case inCycles && !c.Hertz:
		return fmt.Sprintf("x is called %.40q, but was taken as an angular frequency; give --hertz if it is in cycles", x)
	case c.Hertz && !hertzWord.MatchString(x) && radiansWord.MatchString(x):
		return fmt.Sprintf("x is called %.40q, but was taken as in cycles; leave out --hertz if it is angular", x)
	}
	return ""
}
