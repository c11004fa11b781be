// Package chart draws figures of one or more panels on gonum/plot's canvases, as SVG, PDF and PNG.
// It takes any numbers: what an axis cannot show is left out, and counted.
//
// It does not use plot.Plot, whose logarithmic axes panic on a zero, whose series refuse NaN, and whose legend lies
// over the data. Results have nulls and span 1e-300 to 1e300, and a figure's panels share one legend.
package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Figure is a grid of panels under a title and a legend. All its text is markup: see Spans.
type Figure struct {
	Title string
	// Subtitle and Footnotes are phrases, which are kept whole when a line breaks.
	Subtitle, Footnotes []string
	Legend              []Key
	Panels              []Panel
}

// Panel is one pair of axes.
type Panel struct {
	Title  []string
	Legend []Key
	X, Y   Axis
	Series []Series
}

// Key is an entry of a legend.
type Key struct {
	Label string
	Style Style
}

// The lengths of the layout, in points.
const (
	frameWidth, frameHeight = 310, 220
	// The room around a frame for its ticks and labels.
	leftRoom, rightRoom, bottomRoom = 62, 16, 46
	panelWidth                      = leftRoom + frameWidth + rightRoom
	margin                          = 10
)

var (
	titleText    = textStyle{size: 15, colour: Ink, bold: true}
	subtitleText = textStyle{size: 11, colour: Grey}
	panelText    = textStyle{size: 11.5, colour: Ink}
	labelText    = textStyle{size: 13, colour: Ink}
	tickText     = textStyle{size: 11, colour: Ink}
	footnoteText = textStyle{size: 9, colour: Grey}
)

// Columns is the number of panels in a row.
func (f *Figure) Columns() int {
	switch n := len(f.Panels); {
	case n <= 1:
		return 1
	case n == 2, n == 4:
		return 2
	}
	return 3
}

// Count gives the number of points that a panel shows, and of those that it cannot: finite ones outside its axes,
// such as a zero on a logarithmic one.
func (p Panel) Count() (shown, hidden int) {
	x, y := p.scales()
	for _, s := range p.Series {
		for _, point := range s.Points {
			switch {
			case s.Guide || !point.defined():
			case x.holds(point.X) && y.holds(point.Y):
				shown++
			default:
				hidden++
			}
		}
	}
	return shown, hidden
}

// sheet is a figure laid out, from the top down.
type sheet struct {
	width, height vg.Length
	// parts draw on a canvas whose origin is the sheet's top left corner.
	parts []func(vg.Canvas)
}

func (f *Figure) layOut() *sheet {
	columns := f.Columns()
	s := &sheet{width: vg.Length(columns*panelWidth + margin), height: margin}
	inner := s.width - 2*margin
	s.height = s.flow(phrases([]string{f.Title}, ""), titleText, margin, s.height, inner)
	s.height = s.flow(phrases(f.Subtitle, ","), subtitleText, margin, s.height, inner) + 3
	s.height = s.flow(f.Legend, panelText, margin, s.height, inner) + 5
	for first := 0; first < len(f.Panels); first += columns {
		s.addRow(f.Panels[first:min(first+columns, len(f.Panels))])
	}
	s.height = s.flow(phrases(f.Footnotes, ""), footnoteText, margin, s.height, inner) + margin/2
	return s
}

// addRow puts panels side by side, with their frames level under the tallest heading.
func (s *sheet) addRow(panels []Panel) {
	top := s.height
	for i, p := range panels {
		left := vg.Length(i*panelWidth + leftRoom)
		below := s.flow(phrases(p.Title, ","), panelText, left, s.height, frameWidth)
		top = max(top, s.flow(p.Legend, tickText, left, below, frameWidth))
	}
	top += 4
	for i, p := range panels {
		corner := vg.Point{X: vg.Length(i*panelWidth + leftRoom), Y: -top - frameHeight}
		frame := vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: frameWidth, Y: frameHeight})}
		s.parts = append(s.parts, func(c vg.Canvas) { p.draw(draw.Canvas{Canvas: c, Rectangle: frame}) })
	}
	s.height = top + frameHeight + bottomRoom
}

// phrases turns text into keys without samples.
func phrases(texts []string, separator string) (keys []Key) {
	for i, text := range texts {
		if i < len(texts)-1 {
			text += separator
		}
		keys = append(keys, Key{Label: text})
	}
	return keys
}

// flow sets keys in lines of a given width, and gives the depth at which they end.
func (s *sheet) flow(keys []Key, style textStyle, left, top, width vg.Length) vg.Length {
	leading := 1.4 * style.size
	x := width
	for _, key := range keys {
		sample, gap := key.Style.sampleWidth(), style.size/3
		if sample > 0 {
			sample, gap = sample+4, style.size
		}
		fitted := style.within(key.Label, width-sample)
		length := sample + fitted.width(key.Label)
		if x+length > width {
			x, top = 0, top+leading
		}
		at := vg.Point{X: left + x, Y: -top + 0.4*style.size}
		s.parts = append(s.parts, func(c vg.Canvas) {
			key.Style.drawSample(c, at.Add(vg.Point{Y: 0.33 * style.size}))
			fitted.draw(c, at.Add(vg.Point{X: sample}), 0, key.Label)
		})
		x += length + gap
	}
	return top
}

func (s *sheet) draw(c vg.Canvas) {
	c.SetColor(paper)
	c.Fill(vg.Rectangle{Max: vg.Point{X: s.width, Y: s.height}}.Path())
	c.Push()
	defer c.Pop()
	c.Translate(vg.Point{Y: s.height})
	for _, part := range s.parts {
		part(c)
	}
}
