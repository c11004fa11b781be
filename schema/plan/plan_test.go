package plan

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"quench/schema/campaign"
	"quench/solver/disorder"
	"quench/solver/model"
)

var times = []float64{1, 10, 100, 1000}

func want(temperature float64, size, replicas int64, until float64) campaign.Point {
	g := disorder.Spec{Family: "constant", Params: map[string]float64{"eps": 1}}
	p := model.Point{Method: model.MonteCarlo, Sampler: model.Direct, Disorder: g, Temperature: temperature, Size: size, Delta: 1, Stiffness: 1}
	return campaign.Point{Point: p, Replicas: replicas, Until: until}
}

func asking(points ...campaign.Point) *campaign.Campaign {
	return &campaign.Campaign{Points: points, Observe: model.Observe{Times: times, Bins: 16, Series: true}}
}

func extended(t *testing.T, p *Plan, c *campaign.Campaign) *Plan {
	g, err := p.Extend(c, "test")
	if err != nil {
		t.Fatal(err)
	}
	if g == nil {
		return p
	}
	return New(append(slices.Clone(p.Generations), g)...)
}

func TestEveryRowIsPlannedOnce(t *testing.T) {
	type row struct {
		id      string
		replica int64
		time    float64
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		p, replicas, until := New(), map[string]int64{}, map[string]float64{}
		for range 5 {
			var points []campaign.Point
			for _, i := range random.Perm(4)[:2] {
				w := want(float64(i), 300, 1+random.Int64N(20), times[random.IntN(len(times))])
				replicas[w.ID()], until[w.ID()], points = max(replicas[w.ID()], w.Replicas), max(until[w.ID()], w.Until), append(points, w)
			}
			p = extended(t, p, asking(points...))
			slices.Reverse(points)
			if extended(t, p, asking(points...)) != p {
				t.Fatal("the same points in another order made work")
			}
		}
		got, all := map[row]int{}, map[row]int{}
		for _, task := range p.Tasks {
			for _, piece := range task.Pieces {
				for i := range piece.Count {
					after, upTo := p.Window(piece)
					for _, time := range times {
						if time > after && time <= upTo {
							got[row{p.Points[piece.Point].ID, piece.First + i, time}]++
						}
					}
				}
			}
		}
		for id, count := range replicas {
			for i := range count {
				for _, time := range times[:slices.Index(times, until[id])+1] {
					all[row{id, i, time}] = 1
				}
			}
		}
		if !reflect.DeepEqual(got, all) {
			t.Fatalf("%d rows are planned, want each of %d once", len(got), len(all))
		}
	}
}

func TestTasksAreFewAndShrinkTowardTheEnd(t *testing.T) {
	var points []campaign.Point
	for i := range 10000 {
		points = append(points, want(float64(i), 10, 100, math.Inf(1)))
	}
	p := extended(t, New(), asking(points...))
	tasks := slices.DeleteFunc(slices.Clone(p.Tasks), func(t *Task) bool { return t.Describe || t.Early })
	if first, last := tasks[0].Seconds(), tasks[len(tasks)-1].Seconds(); len(tasks) > 700 || len(p.Groups) > 70 || first < 2 || last > 0.4 {
		t.Errorf("%d tasks, from %.2g s down to %.2g s, and %d groups", len(tasks), first, last, len(p.Groups))
	}
}

func TestAChangedSeedOrObserveIsShown(t *testing.T) {
	p, c := extended(t, New(), asking(want(1, 10, 1, 10))), asking(want(1, 10, 1, 10))
	c.Seed, c.Observe.Times, c.Observe.Modes = 5, []float64{1, 10, 100, 500}, true
	_, err := p.Extend(c, "test")
	for _, text := range []string{"seed: the store has 0, the campaign 5", "adds [500] and drops [1000]", "the campaign [series modes]"} {
		if _, ok := errors.AsType[*Refusal](err); !ok || !strings.Contains(err.Error(), text) {
			t.Errorf("no %q in %v", text, err)
		}
	}
}
