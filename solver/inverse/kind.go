package inverse

import "math"

// Kind says what was measured, in terms of the correlation C(t) = plateau + Σ a exp(−r t).
type Kind int

// The kinds of data. The last two are complex: they have a real part and a loss.
const (
	Correlation    Kind = iota // C(t)
	Intensity                  // C(t)² + background: light scattering's g2 or g2 − 1, by the Siegert relation
	Spectrum                   // ∫₀^∞ cos(Ωt) C(t) dt + background = Σ a r/(Ω² + r²) + background
	Susceptibility             // background + Σ a r/(r − iΩ) + i conductivity/Ω
	Modulus                    // plateau + Σ a iΩ/(r + iΩ)
)

// InTime reports whether x is a time, and not an angular frequency.
func (k Kind) InTime() bool { return k == Correlation || k == Intensity }

// Complex reports whether the kind has a loss.
func (k Kind) Complex() bool { return k == Susceptibility || k == Modulus }

// kernel is what a mode of unit amplitude adds at x, before any squaring, to the real part or to the loss.
func (k Kind) kernel(rate, x float64, loss bool) float64 {
	switch {
	case loss:
		return rate * x / (x*x + rate*rate)
	case k == Spectrum:
		return rate / (x*x + rate*rate)
	case k == Susceptibility:
		return rate * rate / (x*x + rate*rate)
	case k == Modulus:
		return x * x / (x*x + rate*rate)
	}
	return math.Exp(-rate * x)
}

// measured gives the measured quantity, from the sum over the modes and the plateau, and from what is added to it.
func (k Kind) measured(sum, offset float64) float64 {
	if k == Intensity {
		return sum*sum + offset
	}
	return sum + offset
}
