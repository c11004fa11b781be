package sweep

import (
	"strings"
	"testing"
)

func TestALongReplicaIsAdvisedOnItsCostlyPart(t *testing.T) {
	for rest, want := range map[string]string{
		"history: [{ramp_to: 0, rate: 1e-13}]}":                  `a faster "rate" or a shorter stage, use "method: hierarchy"`,
		"history: [{duration: 1}]}\nobserve: {times: [1, 1e15]}": `an earlier "until"`,
	} {
		c := load(t, "grid: {disorder: {family: constant, eps: 1}, system_size: 1000, start: {temperature: 1}, "+rest)
		p, err := Plan(t.Context(), c, t.TempDir(), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if p.Refusal == nil || !strings.Contains(p.Refusal.Error(), want) {
			t.Errorf("%s: the refusal is %v", rest, p.Refusal)
		}
	}
}

func TestALifetimeWithOneReplicaIsWarnedOf(t *testing.T) {
	for replicas, want := range map[string]bool{"1": true, "2": false} {
		c := load(t, "grid: {method: hierarchy, disorder: {family: constant, eps: 1, lifetime: [5, 9]}, temperature: 1, replicas: "+
			replicas+"}\nobserve: {times: [1]}")
		p, err := Plan(t.Context(), c, t.TempDir(), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := len(p.Warnings) == 1 && strings.Contains(p.Warnings[0], "one site"); got != want {
			t.Errorf("with %s replicas, the warnings are %q", replicas, p.Warnings)
		}
	}
}
