// Package sweep runs campaigns and reads their results. It is what the commands of quench call.
//
// [Plan] says what a campaign would cost, [Run] and [Resume] do the work, and [Cancel] stops it on a cluster. [Open] gives
// a [Store] to read or export, and [Verify] checks one. A location is a folder or s3://bucket/prefix.
//
// The package holds a Temporal server, so a program that imports it takes minutes to build the first time.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"quench/activities/archive"
	"quench/infra/store"
	"quench/schema/campaign"
	"quench/schema/plan"
)

// Store is a campaign's store, as it was when it was opened. Open it again to see later work.
type Store struct {
	// Archive and Ledger are the layers beneath: the files, and what they hold of the plan.
	Archive *archive.Archive
	Ledger  *plan.Ledger

	// filters pick the points of a view.
	filters []campaign.Filter
}

// Open reads how far the campaign at a location has got. It needs only read access, and reports an outage at once.
// If there is no campaign, the error wraps [archive.ErrNoCampaign].
func Open(ctx context.Context, location string) (*Store, error) {
	a, err := openArchive(ctx, location)
	if err != nil {
		return nil, err
	}
	return read(ctx, a)
}

// Summary counts what is done and what is left, in the whole store.
func (s *Store) Summary() plan.Summary { return s.Ledger.Summary() }

func read(ctx context.Context, a *archive.Archive) (*Store, error) {
	l, err := a.Ledger(ctx)
	if errors.Is(err, archive.ErrNoCampaign) {
		err = fmt.Errorf("%s: %w; give the folder or s3:// prefix that quench run wrote to", a.URL(), err)
	}
	if err != nil {
		return nil, err
	}
	return &Store{Archive: a, Ledger: l}, nil
}

func openArchive(ctx context.Context, location string) (*archive.Archive, error) {
	s, err := store.Open(ctx, location)
	if err != nil {
		return nil, err
	}
	return archive.New(s), nil
}

// openPatiently opens a store whose outages are waited out.
func openPatiently(ctx context.Context, location string, log *slog.Logger) (*archive.Archive, error) {
	s, err := store.Open(ctx, location)
	if err != nil {
		return nil, err
	}
	return archive.New(store.Patient(s, log)), nil
}
