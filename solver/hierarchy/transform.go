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

// transform takes Fourier integrals of positive functions that vary over many decades of time. It covers them with
// polynomials that do not depend on the frequency, and integrates each against the wave (Filon's method).
type transform struct {
	f func(time float64) pair
	// calm reports whether, from some time on, f changes no faster than the time itself or an exponential.
	calm func(time float64) bool
	// first is the width to try for the first piece.
	first  float64
	pieces []piece
}

type piece struct {
	from, to float64
	series   [2]quad.Series
	values   [2]quad.Values
	// moment is ∫ τ f dτ up to the piece's end, and roughness the error of its polynomial.
	moment, roughness pair
	calm              bool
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
		if width = 3 * (before.to - before.from); before.to >= horizon || before.values[0][quad.N-1] == 0 {
			return nil, true
		}
	}
	for p := (piece{from: before.to}); i < maxPanels; width /= 2 {
		if p.to = p.from + float64(width); !(p.to-p.from > 1e-9*p.from) {
			break
		}
		for j, x := range quad.Nodes {
			value := t.f(mad(x, p.to-p.from, p.from))
			p.values[0][j], p.values[1][j] = value[0], value[1]
		}
		resolved := true
		for k := range p.values {
			s := p.values[k].Series()
			p.series[k], p.roughness[k] = s, p.values[k].Roughness()
			p.moment[k] = mad((p.to-p.from)/2, mad(p.to+p.from, s[0], (p.to-p.from)*s[1]/3), before.moment[k])
			// An error at τ weighs at most τ² in the transform, at any frequency, relative to the moment so far.
			resolved = resolved && p.roughness[k]*p.to*p.to <= 1e-8*p.moment[k]
		}
		if resolved {
			p.calm = t.calm(p.from)
			t.pieces = append(t.pieces, p)
			return &t.pieces[i], true
		}
	}
	return nil, false
}

// sine returns ∫ f(τ) sin(Ωτ)/Ω dτ from 0 to ∞. At Ω = 0 it is NaN if that diverges.
func (t *transform) sine(omega float64) (sum pair, ok bool) {
	if omega == 0 {
		return t.moment()
	}
	// Pieces that the wave crosses many times add only boundary terms, and those of neighbours cancel.
	var doubt pair
	var smooth *piece
	var abrupt float64
	boundary := func(p *piece, end, time, sign float64) {
		for k := range sum {
			sum[k] += sign * primitive(&p.series[k], end, omega, time, p.to-p.from) / omega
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
		width := p.to - p.from
		if omega*width >= oscillating {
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
			doubt[k] = mad(p.roughness[k], min(width*p.to, 1/(omega*omega)), doubt[k])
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
		if p, ok := t.piece(i); !ok {
			return pair{}, false
		} else if p == nil {
			break
		}
	}
	last := &t.pieces[len(t.pieces)-1]
	if last.values[0][quad.N-1]*last.to*last.to > 1e-10*last.moment[0] {
		return pair{math.NaN(), math.NaN()}, true
	}
	return last.moment, true
}

// sine returns ∫ f sin(Ωτ) dτ over the piece.
func (p *piece) sine(k int, omega float64) float64 {
	width := p.to - p.from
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
