package activities

import (
	"context"
	"slices"
	"time"

	"quench/activities/archive"
	"quench/schema/plan"
)

// runMeans brings a group's means up to date with the replicas that are committed when it starts.
//
// Means are the only results that are replaced, so a worker that was slow may put old ones over new. It therefore
// looks again after it has written, and writes once more unless its means are current, or are merely overtaken by
// a campaign that is still running.
func (r *Runner) runMeans(ctx context.Context, group plan.Group) error {
	writes, cancel := r.host.withGrace(ctx)
	defer cancel()
	l, err := r.archive.Outcomes(writes)
	if err != nil || l.Current(group) {
		return err
	}
	// Only mending its own overwrite is worth a worker's last seconds.
	for reads := ctx; ; reads = writes {
		began := time.Now()
		var out *archive.Output
		var inputs string
		var failures []plan.Failure
		err = r.host.compute(writes, func() (err error) {
			out, inputs, failures, err = r.archive.Average(reads, l, group)
			return err
		})
		if err != nil {
			return err
		}
		origin := archive.Origin{Build: r.host.Build, Seconds: time.Since(began).Seconds()}
		if err := r.archive.CommitMeans(writes, l, group, inputs, out, origin); err != nil {
			return err
		}
		if len(failures) > 0 {
			return r.fail(writes, group.ID, failures)
		}
		l, err = r.archive.Outcomes(writes)
		if err != nil {
			return err
		}
		alone := slices.Equal(l.Means[group.ID], []string{inputs})
		if alone && (l.Current(group) || len(l.Pending("")) > 0) {
			return nil
		}
	}
}
