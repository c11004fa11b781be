package activities

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"quench/activities/archive"
	"quench/infra/store"
	"quench/schema/campaign"
	"quench/schema/plan"
	"quench/schema/tables"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newStore(t *testing.T) store.Store { return must(store.Open(t.Context(), t.TempDir())) }

func load(t *testing.T, text string) *campaign.Campaign {
	path := filepath.Join(t.TempDir(), "test.yaml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return must(campaign.Load(path))
}

func newHost() *Host { return NewHost(1, "test", slog.New(slog.DiscardHandler)) }

// submit adds a campaign to a store's plan.
func submit(ctx context.Context, s store.Store, c *campaign.Campaign) error {
	a := archive.New(s)
	p, err := a.Plan(ctx)
	if err != nil {
		return err
	}
	g, err := p.Extend(c, "test")
	if g == nil {
		return err
	}
	return a.Extend(ctx, g)
}

// resume makes the calls of a launch and of its workflow, in turn. It stops at any error but a task's own failure.
func resume(ctx context.Context, s store.Store, host *Host) error {
	a := archive.New(s)
	p, err := a.Plan(ctx)
	if err != nil {
		return err
	}
	if err := a.Begin(ctx, p, archive.Launch{}); err != nil {
		return err
	}
	runner := host.Runner(a)
	for {
		page, err := runner.survey(ctx, PageRequest{Limit: 1000})
		if err != nil {
			return err
		}
		if err := runAll(ctx, runner, page.IDs); err != nil {
			return err
		}
		means, _, err := runner.upkeep(ctx, true)
		if err != nil {
			return err
		}
		if err := runAll(ctx, runner, means); err != nil {
			return err
		}
		if _, _, err := runner.upkeep(ctx, true); err != nil {
			return err
		}
		now, err := a.RecentPlan(ctx)
		if err != nil || !now.Latest().Round || len(now.Generations) == len(p.Generations) {
			return err
		}
		p = now
	}
}

func runAll(ctx context.Context, runner *Runner, ids []string) error {
	for _, id := range ids {
		if err := runner.run(ctx, id); err != nil && !errors.As(err, new(failed)) {
			return err
		}
	}
	return nil
}

func launch(ctx context.Context, s store.Store, host *Host, campaigns ...*campaign.Campaign) error {
	for _, c := range campaigns {
		if err := submit(ctx, s, c); err != nil {
			return err
		}
		if err := resume(ctx, s, host); err != nil {
			return err
		}
	}
	return nil
}

// finished runs campaigns, one after another, in a new store.
func finished(t *testing.T, campaigns ...*campaign.Campaign) store.Store {
	t.Helper()
	s := newStore(t)
	if err := launch(t.Context(), s, newHost(), campaigns...); err != nil {
		t.Fatal(err)
	}
	return s
}

func ledger(t *testing.T, s store.Store) *plan.Ledger {
	return must(archive.New(s).Ledger(t.Context()))
}

// glob reads a folder store as DuckDB would, every file in each table's folder, and gives the values under each key.
// It fails the test on a file that is not whole, or a key that comes twice.
func glob(t *testing.T, s store.Store) map[string]string {
	t.Helper()
	rows := map[string]string{}
	for _, table := range tables.All() {
		for _, path := range must(filepath.Glob(filepath.Join(s.URL(), table.Name, "*"))) {
			frame, err := tables.Decode(table, must(os.ReadFile(path)))
			if err != nil {
				t.Fatalf("%s: %v", path, err)
			}
			for id, data := range frame.Points() {
				for row := range slices.Chunk(data, table.Width()) {
					key := fmt.Sprint(table.Name, " ", id, row[:len(table.Keys)])
					if _, seen := rows[key]; seen {
						t.Fatalf("%s comes twice", key)
					}
					rows[key] = fmt.Sprint(row)
				}
			}
		}
	}
	return rows
}

// hasRows requires a store to be complete and sound, with just the given rows.
func hasRows(t *testing.T, s store.Store, want map[string]string) {
	t.Helper()
	l := ledger(t, s)
	if summary, audit := l.Summary(), must(archive.New(s).Verify(t.Context(), l)); summary.State != plan.Complete || len(audit.Findings) > 0 {
		t.Fatalf("%+v, with the damage %v", summary, audit.Findings)
	}
	if got := glob(t, s); len(want) == 0 || !reflect.DeepEqual(got, want) {
		for key := range want {
			if got[key] != want[key] {
				t.Fatalf("%s is %s, want %s", key, got[key], want[key])
			}
		}
		t.Fatalf("%d rows, want %d", len(got), len(want))
	}
}

// hooked passes each call to a store through a function, which may make it or not.
type hooked struct {
	store.Store
	hook func(name, key string, call func() error) error
}

func (h hooked) Put(ctx context.Context, key string, data []byte) error {
	return h.hook("Put", key, func() error { return h.Store.Put(ctx, key, data) })
}

func (h hooked) Create(ctx context.Context, key string, data []byte) error {
	return h.hook("Create", key, func() error { return h.Store.Create(ctx, key, data) })
}

func (h hooked) Delete(ctx context.Context, key string) error {
	return h.hook("Delete", key, func() error { return h.Store.Delete(ctx, key) })
}

func (h hooked) Get(ctx context.Context, key string) (data []byte, err error) {
	if err := h.hook("Get", key, func() error { data, err = h.Store.Get(ctx, key); return err }); err != nil {
		return nil, err
	}
	return data, nil
}

func (h hooked) List(ctx context.Context, folder string) (files []store.Entry, err error) {
	if err := h.hook("List", folder, func() error { files, err = h.Store.List(ctx, folder); return err }); err != nil {
		return nil, err
	}
	return files, nil
}
