package montecarlo

import (
	"math"

	"quench/solver/internal/rng"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// moments gives Σ c^k y² for k from 1 to 4, as temperatures per oscillator. The first two are 2E and Θ.
func (r *run) moments() (sums [4]float64) {
	ch := &r.chain
	for i, c := range ch.c {
		term := float64(c * ch.y[i] * ch.y[i])
		for k := range sums {
			sums[k] += term
			term = float64(term * c)
		}
	}
	for k := range sums {
		sums[k] = sums[k] / ch.size * r.unit
	}
	return sums
}

// epsMean gives the replica's ε̂.
func (r *run) epsMean() float64 { return r.region.Scale * r.chain.epsMean }

// eps gives a mode's mean ε in the replica.
func (r *run) eps(m *mode) float64 { return theory.Finite(m.eps * r.region.Scale) }

// rates puts the replica's Θ into the formulas for N = ∞.
func (r *run) rates(theta float64) theory.Rates { return bathOf(r.point, r.epsMean()).Rates(theta) }

// modeSums gives a mode's mean temperature K ε x², and its Σ x². The temperature of an empty bin is NaN.
func (r *run) modeSums(m *mode) (temperature, squares float64) {
	ch := &r.chain
	for i := m.from; i < m.to; i++ {
		x := ch.y[i] * r.sigma
		temperature, squares = temperature+float64(ch.c[i]*ch.y[i]*ch.y[i]), squares+float64(x*x)
	}
	return float64(temperature / m.count * r.unit), squares
}

// measureState adds the rows of series and modes at time t.
func (r *run) measureState(t float64) {
	ch, nan, finite := &r.chain, math.NaN(), theory.Finite
	sums := r.moments()
	rates := r.rates(sums[1])
	twiceDrive := rates.Drive + rates.Drive
	if r.observe.Series {
		eps := r.epsMean()
		r.seedStream(&r.scratch, rng.Probe, t, 0)
		r.result.Series = append(r.result.Series, model.SeriesRow{
			T: t, Energy: finite(sums[0] / 2), Theta: finite(sums[1]),
			Q2: finite(sums[1] / 2 * eps), Q3: finite(sums[2] / 2 * eps * eps), Q4: finite(sums[3] / 2 * eps * eps * eps),
			Acceptance: r.probe.acceptance(ch.y, &ch.move, &r.scratch), Accepted: float64(ch.accepted) / ch.size,
			DriveTemperature: finite(rates.Drive), TEff: finite(twiceDrive - float64(sums[0])),
			Threshold: nan, ThresholdAsymptotic: nan,
		})
	}
	if !r.observe.Modes {
		return
	}
	for i := range ch.modes {
		m := &ch.modes[i]
		row := model.ModeRow{T: t, Mode: i, Eps: nan, Weight: nan, W: nan, DWDT: nan, TMode: nan, TEff: nan, Region: nan}
		if m.count > 0 {
			temperature, squares := r.modeSums(m)
			row.Eps, row.Weight, row.Region = r.eps(m), m.count/ch.size, 2
			row.W, row.DWDT = finite(squares/ch.size*r.point.Stiffness/2), finite(row.Weight*rates.Clock*(rates.Drive-temperature)/2)
			row.TMode, row.TEff = finite(temperature), finite(twiceDrive-temperature)
			if temperature > rates.Drive {
				row.Region = 1
			}
		}
		r.result.Modes = append(r.result.Modes, row)
	}
}
