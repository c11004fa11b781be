// Package fit is the work of "quench fit": it reads a measured curve, fits the model's disorder to it, and writes
// the table, the curve, a plot and a campaign.
package fit

import (
	"fmt"
	"math"

	"quench/solver/inverse"
)

// Options holds the command's flags. An empty one takes its default.
type Options struct {
	// Kind is correlation or spectrum.
	Kind string
	// Residuals is auto, absolute or relative.
	Residuals string
	// X, Y and Errors pick columns by name, or by number from 1. Errors may also be none.
	X, Y, Errors string
	// Siegert says that the data is g2 − 1, and Hertz that its frequencies are in cycles and not radians.
	Siegert, Hertz bool
}

// Fit is a fitted file.
type Fit struct {
	Summary  Summary
	data     *data
	solution *inverse.Solution
}

// Summary is what the command reports. Times and rates are in the data's units.
type Summary struct {
	Data   string `json:"data"`
	Kind   string `json:"kind"`
	Points int    `json:"points"`
	// Columns says which were read, by their role: x, y and perhaps errors.
	Columns map[string]string `json:"columns"`
	// Residuals is absolute, relative, errors or mixed: relative above NoiseFloor, and absolute below it.
	Residuals  string  `json:"residuals"`
	NoiseFloor float64 `json:"noise_floor,omitempty"`
	Smoothing  float64 `json:"smoothing"`

	DecayTime  float64 `json:"decay_time"`
	MeanRate   float64 `json:"mean_rate"`
	Amplitude  float64 `json:"amplitude"`
	Plateau    float64 `json:"plateau"`
	Background float64 `json:"background"`
	Modes      int     `json:"modes"`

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

// Load reads the file at path and fits it. Any error is bad input.
func Load(path string, o Options) (*Fit, error) {
	d, err := read(path, o)
	if err != nil {
		return nil, err
	}
	angular := make([]inverse.Sample, len(d.samples))
	for i, s := range d.samples {
		angular[i] = inverse.Sample{X: s.X * d.radians, Y: s.Y, Error: s.Error}
	}
	solution, err := inverse.Fit(d.kind, angular, d.weighting)
	if err != nil {
		return nil, fmt.Errorf("%s: %w (x is %s, y is %s)", path, err, d.columns["x"], d.columns["y"])
	}
	f := &Fit{data: d, solution: solution}
	f.summarise()
	return f, nil
}

// model gives the fitted curve at an x of the file.
func (f *Fit) model(x float64) float64 { return f.solution.At(x * f.data.radians) }

func (f *Fit) summarise() {
	d, s := f.data, f.solution
	point, timeScale := s.Point()
	f.Summary = Summary{
		Data: d.path, Points: len(d.samples), Columns: d.columns, Smoothing: s.Smoothing,
		Kind:      map[inverse.Kind]string{inverse.Correlation: "correlation", inverse.Intensity: "siegert", inverse.Spectrum: "spectrum"}[d.kind],
		DecayTime: s.DecayTime(), MeanRate: s.MeanRate(), Amplitude: s.Amplitude(), Plateau: s.Plateau, Background: s.Background,
		Modes: len(point.Disorder.Eps), SlowestRate: s.Slowest, FastestRate: s.Fastest, Resolution: s.Resolution, TimeScale: timeScale,
	}
	var squares, chiSquare, worst float64
	lowest := math.Inf(1)
	for _, sample := range d.samples {
		residual := sample.Y - f.model(sample.X)
		d.residuals = append(d.residuals, residual)
		squares += residual * residual
		chiSquare += (residual / sample.Error) * (residual / sample.Error) / float64(len(d.samples))
		worst, lowest = max(worst, math.Abs(residual/sample.Y)), min(lowest, sample.Y)
	}
	f.Summary.RMSResidual = math.Sqrt(squares / float64(len(d.samples)))
	if lowest > 0 && !math.IsInf(worst, 0) {
		f.Summary.MaxRelativeResidual = &worst
	}
	switch {
	case d.weighting == inverse.ByErrors:
		if f.Summary.Residuals = "errors"; !math.IsInf(chiSquare, 0) {
			f.Summary.ChiSquare = &chiSquare
		}
	case math.IsInf(s.Floor, 0):
		f.Summary.Residuals = "absolute"
	case s.Floor < lowest || d.weighting == inverse.Relative:
		f.Summary.Residuals = "relative"
	default:
		f.Summary.Residuals, f.Summary.NoiseFloor = "mixed", s.Floor
	}
	f.Summary.Notes, f.Summary.Warnings = f.notes(), f.warnings()
}
