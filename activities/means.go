package activities

import (
	"context"
	"time"

	"quench/activities/archive"
	"quench/schema/plan"
	"quench/schema/tables"
)

// damagedInputs stands for the inputs of means that had to leave a point out. It is never current.
const damagedInputs = "damaged"

// runMeans brings a group's means up to date.
//
// Means are the only results that are replaced, so a worker that was slow may put old ones over new. It looks
// again after it has written, and if the inputs have moved on it writes once more.
func (r *Runner) runMeans(ctx context.Context, group plan.Group) error {
	writes, cancel := r.host.lingering(ctx)
	defer cancel()
	for written := ""; ; {
		l, err := r.archive.Ledger(writes)
		if err != nil {
			return err
		}
		inputs := l.Inputs(group)
		if l.Current(group) && (written == "" || written == inputs) {
			return nil
		}
		began := time.Now()
		var out *archive.Output
		var failures []plan.Failure
		err = r.host.compute(writes, func() error {
			frames := tables.Frames{}
			// Only mending its own overwrite is worth a worker's last seconds.
			reads := ctx
			if written != "" {
				reads = writes
			}
			if failures, err = r.average(reads, l, group, frames); err != nil {
				return err
			}
			out, err = archive.Encode(l.Plan, group.ID, frames)
			return err
		})
		if err != nil {
			return err
		}
		if len(failures) > 0 {
			inputs = damagedInputs
		}
		origin := archive.Origin{Build: r.host.Build, Seconds: time.Since(began).Seconds()}
		if err := r.archive.CommitMeans(writes, l, group, inputs, out, origin); err != nil {
			return err
		}
		if len(failures) > 0 {
			return r.fail(writes, group.ID, failures)
		}
		written = inputs
	}
}

// average computes a group's means. A point that is unfinished, or has a damaged file, keeps the means it had:
// a mean over the replicas that happened to survive could be biased.
func (r *Runner) average(ctx context.Context, l *plan.Ledger, group plan.Group, frames tables.Frames) (failures []plan.Failure, err error) {
	for _, t := range tables.Written(l.Latest().Observe) {
		reader, f := r.archive.Reader(l), frames.Of(t.Mean)
		for _, point := range l.Points[group.From:group.To] {
			if t == tables.Regions && point.Disorder.Spread == 0 {
				continue
			}
			if l.Complete(point) {
				if err = reader.AppendMeans(ctx, f, point); err == nil {
					continue
				}
				if !archive.IsDamage(err) {
					return nil, err
				}
				failures = append(failures, failureOf(group.ID, point, err))
			}
			err = reader.Rows(ctx, t.Mean, point, func(row []float64) { f.Append(point.ID, row...) })
			if err != nil && !archive.IsDamage(err) {
				return nil, err
			}
		}
	}
	return failures, nil
}
