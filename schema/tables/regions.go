package tables

import "quench/solver/model"

// Regions describes each region of a mosaic, or the first on each site.
var Regions = regions.perReplica()

var regions = definition[region]{
	name: "regions",
	values: []source[region]{
		number("scale", plain, func(r *region) float64 { return r.scale }),
		number("eps_mean", plain, func(r *region) float64 { return r.EpsMean }),
		number("tau_relax", activated, func(r *region) float64 { return r.TauRelax }),
	},
	traits: traits{
		rows: regionCount,
	},
}

type region struct {
	scale float64
	model.Equilibrium
}

func regionCount(e extent) float64 {
	if !e.point.Disorder.Mosaic() {
		return 0
	}
	return e.once(1)
}

// AppendRegion adds the row of one region of a mosaic.
func (fs Frames) AppendRegion(pointID string, replica int64, scale float64, eq model.Equilibrium) {
	fs.Of(Regions).Append(pointID, regions.row(&region{scale, eq}, []float64{float64(replica)})...)
}
