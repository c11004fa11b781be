package inverse

import (
	"math"
	"math/cmplx"
	"testing"
)

// The expected values come from complex arithmetic, and not from the kernels.
func TestComplexKinds(t *testing.T) {
	xs := logSpan(70, 1e-3, 1e4)
	for name, c := range map[string]struct {
		kind Kind
		f    func(iw complex128) complex128
		want Solution
	}{
		"Debye":             {Susceptibility, func(iw complex128) complex128 { return 3 + 5*2/(2-iw) - 0.01/iw }, Solution{Background: 3, Conductivity: 0.01}},
		"a negative offset": {Susceptibility, func(iw complex128) complex128 { return -1 + 5*2/(2-iw) }, Solution{Background: -1}},
		"a liquid":          {Modulus, func(iw complex128) complex128 { return 5 * iw / (2 + iw) }, Solution{}},
		"a solid":           {Modulus, func(iw complex128) complex128 { return 0.5 + 5*iw/(2+iw) }, Solution{Plateau: 0.5}},
	} {
		t.Run(name, func(t *testing.T) {
			curve := Curve{Kind: c.kind,
				Samples: measure(func(w float64) float64 { return real(c.f(complex(0, w))) }, xs, 0, 0.003, 1),
				Loss:    measure(func(w float64) float64 { return imag(c.f(complex(0, w))) }, xs, 0, 0.003, 2),
			}
			both, err := curve.Fit()
			if err != nil {
				t.Fatal(err)
			}
			near(t, "the background", both.Background, c.want.Background, 0.01)
			near(t, "the plateau", both.Plateau, c.want.Plateau, 0.005)
			near(t, "the fit's error", worst(xs, func(w float64) float64 {
				return cmplx.Abs(complex(both.At(w), both.LossAt(w))/c.f(complex(0, w)) - 1)
			}), 0, 0.01)
			curve.Samples = nil
			lossAlone, err := curve.Fit()
			if err != nil {
				t.Fatal(err)
			}
			for _, s := range []*Solution{both, lossAlone} {
				near(t, "the amplitude", s.Amplitude(), 5, 0.02)
				near(t, "the decay time", s.DecayTime(), 0.5, 0.005)
				near(t, "the conductivity", s.Conductivity, c.want.Conductivity, 1e-4)
			}
		})
	}
}

// An instrument's error in the phase makes a small part as noisy as a share of the large one.
func TestNoiseThatFollowsTheWholeResponse(t *testing.T) {
	truth, xs := &Solution{Kind: Modulus, Modes: []Mode{{1, 1}}}, logSpan(60, 1e-3, 1e3)
	curve := observe(truth, xs, 0, 1)
	for part, samples := range [][]Sample{curve.Samples, curve.Loss} {
		for i, noise := range measure(func(w float64) float64 { return 0 }, xs, 0.01, 0, uint64(part)) {
			samples[i].Y += noise.Y * math.Hypot(truth.At(xs[i]), truth.LossAt(xs[i]))
		}
	}
	s, err := curve.Fit()
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the amplitude", s.Amplitude(), 1, 0.01)
	near(t, "the decay time", s.DecayTime(), 1, 0.02)
}
