package inverse

import (
	"math"

	"quench/solver/disorder"
	"quench/solver/model"
)

// Mode is one term, Amplitude × exp(−Rate × t), of a correlation.
type Mode struct{ Rate, Amplitude float64 }

// Solution is a fitted curve, in the units of the data.
type Solution struct {
	Kind Kind
	// Modes has at least one element, and rises in Rate.
	Modes []Mode
	// Plateau is the part of the correlation that does not decay. Background is a constant in the data that is no
	// part of the correlation: a spectrum's white noise, the baseline of g2, or χ∞.
	Plateau, Background float64
	// Baseline is the part of an intensity's Background that was assumed, and not fitted: 1 for g2, 0 for g2 − 1.
	Baseline float64
	// Conductivity/Ω adds to the loss of a susceptibility.
	Conductivity float64
	// Skipped counts the earliest samples that were set aside, because the rest of the curve does not bear them out.
	Skipped int

	// Slowest and Fastest bound the rates that the measured window covers.
	Slowest, Fastest float64
	// Resolution is roughly the least ratio of two rates that the data can tell apart.
	Resolution float64
	// Floor is the size of signal below which the noise was taken as absolute, and above which as relative.
	Floor float64
	// Smoothing is the strength of the regularisation that was chosen.
	Smoothing float64

	// origin is nil in a Solution that no fit made.
	origin *origin
}

// At gives the fitted value of the measured quantity, or of its real part.
func (s *Solution) At(x float64) float64 {
	return s.Kind.measured(s.Plateau+s.sum(s.Kind, x), s.Background)
}

// LossAt gives the fitted loss of a complex kind.
func (s *Solution) LossAt(omega float64) float64 {
	loss := s.Conductivity / omega
	for _, m := range s.Modes {
		loss += m.Amplitude * s.Kind.kernel(m.Rate, omega, true)
	}
	return loss
}

// Decay gives the decaying part of the correlation at a time.
func (s *Solution) Decay(t float64) float64 { return s.sum(Correlation, t) }

func (s *Solution) sum(kind Kind, x float64) (sum float64) {
	for _, m := range s.Modes {
		sum += m.Amplitude * kind.kernel(m.Rate, x, false)
	}
	return sum
}

// Amplitude is the decaying part of the correlation at t = 0.
func (s *Solution) Amplitude() float64 { return s.Decay(0) }

// MeanRate is Σ a r / Σ a: the initial slope, or first cumulant, of the decaying part of the correlation.
func (s *Solution) MeanRate() float64 {
	slope := 0.0
	for _, m := range s.Modes {
		slope += m.Amplitude * m.Rate
	}
	return slope / s.Amplitude()
}

// DecayTime is when the decaying part of the correlation has fallen to 1/e.
func (s *Solution) DecayTime() float64 {
	level := s.Amplitude() / math.E
	return bisect(1/s.Modes[len(s.Modes)-1].Rate, 1/s.Modes[0].Rate, func(t float64) bool { return s.Decay(t) < level })
}

// bisect finds where a condition starts to hold between two positive numbers.
func bisect(low, high float64, holds func(float64) bool) float64 {
	for range 64 {
		if middle := math.Sqrt(low * high); holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// frozen is the share of a plateau that its mode loses over the measured window.
const frozen = 1e-6

// Point gives the point of the model whose equilibrium correlation at time t × timeScale is the fitted one at t.
// Its ε are the fitted rates, and a plateau is one more mode that is too slow to move.
//
// In equilibrium C(t) = (T/K) Σ (g/ε) exp(−Kεt/γ). So with K = 1, g ∝ aε and T = Σ aε, C has the data's height, and
// γ is the time scale. But γ = 2T/(Δ² erfc α) with α² = Δ²ε̂/8T, that is γ = ε̂/(4α² erfc α), which no Δ can bring
// below 1.51 ε̂. The time scale is 1 where that allows it, and otherwise the least power of ten that it allows.
func (s *Solution) Point() (p model.Point, timeScale float64) {
	modes := s.Modes
	if s.Plateau > 0 {
		modes = append([]Mode{{frozen * s.Slowest, s.Plateau}}, modes...)
	}
	p = model.Point{Method: model.Hierarchy, Disorder: disorder.Spec{Family: "table"}, Stiffness: 1}
	for _, m := range modes {
		p.Temperature += m.Amplitude * m.Rate
	}
	mean := 0.0
	for _, m := range modes {
		weight := m.Amplitude * m.Rate / p.Temperature
		p.Disorder.Eps, p.Disorder.Weights = append(p.Disorder.Eps, m.Rate), append(p.Disorder.Weights, weight)
		mean += weight * m.Rate
	}
	const fastestAlpha = 0.84 // where α² erfc α peaks
	pace := func(alpha float64) float64 { return 4 * alpha * alpha * math.Erfc(alpha) }
	timeScale = math.Pow10(max(0, int(math.Ceil(math.Log10(mean/pace(fastestAlpha))))))
	alpha := bisect(1e-50, fastestAlpha, func(alpha float64) bool { return pace(alpha) >= mean/timeScale })
	p.Delta, p.Start.Temperature = alpha*math.Sqrt(8*p.Temperature/mean), p.Temperature
	return p, timeScale
}
