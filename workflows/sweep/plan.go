package sweep

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"quench/activities/archive"
	"quench/schema/campaign"
	"quench/schema/plan"
	"quench/solver"
	"quench/solver/model"
)

// Proposal is a store as it would be with a campaign added.
type Proposal struct {
	Store
	// Warnings says what is doubtful in the campaign.
	Warnings []string
	// Refusal, if not nil, is why [Run] would refuse the campaign without [Options.Force].
	Refusal error
	// Others counts the store's points that the campaign does not ask for.
	Others int
	// Longer counts the campaign's points that the store takes beyond their until.
	Longer int
	// Unasked estimates the CPU seconds of the unfinished work that the campaign does not ask for, and that stays.
	// With [Options.Only] they are in Withdrawn instead.
	Unasked, Withdrawn float64

	// added is the generation to add to the plan, if there is one.
	added *plan.Generation
}

// Plan says what a campaign would cost in the store at a location, which need not exist. It writes nothing.
func Plan(ctx context.Context, c *campaign.Campaign, location string, o Options) (*Proposal, error) {
	a, err := openArchive(ctx, location)
	if err != nil {
		return nil, err
	}
	return propose(ctx, a, c, o.withDefaults())
}

func propose(ctx context.Context, a *archive.Archive, c *campaign.Campaign, o Options) (*Proposal, error) {
	l, err := a.Ledger(ctx)
	if errors.Is(err, archive.ErrNoCampaign) {
		l = plan.NewLedger(plan.New())
	} else if err != nil {
		return nil, err
	}
	p := &Proposal{Store: Store{Archive: a, Ledger: l}, Warnings: slices.Concat(c.Warnings, fieldWarnings(c), siteWarnings(c), pathWarnings(a.URL()))}
	if o.Only {
		p.added, err = l.Only(c, o.Build)
	} else {
		p.added, err = l.Extend(c, o.Build)
	}
	if err != nil {
		return nil, err
	}
	if o.Only {
		p.Withdrawn = l.Unasked(c)
	}
	if p.added != nil {
		l.Plan = plan.New(append(slices.Clone(l.Generations), p.added)...)
		p.Refusal = checkLength(l, p.added)
	}
	if !o.Only {
		p.Unasked = l.Unasked(c)
	}
	p.compare(c)
	return p, nil
}

// compare counts the points of which the store asks more than a campaign does.
func (p *Proposal) compare(c *campaign.Campaign) {
	if len(p.Ledger.Generations) == 1 && p.added != nil {
		return
	}
	until := map[string]float64{}
	for _, want := range c.Points {
		until[want.ID()] = want.Until
	}
	for _, point := range p.Ledger.Points {
		wanted, asked := until[point.ID]
		switch {
		case point.Replicas == 0: // It was withdrawn whole.
		case !asked:
			p.Others++
		case p.Ledger.Until(point.Extent()) > wanted:
			p.Longer++
		}
	}
}

// siteWarnings warns of a lifetime with one replica, whose means could be taken for the sample's.
func siteWarnings(c *campaign.Campaign) []string {
	for _, p := range c.Points {
		if p.Disorder.Lifetime > 0 && p.Replicas == 1 {
			return []string{fmt.Sprintf("with a lifetime, a replica is one site, and its rows are not the sample's; "+
				"ask for more \"replicas\" of every point that has only one, such as\n  %s", p.Point)}
		}
	}
	return nil
}

// pathWarnings warns of a folder that readers of Parquet would take for a column.
func pathWarnings(url string) []string {
	for folder := range strings.SplitSeq(url, "/") {
		if key, _, found := strings.Cut(folder, "="); found && key != "" {
			return []string{fmt.Sprintf("the store lies under %q, which DuckDB takes for the value of a column %q, even if the table has one; "+
				"query it with read_parquet(..., hive_partitioning=false)", folder, strings.ToLower(key))}
		}
	}
	return nil
}

// checkLength refuses a replica that would take over 30 days.
func checkLength(l *plan.Ledger, added *plan.Generation) error {
	const day, year = 86400, 365.25 * 86400
	point, seconds := l.Longest(added)
	if seconds <= 30*day {
		return nil
	}
	length := fmt.Sprintf("%.0f days", seconds/day)
	if seconds > 2*year {
		length = fmt.Sprintf("%.3g years", seconds/year)
	}
	return &plan.Refusal{Reason: fmt.Sprintf("one replica of this point would take about %s, and the limit is 30 days:\n  %s\n"+
		"%s, or run with --force.", length, point.Point, waysToShorten(point.Point, added.Observe, l.Until(point.Extent())))}
}

// waysToShorten gives advice for the part of a replica that costs more: its history, or the time after it.
func waysToShorten(p model.Point, o model.Observe, until float64) string {
	switch {
	case len(p.History) == 0 || solver.Cost(p, o, 0) < solver.Cost(p, o, until)/2:
		return `Give its grid an earlier "until"`
	case p.Method == model.MonteCarlo:
		return `Most of that is its history: give it a faster "rate" or a shorter stage, use "method: hierarchy"`
	}
	return `Most of that is its history: give it a faster "rate" or a shorter stage`
}
