package activities

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"quench/activities/archive"
	"quench/infra/store"
	"quench/schema/plan"
)

const small = `
grid: {disorder: {family: discrete, eps: [0.1, 1]}, temperature: 0.1, system_size: 10, replicas: %d, until: %g}
observe: {times: [1, 5], waiting_times: [0.5], field: 0.1, tables: [series, twotime]}
`

// eager gives a host that saves a checkpoint before every slice of work.
func eager() *Host {
	host := newHost()
	host.CheckpointEvery = 0
	return host
}

func TestEachStoreCallFailsInTurn(t *testing.T) {
	first, second := load(t, fmt.Sprintf(small, 2, 1.0)), load(t, fmt.Sprintf(small, 3, 5.0))
	want := glob(t, finished(t, second))
	errInjected := errors.New("injected")
	for _, takesEffect := range []bool{false, true} {
		t.Run(fmt.Sprint("takes effect: ", takesEffect), func(t *testing.T) {
			t.Parallel()
			for n := 1; ; n++ {
				s, calls, failed := newStore(t), 0, ""
				faulty := hooked{s, func(name, key string, call func() error) error {
					if calls++; calls != n {
						return call()
					}
					if failed = name + " " + key; takesEffect {
						_ = call()
					}
					return errInjected
				}}
				err := launch(t.Context(), faulty, eager(), first, second)
				if failed == "" {
					if t.Logf("failed each of %d calls", calls); err != nil || calls < 100 {
						t.Fatal(err)
					}
					return
				}
				if !errors.Is(err, errInjected) {
					t.Fatalf("the failure of call %d, %s, became %v", n, failed, err)
				}
				glob(t, s)
				if err := launch(t.Context(), s, newHost(), second); err != nil {
					t.Fatalf("after call %d, %s: %v", n, failed, err)
				}
				hasRows(t, s, want)
			}
		})
	}
}

// A worker is held at each of its store calls in turn, while another finishes the campaign and then extends it.
func TestAWorkerWakesAfterItsWorkWasRedone(t *testing.T) {
	t.Parallel()
	first, second := load(t, fmt.Sprintf(small, 2, 1.0)), load(t, fmt.Sprintf(small, 3, 5.0))
	want := glob(t, finished(t, second))
	for n, calls := 1, 1; n <= calls; n++ {
		s := newStore(t)
		if err := submit(t.Context(), s, first); err != nil {
			t.Fatal(err)
		}
		calls = 0
		held := hooked{s, func(_, _ string, call func() error) error {
			if calls++; calls == n {
				if err := launch(t.Context(), s, newHost(), first, second); err != nil {
					t.Fatal(err)
				}
			}
			return call()
		}}
		if err := resume(t.Context(), held, eager()); err != nil {
			t.Fatalf("held at call %d: %v", n, err)
		}
		if n <= calls {
			hasRows(t, s, want)
		}
	}
}

func TestAnInterruptedTaskRepeatsNothing(t *testing.T) {
	c := load(t, `
grid: {disorder: {family: constant, eps: 1}, temperature: 1, system_size: 100, sampler: direct, replicas: 2}
observe: {times: [10, 5000]}`)
	calm, s := newHost(), newStore(t)
	if err := launch(t.Context(), s, calm, c); err != nil {
		t.Fatal(err)
	}
	want, host, stops := glob(t, s), eager(), 0
	for s = newStore(t); ; stops++ {
		ctx, stop := context.WithCancel(t.Context())
		began := host.Stats.Slices.Load()
		err := launch(ctx, hooked{s, func(_, _ string, call func() error) error {
			if host.Stats.Slices.Load() > began+1 {
				stop()
			}
			return call()
		}}, host, c)
		if stop(); err == nil {
			break
		}
	}
	hasRows(t, s, want)
	if got := host.Stats.Slices.Load(); got != calm.Stats.Slices.Load() || stops < 4 {
		t.Errorf("%d slices over %d stops, and %d without", got, stops, calm.Stats.Slices.Load())
	}
}

// Every file is spoilt in turn. The damage must show, and repair and resume must give the same rows again.
func TestDamageIsFoundAndMended(t *testing.T) {
	t.Parallel()
	s := finished(t, load(t, fmt.Sprintf(small, 2, 1.0)), load(t, fmt.Sprintf(small, 3, 5.0)))
	want := glob(t, s)
	for name, spoil := range map[string]func(path string) error{
		"a flipped bit": func(path string) error {
			data := must(os.ReadFile(path))
			data[len(data)/2] ^= 1
			return os.WriteFile(path, data, 0o666)
		},
		"truncation": func(path string) error { return os.Truncate(path, 0) },
		"loss":       os.Remove,
	} {
		for _, file := range must(s.List(t.Context(), "")) {
			path := filepath.Join(s.URL(), file.Key)
			if _, err := os.Stat(path); err != nil || strings.Contains(file.Key, "launches") || file.Key == "_quench/head" {
				continue
			}
			if err := spoil(path); err != nil {
				t.Fatal(err)
			}
			a, l := archive.New(s), ledger(t, s)
			findings := must(a.Verify(t.Context(), l)).Findings
			if len(findings) != 1 && (name != "loss" || l.Summary().State == plan.Complete) {
				t.Fatalf("%s in %s: found %v", name, file.Key, findings)
			}
			for _, finding := range findings {
				if err := a.Repair(t.Context(), finding); err != nil || finding.Key != file.Key {
					t.Fatalf("%s in %s: repairing %v: %v", name, file.Key, finding, err)
				}
			}
			if err := resume(t.Context(), s, newHost()); err != nil {
				t.Fatal(err)
			}
			hasRows(t, s, want)
		}
	}
}

func TestADamagedCheckpointIsPassedOver(t *testing.T) {
	c, s := load(t, fmt.Sprintf(small, 3, 5.0)), newStore(t)
	errStop := errors.New("stop")
	err := launch(t.Context(), hooked{s, func(name, key string, call func() error) error {
		if name == "Put" && strings.Contains(key, "checkpoints/0001-000000") {
			return errors.Join(errStop, s.Put(t.Context(), key, []byte("junk")))
		}
		return call()
	}}, eager(), c)
	if !errors.Is(err, errStop) {
		t.Fatal(err)
	}
	if err := resume(t.Context(), s, newHost()); err != nil {
		t.Fatal(err)
	}
	hasRows(t, s, glob(t, finished(t, c)))
}

func TestOnlyWhatWaitingCannotMendStopsRetries(t *testing.T) {
	for want, err := range map[string]error{
		FatalError: fmt.Errorf("%w: the disk is full", store.ErrFinal), FailedError: failed{{Cause: "no"}}, "Interrupted": context.Canceled,
	} {
		if got := classify(err).Error(); !strings.Contains(got, "type: "+want) || strings.Contains(got, "retryable: true") != (want == "Interrupted") {
			t.Errorf("%v became %s", err, got)
		}
	}
}
