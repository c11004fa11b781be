package chart

import (
	"math"
	"strconv"
)

// Axis says how a coordinate is shown. Its range follows the data.
type Axis struct {
	Label string
	// Log asks for a logarithmic scale. An axis with no positive value is linear all the same.
	Log bool
	// Include holds values that the range must reach, such as 0.
	Include []float64
}

// largest bounds the magnitudes on a linear axis, so that differences stay finite.
const largest = 1e300

// extreme is the exponent beyond which the steps between numbers may leave float64.
const extreme = 290

// scale maps an axis onto [0, 1]. If it is logarithmic, low and high are exponents.
type scale struct {
	log       bool
	low, high float64
}

// newScale fits an axis round some values, and round as many of the ends of their error bars as it can show.
func newScale(axis Axis, values, barEnds []float64) scale {
	s := scale{low: math.Inf(1), high: math.Inf(-1)}
	for _, v := range values {
		s.log = s.log || axis.Log && v > 0 && v <= math.MaxFloat64
	}
	s.reach(values)
	s.reach(axis.Include)
	// Error bars may widen the range by no more than itself: one wild bar must not flatten the rest.
	span, bars := max(s.high-s.low, 0.05*s.magnitude()), s
	bars.reach(barEnds)
	s.low, s.high = max(bars.low, s.low-span/2), min(bars.high, s.high+span/2)
	if !(s.low <= s.high) {
		return scale{low: 0, high: 1}
	}
	// A constant shows as a flat line, and not as its rounding errors.
	room := 0.04 * (s.high - s.low)
	if least := 0.002 * s.magnitude(); s.high-s.low < least {
		room = 10 * least
	}
	if room < 1/largest {
		room = 1
	}
	// At the ends of float64 only powers of ten can be marked.
	if s.log && math.Abs(s.low) >= extreme-1 {
		room = max(room, 1)
	}
	s.low, s.high = s.low-room, s.high+room
	return s
}

// magnitude is the length on the axis beside which a range counts as small.
func (s scale) magnitude() float64 {
	if s.log {
		return 1
	}
	return max(math.Abs(s.low), math.Abs(s.high))
}

func (s *scale) reach(values []float64) {
	for _, v := range values {
		if s.takes(v) {
			s.low, s.high = min(s.low, s.transform(v)), max(s.high, s.transform(v))
		}
	}
}

// takes reports whether a value has a place on a scale of this kind.
func (s scale) takes(v float64) bool {
	if s.log {
		return v > 0 && v <= math.MaxFloat64
	}
	return math.Abs(v) <= largest
}

func (s scale) transform(v float64) float64 {
	if !s.log {
		return v
	}
	// math.Log10 is wrong for subnormal numbers on some CPUs.
	fraction, exponent := math.Frexp(v)
	return math.Log10(fraction) + float64(exponent)*math.Ln2/math.Ln10
}

func (s scale) holds(v float64) bool {
	return s.takes(v) && s.transform(v) >= s.low && s.transform(v) <= s.high
}

// place gives a value's share of the axis. What lies far outside is brought nearer, to be clipped.
func (s scale) place(v float64) float64 {
	const far = 1e4
	if s.log && v <= 0 {
		return -far
	}
	return min(max(s.share(s.transform(v)), -far), far)
}

func (s scale) share(transformed float64) float64 { return (transformed - s.low) / (s.high - s.low) }

// tick is a mark at a share of an axis. A minor one has no label.
type tick struct {
	at    float64
	label string
}

func (s scale) ticks() []tick {
	switch {
	case !s.log:
		return s.evenTicks(s.low, s.high)
	case s.high-s.low < 0.8 && math.Abs(s.low) < extreme:
		return s.evenTicks(math.Pow(10, s.low), math.Pow(10, s.high))
	}
	return s.decadeTicks()
}

// evenTicks marks the multiples of 1, 2 or 5 times a power of ten.
func (s scale) evenTicks(low, high float64) (ticks []tick) {
	most := 7.0
	if size := max(math.Abs(low), math.Abs(high)); size >= 1e5 || size < 5e-3 {
		most = 5 // The labels are long.
	}
	unit := math.Pow10(int(math.Floor(math.Log10((high - low) / most))))
	step, parts := 10*unit, 5.0
	for _, choice := range [][2]float64{{5, 5}, {2, 4}, {1, 5}} {
		if (high-low)/(choice[0]*unit) <= most {
			step, parts = choice[0]*unit, choice[1]
		}
	}
	for i := math.Ceil(low / step * parts); i <= high/step*parts; i++ {
		v := i / parts * step
		t := tick{at: s.place(v)}
		if math.Mod(i, parts) == 0 {
			t.label = Number(v, 8)
		}
		ticks = append(ticks, t)
	}
	return ticks
}

// decadeTicks marks powers of ten, and over a short range their multiples too.
func (s scale) decadeTicks() (ticks []tick) {
	span, every := s.high-s.low, 1
	for _, every = range []int{1, 2, 3, 5, 10, 20, 50, 100} {
		if span/float64(every) <= 7.5 {
			break
		}
	}
	plain := s.low > -4 && s.high < 4 && span < 4
	for power := int(math.Floor(s.low)); power <= int(math.Ceil(s.high)); power++ {
		for digit := 1; digit <= 9; digit++ {
			t := tick{at: s.share(float64(power) + math.Log10(float64(digit)))}
			switch labelled := digit == 1 && power%every == 0 || span < 2 && (digit == 2 || digit == 5); {
			case t.at < 0 || t.at > 1:
				continue
			case labelled && plain:
				t.label = Number(float64(digit)*math.Pow10(power), 1)
			case labelled:
				t.label = scientific(strconv.Itoa(digit), power)
			case digit > 1 && every > 1, every > 5 && power%(every/5) != 0:
				continue
			}
			ticks = append(ticks, t)
		}
	}
	return ticks
}
