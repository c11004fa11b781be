package campaign

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"quench/solver/fmath"
)

var rangeKeys = []string{"from", "to", "step", "count", "per_decade"}

// slack is the share of a step by which a range may miss its end and still include it.
const slack = 1e-9

// span is a range, or a single number. Its values are made on demand, so that a huge grid costs nothing to refuse.
type span struct {
	field
	n  int
	at func(i int) float64
	// distinct says that no two of its values should be equal.
	distinct bool
}

// numbers is a number, a range, or a list of both.
type numbers struct {
	spans []span
	n     int
	// largest is the greatest of the values.
	largest float64
}

// numbers reads at most limit values, each under the rule.
func (r *reader) numbers(f field, u rule, limit int) (numbers, bool) {
	before := r.count
	if f.Kind == yaml.SequenceNode {
		r.checkCommas(f)
		r.checkPoints(f, u)
	}
	var all numbers
	for _, item := range r.items(f) {
		s, ok := span{field: item, n: 1}, false
		if item.Kind == yaml.MappingNode {
			s, ok = r.span(item, u, limit)
		} else if value, valid := r.number(item, u); valid {
			s.at, ok = func(int) float64 { return value }, true
		}
		if ok {
			all = numbers{append(all.spans, s), all.n + s.n, max(all.largest, s.at(0), s.at(s.n-1))}
		}
	}
	if all.n > limit {
		r.fail(f.Node, "%s has %d values, more than the limit of %d", f.name, all.n, limit)
	}
	return all, r.count == before
}

// values makes the numbers, in the order written.
func (r *reader) values(all numbers) []float64 {
	values := make([]float64, 0, all.n)
	for _, s := range all.spans {
		sound := true
		for i := range s.n {
			values = append(values, s.at(i))
			if last := len(values) - 1; sound && s.distinct && i > 0 && values[last] == values[last-1] {
				r.fail(s.Node, "%s has a range whose values do not differ within 12 significant digits; list them", s.name)
				sound = false
			}
		}
	}
	return values
}

// span reads a range.
func (r *reader) span(f field, u rule, limit int) (span, bool) {
	before := r.count
	m := r.mapping(f, f.name+".", "a range")
	r.allow(m, rangeKeys...)
	var ends [2]float64
	for i, key := range rangeKeys[:2] {
		if end, ok := r.need(m, key); ok {
			ends[i], _ = r.number(end, rule{u.whole, anyNumber.check})
		}
	}
	from, to := ends[0], ends[1]
	kind, spacing := r.spacing(m, u)
	if r.count > before {
		return span{}, false
	}

	s := span{field: f, distinct: !u.whole && from != to}
	var n float64
	switch {
	case kind == "step" && spacing == 0:
		r.fail(m.values[kind], "%s.step must not be zero", f.name)
	case kind == "step" && from != to && (to > from) != (spacing > 0):
		r.fail(m.values[kind], "%s.step is %s, which leads away from %s, so the range is empty; change its sign",
			f.name, figure(spacing), figure(to))
	case kind == "step":
		n, s.at = stepped(from, to, spacing)
	case kind == "count" && spacing == 1 && from != to:
		r.fail(m.values[kind], "%s.count must be at least 2 to include both ends", f.name)
	case kind == "count":
		step := new(big.Rat).Sub(exact(to), exact(from))
		n, s.at = spacing, linear(exact(from), step.Quo(step, exact(max(spacing-1, 1))))
	case from <= 0 || to <= 0:
		r.fail(m.values[kind], "%s.per_decade needs from and to above 0; for 0 as well, write [0, {from: ...}]", f.name)
	default:
		n, s.at = logarithmic(from, to, spacing)
	}
	if n > float64(limit) {
		r.fail(f.Node, "%s has %s values, more than the limit of %d", f.name, figure(n), limit)
	}
	if r.count > before {
		return span{}, false
	}
	s.n = int(n)
	if u.whole {
		fractional := s.at
		s.at = func(i int) float64 { return math.Round(fractional(i)) }
	}
	return s, r.obeys(f, u, s.at(0)) && r.obeys(f, u, s.at(s.n-1))
}

// spacing reads the one key that says how a range's values are spaced.
func (r *reader) spacing(m *mapping, u rule) (kind string, value float64) {
	given, misspelt := 0, false
	for _, key := range rangeKeys[2:] {
		misspelt = misspelt || m.misspelt[key]
		if f, ok := m.get(key); ok {
			takes := rule{whole: true, check: positive.check}
			if key == "step" {
				takes = rule{u.whole, anyNumber.check}
			}
			value, _ = r.number(f, takes)
			kind = key
			given++
		}
	}
	if given > 1 || given == 0 && !misspelt {
		r.fail(m.Node, "%s has a range, which needs exactly one of step, count and per_decade", m.name)
	}
	return kind, value
}

// exact gives the decimal that a number was typed as. Ranges add in these, so that no error builds up
// and one that passes through zero gives 0.
func exact(x float64) *big.Rat {
	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return decimal
}

func linear(from, step *big.Rat) func(int) float64 {
	// Over one denominator, a value costs no greatest common divisor.
	first := new(big.Int).Mul(from.Num(), step.Denom())
	stride := new(big.Int).Mul(step.Num(), from.Denom())
	denominator := new(big.Float).SetInt(new(big.Int).Mul(from.Denom(), step.Denom()))
	return func(i int) float64 {
		numerator := big.NewInt(int64(i))
		numerator.Add(first, numerator.Mul(numerator, stride))
		x, _ := new(big.Float).SetPrec(53).Quo(new(big.Float).SetInt(numerator), denominator).Float64()
		return rounded(x, 0)
	}
}

func stepped(from, to, step float64) (n float64, at func(int) float64) {
	distance := new(big.Rat).Sub(exact(to), exact(from))
	steps, _ := distance.Quo(distance, exact(step)).Float64()
	last, along := math.Floor(steps+slack), linear(exact(from), exact(step))
	return last + 1, func(i int) float64 {
		if i > 0 && float64(i) >= steps-slack {
			return rounded(to, 0)
		}
		return along(i)
	}
}

// logarithmic gives from × 10^(±i/perDecade). Whole decades shift the decimal exponent, and so are exact.
func logarithmic(from, to, perDecade float64) (n float64, at func(int) float64) {
	steps := float64(perDecade * math.Abs(fmath.Log(to)-fmath.Log(from)) / math.Ln10)
	digits, exponent := scientific(from, -1)
	mantissa, _ := strconv.ParseFloat(digits, 64)
	return math.Floor(steps+slack) + 1, func(i int) float64 {
		if i > 0 && float64(i) >= steps-slack {
			return rounded(to, 0)
		}
		step := math.Copysign(float64(i), to-from)
		decades := math.Floor(step / perDecade)
		within := (step - float64(decades*perDecade)) / perDecade
		return rounded(mantissa*fmath.Pow(10, within), exponent+int(decades))
	}
}

// rounded gives x × 10^shift to 12 significant digits.
func rounded(x float64, shift int) float64 {
	digits, exponent := scientific(x, 11)
	value, _ := strconv.ParseFloat(digits+"e"+strconv.Itoa(exponent+shift), 64)
	return value
}

func scientific(x float64, decimals int) (digits string, exponent int) {
	digits, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', decimals, 64), "e")
	exponent, _ = strconv.Atoi(power)
	return digits, exponent
}
