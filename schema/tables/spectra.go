package tables

import (
	"math"

	"quench/solver/model"
)

// Spectra describes the whole system at each waiting time and frequency.
var Spectra = spectra.perReplica()

var spectra = definition[model.SpectrumRow]{
	name: "spectra",
	keys: []source[model.SpectrumRow]{
		number("s", nil, func(r *model.SpectrumRow) float64 { return r.S }),
		number("omega", nil, func(r *model.SpectrumRow) float64 { return r.Omega }),
	},
	values: []source[model.SpectrumRow]{
		number("power", following(period, plain), func(r *model.SpectrumRow) float64 { return r.Power }),
		number("loss", following(period, plain), func(r *model.SpectrumRow) float64 { return r.Loss }),
		number("t_fourier", following(period, weightedByLoss), func(r *model.SpectrumRow) float64 { return r.TFourier }),
	},
	traits: traits{
		observed: func(o model.Observe) bool { return o.Spectra },
		rows:     extent.spectra,
	},
	list: func(r *model.Result) []model.SpectrumRow { return r.Spectra },
	time: func(r *model.SpectrumRow) float64 { return r.S },
}

// weightedByLoss is the rule for t_fourier = Ω S/χ″. At Ω = 0 the loss χ″ vanishes, and the weight is the limit of
// χ″/Ω, which is S over t_fourier.
//
// A frozen region on a site has power, from births, even if its loss and its own ratio are beyond float64.
func weightedByLoss(s setting) estimator {
	omegaAt, powerAt, lossAt := s.table.Index("omega"), s.table.Index("power"), s.table.Index("loss")
	return &ratioOfMeans{column: s.column, rare: mosaicTest(s), term: func(row []float64) term {
		x, omega, power, loss := row[s.column], row[omegaAt], row[powerAt], row[lossAt]
		onSite := s.point.Disorder.Lifetime > 0 && !math.IsNaN(power)
		switch {
		case onSite && omega == 0 && math.IsNaN(x):
			return term{power, 0}
		case omega == 0:
			return weigh(x, power/x)
		case onSite && outOfRange(x, loss):
			return term{float64(omega * power), loss}
		}
		return weigh(x, loss)
	}}
}
