package archive

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"quench/infra/store"
	"quench/schema/plan"
	"quench/schema/tables"
)

// Finding is a damaged file, with what would mend it.
type Finding struct {
	Damage
	// Repairable is false for a file that quench did not write, and so will not delete.
	Repairable bool `json:"repairable"`

	// remove lists the keys to delete, in order. restore, if not nil, is what the file should hold.
	remove  []string
	restore []byte
	// aside says that the file is to be moved to the folder of conflicts.
	aside bool
}

// Audit is the outcome of checking a store.
type Audit struct {
	Files    int       `json:"files"`
	Findings []Finding `json:"damaged"`
}

// verifier checks files side by side.
type verifier struct {
	*Archive
	ledger *plan.Ledger
	// generations counts those of the plan as it was after the files were listed.
	generations int
	lock        sync.Mutex
	audit       Audit
}

// Verify checks every file that a ledger accounts for against its checksum, and looks for files in the tables
// that it does not account for.
func (a *Archive) Verify(ctx context.Context, l *plan.Ledger) (Audit, error) {
	v := &verifier{Archive: a, ledger: l, audit: Audit{Findings: []Finding{}}}
	files, err := a.store.List(ctx, "")
	if err != nil {
		return Audit{}, err
	}
	p, err := a.Plan(ctx)
	if err != nil {
		return Audit{}, err
	}
	v.generations = len(p.Generations)
	if err := v.checkPlan(ctx); err != nil {
		return Audit{}, err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(8)
	for _, file := range files {
		group.Go(func() error { return v.check(ctx, file.Key) })
	}
	err = group.Wait()
	slices.SortFunc(v.audit.Findings, func(x, y Finding) int { return cmp.Compare(x.Key, y.Key) })
	return v.audit, err
}

// note counts a file that was read, and records the damage if there was any. A file that has gone since the
// listing is none: workers drop checkpoints as they go.
func (v *verifier) note(err error, mend Finding) error {
	v.lock.Lock()
	defer v.lock.Unlock()
	var damage *Damage
	switch {
	case errors.Is(err, store.ErrNotFound):
		return nil
	case errors.As(err, &damage):
		mend.Damage, mend.Repairable = *damage, mend.remove != nil || mend.restore != nil || mend.aside
		v.audit.Findings = append(v.audit.Findings, mend)
	case err != nil:
		return err
	}
	v.audit.Files++
	return nil
}

func (v *verifier) checkPlan(ctx context.Context) error {
	files, err := v.store.List(ctx, planFolder)
	if err != nil {
		return err
	}
	for _, g := range v.ledger.Generations {
		contents, err := v.planContents(ctx, g.Number, files)
		if err != nil {
			return err
		}
		for key, want := range contents {
			found, err := v.store.Get(ctx, key)
			if errors.Is(err, store.ErrNotFound) {
				err = &Damage{key, "it is missing"}
			} else if err == nil && !bytes.Equal(found, want) {
				err = &Damage{key, "it differs from the plan"}
			}
			if err := v.note(err, Finding{restore: append([]byte{}, want...)}); err != nil {
				return err
			}
		}
	}
	return nil
}

// workID matches the id of a task, a retry or a group.
var workID = regexp.MustCompile(`^\d{4,}-(means)?\d{6,}(-retry\d+)?$`)

func (v *verifier) check(ctx context.Context, key string) error {
	folder := path.Dir(key) + "/"
	id, _ := nameParts(key)
	task, isTask := v.ledger.Task(id)
	_, isGroup := v.ledger.Group(id)
	itself := Finding{remove: []string{key}}
	t := tables.Lookup(path.Dir(key))
	ours := workID.MatchString(id) && (folder == commitFolder || t != nil && key == tableKey(t, id))
	switch {
	case ours && generationOf(key) > v.generations:
		return v.note(&Damage{key, "its generation of the plan is missing"}, Finding{aside: true})
	case ours && generationOf(key) > len(v.ledger.Generations): // A running campaign has added it meanwhile.
	case ours && t != nil && v.ledger.Withdrawn(id):
		return v.note(&Damage{key, "its task was withdrawn, and queries would read it as results"}, Finding{aside: true})
	case t != nil && path.Ext(key) == ".parquet" && (key != tableKey(t, id) || !isTask && !isGroup || isGroup != (t.Of != nil)):
		return v.note(&Damage{key, "the plan has no such file, and queries would read it as results; move it away"}, Finding{})
	case folder == commitFolder && (isTask || isGroup):
		return v.checkCommit(ctx, key, id)
	case strings.HasPrefix(key, checkpointFolder) && isTask:
		_, err := v.readCheckpoint(ctx, key, task)
		return v.note(err, itself)
	case (folder == failureFolder || folder == launchFolder) && path.Ext(key) == ".json":
		var record any
		_, err := v.read(ctx, key, &record)
		return v.note(err, itself)
	}
	return nil
}

func (v *verifier) checkCommit(ctx context.Context, key, id string) error {
	var c commit
	_, err := v.read(ctx, key, &c)
	if task, ok := v.ledger.Task(id); ok && err == nil && c.Plan != task.Generation.Checksum {
		err = &Damage{key, "it belongs to another plan"}
	}
	if err != nil {
		return v.note(err, Finding{remove: []string{key}})
	}
	if err := v.note(nil, Finding{}); err != nil {
		return err
	}
	// Stale means may be in the middle of being replaced, and a resume replaces them anyway.
	if group, ok := v.ledger.Group(id); ok && !v.ledger.Current(group) {
		return nil
	}
	for _, f := range c.Files {
		_, err := v.fetch(ctx, f)
		// The commit goes first: a file without one is merely unfinished.
		if err := v.note(err, Finding{remove: []string{key, f.Key}}); err != nil {
			return err
		}
	}
	return nil
}

// Disputed gives the finding for a task whose rows of a table are not what the solver gives. Its repair also
// discards the means made from those rows.
func Disputed(l *plan.Ledger, point plan.Point, id string, t *tables.Table, cause string) Finding {
	remove := []string{commitKey(id, ""), commitKey(id, partial), tableKey(t, id)}
	task, _ := l.Task(id)
	for _, piece := range task.Pieces {
		group := l.Groups[l.Points[piece.Point].Group]
		for _, tag := range l.Means[group.ID] {
			remove = append(remove, commitKey(group.ID, tag))
		}
	}
	return Finding{Damage: Damage{tableKey(t, id), point.ID + ": " + cause}, Repairable: true, remove: remove}
}

// Repair mends a finding, or takes its work back out of the ledger so that a resume does it again.
func (a *Archive) Repair(ctx context.Context, f Finding) error {
	if f.aside {
		return a.moveAll(ctx, []string{f.Key}, conflictFolder+"strays/")
	}
	if f.restore != nil {
		return a.store.Put(ctx, f.Key, f.restore)
	}
	for _, key := range f.remove {
		if id, tag := nameParts(key); tag == partial {
			if err := a.dropRetries(ctx, id); err != nil {
				return err
			}
		}
	}
	return a.deleteAll(ctx, f.remove)
}

// dropRetries deletes the retries of a task that is to run again, since it may now hold their rows itself.
func (a *Archive) dropRetries(ctx context.Context, id string) error {
	for _, folder := range resultFolders() {
		if err := a.deleteWhere(ctx, folder, func(other string) bool { return strings.HasPrefix(other, id+"-") }); err != nil {
			return err
		}
	}
	return nil
}
