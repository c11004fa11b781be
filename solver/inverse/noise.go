package inverse

import "math"

// weigh sets the weights for noise ∝ sqrt(signal² + floor²).
func (p *problem) weigh(floor float64) {
	p.weights, p.normal = make([]float64, len(p.knots)), nil
	for i, k := range p.knots {
		p.weights[i] = math.Sqrt(k.mass) / math.Hypot(p.trend[i]/floor, 1) / min(floor, 1)
	}
}

// signal is the square of the largest weighted value.
func (p *problem) signal() float64 {
	largest := 0.0
	for i, level := range p.trend {
		largest = max(largest, p.weights[i]*level)
	}
	return largest * largest
}

// variance estimates the noise of a weighted residual from an unsmoothed fit.
func (p *problem) variance(t trial) float64 {
	n := len(p.knots)
	return max(t.misfit/float64(max(n-t.used(), n/4, 1)), leastNoise*leastNoise*p.signal())
}

// likeliestFloor tries floors from none (absolute residuals) down to the smallest signal (relative ones), and keeps
// the one under which the best fit's residuals are likeliest as normal noise.
func (p *problem) likeliestFloor() float64 {
	const tries = 10
	lowest := p.lowestLevel()
	score := func(floor float64) float64 {
		p.weigh(floor)
		logLikelihood := -float64(len(p.knots)) / 2 * math.Log(p.variance(p.solve(p.everything(), 0, nil)))
		for _, w := range p.weights {
			logLikelihood += math.Log(w)
		}
		return logLikelihood
	}
	best, bestScore := math.Inf(1), score(math.Inf(1))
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
	return best
}

// lowestLevel gives the smallest signal before the curve reaches 0 or falls faster than a steep power of x.
// No grid of rates follows an exponential's far tail in relative terms, and the attempt would spoil the rest.
func (p *problem) lowestLevel() float64 {
	const steepest = 5
	lowest, earlier := 1.0, 0
	for i, k := range p.knots {
		for earlier+1 < i && p.knots[earlier+1].x <= k.x/2 {
			earlier++
		}
		if ratio := p.knots[earlier].x / k.x; p.trend[i] == 0 || ratio <= 0.5 && p.trend[i] < p.trend[earlier]*math.Pow(ratio, steepest) {
			break
		}
		lowest = p.trend[i]
	}
	return lowest
}
