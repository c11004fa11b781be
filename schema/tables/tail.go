package tables

import (
	"math"

	"quench/solver/fmath"
)

// tail describes how unevenly the replicas contribute to a mean.
type tail struct {
	// sizes holds each |x| that is not 0, and logs each log |x|, with 0 as the smallest float64.
	sizes, logs moments
}

func (t *tail) add(x float64) {
	if x-x != 0 {
		return
	}
	size := math.Abs(x)
	if size > 0 {
		t.sizes.add(size)
	}
	t.logs.add(fmath.Log(max(size, smallestNormal)))
}

// carriers is the effective number of replicas that share the mean, (Σ|x|)²/Σx².
func (t *tail) carriers() float64 {
	n := t.sizes.n
	if n < 2 {
		return n
	}
	mean, err := t.sizes.result()
	relative := err / mean
	return n / (1 + float64(relative*relative*(n-1)))
}

// enoughCarriers is the number with which a mean is trusted, however wide the spread of the replicas.
const enoughCarriers = 50

// A tailTest reports whether a sample is too small to hold the replicas that carry its mean.
type tailTest func(*tail) bool

// wideInLog is the test for a value that is nearly lognormal. If log x has the variance σ², n replicas count for
// n·exp(−σ²), which is under √n once σ² > ½ log n. The logarithms show that even when the sample has missed the
// tail, which its standard error cannot.
func wideInLog(t *tail) bool {
	n := t.logs.n
	return n > 1 && t.logs.variance() > fmath.Log(n)/2 && t.carriers() < enoughCarriers
}

// fewCarriers is the test for a value whose logarithm may also be wide because some replicas are harmlessly small,
// as a square is. Under ten replicas cannot tell a long tail from chance.
func fewCarriers(t *tail) bool {
	return t.logs.n >= 10 && t.carriers() < t.logs.n/4 && wideInLog(t)
}
