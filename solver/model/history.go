package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"

	"quench/solver/fmath"
)

// The limits on a history.
const (
	MaxStages = 100
	MaxSteps  = 10_000
	// DefaultSteps stands for an Observe.Steps of 0.
	DefaultSteps = 100
)

// Stage is one part of a thermal history. The bath jumps to From, and then goes to To, linearly in time.
// A stage is a hold if the two are equal, and a ramp if not. A canonical Stage is a row of the table stages.
type Stage struct {
	From float64 `json:"temperature_from"`
	To   float64 `json:"temperature_to"`
	// Rate is |dT/dt|, and 0 in a hold. A ramp needs Rate or Duration, and has both once it is canonical.
	Rate     float64 `json:"rate,omitempty"`
	Duration float64 `json:"duration,omitempty"`
	// UntilFictive, if positive, ends a hold when the hierarchy's 2E first reaches it. It then stands for Duration
	// in the point's id, and Duration is 0 until solver.ResolveHistory has found it.
	UntilFictive float64 `json:"until_fictive,omitempty"`
}

// StageError says which stage of a history is at fault, and which of its keys in a campaign file.
type StageError struct {
	Stage int
	Key   string
	Err   error
}

func (e *StageError) Error() string { return fmt.Sprintf("history.%d.%s %v", e.Stage, e.Key, e.Err) }
func (e *StageError) Unwrap() error { return e.Err }

// Ramp reports whether the bath changes during the stage.
func (s Stage) Ramp() bool { return s.From != s.To }

// Bath gives the bath's temperature at a fraction of the way through the stage. It is exact at both ends.
func (s Stage) Bath(fraction float64) float64 {
	if fraction <= 0.5 {
		return s.From + float64(fraction*(s.To-s.From))
	}
	return s.To + float64((1-fraction)*(s.From-s.To))
}

// Step gives the time since the stage began, and the bath's temperature, at one of the steps from 0 to steps.
// They are equally spaced in a ramp, and at (1 + Duration)^(step/steps) − 1 in a hold.
func (s Stage) Step(step, steps int) (time, bath float64) {
	fraction := float64(float64(step) / float64(steps))
	switch {
	case step == steps:
		return s.Duration, s.To
	case s.Ramp():
		return float64(fraction * s.Duration), s.Bath(fraction)
	}
	return min(fmath.Expm1(float64(fraction*fmath.Log1p(s.Duration))), s.Duration), s.From
}

// String gives a canonical stage's label. Ids and random streams are hashes of this text, so it never changes.
func (s Stage) String() string {
	switch {
	case s.UntilFictive > 0:
		return fmt.Sprintf("hold(%s, until_fictive=%s)", number(s.From), number(s.UntilFictive))
	case !s.Ramp():
		return fmt.Sprintf("hold(%s, duration=%s)", number(s.From), number(s.Duration))
	case significant(math.Abs(s.To-s.From)/s.Rate, durationDigits) == s.Duration:
		return fmt.Sprintf("ramp(%s to %s, rate=%s)", number(s.From), number(s.To), number(s.Rate))
	}
	return fmt.Sprintf("ramp(%s to %s, duration=%s)", number(s.From), number(s.To), number(s.Duration))
}

// A ramp's duration is rounded, so that its two spellings meet. Its rate follows from that with fewer digits, so
// that a rate which was typed comes back as it was.
const (
	durationDigits = 12
	rateDigits     = 10
)

func significant(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded
}

// CanonicalHistory checks a history and gives its one spelling, in a new slice, or nil if it is empty.
// An error in a stage is a *StageError.
func CanonicalHistory(history []Stage) ([]Stage, error) {
	if len(history) > MaxStages {
		return nil, fmt.Errorf("history has %d stages, above the limit of %d", len(history), MaxStages)
	}
	var stages []Stage
	for i, s := range history {
		if key, err := s.tidy(); err != nil {
			return nil, &StageError{i, key, err}
		}
		stages = append(stages, s)
	}
	return stages, nil
}

// tidy makes the stage canonical, or names the key that is at fault.
func (s *Stage) tidy() (key string, err error) {
	for _, field := range []struct {
		key   string
		value *float64
	}{{"temperature", &s.From}, {"ramp_to", &s.To}, {"rate", &s.Rate}, {"duration", &s.Duration}, {"until_fictive", &s.UntilFictive}} {
		if x := *field.value; !(x >= 0) || math.IsInf(x, 0) {
			return field.key, fmt.Errorf("must be finite and not negative, not %v", x)
		}
		*field.value = math.Abs(*field.value) // −0 becomes 0
	}
	switch {
	case s.Duration > MaxTime:
		return "duration", fmt.Errorf("is above the limit of %g", MaxTime)
	case !s.Ramp() && s.Rate > 0:
		return "rate", fmt.Errorf("needs a ramp, but the bath stays at %v", s.From)
	case !s.Ramp():
		return "", nil
	case s.UntilFictive > 0:
		return "until_fictive", errors.New("can end a hold, but not a ramp")
	case s.Rate == 0 && s.Duration == 0:
		return "ramp_to", errors.New("needs a positive rate or duration")
	}
	span := math.Abs(s.To - s.From)
	duration := significant(cmp.Or(s.Duration, span/s.Rate), durationDigits)
	rate := significant(span/duration, rateDigits)
	switch {
	case !(duration >= 1/MaxTime && duration <= MaxTime && rate > 0) || math.IsInf(rate, 0):
		return "ramp_to", fmt.Errorf("would take %g, outside the limits of %g and %g", duration, 1/MaxTime, MaxTime)
	case s.Rate > 0 && math.Abs(s.Rate-rate) > 1e-9*rate:
		return "rate", fmt.Errorf("is %v, but the duration makes it %v", s.Rate, rate)
	}
	s.Duration, s.Rate = duration, rate
	return "", nil
}
