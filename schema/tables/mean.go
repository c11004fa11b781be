package tables

import (
	"math"

	"quench/solver/fmath"
)

// average estimates an arithmetic mean and its standard error.
type average struct {
	column int
	// emptyIsZero counts an empty bin as 0, and nullIsZero a null in a bin that is not empty.
	emptyIsZero, nullIsZero bool
	// unmeasured keeps the column null where every bin is empty.
	unmeasured bool
	// mayLack gives how many of n replicas may have a null. If it is nil, none may.
	mayLack func(n float64) float64
	watch   watch
	// carrier gives the factor of the value whose spread is watched. If it is nil, that is the value itself.
	carrier func(row []float64) float64

	tallies cells[tally]
	tails   cells[tail]
}

// watch says what is withheld if rare replicas carry a mean.
type watch int

const (
	watchNothing watch = iota
	// watchTail withholds the error. The mean still describes the sample.
	watchTail
	// watchSteep withholds the mean too, since it may be wrong by decades.
	watchSteep
)

type tally struct {
	moments
	// known counts the replicas that gave a value, and lacking those that should have.
	known, lacking int32
}

func (a *average) grow() {
	a.tallies.grow()
	if a.watch != watchNothing {
		a.tails.grow()
	}
}

func (a *average) reset() {
	a.tallies.reset()
	a.tails.reset()
}

func (a *average) needsJackknife() bool { return false }
func (a *average) leaveOut(sample)      {}

func (a *average) add(s sample) {
	t, x := &a.tallies[s.cell], s.row[a.column]
	switch {
	case !math.IsNaN(x):
		t.known++
		t.add(x)
		if a.watch == watchNothing {
			return
		}
		if a.carrier != nil {
			x = a.carrier(s.row)
		}
		a.tails[s.cell].add(x)
	case s.empty && a.emptyIsZero, !s.empty && a.nullIsZero:
		t.add(0)
	case !s.empty:
		t.lacking++
	}
}

func (a *average) result(cell int, _ meanKey, replicas float64) estimate {
	t := &a.tallies[cell]
	switch {
	case t.known == 0 && (t.lacking > 0 || a.unmeasured):
		return null("")
	case t.lacking > 0 && (a.mayLack == nil || float64(t.lacking) > a.mayLack(replicas)):
		return null(someAreNull)
	}
	mean, err := t.result()
	switch {
	case a.watch == watchSteep && a.tails[cell].carriedByRare(enoughCarriers):
		return null(carriedByRare)
	case a.watch == watchTail && t.known >= leastForTail && a.tails[cell].carriedByRare(min(enoughCarriers, float64(t.known)/4)):
		return estimate{mean, math.NaN(), errorOfRare}
	}
	return estimate{mean: mean, err: err}
}

const (
	// enoughCarriers is the effective number of replicas with which a mean is trusted, however wide their spread.
	enoughCarriers = 50
	// leastForTail is the number of replicas below which a long tail cannot be told from chance.
	leastForTail = 10
)

// tail describes how unevenly the replicas contribute to a mean.
type tail struct{ sizes, logs moments }

func (t *tail) add(x float64) {
	if x-x != 0 {
		return
	}
	size := math.Abs(x)
	t.sizes.add(size)
	t.logs.add(fmath.Log(max(size, smallestNormal)))
}

// carriedByRare reports whether the sample is too small to hold the replicas that carry the mean.
//
// If log x is normal with the variance σ², n replicas count for n·exp(−σ²), which is under √n once σ² > ½ log n.
// The logarithms show that even when the sample has missed the tail, which its standard error cannot. They also
// spread when some values are harmlessly small, so a mean passes if (Σ|x|)²/Σx² shows enough replicas to share it.
func (t *tail) carriedByRare(enough float64) bool {
	n := t.logs.n
	if n < 2 || t.logs.variance() <= fmath.Log(n)/2 {
		return false
	}
	mean, err := t.sizes.result()
	relative := err / mean
	return n/(1+float64(relative*relative*(n-1))) < enough
}
