package hierarchy

import (
	"math"
	"slices"

	"quench/solver/fmath"
	"quench/solver/internal/quad"
)

// collocation holds the equations of one panel of a ramp, at its nodes:
//
//	Θ_i = free_i + Σ_j kernel_ij (D_j − D_0)        τ_i = ∫₀^(x_i) slowness dx
//
// The time since the panel began is unit·τ, and slowness is dt/du over its value there.
type collocation struct {
	*ramp
	// temperature, drive and logClock are T, D and log du/dt where the panel begins.
	temperature, drive, logClock, unit float64
	kernel                             [quad.N]quad.Values
	free                               quad.Values

	theta, tau, rise, slowness quad.Values

	// The Jacobian's unknowns are the changes of Θ over scale, and then the changes of τ. rows holds its LU factors.
	scale    float64
	jacobian [2 * quad.N][2 * quad.N]float64
	rows     [2 * quad.N][]float64
	pivots   [2 * quad.N]int
}

// at returns D − D_0 and the slowness, for a Θ and a τ.
func (c *collocation) at(theta, tau float64) (rise, slowness float64) {
	drive, logClock := c.rates(theta, mad(c.slope, float64(c.unit*tau), c.temperature))
	return drive - c.drive, fmath.Exp(c.logClock - logClock)
}

// newton solves the equations from a guess at τ. Once it is close it keeps its Jacobian, which is most of the work.
func (c *collocation) newton(guess *quad.Values) (converged bool) {
	const n = quad.N
	c.theta, c.tau, c.slowness[0] = c.free, *guess, 1
	change := math.Inf(1)
	for range 16 {
		for j := 1; j < n; j++ {
			theta, tau := c.theta[j], c.tau[j]
			if !(theta > 0 && finite(theta) && tau > 0 && finite(tau)) {
				return false
			}
			c.rise[j], c.slowness[j] = c.at(theta, tau)
		}
		if change <= 1e-10 {
			return true
		}
		if change > 3e-3 {
			c.linearise()
		}
		var step [2 * n]float64
		mean := runningMean(&c.slowness)
		for i, x := range quad.Nodes {
			step[i] = ((c.free[i] - c.theta[i]) + quad.Dot(&c.kernel[i], &c.rise)) / c.scale
			step[n+i] = mad(x, mean[i], -c.tau[i])
		}
		substitute(c.rows[:], c.pivots[:], step[:])
		change = 0
		for j := 1; j < n; j++ {
			c.theta[j] = mad(c.scale, step[j], c.theta[j])
			c.tau[j] += step[n+j]
			change = max(change, math.Abs(step[j]), math.Abs(step[n+j])/10)
		}
	}
	return false
}

// linearise factorises the Jacobian at the present Θ and τ.
func (c *collocation) linearise() {
	const n = quad.N
	// These are the derivatives of D and of the slowness, by Θ and by τ.
	var driveByTheta, driveByTau, slowByTheta, slowByTau quad.Values
	for j := 1; j < n; j++ {
		h := float64(1e-8 * c.theta[j])
		rise, slowness := c.at(c.theta[j]+h, c.tau[j])
		driveByTheta[j], slowByTheta[j] = (rise-c.rise[j])/h, (slowness-c.slowness[j])/h
		rise, slowness = c.at(c.theta[j], c.tau[j]+1e-6)
		driveByTau[j], slowByTau[j] = (rise-c.rise[j])/1e-6, (slowness-c.slowness[j])/1e-6
	}
	c.scale = slices.Max(c.theta[:])
	for i, x := range quad.Nodes {
		ofTheta, ofTau := &c.jacobian[i], &c.jacobian[n+i]
		for j := range n {
			share := float64(x * restriction[i][j][0])
			ofTheta[j], ofTheta[n+j] = float64(-c.kernel[i][j]*driveByTheta[j]), -c.kernel[i][j]*driveByTau[j]/c.scale
			ofTau[j], ofTau[n+j] = float64(-share*slowByTheta[j]*c.scale), float64(-share*slowByTau[j])
		}
		ofTheta[i]++
		ofTau[n+i]++
		c.rows[i], c.rows[n+i] = ofTheta[:], ofTau[:]
	}
	factorise(c.rows[:], c.pivots[:])
}
