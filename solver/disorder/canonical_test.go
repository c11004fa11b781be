package disorder

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

type floats = []float64

func label(t *testing.T, s Spec) string {
	t.Helper()
	c, err := s.Canonical()
	if err != nil {
		t.Fatal(err)
	}
	if again, err := c.Canonical(); err != nil || !reflect.DeepEqual(again, c) {
		t.Fatalf("Canonical turns %v into %v, %v", c, again, err)
	}
	return c.Label()
}

func TestSpellingsShareALabel(t *testing.T) {
	two := func(weights ...float64) Spec { return Spec{Family: "discrete", Eps: floats{0.1, 1}, Weights: weights} }
	zero := math.Copysign(0, -1)
	for want, specs := range map[string][]Spec{
		"discrete(eps=[0.1, 1], weights=[0.2, 0.8])": {
			two(1, 4), two(0.2, 0.8), two(20, 80), two(4e307, 16e307),
			{Family: "Binary", Eps: floats{1, 0.1}, Weights: floats{4, 1}},
			{Family: "discrete", Eps: floats{1, 7, 0.1, 1}, Weights: floats{0.1, zero, 0.1, 0.3}},
		},
		"discrete(eps=[0.1, 1], weights=[0.3333333333333333, 0.6666666666666666])": {two(1, 2), two(0.1, 0.2), two(1.0/3, 2.0/3)},
		"discrete(eps=[0.1, 1], weights=[0.5, 0.5])":                               {two(), two(3, 3), two(0.7, 0.7)},
		"discrete(eps=[0.1, 1], weights=[1e-20, 1])":                               {two(1, 1e20), two(1e-20, 1)},
		"uniform(low=0, high=1)":                                                   {{Family: "UNIFORM", Params: params{"low": zero, "high": 1}, Spread: zero}},
		"constant(eps=1e-06)":                                                      {{Family: "constant", Params: params{"eps": 1e-6}}},
		"constant(eps=2e-06)":                                                      {{Family: "constant", Params: params{"eps": 2e-6}}},
		"exponential(mean=1, levels=8, spread=0.5)":                                {{Family: "exponential", Params: params{"mean": 1}, Levels: 8, Spread: 0.5}},
	} {
		for _, s := range specs {
			if got := label(t, s); got != want {
				t.Errorf("%v has the label %s, want %s", s, got, want)
			}
		}
	}
}

func TestOrderAndScaleOfAListDoNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		n, limit := 1+random.IntN(30), int64(math.Pow(10, float64(1+random.IntN(12))))
		factor, exponent := 1+random.Int64N(99), random.IntN(40)-20
		a, b := Spec{Family: "table"}, Spec{Family: "table"}
		for i := range n {
			w := 1 + random.Int64N(limit)
			scaled, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", w*factor, exponent), 64)
			a.Eps, a.Weights = append(a.Eps, float64(i+1)), append(a.Weights, float64(w))
			b.Eps, b.Weights = slices.Insert(b.Eps, 0, float64(i+1)), slices.Insert(b.Weights, 0, scaled)
		}
		if label(t, a) != label(t, b) {
			t.Fatalf("%v and %v differ", a, b)
		}
		if b.Eps[0] = math.Nextafter(b.Eps[0], 99); label(t, a) == label(t, b) {
			t.Fatalf("%v and %v share a label", a, b)
		}
	}
}

func TestCounts(t *testing.T) {
	for _, c := range []struct {
		weights floats
		n       int64
		want    []int64
	}{
		{floats{1, 1, 1}, 4, []int64{2, 1, 1}},
		{floats{1, 2, 3}, 3, []int64{1, 1, 1}},
		{floats{0.1, 0.2, 0.3}, 9, []int64{2, 3, 4}},
		{floats{0.35, 0.65}, 10, []int64{4, 6}},
		{floats{0.65, 0.35}, 10, []int64{7, 3}},
		{floats{0.12345675, 0.87654325}, 2e6, []int64{246914, 1753086}},
		{floats{1, 2}, 3e18, []int64{1e18, 2e18}},
		{floats{0.01, 0.99}, 10, nil},
		{floats{1, 1, 1}, 2, nil},
	} {
		got, err := mustNew(t, Spec{Family: "discrete", Eps: floats{1, 2, 3}[:len(c.weights)], Weights: c.weights}).Counts(c.n)
		if !slices.Equal(got, c.want) || (err != nil) != (c.want == nil) {
			t.Errorf("%d shared as %v gives %v, %v; want %v", c.n, c.weights, got, err, c.want)
		}
	}
}

func TestLadderHasRoundValues(t *testing.T) {
	eps, _ := mustNew(t, Spec{Family: "ladder", Params: params{"low": 0.01, "high": 1, "count": 100}}).Modes()
	for i, x := range eps {
		if x != float64(i+1)/100 {
			t.Errorf("step %d is %v", i, x)
		}
	}
}

func TestRefusalsNameTheKey(t *testing.T) {
	for want, s := range map[string]Spec{
		`family "cauchy" is unknown`:     {Family: "cauchy"},
		"eps must be positive":           {Family: "constant", Params: params{"eps": 0}},
		"eps must be finite":             {Family: "discrete", Eps: floats{1, nan}},
		"eps is above the limit":         {Family: "constant", Params: params{"eps": 1e300}},
		"eps must have at least":         {Family: "table"},
		"weights must not be negative":   {Family: "discrete", Eps: floats{1, 2}, Weights: floats{2, -1}},
		"weights must not all be 0":      {Family: "discrete", Eps: floats{1}, Weights: floats{0}},
		"weights must have as many":      {Family: "discrete", Eps: floats{1, 2}, Weights: floats{1}},
		"scale is required":              {Family: "gamma", Params: params{"shape": 1}},
		"sd is not a scalar parameter":   {Family: "exponential", Params: params{"mean": 1, "sd": 1}},
		"high must be above low":         {Family: "uniform", Params: params{"low": 1, "high": 1}},
		"count must be a whole number":   {Family: "ladder", Params: params{"low": 1, "high": 2, "count": 2.5}},
		"count is above the limit":       {Family: "ladder", Params: params{"low": 1, "high": 2, "count": 1e7}},
		"exponent must be below 1":       {Family: "stretched", Params: params{"barrier": 1, "exponent": 1, "cutoff": 1}},
		"levels needs a continuous":      {Family: "constant", Params: params{"eps": 1}, Levels: 2},
		"levels puts the lowest value":   {Family: "gamma", Params: params{"shape": 0.01, "scale": 1}, Levels: 100},
		"spread must not be negative":    {Family: "constant", Params: params{"eps": 1}, Spread: -1},
		"levels is above the limit of 1": {Family: "exponential", Params: params{"mean": 1}, Levels: 2e6},
	} {
		_, err := s.Canonical()
		var named *ParamError
		if !errors.As(err, &named) || named.Param != strings.Fields(want)[0] || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
