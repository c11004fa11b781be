package rng

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"sort"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func stream() *Stream {
	key, s := NewKey(1, "test"), new(Stream)
	s.Seed(&key, 0, Moves, 0, 0)
	return s
}

// fits counts n values in bins of known weight, which grow finer toward both tails, and applies Pearson's test.
func fits(t *testing.T, name string, quantile func(float64) float64, n int, fill func([]float64)) {
	t.Helper()
	shares := []float64{0, 1}
	for i := 1; i < 200; i++ {
		shares = append(shares, float64(i)/200)
	}
	for tail := 1.0 / 400; tail*float64(n) > 20; tail /= 2 {
		shares = append(shares, tail, 1-tail)
	}
	slices.Sort(shares)
	var edges []float64
	for _, share := range shares[1 : len(shares)-1] {
		edges = append(edges, quantile(share))
	}
	counts, values := make([]float64, len(edges)+1), make([]float64, 2000)
	for range n / len(values) {
		fill(values)
		for _, x := range values {
			counts[sort.SearchFloat64s(edges, x)]++
		}
	}
	var pearson float64
	for i, count := range counts {
		want := float64(n) * (shares[i+1] - shares[i])
		pearson += (count - want) * (count - want) / want
	}
	if p := (distuv.ChiSquared{K: float64(len(edges))}).Survival(pearson); !(p > 1e-4) {
		t.Errorf("%s: χ² = %.0f over %d bins", name, pearson, len(counts))
	}
}

func each(draw func() float64) func([]float64) {
	return func(values []float64) {
		for i := range values {
			values[i] = draw()
		}
	}
}

func TestVariatesHaveTheirLaws(t *testing.T) {
	s := stream()
	fits(t, "Normals", distuv.UnitNormal.Quantile, 2e7, s.Normals)
	fits(t, "Normal", distuv.UnitNormal.Quantile, 4e6, each(s.Normal))
	fits(t, "Exponential", distuv.Exponential{Rate: 1}.Quantile, 1e6, each(s.Exponential))
	fits(t, "Uniform", func(p float64) float64 { return p }, 1e6, each(s.Uniform))
	for _, nu := range []float64{1, 2, 3, 9, 99, 1e5} {
		var degrees Degrees
		for range 2000 {
			degrees.Append(nu)
		}
		law := distuv.ChiSquared{K: nu}
		fits(t, fmt.Sprint("ChiSquares ", nu), law.Quantile, 2e6, func(values []float64) { s.ChiSquares(values, &degrees) })
		fits(t, fmt.Sprint("ChiSquare ", nu), law.Quantile, 5e5, each(func() float64 { return s.ChiSquare(nu) }))
	}
	if got := s.ChiSquare(0); got != 0 {
		t.Errorf("χ²(0) = %v", got)
	}
}

func TestHeadsAreBinomial(t *testing.T) {
	const draws = 40000
	s := stream()
	for _, n := range []int64{1, 2, 7, 1e12} {
		var mean, variance float64
		for range draws {
			z := (2*float64(s.Heads(n)) - float64(n)) / math.Sqrt(float64(n))
			mean, variance = mean+z/draws, variance+z*z/draws
		}
		if math.Abs(mean) > 0.02 || math.Abs(variance-1) > 0.03 {
			t.Errorf("%d tosses: mean %.3f and variance %.3f, in standard units", n, mean, variance)
		}
	}
}

func TestAStreamFollowsTheDocumentedRule(t *testing.T) {
	key := sha256.Sum256([]byte("quench\x07\x00\x00\x00\x00\x00\x00\x00point"))
	state := sha256.Sum256([]byte(string(key[:]) + "\x05\x00\x00\x00\x00\x00\x00\x00" + "\x04" + "\x00\x00\x00\x00\x00\x00\xf0\x3f" + "\x02\x00\x00\x00"))
	var s Stream
	got := NewKey(7, "point")
	s.Seed(&got, 5, Probe, 1, 2)
	if s.Scalar.A != binary.LittleEndian.Uint64(state[:]) || s.Scalar.D != binary.LittleEndian.Uint64(state[24:]) {
		t.Errorf("the state is %x, want %x", s.Scalar, state)
	}
}
