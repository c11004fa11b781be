package rng

import (
	"math"
	"math/bits"

	"quench/solver/fmath"
	"quench/solver/internal/kernel"
)

// Normal variates come from a ziggurat whose layers lie wholly under f(x) = exp(−x²/2), after McFarland. Each layer
// holds 1/1024 of the area, so a uniform point of a uniform layer needs no test. The few layers that do not fit
// have zero width, and stand for what is left: the wedges beside the layers, the cap above them, and the tail.
var widths, leftover = buildZiggurat()

// wedge is the part of a box that lies under f, which runs from the box's top left corner to its bottom right.
type wedge struct {
	left, width, bottom, height float64
	// margin bounds the distance of f from the diagonal, in units of the height.
	margin float64
}

// remainder is an envelope of what the layers leave. Piece 0 is the tail, and the others are wedges.
type remainder struct {
	wedges []wedge
	// upTo holds the cumulative shares of the pieces, and guide[i] the first piece with upTo > i/len(guide).
	upTo  []float64
	guide [4096]uint16
}

func density(x float64) float64 { return fmath.Exp(-0.5 * x * x) }

// layerWidth solves x (f(x) − bottom) = area for its larger root by Newton's method, starting below the layer's
// neighbour of width x. It gives 0 if no such layer fits.
func layerWidth(x, bottom float64) float64 {
	const area = math.Sqrt2 * math.SqrtPi / 2 / kernel.Layers
	for range 100 {
		f := density(x)
		slope := float64(f*(1-float64(x*x))) - bottom
		if x <= 0 || slope >= 0 {
			return 0
		}
		step := (float64(x*(f-bottom)) - area) / slope
		x -= step
		if math.Abs(step) < 1e-12 {
			return x
		}
	}
	return 0
}

func buildZiggurat() (*[kernel.Layers]float64, *remainder) {
	var layers [kernel.Layers]float64
	right := layerWidth(3.5, 0)
	layers[0] = right
	total := density(right) / right
	rest := &remainder{wedges: []wedge{{left: right}}, upTo: []float64{total}}
	for i := 1; right > 0; i++ {
		bottom := density(right)
		left := layerWidth(right, bottom)
		top := density(left)
		w := wedge{left: left, width: right - left, bottom: bottom, height: top - bottom}
		// A chord is within max|f″| width²/8 of its curve, and f″ = (x² − 1) f.
		w.margin = max(1, float64(right*right)-1) * top * w.width * w.width / 8 / w.height
		total += float64(w.width * w.height * (1 + w.margin) * (1 + w.margin) / 2)
		rest.wedges, rest.upTo = append(rest.wedges, w), append(rest.upTo, total)
		layers[i], right = left, left
	}
	for i := range rest.upTo {
		rest.upTo[i] /= total
	}
	piece := 0
	for i := range rest.guide {
		for rest.upTo[piece] <= float64(i)/float64(len(rest.guide)) {
			piece++
		}
		rest.guide[i] = uint16(piece)
	}
	return &layers, rest
}

// rest draws from what the layers leave, by rejection from its envelope.
func (s *Stream) rest() float64 {
	for {
		r := s.Uint64()
		piece, sign := leftover.guide[r>>52], 1-float64(int64(r&1)*2)
		for u := kernel.Unit(r); leftover.upTo[piece] <= u; {
			piece++
		}
		w := &leftover.wedges[piece]
		a, b := s.Uniform(), s.Uniform()
		if piece == 0 {
			// Beyond x₀, f(x₀ + x) = f(x₀) exp(−x₀x) f(x).
			if x := -fmath.Log(a) / w.left; b < density(x) {
				return float64(sign * (w.left + x))
			}
			continue
		}
		// A uniform point of the triangle under the diagonal raised by the margin.
		across, up := float64(min(a, b)*(1+w.margin)), float64(math.Abs(a-b)*(1+w.margin))
		x := w.left + float64(across*w.width)
		if across+up < 1-w.margin || w.bottom+float64(up*w.height) < density(x) {
			return float64(sign * x)
		}
	}
}

// Normal gives a standard normal variate.
func (s *Stream) Normal() float64 {
	if z := layered(s.Uint64()); z != 0 {
		return z
	}
	return s.rest()
}

// layered gives the normal variate of 64 random bits, or 0 if it must come from rest. The hot callers use it in place
// of Normal, which the compiler does not inline.
func layered(r uint64) float64 { return float64(kernel.Signed(r) * widths[r%kernel.Layers]) }

// Normals fills dst, whose length comes from kernel.Pad, with standard normal variates.
func (s *Stream) Normals(dst []float64) {
	if len(dst) < kernel.Width {
		for i := range dst {
			dst[i] = layered(s.Uint64())
			if dst[i] == 0 {
				dst[i] = s.rest()
			}
		}
		return
	}
	if !s.Wide {
		s.widen()
	}
	for len(dst) > 0 {
		chunk := dst[:min(len(dst), kernel.Chunk)]
		for _, mark := range kernel.Ziggurat(chunk, &s.Lanes, widths, &s.marks) {
			for ; mark&0xff != 0; mark &= mark - 1 {
				chunk[firstMarked(mark)] = s.rest()
			}
		}
		dst = dst[len(chunk):]
	}
}

func firstMarked(mark kernel.Mark) int { return int(mark>>8)*kernel.Width + bits.TrailingZeros16(mark) }
