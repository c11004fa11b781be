package tables

import (
	"math"
	"slices"

	"quench/solver/disorder"
	"quench/solver/model"
)

// Frames holds a frame for each table that has rows, under the table's name.
type Frames map[string]*Frame

// Of gives a table's frame, and makes it if need be.
func (fs Frames) Of(t *Table) *Frame {
	if fs[t.Name] == nil {
		fs[t.Name] = &Frame{Table: t}
	}
	return fs[t.Name]
}

// AppendPoint adds a point's row to the points table.
func (fs Frames) AppendPoint(pointID string, eq model.Equilibrium) {
	fs.Of(Points).Append(pointID, eq.EpsMean, eq.Friction, eq.LogFriction, eq.TauRelax, eq.FreeEnergy)
}

// AppendRegion adds the row of one region of a mosaic.
func (fs Frames) AppendRegion(pointID string, replica int64, scale float64, eq model.Equilibrium) {
	fs.Of(Regions).Append(pointID, float64(replica), scale, eq.EpsMean, eq.TauRelax)
}

// AppendResult adds those rows of a replica that are later than the time after.
func (fs Frames) AppendResult(pointID string, replica int64, result *model.Result, after float64) {
	var frame *Frame
	add := func(t *Table, time float64, row ...float64) {
		if time <= after {
			return
		}
		if frame == nil || frame.Table != t {
			frame = fs.Of(t)
		}
		frame.Append(pointID, row...)
	}
	n := float64(replica)
	for _, r := range result.Series {
		add(Series, r.T, n, r.T, r.Energy, r.Theta, r.Q2, r.Q3, r.Q4, r.Acceptance, r.Accepted,
			r.DriveTemperature, r.TEff, r.Threshold, r.ThresholdAsymptotic)
	}
	for _, r := range result.Modes {
		add(Modes, r.T, n, r.T, float64(r.Mode), r.Eps, r.Weight, r.W, r.DWDT, r.TMode, r.TEff, r.Region)
	}
	for _, r := range result.TwoTime {
		add(TwoTime, r.T, n, r.S, r.T, r.Correlation, r.Response, r.Susceptibility, r.TEff)
	}
	for _, r := range result.TwoTimeModes {
		add(TwoTimeModes, r.T, n, r.S, r.T, float64(r.Mode),
			r.Correlation, r.Response, r.Susceptibility, r.TEff, r.Eps, r.RelaxationTime)
	}
	for _, r := range result.Spectra {
		add(Spectra, r.S, n, r.S, r.Omega, r.Power, r.Loss, r.TFourier)
	}
	for _, r := range result.SpectraModes {
		add(SpectraModes, r.S, n, r.S, r.Omega, float64(r.Mode), r.Power, r.Loss, r.TFourier, r.Eps)
	}
	for _, r := range result.Fluctuations {
		add(Fluctuations, r.S, n, r.S, float64(r.Relation), float64(r.Mode), r.Eps, r.TFit, r.TFitSigma, r.TTheory)
	}
	for _, r := range result.Histograms {
		add(Histograms, r.S, n, r.S, float64(r.Relation), float64(r.Mode), float64(r.Bin),
			r.Y, r.Forward, r.Reverse, r.LogRatio, r.LogRatioSigma)
	}
}

// Cells estimates how many float64 the rows of one replica hold, for the times above after and up to until.
func Cells(p model.Point, o model.Observe, after, until float64) float64 {
	within := func(list []float64, after float64) (n float64) {
		for _, t := range list {
			if t > after && t <= until {
				n++
			}
		}
		return n
	}
	times, waits := within(o.Times, after), within(o.WaitingTimes, after)
	pairs, spectra := waits, waits*float64(len(o.Frequencies))
	for _, s := range o.WaitingTimes {
		pairs += within(o.Times, math.Max(s, after))
	}
	if len(o.WaitingTimes) == 0 {
		spectra = within([]float64{0}, after) * float64(len(o.Frequencies))
	}
	modes := modeCount(p.Disorder, o.Bins)
	const binsPerHistogram = 8
	rows := map[*Table]float64{
		Series: times, Modes: times * modes, TwoTime: pairs, TwoTimeModes: pairs * modes,
		Spectra: spectra, SpectraModes: spectra * modes, Fluctuations: waits * (1 + float64(2*modes)),
	}
	cells := 0.0
	for _, t := range Observed(o) {
		cells += float64(rows[t] * float64(t.Width()))
	}
	if o.Fluctuations && p.Method == model.MonteCarlo {
		cells += float64(rows[Fluctuations] * binsPerHistogram * float64(Histograms.Width()))
	}
	return cells
}

// Observed lists the tables that a campaign names, or gets by default.
func Observed(o model.Observe) []*Table {
	wanted := map[*Table]bool{
		Series: o.Series, Modes: o.Modes, TwoTime: o.TwoTime, TwoTimeModes: o.TwoTimeModes,
		Spectra: o.Spectra, SpectraModes: o.SpectraModes, Fluctuations: o.Fluctuations,
	}
	return slices.DeleteFunc(OfReplicas(), func(t *Table) bool { return !wanted[t] })
}

func modeCount(g disorder.Spec, bins int) float64 {
	if g.Levels > 0 {
		return float64(g.Levels)
	}
	if family, _ := disorder.Lookup(g.Family); family.Continuous {
		return float64(bins)
	}
	return max(1, float64(len(g.Eps)), g.Params["count"])
}

// Written lists the tables of replicas that a campaign may fill: those observed, and those that come with them.
func Written(o model.Observe) []*Table {
	written := append(Observed(o), Regions)
	if o.Fluctuations {
		written = append(written, Histograms)
	}
	return written
}
