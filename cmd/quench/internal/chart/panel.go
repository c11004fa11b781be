package chart

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Point is a value with its standard error. NaN marks what is not known.
type Point struct{ X, Y, Err float64 }

func (p Point) defined() bool { return !math.IsNaN(p.X) && !math.IsNaN(p.Y) }

// Series is a run of points. Its errors show as bars on symbols, and as a band round a line without symbols.
// A line breaks at a point that has no place on the axes.
type Series struct {
	Points []Point
	Style  Style
	// Guide marks a series that does not widen the axes, and is clipped to them.
	Guide bool
}

// MostSymbols is the number of symbols that a series shows at most, so that they do not hide one another.
const MostSymbols = 30

func (p Panel) scales() (x, y scale) {
	var xs, ys, barEnds []float64
	for _, s := range p.Series {
		for _, point := range s.Points {
			if !s.Guide && point.defined() {
				xs = append(xs, point.X)
			}
		}
	}
	x = newScale(p.X, xs, nil)
	for _, s := range p.Series {
		for _, point := range s.Points {
			if !s.Guide && x.takes(point.X) {
				ys, barEnds = append(ys, point.Y), append(barEnds, point.Y-point.Err, point.Y+point.Err)
			}
		}
	}
	return x, newScale(p.Y, ys, barEnds)
}

// frame is a panel's place on a canvas.
type frame struct {
	draw.Canvas
	x, y scale
}

func (f frame) at(x, y float64) vg.Point { return vg.Point{X: f.X(f.x.place(x)), Y: f.Y(f.y.place(y))} }

func (p Panel) draw(c draw.Canvas) {
	f := frame{Canvas: c}
	f.x, f.y = p.scales()
	for _, s := range p.Series {
		if s.Style.Symbol == NoSymbol && s.Style.Line != NoLine {
			f.drawBand(s)
		}
	}
	for _, s := range p.Series {
		f.drawLine(s)
	}
	for _, s := range p.Series {
		f.drawSymbols(s)
	}
	f.drawAxes(p.X.Label, p.Y.Label)
}

// runs cuts points into stretches that have a place on the axes and pass a test.
func (f frame) runs(points []Point, keep func(Point) bool) (runs [][]Point) {
	start := 0
	for i := 0; i <= len(points); i++ {
		if i == len(points) || !f.x.takes(points[i].X) || !f.y.takes(points[i].Y) || !keep(points[i]) {
			if i > start {
				runs = append(runs, points[start:i])
			}
			start = i + 1
		}
	}
	return runs
}

// trace places a run, moved by a multiple of its errors. It skips the points that would not show.
func (f frame) trace(run []Point, errors float64) (line []vg.Point) {
	for i, p := range run {
		if errors != 0 {
			p.Y += errors * p.Err
		}
		next := f.at(p.X, p.Y)
		if i == 0 || i == len(run)-1 || distance(next, line[len(line)-1]) > 0.5 {
			line = append(line, next)
		}
	}
	return line
}

func distance(a, b vg.Point) float64 { return math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)) }

func (f frame) drawBand(s Series) {
	for _, run := range f.runs(s.Points, func(p Point) bool { return p.Err > 0 }) {
		outline, lower := f.trace(run, 1), f.trace(run, -1)
		for i := range lower {
			outline = append(outline, lower[len(lower)-1-i])
		}
		f.FillPolygon(Tint(s.Style.Colour, 0.25), f.ClipPolygonXY(outline))
	}
}

func (f frame) drawLine(s Series) {
	if s.Style.Line == NoLine {
		return
	}
	for _, run := range f.runs(s.Points, func(Point) bool { return true }) {
		line := f.trace(run, 0)
		if len(line) == 1 {
			// A lone value shows as a dash.
			line = []vg.Point{line[0].Sub(vg.Point{X: 6}), line[0].Add(vg.Point{X: 6})}
		}
		f.StrokeLines(s.Style.lineStyle(), f.ClipLinesXY(line)...)
	}
}

func (f frame) drawSymbols(s Series) {
	if s.Style.Symbol == NoSymbol {
		return
	}
	var inside []Point
	for _, p := range s.Points {
		if f.x.holds(p.X) && f.y.holds(p.Y) {
			inside = append(inside, p)
		}
	}
	var bars, symbols vg.Path
	for _, p := range f.spaced(inside) {
		centre := f.at(p.X, p.Y)
		symbols = append(symbols, s.Style.Symbol.outline(centre)...)
		if p.Err > 0 {
			f.addBar(&bars, centre.X, f.at(p.X, p.Y-p.Err).Y, f.at(p.X, p.Y+p.Err).Y)
		}
	}
	s.Style.paint(f, symbols, bars)
}

// spaced picks at most MostSymbols points, evenly along the curve as it is drawn.
func (f frame) spaced(points []Point) (kept []Point) {
	if len(points) <= MostSymbols {
		return points
	}
	lengths := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		from, to := points[i-1], points[i]
		// A rise that is only noise adds no length, or the outliers would be the ones picked.
		if math.Abs(to.Y-from.Y) < 2*(from.Err+to.Err) {
			to.Y = from.Y
		}
		lengths[i] = lengths[i-1] + distance(f.at(from.X, from.Y), f.at(to.X, to.Y))
	}
	gap, last := max(lengths[len(points)-1]/(MostSymbols-1), 7), math.Inf(-1)
	for i, p := range points {
		if lengths[i]-last >= gap {
			kept, last = append(kept, p), lengths[i]
		}
	}
	return kept
}

// addBar adds an error bar, without a cap at an end that leaves the frame.
func (f frame) addBar(bars *vg.Path, x, low, high vg.Length) {
	if high-low < 1 {
		return
	}
	segment(bars, vg.Point{X: x, Y: max(low, f.Min.Y)}, vg.Point{X: x, Y: min(high, f.Max.Y)})
	for _, y := range []vg.Length{low, high} {
		if f.ContainsY(y) && high-low > 2*symbolRadius {
			segment(bars, vg.Point{X: x - 2, Y: y}, vg.Point{X: x + 2, Y: y})
		}
	}
}

func segment(path *vg.Path, from, to vg.Point) {
	path.Move(from)
	path.Line(to)
}

func (f frame) drawAxes(xLabel, yLabel string) {
	marks := f.Path()
	length := map[bool]vg.Length{true: 5, false: 2.5}
	for _, t := range f.x.ticks() {
		x, l := f.X(t.at), length[t.label != ""]
		segment(&marks, vg.Point{X: x, Y: f.Min.Y}, vg.Point{X: x, Y: f.Min.Y + l})
		segment(&marks, vg.Point{X: x, Y: f.Max.Y}, vg.Point{X: x, Y: f.Max.Y - l})
		tickText.draw(f, vg.Point{X: x, Y: f.Min.Y - 15}, 0.5, t.label)
	}
	var widest vg.Length
	for _, t := range f.y.ticks() {
		y, l := f.Y(t.at), length[t.label != ""]
		segment(&marks, vg.Point{X: f.Min.X, Y: y}, vg.Point{X: f.Min.X + l, Y: y})
		segment(&marks, vg.Point{X: f.Max.X, Y: y}, vg.Point{X: f.Max.X - l, Y: y})
		style := tickText.within(t.label, leftRoom-24)
		style.draw(f, vg.Point{X: f.Min.X - 4, Y: y - 3.8}, 1, t.label)
		widest = max(widest, style.width(t.label))
	}
	f.SetLineStyle(draw.LineStyle{Color: Ink, Width: 0.8})
	f.Stroke(marks)

	labelText.within(xLabel, frameWidth).draw(f, vg.Point{X: f.X(0.5), Y: f.Min.Y - 32}, 0.5, xLabel)
	f.Push()
	defer f.Pop()
	f.Translate(vg.Point{X: f.Min.X - widest - 11, Y: f.Y(0.5)})
	f.Rotate(math.Pi / 2)
	labelText.within(yLabel, frameHeight).draw(f, vg.Point{}, 0.5, yLabel)
}
