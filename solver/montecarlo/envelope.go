package montecarlo

import (
	"math"

	"quench/solver/fmath"
	"quench/solver/internal/kernel"
	"quench/solver/internal/rng"
)

// envelope bounds the density of accepted moves from above, by a measure that is easy to draw from.
//
// The tilted proposal is one such bound, but in a glass its v is spread far wider than the values that are accepted.
// So the component of z along g is instead solved for, to give a v drawn from those values. That works where v
// rises along g with a slope of at least leastSlope. The rare z where it does not are drawn by a second tilt.
type envelope struct {
	tilt
	// mass is the chance that a move is a candidate.
	mass float64
	// leastSlope is 0 if the tilted proposal is the better bound, and is used as it is.
	leastSlope float64
	// The slope has the mean norm = |g|, and leastSlope lies `sigmas` standard deviations below it.
	norm, sigmas float64
	// rareShare is the share of candidates drawn from the second tilt.
	rareShare float64
}

// move is a proposal: a normal for each entry and a χ² for each group.
type move struct{ z, side []float64 }

func newMove(s *system) move {
	room := make([]float64, len(s.c)+s.groups())
	return move{room[:len(s.c):len(s.c)], room[len(s.c):]}
}

func (m *move) draw(s *system, stream *rng.Stream) {
	stream.Normals(m.z)
	if len(m.side) > 0 {
		stream.ChiSquares(m.side, &s.sideways)
	}
}

// fit chooses the envelope for the state that the tilt last measured.
func (e *envelope) fit() {
	const (
		peak = 1 / (math.Sqrt2 * math.SqrtPi) // of the normal density
		// The second tilt has the mass exp(−sigmas²/2).
		far, farMass   = 4, 0.00033546262790251185
		near, nearMass = 2.75, 0.022794180883612344
	)
	e.mass, e.leastSlope, e.norm = fmath.Exp(e.logZ), 0, math.Sqrt(e.gg)
	spread, rare := math.Sqrt(e.hhgg/e.gg), farMass
	e.sigmas = far
	if e.norm < 12*spread {
		e.sigmas, rare = near, nearMass
	}
	slope := e.norm - float64(e.sigmas*spread)
	// The integral of tilt.chance over v is 1 + 1/decay.
	if share := (1+1/e.decay)*peak/slope + rare; slope > 0 && share < 1 {
		e.mass, e.leastSlope, e.rareShare = float64(e.mass*share), slope, rare/share
	}
}

// line describes v along g: when z moves by d g/|g|, v becomes v + slope·d + ½ (Σ h g²/Σ g²) d².
type line struct {
	v float64
	// gz and hgz are Σ g z and Σ h g z.
	gz, hgz float64
}

// project gives the line through a move.
func (t *tilt) project(y []float64, m *move) line {
	gz, hgz, hzz := kernel.Project(y, m.z, t.h, t.s)
	if len(m.side) > 0 {
		hzz += kernel.Dot(m.side, t.h)
	}
	return line{float64(0.5*hzz) - t.drop + gz, gz, hgz}
}

// candidate draws from the envelope into m. It gives the chance of acceptance, and the multiple of g that is yet
// to be added to z.
func (e *envelope) candidate(y []float64, m *move, stream *rng.Stream) (chance, shift float64) {
	m.draw(e.system, stream)
	l := e.project(y, m)
	if e.leastSlope == 0 {
		return e.chance(l.v), 0
	}
	if stream.Uniform() < e.rareShare {
		return e.rare(y, m, l), 0
	}
	v := -stream.Exponential()
	if !math.IsInf(e.decay, 1) && stream.Uniform()*(1+e.decay) < 1 {
		v /= -e.decay
	}
	return e.solve(l, v)
}

// solve moves along the line to the given v. The chance is the density of v there, over its bound.
func (e *envelope) solve(l line, v float64) (chance, shift float64) {
	slope, bend := e.norm+l.hgz/e.norm, e.hgg/e.gg
	there := math.Sqrt(float64(slope*slope) + float64(2*bend*(v-l.v)))
	if !(there >= e.leastSlope) {
		return 0, 0
	}
	distance := 2 * (v - l.v) / (slope + there)
	if slope < 0 {
		distance = (there - slope) / bend
	}
	along := l.gz/e.norm + distance
	exponent := float64(-0.5 * along * along)
	if v > 0 {
		exponent -= float64(e.thinning * v)
	}
	return fmath.Exp(exponent) * e.leastSlope / there, distance / e.norm
}

// rare shifts z so that its mean slope is leastSlope, and gives the chance of accepting it as a move of lower slope.
func (e *envelope) rare(y []float64, m *move, l line) float64 {
	length := math.Sqrt(e.hhgg)
	if l.hgz >= 0 {
		return 0
	}
	for i, h := range e.h {
		m.z[i] -= float64(e.sigmas / length * (h * (h * y[i] * e.s[i])))
	}
	return fmath.Exp(e.sigmas*l.hgz/length) * e.chance(e.project(y, m).v)
}

// displace turns the variates of a tilted move into its displacement and the squared length of its sideways parts.
func (t *tilt) displace(y []float64, m *move, shift float64) {
	kernel.Step(y, m.z, t.h, t.s, shift)
	if len(m.side) > 0 {
		kernel.Scale(m.side, t.s)
	}
}
