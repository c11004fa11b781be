package tables

import "quench/solver/model"

// Spectra describes the whole system at each waiting time and frequency.
var Spectra = spectra.perReplica()

var spectra = definition[model.SpectrumRow]{
	name: "spectra",
	keys: []source[model.SpectrumRow]{
		number("s", nil, func(r *model.SpectrumRow) float64 { return r.S }),
		number("omega", nil, func(r *model.SpectrumRow) float64 { return r.Omega }),
	},
	values: []source[model.SpectrumRow]{
		number("power", rate, func(r *model.SpectrumRow) float64 { return r.Power }),
		number("loss", rate, func(r *model.SpectrumRow) float64 { return r.Loss }),
		number("t_fourier", weightedByLoss, func(r *model.SpectrumRow) float64 { return r.TFourier }),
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
func weightedByLoss(s setting) estimator {
	omega, power, loss := s.table.Index("omega"), s.table.Index("power"), s.table.Index("loss")
	return &ratioOfMeans{column: s.column, rare: mosaicRateTest(s), weight: func(row []float64) float64 {
		if row[omega] == 0 {
			return row[power] / row[s.column]
		}
		return row[loss]
	}}
}
