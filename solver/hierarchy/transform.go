package hierarchy

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/quad"
)

const (
	// horizon is the time at which an integral to infinity ends.
	horizon = 1e140
	// byParts is the phase across a piece from which its polynomial is integrated by parts, which is exact.
	byParts = 32
	// oscillating is the phase across a piece from which only boundary terms are left of its integral.
	oscillating = 2000
)

// pair holds two functions of time that are transformed together.
type pair [2]float64

// signal is a pair of functions of time.
type signal interface {
	value(time float64) pair
	// calm reports whether, from some time on, they change no faster than the time itself or an exponential.
	calm(time float64) bool
	// from gives the same functions with the time counted from later on, so that it has more digits there.
	from(time float64) signal
}

// transform takes Fourier integrals of functions that vary over many decades of time. It covers them with
// polynomials that do not depend on the frequency, and integrates each against the wave (Filon's method).
type transform struct {
	signal signal
	// first is the width to try for the first piece.
	first float64
	// sharp follows functions that change sign, or have a peak far narrower than the time at which it comes.
	sharp  bool
	pieces []piece
	// The signal's time 0 is at origin, and the pieces end at its time `reached`.
	origin, reached float64
	// stuck is set if no further piece can be resolved.
	stuck bool
}

type piece struct {
	// In a sharp peak, width has more digits than to − from.
	from, to, width float64
	series          [2]quad.Series
	values          [2]quad.Values
	// moment is ∫ τ f dτ up to the piece's end, mass is ∫ τ |f| dτ, and roughness the error of its polynomial.
	moment, mass, roughness pair
	calm                    bool
}

// piece returns the i-th piece, or nil once the functions have vanished or the horizon is passed.
func (t *transform) piece(i int) (_ *piece, ok bool) {
	if i < len(t.pieces) {
		return &t.pieces[i], true
	}
	var before piece
	width := t.first
	if i > 0 {
		before = t.pieces[i-1]
		width = 3 * before.width
		vanished := before.values[0][quad.N-1] == 0 && (!t.sharp || before.values[1][quad.N-1] == 0)
		if vanished || before.to >= horizon {
			return nil, true
		}
	}
	t.stuck = t.stuck || i >= maxPanels || attempt(func() { t.add(&before, width) }) != nil
	if t.stuck {
		return nil, false
	}
	return &t.pieces[i], true
}

// add appends a piece, halving its width until a polynomial follows the functions.
func (t *transform) add(before *piece, width float64) {
	for ; width > 1e-60*before.to; width /= 2 {
		if t.sharp && width < 1e-3*t.reached {
			t.signal, t.origin, t.reached = t.signal.from(t.reached), before.to, 0
		}
		end := t.reached + float64(width)
		p := piece{from: before.to, to: t.origin + end, width: end - t.reached}
		if !(p.width > 1e-9*t.reached) {
			break
		}
		for j, x := range quad.Nodes {
			value := t.signal.value(mad(x, p.width, t.reached))
			p.values[0][j], p.values[1][j] = value[0], value[1]
		}
		if p.fit(before, t.sharp) {
			p.calm = t.signal.calm(t.reached)
			t.pieces, t.reached = append(t.pieces, p), end
			return
		}
	}
	fail("the spectrum cannot be integrated beyond a lag of %g", before.to)
}

// fit sets the piece's polynomials from its values, and reports whether they are close enough.
func (p *piece) fit(before *piece, sharp bool) (resolved bool) {
	resolved = true
	for k := range p.values {
		s := p.values[k].Series()
		p.series[k], p.roughness[k] = s, p.values[k].Roughness()
		p.moment[k] = mad(p.width/2, mad(p.to+p.from, s[0], p.width*s[1]/3), before.moment[k])
		var size quad.Values
		for j, x := range quad.Nodes {
			size[j] = mad(x, p.width, p.from) * math.Abs(p.values[k][j])
		}
		p.mass[k] = mad(p.width, size.Integral(), before.mass[k])
		// Since |sin(Ωτ)/Ω| ≤ τ, an error weighs at most τ·width in the transform, and width ≤ τ.
		if sharp {
			resolved = resolved && p.roughness[k]*p.to*p.width <= 1e-9*p.mass[k]
		} else {
			resolved = resolved && p.roughness[k]*p.to*p.to <= 1e-8*p.moment[k]
		}
	}
	return resolved
}

// sine returns ∫ f(τ) sin(Ωτ)/Ω dτ from 0 to ∞. At Ω = 0 it is NaN if that diverges. It is not ok unless its
// estimated error, the doubt, is under 10⁻⁵ of it.
//
// The pieces are taken in turn. One that the wave crosses few times is integrated. One that it crosses thousands of
// times adds only its boundary terms, which cancel between neighbours, so of a run of those only the two ends count.
// Once such a run reaches a piece after which the signal is calm, it never ends, and the sum is complete.
func (t *transform) sine(omega float64) (sum pair, ok bool) {
	if omega == 0 {
		return t.moment()
	}
	var doubt pair
	// smooth is the last piece of the run in progress, and abrupt the last time at which the signal was not calm.
	var smooth *piece
	var abrupt float64
	boundary := func(p *piece, end, time, sign float64) {
		for k := range sum {
			sum[k] += sign * primitive(&p.series[k], end, omega, time, p.width) / omega
			doubt[k] += p.roughness[k] / omega / omega
		}
	}
	for i := 0; smooth == nil || !smooth.calm; i++ {
		p, ok := t.piece(i)
		if !ok {
			return sum, false
		}
		if p == nil {
			break
		}
		if omega*p.width >= oscillating {
			if smooth == nil {
				boundary(p, 0, p.from, -1)
			}
			smooth = p
			continue
		}
		if smooth != nil {
			boundary(smooth, 1, p.from, 1)
			smooth = nil
		}
		for k := range sum {
			sum[k] += p.sine(k, omega) / omega
			doubt[k] = mad(p.roughness[k], min(p.width*p.to, p.width/omega, 1/(omega*omega)), doubt[k])
		}
		if !p.calm {
			abrupt = p.from
		}
	}
	// The time of an abrupt change has an error too, which shifts the phase of what the change adds to f(0)/Ω².
	for k := range sum {
		if phase := omega * abrupt; phase > 1 {
			doubt[k] = mad(tolerance*phase, math.Abs(sum[k]-t.pieces[0].values[k][0]/omega/omega), doubt[k])
		}
	}
	return sum, doubt[0] <= 1e-5*math.Abs(sum[0]) && doubt[1] <= 1e-5*math.Abs(sum[1])
}

func (t *transform) moment() (pair, bool) {
	for i := 0; ; i++ {
		p, ok := t.piece(i)
		if !ok {
			return pair{}, false
		}
		if p == nil {
			break
		}
	}
	last := &t.pieces[len(t.pieces)-1]
	if last.values[0][quad.N-1]*last.to*last.to > 1e-10*last.mass[0] {
		return pair{math.NaN(), math.NaN()}, true
	}
	return last.moment, true
}

// sine returns ∫ f sin(Ωτ) dτ over the piece.
func (p *piece) sine(k int, omega float64) float64 {
	width := p.width
	rule := func(values quad.Values, from, width float64) float64 {
		for j, x := range quad.Nodes {
			sin, _ := fmath.Sincos(float64(omega * mad(x, width, from)))
			values[j] *= sin
		}
		return float64(width * values.Integral())
	}
	switch phase := omega * width; {
	case phase >= byParts:
		return primitive(&p.series[k], 1, omega, p.to, width) - primitive(&p.series[k], 0, omega, p.from, width)
	case phase >= byParts/2:
		half := float64(width / 2)
		return rule(p.series[k].Over(0, 0.5), p.from, half) + rule(p.series[k].Over(0.5, 0.5), p.from+half, half)
	}
	return rule(p.values[k], p.from, width)
}

// primitive returns ∫ f sin(Ωτ) dτ = (−f cos + f′ sin/Ω + f″ cos/Ω² − …)/Ω at the time τ, where the piece's x is end.
func primitive(f *quad.Series, end, omega, time, width float64) (sum float64) {
	sin, cos := fmath.Sincos(float64(omega * time))
	basis, derivative, factor := quad.Basis(end), *f, 1/omega
	wave, next := -cos, sin
	for range quad.N {
		sum = mad(factor*wave, quad.Dot(&derivative, &basis), sum)
		derivative, factor, wave, next = derivative.Derivative(), factor/(omega*width), next, -wave
	}
	return sum
}
