package activities

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"quench/activities/archive"
	"quench/schema/plan"
	"quench/schema/tables"
	"quench/solver"
)

const everyTable = `
grid:
  - &usual
    method: [mc, hierarchy]
    disorder: [{family: discrete, eps: [0.1, 1], spread: 0.2}, {family: gamma, shape: 2, scale: 0.5}, {family: constant, eps: 1, lifetime: 5}]
    temperature: %s
    system_size: 24
    replicas: %d
    until: %g
  - <<: *usual
    disorder: {family: constant, eps: 1}
    history: [{temperature: 1, ramp_to: 0.1, duration: 3}]
observe:
  times: [0, 1, 3, 30]
  waiting_times: [1, 10]
  frequencies: [0.1]
  field: 0.05
  bins: 2
  tables: [series, modes, twotime, twotime_modes, spectra, spectra_modes, fluctuations]
`

func TestExtensionEqualsAFreshRun(t *testing.T) {
	t.Parallel()
	last := load(t, fmt.Sprintf(everyTable, "[0, 0.2]", 4, 30.0))
	s := finished(t, load(t, fmt.Sprintf(everyTable, "0", 1, 0.5)), load(t, fmt.Sprintf(everyTable, "0", 3, 3.0)))
	before := must(s.List(t.Context(), ""))
	if err := launch(t.Context(), s, newHost(), load(t, fmt.Sprintf(everyTable, "0.2", 2, 10.0)), last); err != nil {
		t.Fatal(err)
	}
	want := glob(t, finished(t, last))
	hasRows(t, s, want)
	for _, table := range tables.All() {
		if len(must(s.List(t.Context(), table.Name+"/"))) == 0 {
			t.Errorf("%s was not tested", table.Name)
		}
	}
	after := fmt.Sprint(must(s.List(t.Context(), "")))
	for _, file := range before {
		if !strings.Contains(file.Key, "means") && file.Key != "_quench/head" && !strings.Contains(after, fmt.Sprint(file)) {
			t.Errorf("%s was touched", file.Key)
		}
	}

	sampled, findings, err := Recompute(t.Context(), archive.New(s), ledger(t, s), 1000)
	if sampled < 26 || len(findings) > 0 || err != nil {
		t.Errorf("recomputing %d replicas found %v, %v", sampled, findings, err)
	}
}

func TestAFailedPointStopsNoOtherAndIsTriedAgain(t *testing.T) {
	const text = `
grid: {disorder: {family: constant, eps: 1}, temperature: 0, system_size: 20, delta: %s}
observe: {times: [1]}`
	c := load(t, fmt.Sprintf(text, "[3, 1, 2]"))
	// A campaign file would be refused for this: the energy of a move is below the range of float64.
	c.Points[0].Delta = 1e-160
	s := finished(t, c)
	for range 2 {
		summary := ledger(t, s).Summary()
		if summary.State != plan.Failed || summary.ReplicasDone != 2 || len(summary.Failures) != 1 ||
			!strings.Contains(summary.Failures[0].String(), "replica 0: the energy of a move") {
			t.Fatalf("%+v", summary)
		}
		host := newHost()
		if err := resume(t.Context(), s, host); err != nil || host.Stats.Failed.Load() != 1 || host.Stats.Replicas.Load() != 0 {
			t.Fatalf("resuming failed %d tasks: %v", host.Stats.Failed.Load(), err)
		}
	}
	got := glob(t, s)
	for key, row := range glob(t, finished(t, load(t, fmt.Sprintf(text, "[1, 2]")))) {
		if got[key] != row {
			t.Errorf("%s is %q, want %s", key, got[key], row)
		}
	}
}

func TestAnotherSolverVersionIsRefused(t *testing.T) {
	s := newStore(t)
	a, g := archive.New(s), must(plan.New().Extend(load(t, fmt.Sprintf(small, 2, 1.0)), "9.9"))
	g.SolverVersion = solver.Version + 1
	if err := a.Extend(t.Context(), g); err != nil {
		t.Fatal(err)
	}
	for what, err := range map[string]error{
		"a worker's probe": a.Probe(t.Context()),
		"a task":           resume(t.Context(), s, newHost()),
		"an extension":     submit(t.Context(), s, load(t, fmt.Sprintf(small, 3, 1.0))),
	} {
		if _, ok := errors.AsType[*plan.Refusal](err); !ok || !strings.Contains(err.Error(), fmt.Sprint("needs solver version ", g.SolverVersion)) {
			t.Errorf("%s: %v", what, err)
		}
	}
	if rows := glob(t, s); len(rows) > 0 {
		t.Errorf("%d rows were written", len(rows))
	}
}

// Wrong rows with a right checksum, as a faulty node would commit them.
func TestRecomputingFindsWrongRows(t *testing.T) {
	c, s := load(t, fmt.Sprintf(small, 2, 5.0)), newStore(t)
	if err := submit(t.Context(), s, c); err != nil {
		t.Fatal(err)
	}
	a := archive.New(s)
	p := must(a.Plan(t.Context()))
	task, _ := p.Task("0001-000000")
	frames, piece := tables.Frames{}, task.Pieces[0]
	point := p.Points[piece.Point]
	for replica := range piece.Count {
		result := must(must(solver.New(point.Point, c.Observe)).Solve(t.Context(), c.Seed, replica))
		result.Series[1].Energy *= 1 + 1e-15*float64(replica)
		frames.AppendResult(point.ID, replica, result, -1)
	}
	if err := errors.Join(a.Commit(t.Context(), task, must(archive.Encode(p, task.ID, frames)), nil, archive.Origin{}), resume(t.Context(), s, newHost())); err != nil {
		t.Fatal(err)
	}
	_, findings, err := Recompute(t.Context(), a, ledger(t, s), 2)
	if err != nil || len(findings) != 1 {
		t.Fatalf("found %v, %v", findings, err)
	}
	if err := errors.Join(a.Repair(t.Context(), findings[0]), resume(t.Context(), s, newHost())); err != nil {
		t.Fatal(err)
	}
	hasRows(t, s, glob(t, finished(t, c)))
}
