package plan

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"quench/schema/campaign"
	"quench/solver/model"
)

// add puts a generation into a ledger's plan.
func add(t *testing.T, l *Ledger) func(*Generation, error) *Generation {
	return func(g *Generation, err error) *Generation {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		if g != nil {
			l.Plan = New(append(slices.Clone(l.Generations), g)...)
		}
		return g
	}
}

// Campaigns are launched with and without Only, and random tasks finish between them.
func TestWithdrawalPlansEachWantedRowOnceAndLosesNone(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	withdrawals, continued := 0, 0
	for range 200 {
		l := NewLedger(New())
		for range 6 {
			var points []campaign.Point
			for _, i := range random.Perm(3)[:2] {
				points = append(points, want(float64(i), 1000, 1+random.Int64N(6), times[random.IntN(len(times))]))
			}
			c := asking(points...)
			only := random.IntN(2) == 0
			if only {
				add(t, l)(l.Only(c, "test"))
				if again := add(t, l)(l.Only(c, "test")); again != nil || l.Unasked(c) != 0 {
					t.Fatalf("the same campaign made %+v, and left %g s unasked", again, l.Unasked(c))
				}
			} else {
				add(t, l)(l.Extend(c, "test"))
			}
			for _, w := range points {
				if have := l.Points[l.points[w.ID()]]; have.Replicas < w.Replicas || l.Until(have.Extent()) < w.Until {
					t.Fatalf("%+v falls short of %d replicas to %g", have.Extent(), w.Replicas, w.Until)
				}
			}
			checkCoverage(t, l)
			for _, id := range l.Pending("") {
				l.Committed[id] = random.IntN(2) == 0
			}
		}
		for id, done := range l.Committed {
			if done && l.Withdrawn(id) {
				t.Fatalf("the finished task %s was withdrawn", id)
			}
		}
		withdrawals += len(l.withdrawn)
		for _, task := range l.Tasks {
			continued += len(task.Continues)
		}
	}
	if withdrawals < 100 || continued < 10 {
		t.Errorf("only %d tasks were withdrawn, and %d continued", withdrawals, continued)
	}
}

// checkCoverage requires each row of a point's extent to have one task, and each row beyond to have at most one, which
// is finished.
func checkCoverage(t *testing.T, l *Ledger) {
	t.Helper()
	for _, point := range l.Points {
		for replica := range int64(7) {
			for mark := range l.marks {
				row, owners := Piece{First: replica, Count: 1, From: mark, To: mark + 1}, 0
				for _, part := range point.Parts {
					if !part.Piece().overlaps(row) {
						continue
					}
					owners++
					if _, done := l.Holder(part); !done && !point.Extent().Meets(row) {
						t.Fatalf("%+v is to be run, beyond %+v", row, point.Extent())
					}
				}
				if owners > 1 || owners == 0 && point.Extent().Meets(row) {
					t.Fatalf("%+v of %+v has %d tasks", row, point.Extent(), owners)
				}
			}
		}
	}
}

func TestQuickPointsRunFirstAndAlone(t *testing.T) {
	l := NewLedger(New())
	add(t, l)(l.Extend(asking(want(1, 10, 8, 1000), want(2, 1e5, 4, 1000), want(3, 20, 8, 1000)), "test"))
	for _, id := range l.Pending("")[:2] {
		l.Committed[id] = true
	}
	for _, point := range l.Points {
		if l.Complete(point) != (point.Size < 100) {
			t.Errorf("after two tasks, N = %d is complete: %v", point.Size, l.Complete(point))
		}
	}
	if due := l.DueMeans(false); len(due) != 1 {
		t.Errorf("the means due are %v", due)
	}
}

func TestALongCampaignKeepsToFewFiles(t *testing.T) {
	var points []campaign.Point
	for i := range 10 {
		points = append(points, want(float64(i), 8000, 10000, math.Inf(1)))
	}
	s := NewLedger(extended(t, New(), asking(points...))).Summary()
	if s.Seconds < 3e6 || s.Tasks > 6000 || s.Bytes < float64(s.Tasks)*bytesPerFile {
		t.Errorf("%.2g s in %d tasks and %.2g bytes", s.Seconds, s.Tasks, s.Bytes)
	}
}

func TestRoundsAtMostDoubleAndIgnoreWhatTheStoreHad(t *testing.T) {
	const needed = 1000
	excess := func(n int64) (float64, error) { return math.Sqrt(needed / float64(n)), nil }
	point := Point{Replicas: 32, goal: &goal{Least: 32, Most: 1e5}}
	for {
		next, _ := point.ReplicasNeeded(excess)
		if next == point.Replicas {
			break
		}
		if next > 2*point.Replicas || next < point.Replicas {
			t.Fatalf("%d replicas follow %d", next, point.Replicas)
		}
		point.Replicas = next
	}
	fresh := point.Replicas
	point.Replicas = 50_000
	if again, _ := point.ReplicasNeeded(excess); fresh < needed || fresh > 1.3*needed || again != fresh {
		t.Errorf("a fresh run stops at %d, and a fuller store at %d", fresh, again)
	}
	point.goal.Most = 100
	if capped, _ := point.ReplicasNeeded(excess); capped != 100 {
		t.Errorf("%d replicas, with at most 100", capped)
	}
}

func TestAFormat1StoreRefusesOnlyWhatItCannotHold(t *testing.T) {
	first, err := New().Extend(asking(want(1, 10, 1, 10)), "test")
	if err != nil {
		t.Fatal(err)
	}
	first.Format = 0
	p := New(first)
	plain, cooled, renewing := want(2, 10, 1, 10), want(2, 10, 1, 10), want(2, 10, 1, 10)
	cooled.History = []model.Stage{{From: 3, To: 3, Duration: 1}}
	renewing.Disorder.Lifetime = 5
	for format, c := range map[int]*campaign.Campaign{1: asking(plain), 2: asking(cooled)} {
		c.Observe.Steps = 10
		if g, err := p.Extend(c, "test"); err != nil || g.Format != 1 || g.ReadableFrom() != format {
			t.Errorf("got %+v, %v; want a record of format %d in a store of format 1", g, err, format)
		}
	}
	_, err = p.Extend(asking(renewing), "test")
	if _, ok := errors.AsType[*Refusal](err); !ok || !strings.Contains(err.Error(), "disorder.lifetime") {
		t.Errorf("a lifetime gave %v", err)
	}
}

// The workflow goes on from its cursor when a round has been added.
func TestARoundsTasksComeAfterAllOthers(t *testing.T) {
	short, long := []Task{{Pieces: []Piece{{Count: 1, To: 1, Seconds: 1}}}}, []Task{{Pieces: []Piece{{First: 1, Count: 1, To: 1, Seconds: 9}}}}
	first := extended(t, New(), asking(want(0, 10, 1, 1))).Latest()
	first.Tasks = short
	l := NewLedger(New(first, &Generation{Number: 2, Round: true, Observe: first.Observe, Tasks: long}))
	if ids := l.Pending("0001-000000"); len(ids) != 1 || ids[0] != "0002-000000" {
		t.Errorf("after the first round come %v", ids)
	}
}
