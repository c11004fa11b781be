package hierarchy

import (
	"sort"

	"quench/solver/disorder"
	"quench/solver/fmath"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// unitOfWork is the CPU seconds in which the constants below are stated. BenchmarkCost checks them.
const unitOfWork = 0.7e-6

// size says how many oscillators a point's sums take.
type size struct {
	// The whole takes `nodes` oscillators, of which `driving` act on the rest, and the modes together take `parts`.
	modes, nodes, driving, parts float64
	// listed is false for a continuous g.
	listed bool
	bath   theory.Bath
}

func sizeOf(p model.Point, bins int) size {
	g, err := disorder.New(p.Disorder)
	if err != nil {
		return size{}
	}
	n := float64(g.Count())
	s := size{n, n, n, n, n > 0, theory.Bath{Stiffness: p.Stiffness, Delta: p.Delta, EpsMean: g.Mean()}}
	if shape := g.Shape(); shape != nil {
		// A wide density takes many cells, and a narrow one many halvings of a cell.
		width := shape.Quantile(1-1e-12) - shape.Quantile(1e-12)
		n = min(mad(14, width, 80), 500) + float64(60*min(max(-fmath.Log(width), 0), 70))
		s.modes, s.nodes, s.driving, s.parts = float64(bins), n, n, mad(20, float64(bins), n)
	}
	if p.Method == model.Adiabatic {
		s.driving = 1
	}
	return s
}

// logPace returns log ε̂u′, roughly the log of the rate at which the system relaxes, but no less than floor.
func (s size) logPace(theta, bath, floor float64) float64 {
	s.bath.Temperature = bath
	return max(s.bath.Rates(theta).LogClock+fmath.Log(s.bath.EpsMean), floor)
}

// follow guesses Θ at the end of a stage, and the e-folds by which the pace changes on the way.
func (s size) follow(theta float64, stage model.Stage) (end, folds float64) {
	logTime, hottest := fmath.Log1p(stage.Duration), max(stage.From, stage.To)
	floor := frozen - logTime
	first := s.logPace(theta, stage.From, floor)
	// Each accepted move brings a cold system about the energy a.
	s.bath.Temperature = hottest
	theta = max(theta, min(hottest, s.bath.MoveEnergy()*s.bath.Rates(theta).Acceptance*stage.Duration))
	fastest := s.logPace(theta, hottest, floor)
	if fastest+logTime > 0 {
		// The system moves. It follows the bath, but falls no lower than a glass of this age.
		theta = max(theta, hottest)
		fastest = s.logPace(theta, hottest, floor)
		theta = max(stage.To, min(theta, s.bath.MoveEnergy()/(4*max(logTime, 1))))
	}
	return theta, max(fastest-first, 0) + max(fastest-s.logPace(theta, stage.To, floor), 0)
}

// holdPanels estimates the panels that a fixed bath takes.
func holdPanels(temperature, time float64) float64 {
	if temperature > 0 {
		return mad(0.5, fmath.Log1p(time), 8)
	}
	return mad(0.25, fmath.Log1p(time), 8)
}

// trajectory estimates the work of solving the system in a fixed bath, for some time.
func (s size) trajectory(temperature, time float64) float64 {
	return float64(holdPanels(temperature, time) * mad(0.35, s.driving, 70))
}

// history estimates the work of solving the system up to t = 0, and Θ then.
func (s size) history(p model.Point) (work, theta float64) {
	theta = theory.StartTheta(p, s.bath.EpsMean)
	for _, stage := range p.History {
		var folds float64
		theta, folds = s.follow(theta, stage)
		if stage.Ramp() {
			work = mad(mad(1.5, folds, mad(0.5, fmath.Log1p(stage.Duration), 12)), mad(0.4, s.driving, 200), work)
		} else {
			work += s.trajectory(stage.From, stage.Duration)
		}
	}
	return work, theta
}

// regionsSeen estimates how many regions of a site are alive at some of the times up to until.
func regionsSeen(times []float64, until, lifetime float64) (count float64) {
	var before float64
	for _, t := range times {
		if t <= until {
			count, before = count+min((t-before)/lifetime, 1), t
		}
	}
	return count
}

// Cost estimates the CPU seconds that one replica takes to reach until.
func Cost(p model.Point, o model.Observe, until float64) float64 {
	s := sizeOf(p, o.Bins)
	if s.nodes == 0 {
		return unitOfWork
	}
	var times, waits, pairs, last float64
	for _, t := range o.Times {
		if t <= until {
			times, last = times+1, t
		}
	}
	for _, t := range o.WaitingTimes {
		if t <= until {
			waits, pairs, last = waits+1, mad(0.7, times, pairs), max(last, t)
		}
	}
	history, theta := s.history(p)
	work := history
	add := func(wanted bool, count, each float64) {
		if wanted {
			work = mad(count, each, work)
		}
	}
	if lifetime := p.Disorder.Lifetime; lifetime == 0 {
		work += s.trajectory(p.Temperature, last)
	} else {
		// Sites without a spread share one solution, but their oscillators follow it anew to each age.
		age := min(last, 2*lifetime)
		seen := 1 + regionsSeen(o.Times, until, lifetime) + regionsSeen(o.WaitingTimes, until, lifetime)
		each := s.trajectory(p.Temperature, age)
		switch lived := s.logPace(theta, p.Temperature, standstill) + fmath.Log1p(age); {
		case lived < frozen:
			each = mad(0.1, s.driving, 10)
		case lived < -2: // a region dies before it has relaxed
			each = mad(0.7, s.driving, 100)
		default: // about two panels for each e-fold of its age beyond the relaxation time
			each = min(each, mad(2*max(lived, 0), mad(0.35, s.driving, 70), mad(0.7, s.driving, 200)))
		}
		add(p.Disorder.Spread > 0, seen, each)
		add(p.Disorder.Spread == 0, seen, mad(0.03*s.driving, holdPanels(p.Temperature, age), 5))
	}
	state := mad(0.25, s.driving, mad(0.05, s.nodes, 8))
	add(true, float64(len(p.History)*(o.StepCount()+1)), state)
	add(o.Series, times, state+4)
	// The test oscillators that find the thresholds each go through the whole history.
	add(o.Series && p.Method == model.Hierarchy, times, float64(2*history/mad(0.4, s.driving, 200)))
	// Where g reaches 0 they go down to ε = 1/u, and in a warm bath u grows as t.
	add(o.Series && p.Method == model.Hierarchy && !s.listed && p.Temperature > 0, times, float64(1.5*fmath.Log1p(last)))
	add(o.Modes, times, mad(0.3, s.parts+s.modes, 8))
	add(o.TwoTime, pairs, mad(0.1, s.nodes, 2))
	add(o.TwoTimeModes, pairs, mad(0.15, s.parts+s.modes, 2))
	// Late in a warm bath, the correlation of a bin is a narrow peak at its soft edge, which takes many halvings.
	add(o.TwoTimeModes && !s.listed && p.Temperature > 0 && p.Disorder.Lifetime == 0, pairs, float64(25*s.modes))
	if len(o.Frequencies) > 0 {
		pieces := s.pieces(p, o, theta)
		each := float64(pieces * mad(1.5, float64(len(o.Frequencies)), 22))
		add(o.Spectra, max(waits, 1), mad(1.3*pieces, s.nodes, each))
		add(o.SpectraModes, max(waits, 1), mad(1.3*pieces, s.parts, float64(s.modes*each)))
	}
	return float64(unitOfWork * work)
}

// pieces estimates the pieces of a transform, from Θ at t = 0. There is about one for each e-fold of the lag, up to
// where the lowest frequency stops needing them or the correlation has died.
func (s size) pieces(p model.Point, o model.Observe, theta float64) float64 {
	longest := fmath.Log(horizon)
	if p.Disorder.Lifetime > 0 {
		longest = fmath.Log(750 * p.Disorder.Lifetime)
	}
	reach := min(fmath.Log(oscillating/o.Frequencies[0]), longest)
	slow, fast := s.logPace(theta, p.Temperature, standstill), s.logPace(p.Temperature, p.Temperature, standstill)
	if s.listed {
		reach = min(reach, 12-min(slow, fast))
	}
	pieces := max(reach, 5)
	if p.Disorder.Lifetime > 0 {
		pieces *= 2 // each takes two sums
	}
	if theta >= p.Temperature || slow < -longest {
		return pieces
	}
	// A cold system melts, and the waiting times before that take more for each e-fold by which its pace quickens.
	share := 1.0
	if waits := o.WaitingTimes; len(waits) > 0 {
		share = float64(sort.SearchFloat64s(waits, fmath.Exp(-slow))) / float64(len(waits))
	}
	return mad(5*share, max(fast-slow, 0), pieces)
}
