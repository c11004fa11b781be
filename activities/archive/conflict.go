package archive

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"quench/infra/store"
	"quench/schema/plan"
)

// Conflict means that two copies of a store were extended differently, and one was then copied onto the other.
// Their tasks share ids from that generation on, so no file of theirs can be trusted to be what the plan says.
type Conflict struct {
	// Generation is the number of the first generation in which they differ, and Keys holds the rival plans.
	Generation int
	Keys       []string
}

func (c *Conflict) Error() string {
	return fmt.Sprintf("two copies of this store were extended differently and then mixed: %s are both generation %d of its plan; "+
		"quench verify --repair keeps what they share, and sets the rest aside to be run again", strings.Join(c.Keys, " and "), c.Generation)
}

// checkRivals looks for the spare of another plan beside a generation. A spare's name holds its checksum, so a copy
// does not overwrite it.
func (a *Archive) checkRivals(ctx context.Context, g *plan.Generation, files []store.Entry) error {
	for _, file := range files {
		if _, tag := nameParts(file.Key); strings.HasPrefix(g.Checksum, tag) {
			continue
		}
		var rival plan.Generation
		sum, err := a.read(ctx, file.Key, &rival)
		if err == nil && sum != g.Checksum {
			return &Conflict{g.Number, []string{planKey(g.Number), file.Key}}
		}
		if err != nil && !unusable(err) {
			return err
		}
	}
	return nil
}

// SetAside ends a conflict. It moves every file of the generations from the conflict on into a folder of their own,
// and gives the keys there of the campaigns that made them. Running each of those again gives a store with both.
func (a *Archive) SetAside(ctx context.Context, c *Conflict) (campaigns []string, err error) {
	aside := conflictFolder + time.Now().UTC().Format("20060102-150405") + "/"
	plans, err := a.filesFrom(ctx, planFolder, c.Generation)
	if err != nil {
		return nil, err
	}
	sources := map[string]bool{}
	for _, key := range plans {
		var g plan.Generation
		sum, err := a.read(ctx, key, &g)
		if err != nil && !unusable(err) {
			return nil, err
		}
		if err != nil || sources[g.Source] {
			continue
		}
		sources[g.Source] = true
		campaigns = append(campaigns, fmt.Sprintf("%s%04d-%.8s.yaml", aside, g.Number, sum))
		if err := a.store.Put(ctx, campaigns[len(campaigns)-1], []byte(g.Source)); err != nil {
			return nil, err
		}
	}
	// Either copy may have written the means of the points that they share, so those are all made again.
	if err := a.deleteWhere(ctx, commitFolder, isGroup); err != nil {
		return nil, err
	}
	for _, folder := range append(resultFolders(), checkpointFolder, failureFolder) {
		keys, err := a.filesFrom(ctx, folder, c.Generation)
		if err == nil {
			err = a.moveAll(ctx, keys, aside)
		}
		if err != nil {
			return nil, err
		}
	}
	// The rivals go last, so that the conflict still shows if this is cut short.
	plans = slices.DeleteFunc(plans, func(key string) bool { return slices.Contains(c.Keys, key) })
	slices.Reverse(plans)
	return campaigns, a.moveAll(ctx, append(plans, c.Keys...), aside)
}

// filesFrom lists a folder's files that belong to a generation or a later one.
func (a *Archive) filesFrom(ctx context.Context, folder string, generation int) ([]string, error) {
	keys, err := a.keysIn(ctx, folder)
	return slices.DeleteFunc(keys, func(key string) bool { return generationOf(key) < generation }), err
}

// moveAll moves files into a folder, under names that no query for *.parquet finds.
func (a *Archive) moveAll(ctx context.Context, keys []string, folder string) error {
	for _, key := range keys {
		data, err := a.store.Get(ctx, key)
		if errors.Is(err, store.ErrNotFound) {
			continue
		}
		if err == nil {
			err = a.store.Put(ctx, folder+key+".old", data)
		}
		if err == nil {
			err = a.store.Delete(ctx, key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func isGroup(id string) bool { return strings.Contains(id, "-means") }
