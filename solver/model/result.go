package model

// Result holds the rows of one replica, each list in the order of its key. A value that is undefined for the
// method, divergent or beyond float64 is NaN here, and null in a table. docs/tables.md defines the quantities.
type Result struct {
	Series       []SeriesRow
	Modes        []ModeRow
	TwoTime      []TwoTimeRow
	TwoTimeModes []TwoTimeModeRow
	Spectra      []SpectrumRow
	SpectraModes []SpectrumModeRow
	Fluctuations []FluctuationRow
	Histograms   []HistogramRow
	// History is filled for every point with a history, and Renewals for every point with a lifetime.
	History  []HistoryRow
	Renewals []RenewalRow
	// Warnings says why values that exist were left NaN.
	Warnings []string
}

// HistoryRow describes the whole system at one step of a history. Stage.Step gives TStage and BathTemperature.
type HistoryRow struct {
	Stage, Step             int
	TStage, BathTemperature float64
	// TFictive is 2E.
	Energy, Theta, TFictive float64
	// HeatCapacity is ΔE/ΔT over the step before, and NaN in a hold and at step 0.
	HeatCapacity float64
	// Accepted counts from the start of the history.
	Accepted float64
}

// RenewalRow describes the region that lives on a site at time T.
type RenewalRow struct {
	T, Age, Scale, TauRelax float64
}

// SeriesRow describes the whole system at time T.
type SeriesRow struct {
	T                              float64
	Energy, Theta, Q2, Q3, Q4      float64
	Acceptance, Accepted           float64
	DriveTemperature, TEff         float64
	Threshold, ThresholdAsymptotic float64
}

// ModeRow describes one mode, or one bin of a continuous family, at time T.
type ModeRow struct {
	T           float64
	Mode        int
	Eps, Weight float64
	W, DWDT     float64
	TMode, TEff float64
	// Region is 1 for a mode that loses energy and 2 for one that gains it.
	Region float64
}

// TwoTimeRow relates the whole system at the waiting time S to time T, which is S itself or a later observed time.
type TwoTimeRow struct {
	S, T                                        float64
	Correlation, Response, Susceptibility, TEff float64
}

// TwoTimeModeRow is one mode's part of a TwoTimeRow.
type TwoTimeModeRow struct {
	TwoTimeRow
	Mode                int
	Eps, RelaxationTime float64
}

// SpectrumRow describes the whole system at the waiting time S and the frequency Omega.
type SpectrumRow struct {
	S, Omega              float64
	Power, Loss, TFourier float64
}

// SpectrumModeRow is one mode's part of a SpectrumRow.
type SpectrumModeRow struct {
	SpectrumRow
	Mode int
	Eps  float64
}

// Relation is a fluctuation relation, log P(y)/P(−y) = y/T_y.
type Relation int

// The relations, with the temperature T_y that each has at N = ∞.
const (
	EnergyRelation        Relation = iota // δH over proposed moves: Θ
	ModeEnergyRelation                    // one mode's part of δH over proposed moves: T_m
	MagnetisationRelation                 // h times one mode's change of Σx over accepted moves: D
)

// String gives the relation's name in the tables.
func (r Relation) String() string { return [...]string{"energy", "mode_energy", "magnetisation"}[r] }

// WholeSystem is the Mode of a row that belongs to no single mode.
const WholeSystem = -1

// FluctuationRow is the temperature of one relation at the waiting time S.
type FluctuationRow struct {
	S        float64
	Relation Relation
	Mode     int
	Eps      float64
	// TFit is fitted to the replica's samples, with the standard error TFitSigma. Both are NaN at N = ∞.
	TFit, TFitSigma float64
	// TTheory is Θ, T_m or D, from the replica's own mode temperatures.
	TTheory float64
}

// HistogramRow is one pair of bins, at +Y and −Y, of the histogram behind a FluctuationRow.
type HistogramRow struct {
	S        float64
	Relation Relation
	Mode     int
	Bin      int
	Y        float64
	// Forward and Reverse are the probability densities at +Y and −Y, and LogRatio is log(Forward/Reverse).
	Forward, Reverse, LogRatio, LogRatioSigma float64
}

// Equilibrium holds what follows from a point's parameters alone.
type Equilibrium struct {
	EpsMean, Friction, LogFriction, TauRelax, FreeEnergy float64
}
