package tables

import "math"

// average estimates an arithmetic mean and its standard error.
type average struct {
	column int
	// emptyIsZero counts an empty bin as 0, and nullIsZero a null in a bin that is not empty.
	emptyIsZero, nullIsZero bool
	// unmeasured keeps the column null where every bin is empty.
	unmeasured bool
	// mayLack gives how many of n replicas may have a null. If it is nil, none may.
	mayLack func(n float64) float64
	// rare, if set, finds a mean that rare replicas carry. Its error is then withheld. If it is steep, and so may be
	// wrong by decades, the mean is withheld too.
	rare  tailTest
	steep bool
	// carrier gives the factor of the value whose spread is tested. If it is nil, that is the value itself.
	carrier func(row []float64) float64

	tallies cells[tally]
	tails   cells[tail]
}

type tally struct {
	moments
	// known counts the replicas that gave a value, and lacking those that should have.
	known, lacking int32
}

func (a *average) grow() {
	a.tallies.grow()
	if a.rare != nil {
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
		if a.rare == nil {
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
	case a.rare == nil || !a.rare(&a.tails[cell]):
		return estimate{mean: mean, err: err}
	case a.steep:
		return null(carriedByRare)
	}
	return estimate{mean, math.NaN(), errorOfRare}
}
