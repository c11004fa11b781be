package archive

import (
	"context"
	"errors"
	"maps"
	"path"

	"quench/infra/store"
	"quench/schema/plan"
)

// ErrNoCampaign means that a location holds no plan.
var ErrNoCampaign = errors.New("no campaign is stored there")

// Ledger says what the store holds of its plan, and which of its committed files are missing.
func (a *Archive) Ledger(ctx context.Context) (*plan.Ledger, error) {
	l, err := a.Commits(ctx)
	if err != nil {
		return nil, err
	}
	if err := a.findMissing(ctx, l); err != nil {
		return nil, err
	}
	return l, nil
}

// Commits is Ledger without a look at the tables, for those who ask often. It lists the plan and three folders, and
// reads only the records of failures and of means.
func (a *Archive) Commits(ctx context.Context) (*plan.Ledger, error) {
	// Checkpoints go first, since a task drops its own only after its commit.
	return a.ledgerOf(ctx, checkpointFolder, failureFolder, commitFolder)
}

// Outcomes is Commits without the checkpoints, of which every running task has a folder.
func (a *Archive) Outcomes(ctx context.Context) (*plan.Ledger, error) {
	return a.ledgerOf(ctx, failureFolder, commitFolder)
}

func (a *Archive) ledgerOf(ctx context.Context, folders ...string) (*plan.Ledger, error) {
	p, err := a.Plan(ctx)
	if err != nil {
		return nil, err
	}
	if len(p.Generations) == 0 {
		return nil, ErrNoCampaign
	}
	l := plan.NewLedger(p)
	for _, folder := range folders {
		files, err := a.store.List(ctx, folder)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			// A record that cannot be read counts as none, so its work is done again.
			if err := a.enter(ctx, l, folder, file); err != nil && !unusable(err) {
				return nil, err
			}
		}
	}
	for _, task := range l.Tasks {
		for _, id := range task.Continues {
			l.Checkpointed[task.ID] = max(l.Checkpointed[task.ID], l.Checkpointed[id])
		}
	}
	return l, nil
}

func (a *Archive) enter(ctx context.Context, l *plan.Ledger, folder string, file store.Entry) error {
	id, tag := nameParts(file.Key)
	if folder != checkpointFolder && path.Ext(file.Key) != ".json" {
		return nil
	}
	if file.Modified.After(l.Updated) {
		l.Updated = file.Modified
	}
	switch {
	case folder == checkpointFolder:
		l.Checkpointed[id] = max(l.Checkpointed[id], checkpointShare(file.Key))
	case l.Withdrawn(id): // Its worker was too late.
	case folder == failureFolder:
		var failures []plan.Failure
		if _, err := a.read(ctx, file.Key, &failures); err != nil {
			return err
		}
		l.Failures = append(l.Failures, failures...)
	case tag == "":
		l.Committed[id] = true
	case tag == partial:
		var c commit
		if _, err := a.read(ctx, file.Key, &c); err != nil {
			return err
		}
		l.Committed[id] = true
		for _, failure := range c.Omitted {
			l.Omitted[failure.Task] = true
		}
		l.Failures = append(l.Failures, c.Omitted...)
	default:
		l.Means[id] = append(l.Means[id], tag)
		c, err := a.means.read(ctx, a, file)
		if err != nil {
			l.Means[id] = append(l.Means[id], damagedInputs)
			return err
		}
		maps.Copy(l.Averages, c.Averages)
	}
	return nil
}
