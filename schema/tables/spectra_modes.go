package tables

import "quench/solver/model"

// SpectraModes holds each mode's part of Spectra.
var SpectraModes = spectraModes.perReplica()

var spectraModes = definition[model.SpectrumModeRow]{
	name: "spectra_modes",
	keys: []source[model.SpectrumModeRow]{
		number("s", nil, func(r *model.SpectrumModeRow) float64 { return r.S }),
		number("omega", nil, func(r *model.SpectrumModeRow) float64 { return r.Omega }),
		whole("mode_index", nil, func(r *model.SpectrumModeRow) float64 { return float64(r.Mode) }),
	},
	values: []source[model.SpectrumModeRow]{
		number("power", following(period, plain), func(r *model.SpectrumModeRow) float64 { return r.Power }),
		number("loss", following(period, plain), func(r *model.SpectrumModeRow) float64 { return r.Loss }),
		number("t_fourier", following(period, weightedByLoss), func(r *model.SpectrumModeRow) float64 { return r.TFourier }),
		number("eps", plain, func(r *model.SpectrumModeRow) float64 { return r.Eps }),
	},
	traits: traits{
		observed: func(o model.Observe) bool { return o.SpectraModes },
		rows:     func(e extent) float64 { return e.spectra() * e.modes() },
	},
	list: func(r *model.Result) []model.SpectrumModeRow { return r.SpectraModes },
	time: func(r *model.SpectrumModeRow) float64 { return r.S },
}
