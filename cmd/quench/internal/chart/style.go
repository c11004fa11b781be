package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Style is the look of a series.
type Style struct {
	Colour color.RGBA
	Line   Line
	Symbol Symbol
}

// Line is a kind of line.
type Line int

// The lines. Halo is a wide pale one, which marks a stretch of another.
const (
	NoLine Line = iota
	Solid
	Thin
	Dashed
	Dotted
	Halo
)

// Symbol is the shape that marks a point.
type Symbol int

// The symbols. Symbols counts them.
const (
	NoSymbol Symbol = iota
	Circle
	Square
	Triangle
	Diamond
	Nabla
	Symbols = int(Nabla)
)

const symbolRadius = 2.9

// Ink and Grey are for what has no colour of its own.
var (
	Ink   = rgb(0x1a1a1a)
	Grey  = rgb(0x666666)
	paper = rgb(0xffffff)
)

func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

// Colour gives the i-th of n colours. A few are those of Okabe and Ito, which the colour-blind can tell apart.
// More run from dark blue to amber, rising in lightness, so that their order shows.
func Colour(i, n int) color.RGBA {
	if few := []uint32{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7}; n <= len(few) {
		return rgb(few[i])
	}
	ramp := []uint32{0x1b2a7b, 0x1f78b4, 0x8e44ad, 0xd6336c, 0xe8590c, 0xe9b000}
	at := float64(i) / float64(n-1) * float64(len(ramp)-1)
	below := min(int(at), len(ramp)-2)
	return mix(rgb(ramp[below]), rgb(ramp[below+1]), at-float64(below))
}

// Tint gives a colour at a share of its strength.
func Tint(c color.RGBA, strength float64) color.RGBA { return mix(paper, c, strength) }

func mix(a, b color.RGBA, share float64) color.RGBA {
	blend := func(x, y uint8) uint8 { return uint8(math.Round(float64(x)*(1-share) + float64(y)*share)) }
	return color.RGBA{blend(a.R, b.R), blend(a.G, b.G), blend(a.B, b.B), 0xff}
}

func (s Style) lineStyle() draw.LineStyle {
	switch s.Line {
	case Thin:
		return draw.LineStyle{Color: s.Colour, Width: 0.7}
	case Dashed:
		return draw.LineStyle{Color: s.Colour, Width: 1.1, Dashes: []vg.Length{5, 3}}
	case Dotted:
		return draw.LineStyle{Color: s.Colour, Width: 1.4, Dashes: []vg.Length{1.4, 2.2}}
	case Halo:
		return draw.LineStyle{Color: Tint(s.Colour, 0.25), Width: 9}
	}
	return draw.LineStyle{Color: s.Colour, Width: 1.6}
}

func (s Symbol) outline(centre vg.Point) (path vg.Path) {
	shape := map[Symbol]struct{ corners, turn, size float64 }{
		Circle: {4, 0, 1}, Square: {4, 0.125, 1.25}, Triangle: {3, 0.25, 1.3}, Diamond: {4, 0, 1.25}, Nabla: {3, 0.75, 1.3},
	}[s]
	spoke := func(i float64) vg.Point {
		sin, cos := math.Sincos(2 * math.Pi * (i/shape.corners + shape.turn))
		return vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(vg.Length(shape.size * symbolRadius))
	}
	path.Move(centre.Add(spoke(0)))
	for i := range int(shape.corners) {
		from, to := spoke(float64(i)), spoke(float64(i+1))
		if s == Circle {
			// The PDF canvas cannot join arcs into one path, so each quarter is a Bézier curve.
			const handle = 0.5523
			path.CubeTo(centre.Add(from).Add(to.Scale(handle)), centre.Add(to).Add(from.Scale(handle)), centre.Add(to))
		} else {
			path.Line(centre.Add(to))
		}
	}
	path.Close()
	return path
}

// paint draws open symbols, and their error bars over them so that short ones show.
func (s Style) paint(c vg.Canvas, symbols, bars vg.Path) {
	if len(symbols) == 0 {
		return
	}
	c.SetColor(paper)
	c.Fill(symbols)
	c.SetColor(s.Colour)
	c.SetLineDash(nil, 0)
	c.SetLineWidth(0.9)
	c.Stroke(append(symbols, bars...))
}

func (s Style) sampleWidth() vg.Length {
	switch {
	case s.Line != NoLine:
		return 20
	case s.Symbol != NoSymbol:
		return 8
	}
	return 0
}

// drawSample draws what stands for a style in a legend, to the right of a point.
func (s Style) drawSample(c vg.Canvas, left vg.Point) {
	if s.Line != NoLine {
		(&draw.Canvas{Canvas: c}).StrokeLine2(s.lineStyle(), left.X, left.Y, left.X+s.sampleWidth(), left.Y)
	}
	if s.Symbol != NoSymbol {
		s.paint(c, s.Symbol.outline(left.Add(vg.Point{X: s.sampleWidth() / 2})), nil)
	}
}
