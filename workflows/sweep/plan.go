package sweep

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"quench/activities/archive"
	"quench/schema/campaign"
	"quench/schema/plan"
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
	p := &Proposal{Store: Store{Archive: a, Ledger: l}, Warnings: fieldWarnings(c)}
	if p.added, err = l.Extend(c, o.Build); err != nil {
		return nil, err
	}
	if p.added != nil {
		l.Plan = plan.New(append(slices.Clone(l.Generations), p.added)...)
		p.Refusal = checkLength(l, p.added)
	}
	p.Others = len(l.Points) - len(c.Points)
	return p, nil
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
		"Give its grid an earlier \"until\", or run with --force.", length, point.Point)}
}
