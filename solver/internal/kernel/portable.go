package kernel

import (
	"math"
	"math/bits"
)

// partial holds the partial sums of the lanes.
type partial [Width]float64

func (p *partial) total() float64 {
	return ((p[0] + p[4]) + (p[2] + p[6])) + ((p[1] + p[5]) + (p[3] + p[7]))
}

// Xoshiro is the state of a xoshiro256++ generator (Blackman and Vigna).
type Xoshiro struct{ A, B, C, D uint64 }

// Next gives the generator's output and its next state.
func (x Xoshiro) Next() (uint64, Xoshiro) {
	c, d := x.C^x.A, x.D^x.B
	return bits.RotateLeft64(x.A+x.D, 23) + x.A, Xoshiro{x.A ^ d, x.B ^ c, c ^ x.B<<17, bits.RotateLeft64(d, 45)}
}

// Signed turns the top 51 bits of r into a uniform variate on (−1, 1) that is symmetric and never 0.
func Signed(r uint64) float64 { return math.Float64frombits(r>>12|0x4000000000000001) - 3 }

// Unit turns the top 51 bits of r into a uniform variate on (0, 1).
func Unit(r uint64) float64 { return math.Float64frombits(r>>12|0x3ff0000000000001) - 1 }

// Lane gives generator j.
func Lane(l *Lanes, j int) Xoshiro { return Xoshiro{l[0][j], l[1][j], l[2][j], l[3][j]} }

// SetLane replaces generator j.
func SetLane(l *Lanes, j int, x Xoshiro) { l[0][j], l[1][j], l[2][j], l[3][j] = x.A, x.B, x.C, x.D }

func layersGo(dst []float64, l *Lanes, widths *[Layers]float64, m *Marks) int {
	var masks [Chunk / Width]uint8
	for j := range Width {
		x := Lane(l, j)
		for i := uint(j); i < uint(len(dst)); i += Width {
			var r uint64
			r, x = x.Next()
			width := widths[r%Layers]
			dst[i] = Signed(r) * width
			if width == 0 {
				masks[i/Width] |= 1 << j
			}
		}
		SetLane(l, j, x)
	}
	return list(m, masks[:len(dst)/Width])
}

func cubesGo(z, d, w []float64, l *Lanes, m *Marks) int {
	var masks [Chunk / Width]uint8
	for j := range Width {
		x := Lane(l, j)
		for i := j; i < len(z); i += Width {
			var r uint64
			r, x = x.Next()
			if value, sure := Cube(z[i], d[i], w[i], Unit(r)); sure {
				z[i] = value
			} else {
				masks[i/Width] |= 1 << j
			}
		}
		SetLane(l, j, x)
	}
	return list(m, masks[:len(z)/Width])
}

func list(m *Marks, masks []uint8) (n int) {
	for block, mask := range masks {
		if mask != 0 {
			m[n] = Mark(block<<8) | Mark(mask)
			n++
		}
	}
	return n
}

// Cube gives 2d(1+x)³ for x = zw, and whether u·min(1, 1+x) > ¾dx⁴: the proposal and squeeze of a χ² variate.
func Cube(z, d, w, u float64) (value float64, sure bool) {
	x := float64(z * w)
	v, x2 := 1+x, x*x
	return float64(((d + d) * v) * (v * v)), u*min(1, v) > (0.75*d)*(x2*x2)
}

func changeTerm(c, y, z float64) float64 { return float64((c * z) * (y + float64(0.5*z))) }

func changeGo(c, y, z []float64) float64 {
	y, z = y[:len(c)], z[:len(c)]
	var sum partial
	for i := range c {
		sum[i%Width] += changeTerm(c[i], y[i], z[i])
	}
	return sum.total()
}

func dotGo(a, b []float64) float64 {
	b = b[:len(a)]
	var sum partial
	for i := range a {
		sum[i%Width] += float64(a[i] * b[i])
	}
	return sum.total()
}

func addGo(y, z []float64) {
	z = z[:len(y)]
	for i := range y {
		y[i] += z[i]
	}
}

func projectTerms(y, z, h, s float64) (gz, hgz, hzz float64) {
	hz := h * z
	gz = float64((s * y) * hz)
	return gz, float64(h * gz), float64(hz * z)
}

func projectGo(y, z, h, s []float64) (gz, hgz, hzz float64) {
	z, h, s = z[:len(y)], h[:len(y)], s[:len(y)]
	var sums [3]partial
	for i := range y {
		t0, t1, t2 := projectTerms(y[i], z[i], h[i], s[i])
		sums[0][i%Width] += t0
		sums[1][i%Width] += t1
		sums[2][i%Width] += t2
	}
	return sums[0].total(), sums[1].total(), sums[2].total()
}

func stepGo(y, z, h, s []float64, tau float64) {
	z, h, s = z[:len(y)], h[:len(y)], s[:len(y)]
	for i := range y {
		hy := float64(h[i] * y[i])
		z[i] = float64(s[i]*(z[i]+float64(tau*(hy*s[i])))) - hy
	}
}

func foldGo(y, side []float64) {
	side = side[:len(y)]
	for i := range y {
		y[i] = math.Sqrt(float64(y[i]*y[i]) + side[i])
	}
}

func scaleGo(side, s []float64) {
	s = s[:len(side)]
	for i := range side {
		side[i] *= s[i] * s[i]
	}
}

func momentTerms(y, h, s, a float64) (aa, bb, gg, hgg, hhgg float64) {
	ay, hy := a*y, h*y
	g := hy * s
	hg := h * g
	return float64(ay * ay), float64(hy * hy), float64(g * g), float64(hg * g), float64(hg * hg)
}

func momentsGo(y, h, s, a []float64) (aa, bb, gg, hgg, hhgg float64) {
	h, s, a = h[:len(y)], s[:len(y)], a[:len(y)]
	var sums [5]partial
	for i := range y {
		t0, t1, t2, t3, t4 := momentTerms(y[i], h[i], s[i], a[i])
		sums[0][i%Width] += t0
		sums[1][i%Width] += t1
		sums[2][i%Width] += t2
		sums[3][i%Width] += t3
		sums[4][i%Width] += t4
	}
	return sums[0].total(), sums[1].total(), sums[2].total(), sums[3].total(), sums[4].total()
}
