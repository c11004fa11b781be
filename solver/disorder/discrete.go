package disorder

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strconv"
)

// discrete and table list their values. They differ only in where a campaign keeps the list.
var (
	discrete = Family{Name: "discrete", Aliases: []string{"binary"}, Help: "The values eps, with their weights."}
	table    = Family{Name: "table", Help: "The values and weights in a file."}
)

const (
	// maxDenominator bounds the common denominator of weights that are kept as exact fractions.
	maxDenominator = 2 * maxModes
	// weightDigits is how many significant digits other weights keep.
	weightDigits = 12
)

type entry struct{ eps, weight float64 }

// canonicalList sorts a list of values, merges equal ones, drops those of no weight and normalises the rest.
func canonicalList(eps, weights []float64) (sorted, shares []float64, err error) {
	entries, err := checkList(eps, weights)
	if err != nil {
		return nil, nil, err
	}
	slices.SortFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.eps, b.eps), cmp.Compare(a.weight, b.weight))
	})
	for _, e := range entries {
		sorted, shares = append(sorted, e.eps), append(shares, e.weight)
	}
	sorted = slices.Compact(sorted)
	if len(sorted) == len(entries) {
		if exact := asFractions(shares); exact != nil {
			return sorted, exact, nil
		}
		if isRounded(shares) {
			return sorted, shares, nil
		}
	}
	shares = normalise(entries)
	if exact := asFractions(shares); exact != nil {
		return sorted, exact, nil
	}
	for i, w := range shares {
		if w < 1e-300 {
			return nil, nil, paramErrorf("weights", "has a share of the total below the limit of 1e-300")
		}
		shares[i] = roundDigits(w, weightDigits)
	}
	if exact := asFractions(shares); exact != nil {
		return sorted, exact, nil
	}
	return sorted, shares, nil
}

func checkList(eps, weights []float64) ([]entry, error) {
	switch {
	case len(eps) == 0:
		return nil, paramErrorf("eps", "must have at least one value")
	case len(eps) > maxModes:
		return nil, paramErrorf("eps", "has more values than the limit of %d", maxModes)
	case len(weights) > 0 && len(weights) != len(eps):
		return nil, paramErrorf("weights", "must have as many values as eps (%d), not %d", len(eps), len(weights))
	}
	entries := make([]entry, 0, len(eps))
	checkWeight := within(0, math.MaxFloat64)
	for i, value := range eps {
		e := entry{value, 1}
		if len(weights) > 0 {
			e.weight = weights[i]
		}
		if err := magnitude(e.eps); err != nil {
			return nil, paramErrorf("eps", "%w (value %d is %g)", err, i+1, e.eps)
		}
		if err := checkWeight(e.weight); err != nil {
			return nil, paramErrorf("weights", "%w (value %d is %g)", err, i+1, e.weight)
		}
		if e.weight > 0 {
			entries = append(entries, e)
		}
	}
	if len(entries) == 0 {
		return nil, paramErrorf("weights", "must not all be 0")
	}
	return entries, nil
}

// normalise returns the share of each distinct ε of sorted entries. It reads each weight as the decimal that was
// typed and works in 256 bits, so that 0.1 : 0.3 gives the very bits of 1 : 3.
func normalise(entries []entry) []float64 {
	var sums []*big.Float
	total := new(big.Float)
	for i, e := range entries {
		w, _ := new(big.Float).SetPrec(256).SetString(number(e.weight))
		total.Add(total, w)
		if i > 0 && e.eps == entries[i-1].eps {
			sums[len(sums)-1].Add(sums[len(sums)-1], w)
		} else {
			sums = append(sums, w)
		}
	}
	shares := make([]float64, len(sums))
	for i, w := range sums {
		shares[i], _ = w.Quo(w, total).Float64()
	}
	return shares
}

// isRounded reports whether shares are what rounding normalised weights leaves.
func isRounded(shares []float64) bool {
	return math.Abs(sum(shares)-1) <= 6e-12 &&
		!slices.ContainsFunc(shares, func(w float64) bool { return w != roundDigits(w, weightDigits) })
}

// asFractions returns the fractions of one small denominator that add up to 1 and differ from shares by rounding
// alone, or nil if there are none.
func asFractions(shares []float64) []float64 {
	parts, whole := fractions(shares)
	if parts == nil {
		return nil
	}
	exact := make([]float64, len(parts))
	for i, p := range parts {
		exact[i] = float64(p) / float64(whole)
	}
	return exact
}

// fractions gives the numerators and the denominator behind asFractions.
func fractions(shares []float64) (parts []uint64, whole uint64) {
	whole = 1
	for _, w := range shares {
		if w > 1 {
			return nil, 0
		}
		whole *= denominator(w * float64(whole))
		if whole == 0 || whole > maxDenominator {
			return nil, 0
		}
	}
	var total uint64
	for _, w := range shares {
		parts = append(parts, uint64(math.Round(w*float64(whole))))
		total += parts[len(parts)-1]
	}
	if total != whole {
		return nil, 0
	}
	return parts, whole
}

// denominator returns the least q that makes q·x whole but for rounding, by x's continued fraction, or 0 if it
// passes maxDenominator.
func denominator(x float64) uint64 {
	previous, q, rest := 0.0, 1.0, float64(x)
	for q <= maxDenominator {
		if p := float64(q * x); math.Abs(p-math.Round(p)) <= 4e-15*p {
			return uint64(q)
		}
		rest = 1 / (rest - math.Floor(rest))
		previous, q = q, float64(math.Floor(rest)*q)+previous
	}
	return 0
}

func roundDigits(x float64, digits int) float64 {
	var text [32]byte
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(text[:0], x, 'e', digits-1, 64)), 64)
	return rounded
}

// sum adds by halves, which keeps the rounding error of a long list small.
func sum(x []float64) float64 {
	switch len(x) {
	case 0:
		return 0
	case 1:
		return x[0]
	}
	return sum(x[:len(x)/2]) + sum(x[len(x)/2:])
}
