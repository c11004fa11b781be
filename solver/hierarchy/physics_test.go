package hierarchy

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"quench/solver/disorder"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// The paper's hierarchy, dQ_k/du = D ⟨ε^k⟩/2 − Q_(k+1), cut at 40 terms and stepped by Runge–Kutta in t.
func TestRawMomentsAgreeAtShortTimes(t *testing.T) {
	const terms, steps, end = 40, 2000, 2.0
	p := point(family("uniform", params{"low": 0.2, "high": 1}))
	p.Delta, p.Temperature = 1, 0.05
	moment := func(k int) float64 { return (1 - math.Pow(0.2, float64(k+1))) / float64(k+1) / 0.8 }
	bath := theory.Bath{Temperature: p.Temperature, Stiffness: 1, Delta: 1, EpsMean: moment(1)}
	type moments [terms + 1]float64
	slope := func(q, along moments, by float64) (d moments) {
		for k := range q {
			q[k] += by * along[k]
		}
		rates := bath.Rates(2 * q[2] / moment(1))
		for k := 1; k < terms; k++ {
			d[k] = rates.Clock * (rates.Drive*moment(k)/2 - q[k+1])
		}
		return d
	}
	var q moments
	for k := range q {
		q[k] = moment(k) / 2
	}
	for range steps {
		const h = end / steps
		a := slope(q, q, 0)
		b := slope(q, a, h/2)
		c := slope(q, b, h/2)
		d := slope(q, c, h)
		for k := range q {
			q[k] += h * (a[k] + 2*b[k] + 2*c[k] + d[k]) / 6
		}
	}
	row := solved(t, p, everything([]float64{end}, nil, nil)).Series[0]
	for k, got := range []float64{row.Energy, row.Q2, row.Q3, row.Q4} {
		near(t, got, q[k+1], 1e-10, "Q", k+1)
	}
}

func TestAdiabaticLimit(t *testing.T) {
	p := point(family("gaussian", params{"mean": 5, "sd": 1}))
	p.Method = model.Adiabatic
	result := solved(t, p, everything([]float64{1e30}, nil, nil))
	row, l := result.Series[0], math.Log(2e30/math.SqrtPi)
	near(t, row.Energy, 25*5/(16*(l+math.Log(l)/2)), 2e-3, "energy")
	near(t, row.Acceptance, 1/(4e30*l), 0.04, "acceptance")
	for _, mode := range result.Modes {
		near(t, mode.TMode, 2*row.Energy, 1e-11, "t_mode")
	}
	if !math.IsNaN(row.Threshold) || !math.IsNaN(result.Modes[0].W) {
		t.Errorf("threshold %v and softest w %v; want neither", row.Threshold, result.Modes[0].W)
	}
}

func TestABathIsReached(t *testing.T) {
	for _, g := range []disorder.Spec{twoModes, ladder, family("exponential", params{"mean": 1})} {
		for _, start := range []model.Start{{}, {Amplitude: 1}, {Temperature: 100}} {
			p := point(g)
			p.Temperature, p.Start = 0.4, start
			result := solved(t, p, everything([]float64{1e30}, nil, nil))
			row := result.Series[0]
			near(t, row.Energy, 0.2, 1e-11, p, "energy")
			near(t, row.Acceptance, math.Erfc(math.Sqrt(25*row.Q2/0.2/3.2)), 1e-9, p, "acceptance")
			near(t, row.Accepted, 1e30*row.Acceptance, 1e-9, p, "accepted")
			if last := result.Modes[len(result.Modes)-1]; !math.IsNaN(last.Region) || last.DWDT != 0 || !math.IsNaN(row.Threshold) {
				t.Errorf("%v: rounding noise shows as %+v, with threshold %v", p, last, row.Threshold)
			}
		}
	}
}

func TestEquilibriumForms(t *testing.T) {
	const temperature = 3
	// Each form is ⟨exp(−xε)/ε⟩, up to a constant where normalise is set.
	for name, c := range map[string]struct {
		g         disorder.Spec
		form      func(x float64) float64
		normalise bool
	}{
		"two exponentials": {twoModes, func(x float64) float64 { return 5*math.Exp(-x/10) + math.Exp(-x)/2 }, false},
		"power law":        {family("gamma", params{"shape": 1.5, "scale": 1}), func(x float64) float64 { return 2 / math.Sqrt(1+x) }, false},
		"steep power law":  {family("gamma", params{"shape": 6, "scale": 0.2}), func(x float64) float64 { return math.Pow(1+x/5, -5) }, false},
		"stretched": {
			family("stretched", params{"barrier": 0.25, "exponent": 0.5, "cutoff": 3}),
			func(x float64) float64 { // the limit exp(−2 √(Bx)), with the cutoff's correction
				a, b := math.Sqrt(0.25/3), math.Sqrt(3*x)
				return math.Exp(-math.Sqrt(x))*math.Erfc(a-b) + math.Exp(math.Sqrt(x)+math.Log(math.Erfc(a+b)))
			}, true,
		},
	} {
		p := equilibrium(c.g, temperature)
		eq, _ := theory.Equilibrium(p)
		result := solved(t, p, everything(decades(-3, 20, 2), []float64{0}, decades(-9, 6, 1)))
		scale := float64(temperature)
		if c.normalise {
			scale = result.TwoTime[0].Correlation / c.form(0)
		}
		for _, row := range result.TwoTime {
			near(t, row.Correlation, scale*c.form(row.T/eq.Friction), 1e-9, name, "C", row.T)
			near(t, row.Correlation+temperature*row.Susceptibility, result.TwoTime[0].Correlation, 1e-10, name, "FDT", row.T)
		}
		var temperatures []float64
		for _, row := range result.Series {
			temperatures = append(temperatures, row.Theta, row.DriveTemperature, row.TEff)
		}
		for _, row := range result.Modes {
			temperatures = append(temperatures, row.TMode, row.TEff)
		}
		for _, row := range result.TwoTime {
			temperatures = append(temperatures, row.TEff)
		}
		for _, row := range result.TwoTimeModes {
			temperatures = append(temperatures, row.TEff)
		}
		for _, row := range result.Spectra {
			temperatures = append(temperatures, row.TFourier)
		}
		for _, row := range result.SpectraModes {
			temperatures = append(temperatures, row.TFourier)
		}
		for _, row := range result.Fluctuations {
			temperatures = append(temperatures, row.TTheory)
		}
		for i, got := range temperatures {
			near(t, got, temperature, 1e-10, name, "temperature", i)
		}
	}
}

func TestEquilibriumSpectraAreLorentzian(t *testing.T) {
	omegas := append([]float64{0}, decades(-12, 12, 2)...)
	for _, temperature := range []float64{0.2, 3} {
		p := equilibrium(twoModes, temperature)
		eq, _ := theory.Equilibrium(p)
		for _, row := range solved(t, p, everything(nil, []float64{0, 1e20}, omegas)).SpectraModes {
			rate := row.Eps / eq.Friction
			near(t, row.Power, temperature/eq.Friction/2/(row.Omega*row.Omega+rate*rate), 1e-7, "power", row.S, row.Omega)
			near(t, row.Loss, row.Omega*row.Power/temperature, 1e-10, "loss", row.S, row.Omega)
		}
	}
	// A flat g from 0 to 1 gives an arctangent, and no value at Ω = 0.
	p := equilibrium(family("uniform", params{"low": 0, "high": 1}), 3)
	eq, _ := theory.Equilibrium(p)
	rows := solved(t, p, model.Observe{Frequencies: omegas, Bins: 1, Spectra: true}).Spectra
	for _, row := range rows[1:] {
		near(t, row.Power, 3/row.Omega*math.Atan(1/(eq.Friction*row.Omega)), 1e-7, "flat", row.Omega)
	}
	if !math.IsNaN(rows[0].Power) {
		t.Errorf("a divergent S(0) is %v", rows[0].Power)
	}
}

func TestBinsAddUp(t *testing.T) {
	p := point(family("gamma", params{"shape": 0.5, "scale": 1}))
	result := solved(t, p, everything([]float64{1e3, 1e3 + 1e-3, 1e9}, []float64{10}, []float64{0.01}))
	var energy, correlation, susceptibility, power float64
	for i := range 4 {
		mode := result.Modes[i]
		energy += mode.Weight * mode.TMode / 2
		correlation += result.TwoTimeModes[12+i].Correlation
		susceptibility += result.TwoTimeModes[12+i].Susceptibility
		power += result.SpectraModes[i].Power
		below := func(q float64) float64 { return mathext.GammaIncReg(1.5, mathext.GammaIncRegInv(0.5, q)) / 2 }
		near(t, mode.Eps, 4*(below(float64(i+1)/4)-below(float64(i)/4)), 1e-9, "eps", i)
		near(t, mode.DWDT, (result.Modes[4+i].W-mode.W)/1e-3, 1e-4, "dw_dt", i)
		near(t, result.TwoTimeModes[i].Correlation, 2*solved(t, p, everything([]float64{10}, nil, nil)).Modes[i].W, 1e-11, "C(s,s)", i)
	}
	near(t, energy, result.Series[0].Energy, 1e-11, "energy")
	near(t, correlation, result.TwoTime[3].Correlation, 1e-11, "correlation")
	near(t, susceptibility, result.TwoTime[3].Susceptibility, 1e-11, "susceptibility")
	near(t, power, result.Spectra[0].Power, 1e-7, "power")
}

func TestADivergentCorrelationHasNoNumber(t *testing.T) {
	p := point(family("exponential", params{"mean": 1}))
	p.Start = model.Start{Temperature: 1}
	result := solved(t, p, everything([]float64{100}, []float64{10}, nil))
	for _, row := range result.TwoTimeModes {
		if math.IsNaN(row.Correlation) != (row.Mode == 0) || math.IsNaN(row.Susceptibility+row.TEff+row.Response) {
			t.Errorf("%+v", row)
		}
	}
	if c := result.TwoTime[1].Correlation; !math.IsNaN(c) {
		t.Errorf("C = %v", c)
	}
}

func TestThresholdsSplitTheModes(t *testing.T) {
	result := solved(t, point(ladder), everything(decades(0, 6, 2), nil, nil))
	for i, row := range result.Series {
		for _, mode := range result.Modes[100*i : 100*i+100] {
			if (mode.Region == 2) != (mode.Eps < row.Threshold) {
				t.Errorf("t = %g: ε = %g is in region %v, and the threshold is %g", row.T, mode.Eps, mode.Region, row.Threshold)
			}
			if mode.Eps < row.ThresholdAsymptotic+0.01 && (mode.TMode < row.Theta) != (mode.Eps < row.ThresholdAsymptotic) {
				t.Errorf("t = %g: ε = %g is on the wrong side of %g", row.T, mode.Eps, row.ThresholdAsymptotic)
			}
		}
		if math.IsNaN(row.ThresholdAsymptotic) {
			t.Errorf("t = %g: no asymptotic threshold", row.T)
		}
	}
}

// Scaling ε by c equals dividing T by c and multiplying energies by c.
func TestARegionIsAScaledSystem(t *testing.T) {
	const c = 2.5
	p, o := point(family("lognormal", params{"median": 1, "sigma": 1})), everything([]float64{1e4}, []float64{10}, nil)
	p.Temperature = 1
	region, err := try(p, o, model.Replica{Scale: c, Until: math.Inf(1)})
	if err != nil {
		t.Fatal(err)
	}
	p.Temperature /= c
	plain := solved(t, p, o)
	near(t, region.Series[0].Energy, c*plain.Series[0].Energy, 1e-10, "energy")
	near(t, region.Modes[1].Eps, c*plain.Modes[1].Eps, 1e-10, "eps")
	near(t, region.TwoTime[1].Correlation, plain.TwoTime[1].Correlation, 1e-9, "correlation")
	near(t, region.TwoTime[1].Susceptibility, plain.TwoTime[1].Susceptibility/c, 1e-9, "susceptibility")
}

// A frozen start, or two times that differ in the twelfth digit, leaves a gain of the clock far below its rounding.
func TestShortIntervalsKeepTheirDigits(t *testing.T) {
	frozen := point(twoModes)
	frozen.Start.Amplitude = 0.1
	for _, c := range []struct {
		point model.Point
		s, t  float64
	}{{frozen, 1, 1e6}, {point(twoModes), 1e12, 1e12 + 1}} {
		rows := solved(t, c.point, everything([]float64{c.t}, []float64{c.s}, nil)).TwoTime
		if near(t, rows[1].Susceptibility, rows[0].Response*(c.t-c.s), 1e-8, c); rows[0].Response == 0 {
			t.Errorf("%v: no response", c)
		}
	}
}

// From a very hot start x falls linearly in time and then stops, so the spectrum rings. Simpson's rule on the
// correlation itself checks it.
func TestTheSpectrumOfAnAbruptFreezing(t *testing.T) {
	const end, steps, omega = 4000.0, 80000, 1.7
	p := point(family("constant", params{"eps": 1}))
	p.Delta, p.Start.Amplitude = 1, 1000
	times := make([]float64, steps)
	for i := range times {
		times[i] = end * float64(i+1) / steps
	}
	result := solved(t, p, model.Observe{Times: times, WaitingTimes: []float64{0}, Frequencies: []float64{omega}, TwoTime: true, Spectra: true})
	var want float64
	for i, row := range result.TwoTime {
		weight := float64(2 + 2*(i%2))
		if i == 0 || i == steps {
			weight = 1
		}
		want += weight * end / steps / 3 * math.Cos(omega*row.T) * row.Correlation
	}
	want -= math.Sin(omega*end) / omega * result.TwoTime[steps].Correlation
	near(t, result.Spectra[0].Power, want, 2e-3)
}

// The reference has two-time functions and spectra for lists of modes only. Many levels carry that over to a density.
func TestManyLevelsApproachTheirDensity(t *testing.T) {
	for _, method := range []string{model.Hierarchy, model.Adiabatic} {
		p := point(family("gamma", params{"shape": 6, "scale": 0.1}))
		p.Method, p.Temperature = method, 0.1
		o := model.Observe{Times: []float64{1e4}, WaitingTimes: []float64{30}, Frequencies: []float64{1e-4, 1}, Bins: 1, TwoTime: true, Spectra: true}
		values := func(levels int) (all []float64) {
			p.Disorder.Levels = levels
			result := solved(t, p, o)
			for i, row := range result.TwoTime {
				all = append(all, row.Correlation, row.Response, row.Susceptibility, row.TEff, result.Spectra[i].Power, result.Spectra[i].Loss)
			}
			return all
		}
		// What is left is the error of the softest level, which must shrink with it.
		coarse, fine := values(2000), values(20000)
		for i, want := range values(0) {
			near(t, fine[i], want, min(5e-3, math.Abs(coarse[i]-want)/(4*want+1e-300)+1e-12), method, i)
		}
	}
}
