package tables

import "quench/solver/model"

// Renewals describes the region that lives on a site at each time.
var Renewals = renewals.perReplica()

var renewals = definition[model.RenewalRow]{
	name: "renewals",
	keys: []source[model.RenewalRow]{
		number("t", nil, func(r *model.RenewalRow) float64 { return r.T }),
	},
	values: []source[model.RenewalRow]{
		number("age", errorAtLeastOf(func(r *model.SeriesRow) float64 { return r.T }, plain), func(r *model.RenewalRow) float64 { return r.Age }),
		number("scale", plain, func(r *model.RenewalRow) float64 { return r.Scale }),
		number("tau_relax", activated, func(r *model.RenewalRow) float64 { return r.TauRelax }),
	},
	traits: traits{
		rows: renewalCount,
	},
	list: func(r *model.Result) []model.RenewalRow { return r.Renewals },
	time: func(r *model.RenewalRow) float64 { return r.T },
}

func renewalCount(e extent) float64 {
	if e.point.Disorder.Lifetime == 0 {
		return 0
	}
	return e.times()
}
