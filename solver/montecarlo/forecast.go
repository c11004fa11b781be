package montecarlo

import (
	"math"

	"quench/solver/disorder"
	"quench/solver/fmath"
	"quench/solver/internal/theory"
	"quench/solver/model"
)

// class stands for the oscillators of similar ε.
type class struct{ eps, weight, temperature float64 }

// maxClasses bounds the classes of a forecast.
const maxClasses = 9

// classesOf reduces the disorder to a few classes with the same mean, keeping its softest and stiffest parts.
// counts is nil for a continuous family.
func classesOf(g *disorder.Distribution, counts []int64, size int64) []class {
	classes := make([]class, 0, maxClasses)
	if counts == nil {
		edges, rest := [maxClasses + 1]float64{0, 0.003, 0.02, 0.1, 0.3, 0.6, 0.85, 0.96, 0.995, 1}, g.Mean()
		for i := range maxClasses {
			c := class{eps: g.Quantile((edges[i] + edges[i+1]) / 2), weight: edges[i+1] - edges[i]}
			if i == maxClasses-1 { // a long tail holds much of the mean
				c.eps = max(c.eps, rest/c.weight)
			}
			classes, rest = append(classes, c), rest-float64(c.eps*c.weight)
		}
		return classes
	}
	eps, _ := g.Modes()
	ratio, top := max(3, fmath.Pow(eps[len(eps)-1]/eps[0], 1.0/(maxClasses-1))), 0.0
	for i, n := range counts {
		if eps[i] > top {
			classes, top = append(classes, class{}), eps[i]*ratio
		}
		c, weight := &classes[len(classes)-1], float64(n)/float64(size)
		c.weight += weight
		c.eps += float64((eps[i] - c.eps) * (weight / c.weight))
	}
	return classes
}

// forecast follows the hierarchy of a few classes in some tens of coarse steps of the clock u, to predict how many
// moves are accepted. A finite N changes little in that path, but much in the time that it takes.
type forecast struct {
	bath    theory.Bath
	size    float64
	classes []class
	// drawn says that each replica draws its own ε.
	drawn bool
}

// newForecast begins at the start of a region whose ε are multiplied by scale.
func newForecast(p *model.Point, classes []class, drawn bool, scale float64) forecast {
	f := forecast{bath: bathOf(*p, 0), size: float64(p.Size), classes: make([]class, len(classes)), drawn: drawn}
	for i, c := range classes {
		c.eps = float64(c.eps * scale)
		c.temperature = p.Start.Temperature + float64(p.Stiffness*c.eps*p.Start.Amplitude*p.Start.Amplitude)
		f.classes[i] = c
		f.bath.EpsMean += float64(c.weight * c.eps)
	}
	return f
}

// theta gives Θ, and the mean distance of the classes from the bath, weighted in the same way.
func (f *forecast) theta() (theta, distance float64) {
	for _, c := range f.classes {
		share := c.weight * c.eps / f.bath.EpsMean
		theta += float64(share * c.temperature)
		distance += float64(share * math.Abs(c.temperature-f.bath.Temperature))
	}
	return theta, distance
}

// pace is how a forecast moves at one Θ.
type pace struct {
	theta, drive float64
	// barrier is the exponent of the acceptance at N = ∞, and logClock the logarithm of du/dt at the forecast's N.
	barrier, logClock float64
}

// paceAt corrects the rates of N = ∞ for the size. The acceptance exp(−barrier) becomes Π (1 + x)^(−1/2) over the
// oscillators, with Σ x/2 = barrier and x ∝ ε. In equilibrium that is the saddle point of the exact acceptance, which
// for equal ε is 2 P(t_N > Δ √(Kε/T) / 2): a power of T in a small system.
func (f *forecast) paceAt(theta float64) pace {
	drive, factor, exponent := f.bath.Factors(theta)
	barrier := min(-exponent, 1e200)
	var logRoot, lost, bend float64
	for _, c := range f.classes {
		x := float64(2 * barrier / f.size * (c.eps / f.bath.EpsMean))
		bend += float64(c.weight * x / (1 + x))
		if f.drawn {
			root := math.Sqrt(1 + x)
			lost += float64(c.weight * (x / root / (1 + root)))
		} else {
			logRoot -= float64(0.5 * c.weight * fmath.Log1p(x))
		}
	}
	if f.drawn { // a replica that draws soft values moves far more, and so the mean over draws counts
		logRoot = fmath.Log1p(-min(lost, 1-1e-15))
	}
	prefactor := fmath.Erfcx(math.Sqrt(f.size*bend/2)) / fmath.Erfcx(math.Sqrt(barrier))
	return pace{theta, drive, barrier, float64(f.size*logRoot) + fmath.Log(factor) + fmath.Log(prefactor)}
}

// acceptedPerClock gives the moves accepted for each oscillator in a unit of u, which is D/KΔ².
func (f *forecast) acceptedPerClock(drive float64) float64 {
	return drive / (f.bath.Stiffness * f.bath.Delta * f.bath.Delta)
}

// solveStep gives Θ and D after an implicit Euler step of the given length in u, with Θ − D linear in Θ.
func (f *forecast) solveStep(from pace, length float64) (theta, drive float64) {
	// pull = (Θ − D)/(Θ − T) tends to 2Θ/a in the cold. Rounding hides it there, and at Θ = T.
	gap := from.theta - f.bath.Temperature
	pull := 1 / (1 + f.bath.MoveEnergy()/(2*from.theta))
	if lag := from.theta - from.drive; math.Abs(lag) > 1e-9*from.theta {
		pull = min(lag/gap, 1)
	}
	slope := pull
	if gap > 0 {
		slope += float64(pull * (1 - pull) * gap / from.theta)
	}
	offset := float64(slope*from.theta) - float64(pull*gap)
	var kept, keptShare, drivenShare float64
	for _, c := range f.classes {
		share := float64(c.weight * c.eps / f.bath.EpsMean / (1 + float64(c.eps*length)))
		kept += float64(share * c.temperature)
		keptShare += share
		drivenShare += float64(share * c.eps * length)
	}
	theta = (kept + float64(drivenShare*offset)) / (keptShare + float64(drivenShare*slope))
	return theta, float64((1-slope)*theta) + offset
}

// relax takes the classes through a part of a step that solveStep has solved.
func (f *forecast) relax(drive, length, part float64) {
	for i := range f.classes {
		c := &f.classes[i]
		x := float64(c.eps * length)
		c.temperature = (float64(c.temperature*(1+float64((1-part)*x))) + float64(part*x*drive)) / (1 + x)
	}
}

// hold runs for a time at a temperature. It reports each step's time and accepted moves per oscillator.
func (f *forecast) hold(temperature, duration float64, report func(time, accepted float64)) {
	const (
		maxSteps = 120
		// stride is the relative change of Θ that a step aims for.
		stride = 0.35
	)
	f.bath.Temperature = temperature
	theta, distance := f.theta()
	if distance > 0 {
		now, length := f.paceAt(theta), 0.3/f.classes[len(f.classes)-1].eps
		for i := 0; i < maxSteps && duration > 0 && distance*(1+now.barrier) > 0.2*temperature; i++ {
			theta, drive := f.solveStep(now, length)
			next := f.paceAt(theta)
			time, part := stepTime(now.logClock, next.logClock, length, duration)
			f.relax(drive, length, part)
			report(time, float64(part*length*f.acceptedPerClock(now.drive+float64(part*(next.drive-now.drive)/2))))
			change := math.Abs(next.theta-now.theta) / max(next.theta, now.theta, temperature/2)
			now, length, duration = next, length*min(max(stride/change, 0.3), 4), duration-time
			_, distance = f.theta()
		}
	}
	if duration > 0 {
		var accepted float64
		if temperature > 0 {
			accepted = float64(duration * min(fmath.Exp(f.paceAt(temperature).logClock)*f.acceptedPerClock(temperature), 1))
		}
		report(duration, accepted)
	}
}

// stepTime gives the time that a step takes, if the clock changes exponentially between its two ends. If that is
// above the limit, it gives the limit and the part of the step that is made by then.
func stepTime(logClock, nextLogClock, length, limit float64) (time, part float64) {
	slowing := logClock - nextLogClock
	if math.Abs(slowing) < 1e-6 {
		slowing = 1e-6
	}
	// reach is the part that would be made at the first pace.
	reach := float64(limit / length * fmath.Exp(logClock))
	whole := fmath.Expm1(slowing) / slowing
	if reach > whole {
		return float64(limit * (whole / reach)), 1
	}
	return limit, min(fmath.Log1p(max(reach*slowing, -1))/slowing, 1)
}

// run goes through a stage. A ramp is a staircase whose steps are shortest at the hot end, where most moves are made.
func (f *forecast) run(stage model.Stage, report func(time, accepted float64)) {
	if !stage.Ramp() {
		f.hold(stage.From, stage.Duration, report)
		return
	}
	edges := [...]float64{0, 0.015, 0.06, 0.15, 0.3, 0.55, 1}
	for i := range len(edges) - 1 {
		from, to := edges[i], edges[i+1]
		if stage.To > stage.From {
			from, to = 1-edges[len(edges)-1-i], 1-edges[len(edges)-2-i]
		}
		f.hold(stage.Bath(float64((from+to)/2)), float64((to-from)*stage.Duration), report)
	}
}
