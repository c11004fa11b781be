package montecarlo

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/rng"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// sampling is the progress of the fluctuation relations at one waiting time. Their moves are drawn from the tilted
// proposal, which has as many of δH < 0 as of δH > 0 however cold the system is, and are never made.
type sampling struct {
	// part is 0 for the energy, 1 + m for the energy of mode m, and last the magnetisation of all modes.
	part int
	// drawn counts the part's moves so far, and histograms holds them.
	drawn      int
	histograms []histogram
}

// sampleLimit gives the most moves that one histogram takes: what the modes can share in some milliseconds.
func sampleLimit(s shape, modes float64) float64 {
	return math.Floor(min(max(2e7/s.sampleCost(modes), 2048), 32768))
}

// fluctuate goes on with the relations at the waiting time s. They are done if any of the budget is left.
func (r *run) fluctuate(s, budget float64) float64 {
	ch, state := &r.chain, &r.sampling
	for ; budget > 0; state.part++ {
		row := model.FluctuationRow{S: s, Mode: state.part - 1, Eps: math.NaN(), TFit: math.NaN(), TFitSigma: math.NaN()}
		switch {
		case state.part == 0:
			row.Relation, row.TTheory = model.EnergyRelation, theory.Finite(r.moments()[1])
			budget = r.sampleEnergy(row, ch.system, ch.y, budget)
		case row.Mode < len(ch.modes):
			m := &ch.modes[row.Mode]
			// A bin's part of δH has a Θ of its own, which is T_m if its ε are equal.
			alone := ch.only(m)
			y := make([]float64, len(alone.c))
			copy(y, ch.y[m.from:m.to])
			row.Relation, row.Eps, row.TTheory = model.ModeEnergyRelation, r.eps(m), theory.Finite(alone.force(y)/alone.stiffness*r.unit)
			budget = r.sampleEnergy(row, alone, y, budget)
		case row.Mode == len(ch.modes):
			budget = r.sampleMagnetisation(row, budget)
		default:
			state.part = 0
			return budget
		}
		if state.drawn > 0 {
			break
		}
	}
	return budget
}

// sample calls draw until the part has the given number of moves, and then gives its histograms. It gives none if
// the budget runs out first.
func (r *run) sample(histograms, moves int, cost float64, budget *float64, draw func([]histogram)) []histogram {
	state := &r.sampling
	if state.drawn == 0 {
		state.histograms = make([]histogram, histograms)
	}
	for ; state.drawn < moves; state.drawn++ {
		if *budget <= 0 {
			return nil
		}
		draw(state.histograms)
		*budget -= cost
	}
	done := state.histograms
	state.drawn, state.histograms = 0, nil
	return done
}

// sampleEnergy measures δH over the proposed moves of a system.
func (r *run) sampleEnergy(row model.FluctuationRow, s *system, y []float64, budget float64) float64 {
	if !(row.TTheory > 0) { // no move can lower the energy
		new(histogram).report(&r.result, row, reading{})
		return budget - 1000
	}
	t, m := tilt{system: s, beta: math.Inf(1)}, newMove(s)
	t.reset(y)
	width := math.Sqrt(t.variance())
	if r.sampling.drawn == 0 {
		r.seedStream(&r.scratch, rng.Energy, row.S, r.sampling.part)
	}
	// n moves give the temperature a relative error of 1/(width √n). Aim for 2%.
	limit := sampleLimit(r.chain.shape(), 0)
	if row.Mode != model.WholeSystem {
		limit = sampleLimit(r.chain.shape(), float64(len(r.chain.modes)))
	}
	moves := int(min(max(2500/t.variance(), 1024), limit))
	for _, h := range r.sample(1, moves, s.shape().sampleCost(1), &budget, func(h []histogram) {
		m.draw(s, &r.scratch)
		if v := t.project(y, &m).v / width; v > 0 {
			h[0].add(v, 1, 0)
		} else {
			h[0].add(-v, 0, 1)
		}
	}) {
		h.report(&r.result, row, reading{width / t.lambda * r.unit, t.logZ, width})
	}
	return budget
}

// sampleMagnetisation measures, for each mode, h times its change of Σx over the moves accepted in a field h on it.
// A move is weighted by its chance of acceptance, once as drawn and once mirrored with the state, x → −x.
func (r *run) sampleMagnetisation(row model.FluctuationRow, budget float64) float64 {
	ch, t, m := &r.chain, &r.probe.tilt, &r.chain.move
	t.reset(ch.y)
	// The field gives λh δΣx this standard deviation, which keeps the cubic term of the relation below 0.3%.
	spread := math.Sqrt(t.variance())
	spread = min(0.12*spread*(1+spread), 1)
	if r.sampling.drawn == 0 {
		r.seedStream(&r.scratch, rng.Magnetisation, row.S, 0)
	}
	shape, modes := ch.shape(), float64(len(ch.modes))
	histograms := r.sample(len(ch.modes), int(min(sampleLimit(shape, modes), 8192)), 2*shape.sampleCost(modes), &budget, func(h []histogram) {
		m.draw(ch.system, &r.scratch)
		v := t.project(ch.y, m).v
		t.displace(ch.y, m, 0)
		if f := &ch.frame; ch.groups() > 0 {
			copy(f.across, m.side)
			f.split(f.axes[0], &r.scratch)
			clear(m.side)
			f.addSums(m.side, ch.system, m)
			copy(m.z, m.side)
		}
		for i := range ch.modes {
			if mode := &ch.modes[i]; mode.count > 0 {
				y := math.Abs(mode.sum(m.z)) / math.Sqrt(mode.count)
				work := float64(y * spread)
				h[i].add(y, t.weight(v, -work), t.weight(v, work))
			}
		}
	})
	drive := theory.Finite(r.rates(r.moments()[1]).Drive)
	for i := range histograms {
		row.Relation, row.Mode, row.Eps, row.TTheory = model.MagnetisationRelation, i, r.eps(&ch.modes[i]), drive
		if ch.modes[i].count == 0 {
			row.TTheory = math.NaN()
		}
		if !(drive > 0) { // nothing moves
			histograms[i] = histogram{}
		}
		histograms[i].report(&r.result, row, reading{width: spread / t.lambda * r.unit})
	}
	return budget
}

// weight gives W exp(v) for a tilted move to whose λ δH a field adds extra.
func (t *tilt) weight(v, extra float64) float64 {
	if v+extra <= 0 {
		return fmath.Exp(v)
	}
	return fmath.Exp(-extra - float64(t.decay*(v+extra)))
}
