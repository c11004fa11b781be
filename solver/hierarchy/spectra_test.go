package hierarchy

import (
	"math"
	"testing"

	"quench/solver/model"
)

// The system melts at t = 6e22, within 1e-14 of that time. The losses come from SciPy: DOP853 in the clock u at a
// relative tolerance of 1e-13, with the time and each ∫ sin(Ωτ) d du among the unknowns.
func TestTheSpectrumAcrossAMelting(t *testing.T) {
	p := point(twoModes)
	p.Temperature, p.Start = 0.1, model.Start{Temperature: 0.01}
	result := solved(t, p, everything(nil, nil, []float64{1e-25, 1e-23, 1e-22}))
	for i, want := range []float64{0.033696895099673, 3.1619167499584, -0.75183609528} {
		near(t, result.Spectra[i].Loss, want, 1e-8, i)
		near(t, result.Spectra[i].TFourier, 0.01, 1e-8, i)
	}
	if len(result.Warnings) > 0 {
		t.Error(result.Warnings)
	}
}

// This melting comes at t = 2.8e22 and takes about 1e8. Its term has a phase that is known below Ω = 1e-17, and is
// negligible above Ω = 1e-5, where the spectrum is that of the frozen start.
func TestAnUnresolvedSpectrumIsNullAndCostsNothingElse(t *testing.T) {
	p := point(family("exponential", params{"mean": 5}))
	p.Temperature, p.Delta, p.Start = 0.14, 2, model.Start{Temperature: 0.02}
	o := everything([]float64{1, 1e3, 1e6}, []float64{1}, []float64{1e-20, 1e-12, 1e-8, 1e-4, 1})
	o.Bins = 2
	result := solved(t, p, o)
	if len(result.Series) != 3 || len(result.TwoTime) != 3 || len(result.SpectraModes) != 10 || len(result.Warnings) != 1 {
		t.Fatalf("%+v", result)
	}
	for _, row := range result.Spectra {
		switch {
		case row.Omega < 1e-17:
			near(t, row.TFourier, 0.02, 1e-6, row.Omega)
		case row.Omega > 1e-5:
			near(t, row.Loss, result.TwoTime[0].Response/row.Omega, 1e-6, row.Omega)
		case !math.IsNaN(row.Power) || !math.IsNaN(row.Loss) || !math.IsNaN(row.TFourier):
			t.Errorf("%+v", row)
		}
	}
}

// A cosine transform need not be positive out of equilibrium. The value comes from SciPy, by integration in complex time.
func TestPowerCanBeNegative(t *testing.T) {
	p := point(family("ladder", params{"low": 0.01, "high": 1, "count": 20}))
	p.Delta, p.Start = 0.3, model.Start{Temperature: 1}
	near(t, solved(t, p, everything(nil, nil, []float64{0.316227766017})).SpectraModes[1].Power, -0.0064918, 1e-4)
}
