package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"quench/solver/inverse"
)

// Summary is what the command reports. Times and rates are in the data's units.
type Summary struct {
	Data  string `json:"data"`
	Sheet string `json:"sheet,omitempty"`
	// Block counts from 1, and Blocks describes them all. Both are left out if the file has one.
	Block  int      `json:"block,omitempty"`
	Blocks []string `json:"blocks,omitempty"`
	Kind   string   `json:"kind"`
	// Points counts the rows that were fitted, and SetAside lists the others within the range.
	Points   int        `json:"points"`
	SetAside []SetAside `json:"set_aside"`
	// Columns says which were read, by their role.
	Columns map[string]string `json:"columns"`
	// Residuals is absolute, relative, errors or mixed: relative above NoiseFloor, and absolute below it.
	Residuals  string  `json:"residuals"`
	NoiseFloor float64 `json:"noise_floor,omitempty"`
	Smoothing  float64 `json:"smoothing"`

	DecayTime    float64 `json:"decay_time"`
	DecayTimeErr float64 `json:"decay_time_err"`
	MeanRate     float64 `json:"mean_rate"`
	MeanRateErr  float64 `json:"mean_rate_err"`
	// CumulantRate is null unless the data is in time, and has enough points in its early decay.
	CumulantRate *float64 `json:"cumulant_rate"`
	Amplitude    float64  `json:"amplitude"`
	AmplitudeErr float64  `json:"amplitude_err"`
	Plateau      float64  `json:"plateau"`
	Background   float64  `json:"background"`
	Conductivity float64  `json:"conductivity"`
	Peaks        []Peak   `json:"peaks"`
	Modes        int      `json:"modes"`

	RMSResidual float64 `json:"rms_residual"`
	// MaxRelativeResidual is null unless all the data is positive, and ChiSquare (per point) unless errors were used.
	MaxRelativeResidual *float64 `json:"max_relative_residual"`
	ChiSquare           *float64 `json:"chi_square"`

	SlowestRate float64 `json:"slowest_resolved_rate"`
	FastestRate float64 `json:"fastest_resolved_rate"`
	Resolution  float64 `json:"resolution"`
	// TimeScale is the campaign's time for one unit of the data's.
	TimeScale float64 `json:"time_scale"`
	// Notes says what the data cannot resolve, and Warnings what makes the fit doubtful.
	Notes    []string `json:"notes"`
	Warnings []string `json:"warnings"`
}

// Peak is a process that the data resolves. Time is 1/Rate, and Share its part of the amplitude and the plateau together.
type Peak struct {
	Time         float64 `json:"time"`
	TimeErr      float64 `json:"time_err"`
	Rate         float64 `json:"rate"`
	RateErr      float64 `json:"rate_err"`
	Amplitude    float64 `json:"amplitude"`
	AmplitudeErr float64 `json:"amplitude_err"`
	Share        float64 `json:"share"`
}

func (f *Fit) summarise() {
	d, s, u := f.data, f.solution, f.uncertainty
	point, timeScale := s.Point()
	f.Summary = Summary{
		Data: d.path, Sheet: d.sheet, Blocks: d.blockNames, Kind: kindNames[d.kind], Points: max(len(d.samples), len(d.loss)),
		SetAside: append([]SetAside{}, d.setAside...), Columns: map[string]string{}, Smoothing: s.Smoothing,
		DecayTime: s.DecayTime(), DecayTimeErr: u.DecayTime, MeanRate: s.MeanRate(), MeanRateErr: u.MeanRate,
		Amplitude: s.Amplitude(), AmplitudeErr: u.Amplitude, Plateau: s.Plateau, Background: s.Background, Conductivity: s.Conductivity,
		Peaks: []Peak{}, Modes: len(point.Disorder.Eps),
		SlowestRate: s.Slowest, FastestRate: s.Fastest, Resolution: s.Resolution, TimeScale: timeScale,
	}
	slices.SortStableFunc(f.Summary.SetAside, func(a, b SetAside) int { return cmp.Compare(a.X, b.X) })
	if d.blockNames != nil {
		f.Summary.Block = d.block
	}
	for role, column := range d.columns.picks {
		if column != none {
			f.Summary.Columns[roles[role]] = d.columns.describe(column)
		}
	}
	if rate, ok := s.CumulantRate(); ok {
		f.Summary.CumulantRate = &rate
	}
	for _, p := range u.Peaks {
		f.Summary.Peaks = append(f.Summary.Peaks, Peak{
			Time: 1 / p.Rate, TimeErr: p.RateError / p.Rate / p.Rate, Rate: p.Rate, RateErr: p.RateError,
			Amplitude: p.Amplitude, AmplitudeErr: p.AmplitudeError, Share: p.Amplitude / (s.Amplitude() + s.Plateau),
		})
	}
	f.summariseResiduals()
	f.Summary.Notes, f.Summary.Warnings = f.notes(), f.warnings()
}

func (f *Fit) summariseResiduals() {
	var residuals, overErrors []float64
	worst, lowest := 0.0, math.Inf(1)
	for _, p := range f.parts {
		residuals = append(residuals, p.residuals...)
		for i, sample := range p.samples {
			overErrors = append(overErrors, p.residuals[i]/sample.Error)
			worst, lowest = max(worst, math.Abs(p.residuals[i]/sample.Y)), min(lowest, sample.Y)
		}
	}
	f.Summary.RMSResidual = rootMeanSquare(residuals)
	if lowest > 0 && !math.IsInf(worst, 0) {
		f.Summary.MaxRelativeResidual = &worst
	}
	switch floor := f.solution.Floor; {
	case f.data.weighting == inverse.ByErrors:
		f.Summary.Residuals = "errors"
		rms := rootMeanSquare(overErrors)
		if chiSquare := rms * rms; !math.IsInf(chiSquare, 0) {
			f.Summary.ChiSquare = &chiSquare
		}
	case math.IsInf(floor, 0):
		f.Summary.Residuals = "absolute"
	case floor < lowest-f.solution.Baseline || f.data.weighting == inverse.Relative:
		f.Summary.Residuals = "relative"
	default:
		f.Summary.Residuals, f.Summary.NoiseFloor = "mixed", floor
	}
}

// withError writes a value to the second digit of its error, and to no fewer than three digits or more than six.
func withError(value, err float64) string {
	digits := 6.0
	if err > 0 && value != 0 {
		digits = math.Floor(math.Log10(math.Abs(value))) - math.Floor(math.Log10(err)) + 2
	}
	return fmt.Sprintf("%.*g ± %.2g", int(min(max(digits, 3), 6)), value, err)
}

// String lays the summary out for a reader, without its warnings.
func (s Summary) String() string {
	var text strings.Builder
	row := func(name, format string, args ...any) {
		fmt.Fprintf(&text, "  %-14s%s\n", name, fmt.Sprintf(format, args...))
	}
	fmt.Fprintf(&text, "Fitted %d points of %s (%s) with %d modes.\n", s.Points, s.Data, s.Kind, s.Modes)
	var read []string
	for role, phrase := range [roleCount]string{"x is ", "y is ", "the loss is ", "errors are ", "the loss's errors are "} {
		if column, ok := s.Columns[roles[role]]; ok {
			read = append(read, phrase+column)
		}
	}
	row("read", "%s", strings.Join(read, ", "))
	switch {
	case s.NoiseFloor > 0:
		row("residuals", "relative above %.2g, absolute below", s.NoiseFloor)
	case s.ChiSquare != nil:
		row("residuals", "over the errors; χ² is %.3g a point", *s.ChiSquare)
	default:
		row("residuals", "%s", s.Residuals)
	}
	row("decay time", "%s", withError(s.DecayTime, s.DecayTimeErr))
	row("mean rate", "%s", withError(s.MeanRate, s.MeanRateErr))
	if s.CumulantRate != nil {
		row("cumulant rate", "%.4g", *s.CumulantRate)
	}
	row("amplitude", "%s", withError(s.Amplitude, s.AmplitudeErr))
	for i, value := range []float64{s.Plateau, s.Background, s.Conductivity} {
		if value != 0 {
			row([]string{"plateau", "background", "conductivity"}[i], "%.5g", value)
		}
	}
	for _, p := range s.Peaks {
		row("peak", "%s (%.3g%%) at time %s", withError(p.Amplitude, p.AmplitudeErr), 100*p.Share, withError(p.Time, p.TimeErr))
	}
	if worst := s.MaxRelativeResidual; worst != nil && *worst < 1 {
		row("rms residual", "%.3g; no point is off by more than %.2g%%", s.RMSResidual, 100**worst)
	} else {
		row("rms residual", "%.3g", s.RMSResidual)
	}
	return text.String() + strings.Join(s.Notes, "\n") + "\n"
}
