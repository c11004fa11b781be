package model

import (
	"errors"
	"math"
	"slices"
	"testing"
)

// Ids are hashes of these labels, so they never change.
func TestEachSpellingOfAStageHasOneLabel(t *testing.T) {
	for want, spellings := range map[string][]Stage{
		"ramp(0.02 to 0.6, rate=1e-08)":   {{From: 0.02, To: 0.6, Rate: 1e-8}, {From: 0.02, To: 0.6, Duration: 5.8e7}},
		"ramp(1 to 0.02, rate=0.0003)":    {{From: 1, To: 0.02, Rate: 3e-4}, {From: 1, To: 0.02, Duration: 0.98 / 3e-4}},
		"ramp(0.5 to 0, duration=300)":    {{From: 0.5, Duration: 300}, {From: 0.5, To: math.Copysign(0, -1), Rate: 0.5 / 300}},
		"hold(0.1, duration=1e+06)":       {{From: 0.1, To: 0.1, Duration: 1e6}},
		"hold(0, until_fictive=0.2)":      {{UntilFictive: 0.2}, {UntilFictive: 0.2, Duration: 6807}},
		"ramp(0.2 to 0.2001, rate=1e-06)": {{From: 0.2, To: 0.2001, Rate: 1e-6}, {From: 0.2, To: 0.2001, Duration: 100}},
	} {
		stages, err := CanonicalHistory(spellings)
		if err != nil {
			t.Fatal(err)
		}
		for _, stage := range stages {
			if stage.String() != want || stage.Ramp() && stage != stages[0] {
				t.Errorf("%#v is %s, want %s", stage, stage, want)
			}
		}
		if again, err := CanonicalHistory(stages); err != nil || !slices.Equal(again, stages) {
			t.Errorf("%s changes when made canonical again: %v %v", want, again, err)
		}
	}
}

func TestAnImpossibleStageIsNamed(t *testing.T) {
	for _, c := range []struct {
		key   string
		stage Stage
	}{
		{"temperature", Stage{From: -1}}, {"ramp_to", Stage{To: math.NaN()}}, {"rate", Stage{From: 1, Rate: -1}},
		{"rate", Stage{From: 1, To: 1, Rate: 1}}, {"rate", Stage{From: 1, Rate: 1, Duration: 2}}, {"ramp_to", Stage{From: 1}},
		{"ramp_to", Stage{From: 1, Rate: 1e-101}}, {"duration", Stage{Duration: 1e101}}, {"until_fictive", Stage{From: 1, Rate: 1, UntilFictive: 0.5}},
	} {
		_, err := CanonicalHistory([]Stage{{Duration: 1}, c.stage})
		var named *StageError
		if !errors.As(err, &named) || named.Stage != 1 || named.Key != c.key {
			t.Errorf("%#v: %v", c.stage, err)
		}
	}
	if _, err := CanonicalHistory(make([]Stage, MaxStages+1)); err == nil {
		t.Error("too many stages were taken")
	}
}

func TestSteps(t *testing.T) {
	ramp, hold := Stage{From: 1, To: 0.02, Duration: 98}, Stage{From: 0.1, To: 0.1, Duration: 9999}
	for _, c := range []struct {
		stage      Stage
		step       int
		time, bath float64
	}{{ramp, 0, 0, 1}, {ramp, 3, 73.5, 0.265}, {ramp, 4, 98, 0.02}, {hold, 0, 0, 0.1}, {hold, 2, 99, 0.1}, {hold, 4, 9999, 0.1}} {
		time, bath := c.stage.Step(c.step, 4)
		if math.Abs(time-c.time) > 1e-14*c.time || math.Abs(bath-c.bath) > 1e-15*c.bath {
			t.Errorf("%+v: %v, %v", c, time, bath)
		}
	}
}
