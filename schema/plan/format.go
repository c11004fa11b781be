package plan

import (
	"fmt"
	"slices"

	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

// The formats. A store keeps the one that it was made with, which decides its columns. Each of its records also says
// the first format whose build reads it rightly, so that an older build refuses what it would misread.
const (
	// firstFormat has the first release's columns and records.
	firstFormat = int(tables.Format1)
	// steeredFormat adds disorder_lifetime to the points table, and to a plan histories, targets and withdrawals.
	steeredFormat = int(tables.Format2)
)

// LatestFormat is the format of a new store, and the last that this build reads.
func LatestFormat() int { return int(tables.LatestFormat) }

// Format is the store's format.
func (p *Plan) Format() int {
	if len(p.Generations) == 0 {
		return LatestFormat()
	}
	return max(firstFormat, p.Generations[0].Format)
}

// ReadableFrom is the first format whose build does not misread the generation.
func (g *Generation) ReadableFrom() int {
	if len(g.Targets) > 0 || len(g.Withdrawn) > 0 || slices.ContainsFunc(g.Points, storedPoint.hasHistory) {
		return max(g.Format, steeredFormat)
	}
	return max(g.Format, firstFormat)
}

func (p storedPoint) hasHistory() bool { return len(p.History) > 0 }

// checkFormat refuses a point that a store's columns cannot hold.
func checkFormat(p model.Point, format int) error {
	needed, parameter := p.Format()
	if needed <= format {
		return nil
	}
	return &Refusal{fmt.Sprintf("this store has format %d, whose tables have no column for %s; that needs format %d, so give a new --store",
		format, parameter, needed)}
}

// Refusal says why a campaign cannot go into a store. It is the user's to mend, and nothing was written.
type Refusal struct{ Reason string }

func (r *Refusal) Error() string { return r.Reason }

// CheckSolver refuses to add to a store whose bits this build's solver would not give.
func (p *Plan) CheckSolver() error {
	if len(p.Generations) == 0 || p.Latest().SolverVersion == solver.Version {
		return nil
	}
	return &Refusal{fmt.Sprintf("adding to this store needs solver version %d (as in quench %s), and this build has solver version %d; "+
		"it can still read, verify, export and report the store", p.Latest().SolverVersion, p.Latest().Build, solver.Version)}
}
