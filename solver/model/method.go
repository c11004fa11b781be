package model

import "cmp"

// MaxTime is the latest time that can be observed. It keeps x² within float64 for a lone oscillator at T = 0,
// whose x falls as 1/t.
const MaxTime = 1e100

// Observe says what to measure. It never changes a trajectory. Every list rises strictly and is not negative.
type Observe struct {
	Times        []float64 `json:"times"`
	WaitingTimes []float64 `json:"waiting_times,omitempty"`
	// Frequencies are measured at each waiting time, or at s = 0 if there is none.
	Frequencies []float64 `json:"frequencies,omitempty"`
	// Field is h for Monte Carlo's susceptibility, which is not measured if Field is 0.
	Field float64 `json:"field,omitempty"`
	// Bins is the number of equal-weight modes reported for a continuous family.
	Bins int `json:"bins"`
	// Steps is the number of steps in each stage of a history. 0 stands for DefaultSteps: see StepCount.
	Steps int `json:"steps,omitempty"`

	// These choose the parts of a Result to fill.
	Series       bool `json:"series,omitempty"`
	Modes        bool `json:"modes,omitempty"`
	TwoTime      bool `json:"twotime,omitempty"`
	TwoTimeModes bool `json:"twotime_modes,omitempty"`
	Spectra      bool `json:"spectra,omitempty"`
	SpectraModes bool `json:"spectra_modes,omitempty"`
	Fluctuations bool `json:"fluctuations,omitempty"`
}

// StepCount gives the number of steps in each stage of a history.
func (o Observe) StepCount() int { return cmp.Or(o.Steps, DefaultSteps) }

// Replica picks one run of a point.
type Replica struct {
	Seed  uint64
	Index int64
	// Scale multiplies every ε. It is 1 except in a mosaic. With a lifetime, it is that of the first region.
	Scale float64
	// Until drops the rows whose T (or S, for rows without a T) is later, and changes no bit of the rest.
	// It is +Inf to keep all. The rows of a history come before t = 0, and are always kept.
	Until float64
}

// Method solves one point under one Observe. It holds what the replicas share, and is for one goroutine.
type Method interface {
	// Start begins a replica at t = 0.
	Start(r Replica) (Run, error)
	// Restore goes on from a state that Run.Save gave for the same replica. A damaged state is an error.
	Restore(r Replica, state []byte) (Run, error)
}

// Run is one replica in progress.
type Run interface {
	// Advance does a slice of work, some tens of milliseconds at most, and reports whether the run has finished.
	// An error means that the point cannot be solved to tolerance; trying again gives the same error.
	Advance() (done bool, err error)
	// Progress estimates the share of the work that is done, from 0 to 1.
	Progress() float64
	// Save gives the whole state between two calls of Advance, random streams and rows so far included.
	Save() ([]byte, error)
	// Result gives the rows of a finished run.
	Result() *Result
}
