package sweep

import (
	"context"

	"quench/activities"
	"quench/activities/archive"
)

// VerifyOptions says what [Store.Verify] does beyond the checksums.
type VerifyOptions struct {
	// Recompute is a number of random replicas to run again, and compare bit for bit.
	Recompute int64
	// Repair mends damaged files, or removes them so that [Resume] makes them again.
	Repair bool
}

// Verdict is what [Store.Verify] found and did.
type Verdict struct {
	// OK means that nothing was found damaged.
	OK bool `json:"ok"`
	// State is the store's, after any repair.
	State string `json:"state"`
	archive.Audit
	Recomputed int64 `json:"recomputed"`
	Repaired   int   `json:"repaired"`
}

// Verify checks every file against its checksum. Damage is no error: the verdict lists it.
func (s *Store) Verify(ctx context.Context, o VerifyOptions) (*Verdict, error) {
	audit, err := s.Archive.Verify(ctx, s.Ledger)
	if err != nil {
		return nil, err
	}
	v := &Verdict{State: s.Summary().State, Audit: audit}
	if o.Recompute > 0 {
		var disputed []archive.Finding
		if v.Recomputed, disputed, err = activities.Recompute(ctx, s.Archive, s.Ledger, o.Recompute); err != nil {
			return nil, err
		}
		v.Findings = append(v.Findings, disputed...)
	}
	v.OK = len(v.Findings) == 0
	if o.Repair && !v.OK {
		if err := s.repair(ctx, v); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func (s *Store) repair(ctx context.Context, v *Verdict) error {
	// Nothing is removed that this build could not make again.
	if err := s.Ledger.CheckSolver(); err != nil {
		return err
	}
	for _, finding := range v.Findings {
		if !finding.Repairable {
			continue
		}
		if err := s.Archive.Repair(ctx, finding); err != nil {
			return err
		}
		v.Repaired++
	}
	after, err := read(ctx, s.Archive)
	if err == nil {
		v.State = after.Summary().State
	}
	return err
}
