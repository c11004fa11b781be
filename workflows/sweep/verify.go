package sweep

import (
	"cmp"
	"context"
	"errors"

	"quench/activities"
	"quench/activities/archive"
	"quench/schema/plan"
)

// VerifyOptions says what [Verify] does beyond the checksums.
type VerifyOptions struct {
	// Recompute is a number of random replicas to run again, and compare bit for bit.
	Recompute int64
	// Repair mends damaged files, or removes them so that [Resume] makes them again. It also rewrites outdated means.
	Repair bool
	// Build names the program, for the provenance of those means.
	Build string
}

// Verdict is what [Verify] found and did.
type Verdict struct {
	// OK means that nothing was found damaged.
	OK bool `json:"ok"`
	// State is the store's, after any repair.
	State string `json:"state"`
	archive.Audit
	Recomputed int64 `json:"recomputed"`
	Repaired   int   `json:"repaired"`
	// MeansOutdated counts the groups whose means were made by rules since corrected, and MeansRewritten those that
	// were so until the repair.
	MeansOutdated  int `json:"means_outdated"`
	MeansRewritten int `json:"means_rewritten"`
	// SetAside lists the campaign files that two mixed copies of the store had added, if the repair set those aside.
	// Running each gives a store with both.
	SetAside []string `json:"set_aside,omitempty"`
}

// Verify checks every file of the store at a location against its checksum. Damage is no error: the verdict lists it.
func Verify(ctx context.Context, location string, o VerifyOptions) (*Verdict, error) {
	a, err := openArchive(ctx, location)
	if err != nil {
		return nil, err
	}
	s, err := read(ctx, a)
	if conflict, ok := errors.AsType[*archive.Conflict](err); ok {
		return verifyMixed(ctx, a, conflict, o.Repair)
	}
	if err != nil {
		return nil, err
	}
	v := &Verdict{}
	if v.Audit, err = a.Verify(ctx, s.Ledger); err != nil {
		return nil, err
	}
	if o.Recompute > 0 {
		var disputed []archive.Finding
		if v.Recomputed, disputed, err = activities.Recompute(ctx, s.Archive, s.Ledger, o.Recompute); err != nil {
			return nil, err
		}
		v.Findings = append(v.Findings, disputed...)
	}
	v.OK = len(v.Findings) == 0
	summary := s.Summary()
	if o.Repair && (!v.OK || summary.MeansOutdated > 0) {
		outdated := summary.MeansOutdated
		if s, err = s.repair(ctx, v, o.Build); err != nil {
			return nil, err
		}
		summary = s.Summary()
		v.MeansRewritten = outdated - summary.MeansOutdated
	}
	v.State, v.MeansOutdated = summary.State, summary.MeansOutdated
	return v, nil
}

// repair mends what can be mended, and gives the store as it then is.
func (s *Store) repair(ctx context.Context, v *Verdict, build string) (*Store, error) {
	// Nothing is removed that this build could not make again.
	if err := s.Ledger.CheckSolver(); err != nil {
		return nil, err
	}
	for _, finding := range v.Findings {
		if !finding.Repairable {
			continue
		}
		if err := s.Archive.Repair(ctx, finding); err != nil {
			return nil, err
		}
		v.Repaired++
	}
	if s.Summary().MeansOutdated > 0 {
		host := activities.NewHost(1, cmp.Or(build, unnamedBuild), silent)
		if err := host.Runner(s.Archive).WriteDueMeans(ctx); err != nil {
			return nil, err
		}
	}
	return read(ctx, s.Archive)
}

// verifyMixed gives the verdict on two copies of a store that were mixed. No file can be checked until that is mended.
func verifyMixed(ctx context.Context, a *archive.Archive, conflict *archive.Conflict, repair bool) (*Verdict, error) {
	v := &Verdict{State: plan.Incomplete}
	v.Files = len(conflict.Keys)
	v.Findings = []archive.Finding{{Damage: archive.Damage{Key: conflict.Keys[0], Cause: conflict.Error()}, Repairable: true}}
	if !repair {
		return v, nil
	}
	keys, err := a.SetAside(ctx, conflict)
	if err != nil {
		return nil, err
	}
	for _, key := range keys {
		v.SetAside = append(v.SetAside, a.URL()+"/"+key)
	}
	v.Repaired = 1
	return v, nil
}
