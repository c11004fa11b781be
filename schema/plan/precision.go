package plan

import (
	"maps"
	"math"

	"quench/schema/campaign"
	"quench/schema/tables"
)

// goal is the precision that is asked of a point.
type goal struct {
	// Precision bounds the standard error over |mean|, for some columns of series.
	Precision map[string]float64 `json:"precision"`
	// Least and Most bound the replicas.
	Least int64 `json:"least"`
	Most  int64 `json:"most"`
}

func goalOf(want *campaign.Point) *goal {
	if len(want.Precision) == 0 || !want.Random() {
		return nil
	}
	return &goal{want.Precision, want.Replicas, max(want.Replicas, want.MaxReplicas)}
}

func (g *goal) equal(other *goal) bool {
	if g == nil || other == nil {
		return g == other
	}
	return g.Least == other.Least && g.Most == other.Most && maps.Equal(g.Precision, other.Precision)
}

// Precision gives the bound on the standard error over |mean| of some columns of series, or nil if none is asked.
func (p Point) Precision() map[string]float64 {
	if p.goal == nil {
		return nil
	}
	return p.goal.Precision
}

// Excess gives the largest ratio of an error to its bound, in one of the point's rows of series_mean. A null mean and
// 0 ± 0 count for nothing. A mean whose error is withheld is as far from its bound as can be.
func (p Point) Excess(row []float64) (worst float64) {
	for column, bound := range p.Precision() {
		at := tables.Series.Mean.Index(column)
		mean, err := row[at], row[at+1]
		if math.IsNaN(mean) || err == 0 {
			continue
		}
		ratio := err / math.Abs(mean) / bound
		if !(ratio < math.MaxFloat64) {
			ratio = math.MaxFloat64
		}
		worst = max(worst, ratio)
	}
	return worst
}

// ReplicasNeeded follows the rule of precision as far as the point's replicas go. It gives the count at which the
// rule stops, or else that of the next round.
//
// excess gives the largest ratio of an error to its bound, over replicas 0 to n − 1. The rule starts from the least
// count and reads nothing else, so the count does not depend on what the store held before.
func (p Point) ReplicasNeeded(excess func(n int64) (float64, error)) (int64, error) {
	// One replica has no error.
	n := min(max(p.goal.Least, 2), p.goal.Most)
	for n <= p.Replicas && n < p.goal.Most {
		ratio, err := excess(n)
		if err != nil || ratio <= 1 {
			return n, err
		}
		n = min(nextRound(n, ratio), p.goal.Most)
	}
	return n, nil
}

// nextRound gives the count after n replicas whose error is some ratio above its bound. An error falls as 1/√n.
// Aiming a fifth beyond that makes most last rounds succeed, so the rule seldom gets the chance to stop on an error
// that is small by luck.
func nextRound(n int64, ratio float64) int64 {
	const margin, mostGrowth = 1.2, 2
	return int64(math.Ceil(float64(n) * min(margin*ratio*ratio, mostGrowth)))
}

// NextRound gives the generation that adds the replicas which the points' latest means call for, or nil if there
// are none.
func (l *Ledger) NextRound(build string) (*Generation, error) {
	last := l.Latest()
	r := l.newRevision(&campaign.Campaign{Name: last.Name, Source: last.Source, Seed: last.Seed, Observe: last.Observe}, build)
	r.Round = true
	for index, point := range l.Points {
		if needed := l.needed(point); needed > point.Replicas {
			r.ask(index, Extent{needed, point.horizon}, point.goal)
		}
	}
	return r.finish()
}

// needed gives the replicas that a point's precision calls for, or 0 if its means do not say yet.
func (l *Ledger) needed(point Point) int64 {
	if point.goal == nil || !l.Complete(point) {
		return 0
	}
	return l.currentAverage(point).Needed
}
