package workflows_test

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"go.temporal.io/sdk/client"

	"quench/activities"
	"quench/activities/archive"
	"quench/infra/store"
	"quench/schema/campaign"
	"quench/schema/plan"
	"quench/workflows"
	"quench/workflows/control"
	"quench/workflows/pool"
)

const (
	quickCampaign = `
grid: {disorder: {family: constant, eps: 1}, temperature: [0, 0.1], system_size: 20, replicas: 4}
observe: {times: [1, 10]}`
	endlessCampaign = `
grid: {disorder: {family: constant, eps: 1}, temperature: 1, system_size: 1000, sampler: direct}
observe: {times: [1, 1e7]}`
)

// site is a pool of one core, with real stores and the real solver.
type site struct {
	t *testing.T
	pool.Pool
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newSite(t *testing.T, c client.Client) *site {
	s := &site{t: t, Pool: pool.Pool{Client: c, Host: activities.NewHost(1, "test", quiet), Root: must(store.Canonical(t.TempDir()))}}
	s.Host.CheckpointEvery = 50 * time.Millisecond
	served := make(chan error, 1)
	go func() { served <- s.Serve(t.Context()) }()
	t.Cleanup(func() {
		eventually(t, "the pool has stopped", func() bool { return len(served) > 0 })
		if err := <-served; err != nil {
			t.Error(err)
		}
	})
	return s
}

// launch plans a campaign in a new store, and starts it.
func (s *site) launch(name, text string, protocol int) (control.Campaign, *archive.Archive) {
	ctx, file := patient(s.t), filepath.Join(s.t.TempDir(), "test.yaml")
	must(0, os.WriteFile(file, []byte(text), 0o666))
	a := archive.New(must(store.Open(ctx, filepath.Join(s.Root, name))))
	must(0, a.Extend(ctx, must(must(a.Plan(ctx)).Extend(must(campaign.Load(file)), "test"))))
	must(0, a.Begin(ctx, must(a.Plan(ctx)), archive.Launch{}))
	c := control.Campaign{Client: s.Client, Store: a.URL(), Protocol: protocol}
	must(0, c.Start(ctx, time.Hour, quiet))
	return c, a
}

func TestAPoolFinishesCampaignsOfEveryProtocol(t *testing.T) {
	t.Parallel()
	s := newSite(t, startServer(t))
	for protocol := range workflows.Protocol + 1 {
		c, a := s.launch(string(rune('a'+protocol)), quickCampaign, protocol)
		must(0, c.Wait(patient(t), time.Hour, quiet))
		if state := must(a.Ledger(context.Background())).Summary().State; state != plan.Complete {
			t.Errorf("protocol %d left the store %s", protocol, state)
		}
	}
}

// The heartbeat timeout is an hour, so no heartbeat can have brought the news.
func TestAPoolHearsOfACancelAndOfTheNextLaunch(t *testing.T) {
	t.Parallel()
	s := newSite(t, startServer(t))
	stats := &s.Host.Stats
	c, _ := s.launch("endless", endlessCampaign, workflows.Protocol)
	for range 2 {
		saved := stats.Checkpoints.Load()
		eventually(t, "the task runs", func() bool { return stats.Checkpoints.Load() > saved })
		must(c.Cancel(patient(t)))
		eventually(t, "the task has stopped", func() bool { return stats.Running.Load() == 0 })
		must(0, c.Start(patient(t), time.Hour, quiet))
	}
}
