package report

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/testsuite"

	"quench/activities"
	"quench/activities/archive"
	"quench/infra/store"
	"quench/schema/campaign"
	"quench/solver"
	"quench/solver/model"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// testStore is a store in which a campaign's tasks have been run.
type testStore struct {
	t *testing.T
	*campaign.Campaign
	archive *archive.Archive
}

func newStore(t *testing.T, text string) testStore {
	path := filepath.Join(t.TempDir(), "test.yaml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	ctx, quiet := t.Context(), slog.New(slog.DiscardHandler)
	s := testStore{t, must(campaign.Load(path)), archive.New(must(store.Open(ctx, t.TempDir())))}
	if err := s.archive.Extend(ctx, must(must(s.archive.Plan(ctx)).Extend(s.Campaign, "test"))); err != nil {
		t.Fatal(err)
	}
	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(log.NewStructuredLogger(quiet))
	runner, env := activities.NewHost(1, "test", quiet).Runner(s.archive), suite.NewTestActivityEnvironment()
	env.RegisterActivity(runner.RunTask)
	for _, id := range must(s.archive.Ledger(ctx)).Pending("") {
		must(env.ExecuteActivity(runner.RunTask, id))
	}
	return s
}

func (s testStore) report(where ...string) *Report {
	ctx := s.t.Context()
	return must(Read(ctx, s.archive, must(s.archive.Ledger(ctx)), Selection{s.ids(where...), where}, "test"))
}

func (s testStore) ids(where ...string) map[string]bool {
	filter, ids := must(campaign.ParseFilter(where)), map[string]bool{}
	for _, p := range s.Points {
		ids[p.ID()] = filter.Match(p.Point)
	}
	return ids
}

// replicas solves the one point that some terms pick, apart from the store.
func (s testStore) replicas(where ...string) (results []*model.Result) {
	ids := s.ids(where...)
	for _, p := range s.Points {
		if !ids[p.ID()] {
			continue
		}
		if results != nil {
			s.t.Fatalf("%v picks several points", where)
		}
		solve := must(solver.New(p.Point, s.Observe))
		for replica := range p.Replicas {
			results = append(results, must(solve.Solve(s.t.Context(), s.Seed, replica)))
		}
	}
	if results == nil {
		s.t.Fatalf("%v picks no point", where)
	}
	return results
}
