package renewal

import (
	"math"
	"slices"
	"testing"

	"quench/solver/disorder"
	"quench/solver/internal/rng"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

func site(replica int, lifetime float64) Site {
	return Site{Key: rng.NewKey(1, "point"), Replica: int64(replica), Lifetime: lifetime, Spread: 0.5}
}

// Ages are exponential, cut off at t, by Kolmogorov and Smirnov's test at the level 0.001.
func TestAgesAreExponential(t *testing.T) {
	const sites = 4000
	for _, c := range [][2]float64{{3, 5}, {4, 4}, {300, 3e14}, {1e-50, 1e100}} {
		lifetime, now := c[0], c[1]
		var ages []float64
		for i := range sites {
			ages = append(ages, site(i, lifetime).At(now).Age)
		}
		slices.Sort(ages)
		reborn, _ := slices.BinarySearch(ages, now)
		distance := math.Abs(float64(reborn)/sites + math.Expm1(-now/lifetime))
		for i, age := range ages[:reborn] {
			distance = max(distance, math.Abs((float64(i)+0.5)/sites+math.Expm1(-age/lifetime)))
		}
		if distance > 1.95/math.Sqrt(sites) || ages[0] < 0 || ages[sites-1] > now {
			t.Errorf("lifetime %g, t = %g: distance %g, ages from %g to %g", lifetime, now, distance, ages[0], ages[sites-1])
		}
	}
}

func TestARegionAgesUntilItIsReplaced(t *testing.T) {
	const step, steps = 0.125, 20_000
	s, deaths := site(0, 3), 0.0
	before := s.At(1e12)
	seen := map[rng.Key]bool{before.Key: true}
	for i := 1.0; i <= steps; i++ {
		now := s.At(1e12 + i*step)
		if now.Key == before.Key && (math.Abs(now.Age-before.Age-step) > 1e-12 || now.Scale != before.Scale) ||
			now.Key != before.Key && (now.Age > step || now.Scale == before.Scale || seen[now.Key]) {
			t.Fatalf("%+v follows %+v", now, before)
		}
		if now.Key != before.Key {
			deaths++
		}
		before, seen[now.Key] = now, true
	}
	if want := -steps * math.Expm1(-step/3); math.Abs(deaths-want) > 3.5*math.Sqrt(want) {
		t.Errorf("%g deaths, want %g", deaths, want)
	}
}

func TestTheFirstRegionIsTheReplicasOwn(t *testing.T) {
	s := site(7, 1e9)
	first := s.At(2)
	if first.Key != s.Key || first.Age != 2 || math.Abs(math.Log(first.Scale)-0.5*rng.RegionNormal(1, "point", 7)) > 1e-15 {
		t.Errorf("%+v", first)
	}
}

func TestARowHasTheRelaxationTimeOfItsScale(t *testing.T) {
	constant := func(eps float64) disorder.Spec {
		return disorder.Spec{Family: "constant", Params: map[string]float64{"eps": eps}}
	}
	p := model.Point{Disorder: constant(1), Temperature: 0.3, Delta: 2, Stiffness: 1}
	g, _ := disorder.New(p.Disorder)
	row := NewTable(p, g).Row(Region{Scale: 2}, 5)
	p.Disorder = constant(2)
	if want, _ := theory.Equilibrium(p); !(math.Abs(row.TauRelax/want.TauRelax-1) < 1e-13) {
		t.Errorf("%+v, want %v", row, want.TauRelax)
	}
	p.Temperature = 0
	if row := NewTable(p, g).Row(Region{Scale: 2}, 5); !math.IsNaN(row.TauRelax) {
		t.Errorf("at T = 0: %+v", row)
	}
}
