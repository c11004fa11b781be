package activities

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"quench/activities/archive"
	"quench/infra/store"
	"quench/schema/campaign"
	"quench/schema/tables"
)

// Regions of a mosaic differ in cost, so the replicas of this point do not finish in order.
const mosaic = `
grid: {disorder: {family: discrete, eps: [0.1, 1], spread: 0.5}, temperature: 1, delta: 5, system_size: 100, replicas: %d}
observe: {times: [1, 30, 1000], waiting_times: [10], field: 0.1, tables: [series, modes, twotime]}`

// stopAfter runs a campaign until the host has done two more slices, and reports whether it was stopped.
func stopAfter(t *testing.T, s store.Store, host *Host, c *campaign.Campaign) bool {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	began := host.Stats.Slices.Load()
	err := launch(ctx, hooked{s, func(_, _ string, call func() error) error {
		if host.Stats.Slices.Load() > began+1 {
			stop()
		}
		return call()
	}}, host, c)
	if err != nil && ctx.Err() == nil {
		t.Fatal(err)
	}
	return err != nil
}

func TestReplicasSideBySideGiveTheRowsOfReplicasAlone(t *testing.T) {
	const replicas = 37
	// A campaign that grows by two replicas at a time never fills enough lanes to use them.
	var growing []*campaign.Campaign
	for n := 1; n <= replicas; n += 2 {
		growing = append(growing, load(t, fmt.Sprintf(mosaic, n)))
	}
	want, c := glob(t, finished(t, growing...)), growing[len(growing)-1]

	calm, s := newHost(), newStore(t)
	if err := launch(t.Context(), s, calm, c); err != nil {
		t.Fatal(err)
	}
	hasRows(t, s, want)
	for _, path := range must(filepath.Glob(filepath.Join(s.URL(), tables.Modes.Name, "*"))) {
		rows := slices.Collect(slices.Chunk(must(tables.Decode(tables.Modes, must(os.ReadFile(path)))).Data, tables.Modes.Width()))
		if !slices.IsSortedFunc(rows, slices.Compare) {
			t.Errorf("the rows of %s are out of order", path)
		}
	}

	t.Run("stopped in mid-batch", func(t *testing.T) {
		s, host, stops := newStore(t), eager(), 0
		for stopAfter(t, s, host, c) {
			stops++
		}
		hasRows(t, s, want)
		if got := host.Stats.Slices.Load(); got != calm.Stats.Slices.Load() || stops < 4 {
			t.Errorf("%d slices over %d stops, and %d without", got, stops, calm.Stats.Slices.Load())
		}
	})

	t.Run("from a checkpoint of one replica, as the first release wrote", func(t *testing.T) {
		s, dropped := newStore(t), 0
		stopAfter(t, s, eager(), c)
		a := archive.New(s)
		for _, task := range must(a.Plan(t.Context())).Tasks {
			saved := must(a.LoadCheckpoint(t.Context(), *task))
			if len(saved.Beside) == 0 {
				continue
			}
			dropped, saved.Beside = dropped+len(saved.Beside), nil
			if err := a.SaveCheckpoint(t.Context(), *task, saved, 0.99); err != nil {
				t.Fatal(err)
			}
		}
		if err := resume(t.Context(), s, newHost()); err != nil || dropped < 7 {
			t.Fatalf("%d replicas were beside the first; %v", dropped, err)
		}
		hasRows(t, s, want)
	})
}
