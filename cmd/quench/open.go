package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"quench/activities/archive"
	"quench/infra/store"
	"quench/schema/plan"
)

// openArchive opens a store for a command that should report an outage, not sit through it.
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

// openLedger opens a store that must hold a campaign, and reads how far that has got.
func openLedger(ctx context.Context, location string) (*archive.Archive, *plan.Ledger, error) {
	a, err := openArchive(ctx, location)
	if err != nil {
		return nil, nil, err
	}
	l, err := readLedger(ctx, a)
	return a, l, err
}

func readLedger(ctx context.Context, a *archive.Archive) (*plan.Ledger, error) {
	l, err := a.Ledger(ctx)
	if errors.Is(err, archive.ErrNoCampaign) {
		err = fmt.Errorf("%s: %w; give the folder or s3:// prefix that quench run wrote to", a.URL(), err)
	}
	return l, err
}
