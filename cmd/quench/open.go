package main

import (
	"context"

	"quench/activities/archive"
	"quench/schema/plan"
	"quench/workflows/sweep"
)

// openLedger opens a store that must hold a campaign, and reads how far that has got.
func openLedger(ctx context.Context, location string) (*archive.Archive, *plan.Ledger, error) {
	s, err := sweep.Open(ctx, location)
	if err != nil {
		return nil, nil, err
	}
	return s.Archive, s.Ledger, nil
}
