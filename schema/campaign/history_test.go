package campaign

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// withHistory is a campaign whose second stage, on line 6, follows a hold at T = 1.
func withHistory(stage string) string {
	return withGrid("start: {temperature: 1}", "history:", "  - {duration: 1}", "  - "+stage)
}

// onlyGrid is a campaign with no observe, and no temperature unless a line gives one.
func onlyGrid(lines ...string) string {
	return "grid:\n  method: hierarchy\n  disorder: {family: discrete, eps: [0.1, 1]}\n  " + strings.Join(lines, "\n  ") + "\n"
}

var histories = []struct {
	grid []string
	want []string
}{
	{[]string{"start: {temperature: 1}", "history: [{ramp_to: 0.02, rate: [1e-4, 1e-6]}, {duration: 1e6}, {temperature: 0.1, duration: 1e3}]"},
		[]string{
			"temperature=1; ramp(1 to 0.02, rate=0.0001); hold(0.02, duration=1e+06); hold(0.1, duration=1000) 0.1",
			"temperature=1; ramp(1 to 0.02, rate=1e-06); hold(0.02, duration=1e+06); hold(0.1, duration=1000) 0.1"}},
	// A ramp is one point, however it is spelt.
	{[]string{"start: {temperature: 1}", "history: [[{ramp_to: 0.02, rate: 1e-4}], [{temperature: 1, ramp_to: 0.02, duration: 9800}]]"},
		[]string{"temperature=1; ramp(1 to 0.02, rate=0.0001) 0.02"}},
	{[]string{"start: equilibrium", "temperature: 5", "history: {temperature: [1, 2], ramp_to: [2, 1], duration: 4}"},
		[]string{"temperature=1; ramp(1 to 2, rate=0.25) 5", "temperature=1; hold(1, duration=4) 5",
			"temperature=2; hold(2, duration=4) 5", "temperature=2; ramp(2 to 1, rate=0.25) 5"}},
	{[]string{"start: {temperature: [0, 2]}", "history: [{ramp_to: 1, rate: 1}, {duration: 0}]"},
		[]string{"amplitude=0; ramp(0 to 1, rate=1); hold(1, duration=0) 1", "temperature=2; ramp(2 to 1, rate=1); hold(1, duration=0) 1"}},
	{[]string{"history: [{temperature: 1, duration: [1, 2]}, {ramp_to: 0, rate: {from: 1, to: 10, per_decade: 1}}]",
		"zip: [history.0.duration, history.1.rate]"},
		[]string{"amplitude=1; hold(1, duration=1); ramp(1 to 0, rate=1) 0", "amplitude=1; hold(1, duration=2); ramp(1 to 0, rate=10) 0"}},
	{[]string{"history: [[{temperature: 1, duration: [1, 2]}], [{temperature: 2, duration: 3}, {duration: 4}]]",
		"temperature: [5, 6, 7]", "zip: [history, temperature]"},
		[]string{"amplitude=1; hold(1, duration=1) 5", "amplitude=1; hold(1, duration=2) 6", "amplitude=1; hold(2, duration=3); hold(2, duration=4) 7"}},
	// A target that is never reached can be excluded, and so can a rate that has lost digits.
	{[]string{"history: [{temperature: [0, 0.3], until_fictive: 0.2}, {ramp_to: 1, rate: {from: 1, to: 4, per_decade: 2}}]",
		"exclude: [{history.0.temperature: 0.3}, {history.1.rate: 3.16227766017}]"},
		[]string{"amplitude=1; hold(0, until_fictive=0.2); ramp(0 to 1, rate=1) 1"}},
}

func TestHistories(t *testing.T) {
	for _, h := range histories {
		c := mustLoad(t, onlyGrid(h.grid...))
		equal(t, fmt.Sprint(h.grid), each(c, func(p Point) string { return fmt.Sprint(p.StartLabel(), " ", p.Temperature) }), h.want)
		equal(t, "times", len(c.Observe.Times), 0)
	}
}

func TestAnEmptyHistoryIsNone(t *testing.T) {
	plain := mustLoad(t, withGrid()).Points
	equal(t, "alone", mustLoad(t, withGrid("history: []")).Points, plain)
	equal(t, "in an axis", mustLoad(t, withGrid("history: [[], [{temperature: 2, duration: 1}]]")).Points[:1], plain)
}

func TestKovacsSwitchGetsItsDuration(t *testing.T) {
	c := mustLoad(t, onlyGrid("delta: 5", "start: {temperature: 1}", "history: [{temperature: 0, until_fictive: 0.2}]", "temperature: 0.2"))
	if got := c.Points[0].History[0].Duration; math.Abs(got-6807.1) > 0.05 {
		t.Errorf("the hold lasts %v, want 6807.1", got)
	}
}

func TestWritingTheDefaultStepsChangesNothing(t *testing.T) {
	equal(t, "100", mustLoad(t, small("", "steps: 100")).Observe, mustLoad(t, withGrid()).Observe)
	equal(t, "7", mustLoad(t, small("", "steps: 7")).Observe.StepCount(), 7)
}
