package lanes

import (
	"quench/solver/fmath"
	"quench/solver/internal/exp2"
	"quench/solver/internal/kernel"
)

// Every kernel works on the lanes of its mask `on`, and a mask that it returns is a part of that one. Generators and
// what a kernel "updates" keep their other lanes. What it "sets" may lose them.
// The slices of a call are not empty, and none is shorter than the first.

// avx512 chooses the instruction set, at the top of each kernel.
var avx512 = set() == "avx512"

func set() string {
	name, _ := kernel.SIMD()
	return name
}

// Available reports whether the kernels may be called.
func Available() bool { return avx512 || set() == "avx2" }

// Uniforms sets dst to kernel.Unit of fresh outputs.
func Uniforms(dst *Column, state *Generators, on Mask)

// Ziggurat is kernel.Ziggurat. It returns the lanes of zero width.
func Ziggurat(dst *Column, state *Generators, widths *[kernel.Layers]float64, on Mask) Mask

// Cubes is kernel.Cubes. It returns the lanes that are not sure.
func Cubes(z *Column, state *Generators, d, w float64, on Mask) Mask

// Exponentials, Normals and ChiSquares take the fast path of the methods of rng.Stream, for fewer than kernel.Width
// values. They return the lanes that must leave it, whose generators they do not advance.

// Exponentials sets dst as Stream.Exponential does.
func Exponentials(dst *Column, state *Generators, widths *[kernel.Layers]float64, on Mask) Mask

// Normals sets dst as Stream.Normals does.
func Normals(dst []Column, state *Generators, widths *[kernel.Layers]float64, on Mask) Mask

// ChiSquares sets dst as Stream.ChiSquares does.
func ChiSquares(dst []Column, d, w []float64, state *Generators, widths *[kernel.Layers]float64, on Mask) Mask

// Tally updates counts by adding 1.
func Tally(counts *Column, on Mask)

// Below returns the lanes where a < b.
func Below(a, b *Column, on Mask) Mask

// Exp sets dst, which is not x, to fmath.Exp(x).
func Exp(dst, x *Column, on Mask) {
	for lane := range (on &^ exp(dst, x, &exp2.Table, on)).Each {
		dst[lane] = fmath.Exp(x[lane])
	}
}

// exp returns the lanes that it has done, which are those far from overflow and underflow.
func exp(dst, x *Column, table *[64][2]float64, on Mask) Mask

// Change sets dst to kernel.Change.
func Change(dst *Column, c, y, z []Column, on Mask)

// Dot sets dst to kernel.Dot.
func Dot(dst *Column, a, b []Column, on Mask)

// Add updates y as kernel.Add does.
func Add(y, z []Column, on Mask)

// Fold updates y as kernel.Fold does.
func Fold(y, side []Column, on Mask)

// Scale updates side as kernel.Scale does.
func Scale(side, s []Column, on Mask)

// Step updates z as kernel.Step does.
func Step(y, z, h, s []Column, tau *Column, on Mask)

// Project sets GZ, HGZ and HZZ to kernel.Project.
func Project(e *Chains, y, z, h, s []Column, on Mask)

// Moments sets AA, BB, GG, HGG and HHGG to kernel.Moments.
func Moments(e *Chains, y, h, s, a []Column, on Mask)

// Aim follows Project. It sets V, and the chance of a tilted move: tilt.project and tilt.chance.
func Aim(e *Chains, on Mask)

// Solve follows Aim. It draws v from Exponential and Uniform, and updates the chance and Shift: envelope.solve.
func Solve(e *Chains, on Mask)

// Accepts returns the lanes where Uniform is below the chance.
func Accepts(e *Chains, on Mask) Mask

// Measure follows Moments. It sets LogZ and Drop, and returns the lanes that are tuned: tilt.measure and tilt.tuned.
func Measure(e *Chains, on Mask) Mask

// Fit is envelope.fit, given Power = exp(LogZ). It returns the lanes that do not use the tilted proposal as it is.
func Fit(e *Chains, on Mask) Mask

// Wait updates Next, as chain.wait does for a chain that skips.
func Wait(e *Chains, on Mask)

// Ramp sets Bath and Thinning: ramp.bath, and the start of chain.tryCandidate.
func Ramp(e *Chains, on Mask)

// Downhill adds ½ Side to Change, and returns the lanes where that is negative.
func Downhill(e *Chains, on Mask) Mask

// Affords returns the lanes where Change < Bath·Exponential.
func Affords(e *Chains, on Mask) Mask

// Reach is the first loop of frame.turn. Its length is that of side.
func Reach(along, across, length, y, z, side []Column, on Mask)

// Split is the loop of frame.split.
func Split(toward, across, rest []Column, on Mask)

// AddSums updates sums as frame.addSums does, given the roots of the groups' sizes.
func AddSums(sums, roots, z, toward, cos, sin []Column, on Mask)

// Turn updates cos, sin, along and length as the last loop of frame.turn does.
func Turn(cos, sin, along, across, length, toward []Column, on Mask)
