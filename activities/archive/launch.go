package archive

import (
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"os"
	"time"

	"quench/schema/plan"
)

// Launch records one run or resume that had work to do.
type Launch struct {
	Time  time.Time `json:"time"`
	Host  string    `json:"host"`
	Build string    `json:"build"`
	// Temporal is the address of the cluster that was given the work, or empty for a local run.
	Temporal string `json:"temporal,omitempty"`
	// SecondsLeft is the estimated CPU time of the work that was left.
	SecondsLeft float64 `json:"cpu_seconds_left"`
	// Seconds is that of the whole plan, or 0 if that is not known.
	Seconds float64 `json:"cpu_seconds,omitempty"`
	// CheckpointSeconds is the time between a local run's checkpoints, or 0 if that is not known.
	CheckpointSeconds float64 `json:"checkpoint_seconds,omitempty"`
}

// Begin readies the store for a launch and records it. Earlier failures are dropped, since all is tried again,
// and so are the commits of files that are missing.
func (a *Archive) Begin(ctx context.Context, p *plan.Plan, launch Launch) error {
	if err := a.completePlan(ctx, p); err != nil {
		return err
	}
	if err := a.forgetMissing(ctx); err != nil {
		return err
	}
	if err := a.sweepWithdrawn(ctx, p); err != nil {
		return err
	}
	if err := a.deleteWhere(ctx, failureFolder, func(string) bool { return true }); err != nil {
		return err
	}
	launch.Time = time.Now().UTC()
	launch.Host, _ = os.Hostname() // Provenance does without it.
	stamp := fmt.Sprintf("%s-%03d", launch.Time.Format("20060102-150405"), launch.Time.Nanosecond()/1e6)
	return a.write(ctx, fmt.Sprintf("%s%s-%.6s.json", launchFolder, stamp, rand.Text()), launch)
}

// Tidy drops what a worker that died or woke late may have left: the checkpoints of committed tasks, and the files
// of withdrawn ones.
func (a *Archive) Tidy(ctx context.Context, l *plan.Ledger) error {
	if err := a.sweepWithdrawn(ctx, l.Plan); err != nil {
		return err
	}
	spent := maps.Clone(l.Committed)
	for _, task := range l.Tasks {
		for _, id := range task.Continues {
			spent[id] = l.Committed[task.ID]
		}
	}
	return a.deleteWhere(ctx, checkpointFolder, func(id string) bool { return spent[id] })
}

func (a *Archive) deleteWhere(ctx context.Context, folder string, unwanted func(id string) bool) error {
	files, err := a.store.List(ctx, folder)
	if err != nil {
		return err
	}
	var keys []string
	for _, file := range files {
		if id, _ := nameParts(file.Key); unwanted(id) {
			keys = append(keys, file.Key)
		}
	}
	return a.deleteAll(ctx, keys)
}

// Launches gives the last n launches that can be read, the oldest first.
func (a *Archive) Launches(ctx context.Context, n int) ([]Launch, error) {
	files, err := a.store.List(ctx, launchFolder)
	if err != nil {
		return nil, err
	}
	var launches []Launch
	for _, file := range files[max(0, len(files)-n):] {
		var launch Launch
		if _, err := a.read(ctx, file.Key, &launch); err == nil {
			launches = append(launches, launch)
		} else if !unusable(err) {
			return nil, err
		}
	}
	return launches, nil
}

// Probe checks that this process can read the campaign and write to its store.
func (a *Archive) Probe(ctx context.Context) error {
	p, err := a.Plan(ctx)
	if err != nil {
		return err
	}
	if len(p.Generations) == 0 {
		return ErrNoCampaign
	}
	if err := p.CheckSolver(); err != nil {
		return err
	}
	key := "_quench/probe-" + rand.Text()
	if err := a.store.Put(ctx, key, []byte("probe\n")); err != nil {
		return err
	}
	return a.store.Delete(ctx, key)
}
