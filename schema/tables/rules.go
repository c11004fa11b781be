package tables

import (
	"math"

	"quench/solver/disorder"
	"quench/solver/model"
)

// rule says how a column is averaged over the replicas of a point. docs/tables.md states each rule for users.
type rule func(setting) estimator

// setting is what a rule may depend on.
type setting struct {
	table *Table
	// column is the place of the value in a row.
	column  int
	point   model.Point
	observe model.Observe
	// ages is shared by the columns, and used only with a lifetime.
	ages *ages
}

// estimator averages one column, in each cell of a window.
type estimator interface {
	// grow adds a cell, and reset drops them all.
	grow()
	reset()
	add(sample)
	// needsJackknife reports, once all samples are added, whether leaveOut must see each of them again.
	needsJackknife() bool
	leaveOut(sample)
	result(cell int, k meanKey, replicas float64) estimate
}

// sample is one replica's row in a cell.
type sample struct {
	cell int
	row  []float64
	// empty says that the row's bin holds nothing in this replica.
	empty bool
	// anchor is the value that the table's anchor names.
	anchor float64
}

// estimate is a mean with its standard error. If a rule has made one of them null, or has replaced the error,
// reason says why.
type estimate struct {
	mean, err float64
	reason    string
}

func null(reason string) estimate { return estimate{math.NaN(), math.NaN(), reason} }

// cells holds an estimator's state for each cell.
type cells[T any] []T

func (c *cells[T]) grow() {
	var zero T
	*c = append(*c, zero)
}

func (c *cells[T]) reset() { *c = (*c)[:0] }

// plain is the mean over the replicas whose bin is not empty. In a mosaic, the lognormal scale of the regions, or
// their ages, can give any column a long tail.
func plain(s setting) estimator { return &average{column: s.column, rare: mosaicTest(s)} }

// binSum is the rule for a sum over a bin's oscillators, which is 0 if it has none.
func binSum(s setting) estimator {
	a := plain(s).(*average)
	a.emptyIsZero = true
	return a
}

// whereDefined is the rule for a property that only some replicas have. It is the mean over those.
func whereDefined(s setting) estimator {
	return &average{column: s.column, mayLack: func(n float64) float64 { return n }}
}

// fitted is the rule for a value that a replica withholds when its samples are too few. If m of n replicas are left
// out, each some two standard deviations from the rest, the mean moves by 2m/√n errors: half an error is allowed.
func fitted(s setting) estimator {
	a := plain(s).(*average)
	a.mayLack = func(n float64) float64 { return math.Sqrt(n) / 4 }
	return a
}

// activated is the rule for a value that is exponential in ε̂/Θ, and so can vary by decades between replicas.
func activated(s setting) estimator {
	return &average{column: s.column, rare: wideInLog, steep: true}
}

func mosaicTest(s setting) tailTest {
	if !s.point.Disorder.Mosaic() {
		return nil
	}
	return fewCarriers
}

// moment is the rule for a moment of ε, which a rare stiff oscillator can carry if the ε are drawn.
func moment(s setting) estimator {
	a := plain(s).(*average)
	if s.point.Disorder.Drawn() {
		a.rare = fewCarriers
	}
	return a
}

// ofMoves adapts a rule to a value that grows only by accepted moves, which in a frozen system few replicas make.
func ofMoves(r rule) rule {
	return func(s setting) estimator {
		a := r(s).(*average)
		a.rare = fewCarriers
		return a
	}
}

// overEps adapts a rule to a value that, from a thermal start, is a sum of T/ε over oscillators.
func overEps(r rule) rule {
	return func(s setting) estimator {
		p := s.point
		if p.Method != model.MonteCarlo || p.Start.Temperature == 0 || !p.Disorder.Drawn() {
			return r(s)
		}
		g, err := disorder.New(p.Disorder)
		if err != nil { // Such a point has no replicas.
			return r(s)
		}
		return &softTail{estimator: r(s), g: g, size: float64(p.Size), mode: s.table.Mean.Index("mode_index")}
	}
}

// softTail withholds the error of a sum of T/ε where the softest ε that are drawn decide it.
type softTail struct {
	estimator
	g    *disorder.Distribution
	size float64
	// mode is the place of the mode in a key, or -1.
	mode int
	// carried is the verdict for the given number of replicas.
	replicas float64
	carried  bool
}

func (s *softTail) result(cell int, k meanKey, replicas float64) estimate {
	e := s.estimator.result(cell, k, replicas)
	if math.IsNaN(e.err) || s.mode >= 0 && k[s.mode] > 0 {
		return e
	}
	if replicas != s.replicas {
		// The softest of M draws adds 1/(M ε) to the mean, and the bulk leaves an error of about 1/(√M median).
		draws := s.size * replicas
		s.replicas, s.carried = replicas, 2*s.g.Quantile(1/draws)*math.Sqrt(draws) < s.g.Quantile(0.5)
	}
	if s.carried {
		e.err, e.reason = math.NaN(), errorOfSoft
	}
	return e
}
