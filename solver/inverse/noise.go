package inverse

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// trend gives the closest sequence to the knots that never rises and is not negative, by pooling neighbours.
// It says how large the signal is without following the noise, which would favour the values that fell low.
func trend(all []knot) []float64 {
	var pools []knot
	var sizes []int
	for _, k := range all {
		size := 1
		for n := len(pools) - 1; n >= 0 && pools[n].y < k.y; n-- {
			k.absorb(pools[n])
			size += sizes[n]
			pools, sizes = pools[:n], sizes[:n]
		}
		pools, sizes = append(pools, k), append(sizes, size)
	}
	var levels []float64
	for i, pool := range pools {
		levels = append(levels, slices.Repeat([]float64{max(pool.y, 0)}, sizes[i])...)
	}
	return levels
}

// roughLevels gives the size of the signal before any fit. A loss has no trend, so a complex kind gets medians.
func (p *problem) roughLevels() (levels []float64) {
	if !p.kind.Complex() {
		return trend(p.knots)
	}
	sizes := make([]float64, len(p.knots))
	for i, k := range p.knots {
		sizes[i] = math.Abs(k.y)
	}
	for _, part := range parts(p.knots, sizes) {
		levels = append(levels, runningMedian(part)...)
	}
	least := 1.0
	for _, level := range levels {
		if level > leastFloor {
			least = min(least, level)
		}
	}
	for i := range levels {
		levels[i] = max(levels[i], least)
	}
	return levels
}

// withLeak adds to each level a share of the other part's at that frequency, as an error in the phase does.
func (p *problem) withLeak(levels []float64, leak float64) (mixed []float64) {
	knots, own := parts(p.knots, p.knots), parts(p.knots, levels)
	for part := range knots {
		others := knots[1-part]
		for i, k := range knots[part] {
			other := 0.0
			if len(others) > 0 {
				other = own[1-part][sort.Search(len(others)-1, func(j int) bool { return others[j].x >= k.x })]
			}
			mixed = append(mixed, math.Hypot(own[part][i], leak*other))
		}
	}
	return mixed
}

// weigh sets the weights for noise ∝ sqrt(level² + floor²).
func (p *problem) weigh(floor float64) {
	p.weights, p.normal = make([]float64, len(p.knots)), nil
	for i, k := range p.knots {
		p.weights[i] = math.Sqrt(k.mass) / math.Hypot(p.levels[i]/floor, 1) / min(floor, 1)
	}
}

// chooseWeights sets the weights, and gives their floor.
func (p *problem) chooseWeights(weighting Weighting) (floor float64) {
	own, leak := p.levels, 0.0
	switch weighting {
	case Absolute, ByErrors:
		floor = math.Inf(1)
	case Relative:
		floor = leastFloor
	case Mixed:
		floor, leak = p.likeliestNoise()
	}
	p.weigh(floor)
	if p.kind.Complex() && weighting == Mixed && !math.IsInf(floor, 0) {
		// Weights that follow the noisy values would pull the fit low, so they follow a first fit instead.
		fitted := p.fitted(p.solve(p.everything(), 0, nil).amplitudes)
		for i, level := range own {
			fitted[i] = min(max(fitted[i], level/1.5), level*1.5)
		}
		p.levels = p.withLeak(fitted, leak)
		p.weigh(floor)
	}
	return floor
}

// signal is the square of the largest weighted value.
func (p *problem) signal() float64 {
	largest := 0.0
	for i, level := range p.levels {
		largest = max(largest, p.weights[i]*level)
	}
	return largest * largest
}

// freedom is the number of residuals that an unsmoothed fit leaves free.
func (p *problem) freedom(t trial) float64 {
	n := len(p.knots)
	return float64(max(n-t.used(), n/4, 1))
}

// showsNoise reports whether a fit leaves enough residuals free to tell how large the noise is.
func (p *problem) showsNoise(t trial) bool { return len(p.knots)-t.used() >= max(5, len(p.knots)/10) }

// variance estimates the noise of a weighted residual from an unsmoothed fit.
func (p *problem) variance(t trial) float64 {
	return max(t.misfit/p.freedom(t), leastNoise*leastNoise*p.signal())
}

// earlyVariance is the variance, or that of the first knots in time if they are noisier, as a correlator's are.
func (p *problem) earlyVariance(t trial) float64 {
	if !p.kind.InTime() {
		return p.variance(t)
	}
	early := p.residuals(t.amplitudes)[:min(16, len(p.knots))]
	return max(p.variance(t), floats.Dot(early, early)/float64(len(early)))
}

// likeliestNoise gives the floor, and the leak between a complex kind's parts, under which the best fit's residuals are
// likeliest as normal noise. It leaves the levels set for them.
func (p *problem) likeliestNoise() (floor, leak float64) {
	floor, best := p.likeliestFloor()
	if p.knots[0].loss == p.knots[len(p.knots)-1].loss {
		return floor, 0
	}
	own := p.levels
	for _, tried := range []float64{0.03, 1} {
		p.levels = p.withLeak(own, tried)
		if itsFloor, score := p.likeliestFloor(); score-2 > best {
			floor, leak, best = itsFloor, tried, score-2
		}
	}
	p.levels = p.withLeak(own, leak)
	return floor, leak
}

// likeliestFloor tries floors from none (absolute residuals) down to the smallest signal (relative ones), and gives
// the best with its log-likelihood.
func (p *problem) likeliestFloor() (best, bestScore float64) {
	const tries = 10
	lowest := p.lowestLevel()
	p.weigh(math.Inf(1))
	t := p.widest(math.Inf(1))
	score := func(floor float64) float64 {
		p.weigh(floor)
		if t.background && p.kind == Intensity {
			p.expandAbove(p.levels[len(p.levels)-1])
		}
		t = p.solve(t.support, 0, t.amplitudes)
		logLikelihood, deviation := 0.0, math.Sqrt(p.variance(t))
		for i, w := range p.weights {
			if p.knots[i].y != 0 { // a tail that was rounded to 0 would pass for one without noise
				logLikelihood += math.Log(w / deviation)
			}
		}
		return logLikelihood
	}
	best, bestScore = math.Inf(1), score(math.Inf(1))
	for i := range tries {
		// The steps are shortest near the top, where most floors lie.
		floor := math.Pow(max(lowest/10, leastFloor), math.Pow(float64(i+1)/tries, 1.5))
		s := score(floor)
		if i < tries-1 {
			s -= 2 // a floor inside the data's range is one more parameter, and must earn its place
		}
		if s > bestScore {
			best, bestScore = floor, s
		}
	}
	return best, bestScore
}

// lowestLevel gives the smallest signal before the curve reaches 0 or falls faster than a steep power of x.
// No grid of rates follows an exponential's far tail in relative terms, and the attempt would spoil the rest.
func (p *problem) lowestLevel() float64 {
	const steepest = 5
	if p.kind.Complex() {
		return slices.Min(p.levels)
	}
	lowest, earlier := 1.0, 0
	for i, k := range p.knots {
		for earlier+1 < i && p.knots[earlier+1].x <= k.x/2 {
			earlier++
		}
		if ratio := p.knots[earlier].x / k.x; p.levels[i] == 0 || ratio <= 0.5 && p.levels[i] < p.levels[earlier]*math.Pow(ratio, steepest) {
			break
		}
		lowest = p.levels[i]
	}
	return lowest
}
