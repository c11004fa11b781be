package chart

import (
	"bytes"
	"fmt"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Formats lists the formats of a figure, by the extensions of their files.
var Formats = []string{"svg", "pdf", "png"}

// Encode draws a figure in one of the Formats.
func (f *Figure) Encode(format string) ([]byte, error) {
	s := f.layOut()
	var canvas vg.CanvasWriterTo
	switch format {
	case "svg":
		canvas = vgsvg.New(s.width, s.height)
	case "pdf":
		canvas = outlined{vgpdf.New(s.width, s.height)}
	case "png":
		// Wide figures get fewer dots to the inch, and all are sharp when they fill a slide.
		dpi := []int{216, 168, 132}[f.Columns()-1]
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(s.width, s.height), vgimg.UseDPI(dpi))}
	default:
		return nil, fmt.Errorf("unknown picture format %q", format)
	}
	s.draw(canvas)
	var picture bytes.Buffer
	if _, err := canvas.WriteTo(&picture); err != nil {
		return nil, err
	}
	if format == "svg" {
		// These fonts have the same widths, and most computers have one.
		return bytes.ReplaceAll(picture.Bytes(), []byte(":Liberation Sans;"), []byte(":Liberation Sans,Arial,Helvetica,sans-serif;")), nil
	}
	return picture.Bytes(), nil
}

// outlined is a PDF canvas that draws text as outlines, since its own fonts have no Greek.
type outlined struct{ *vgpdf.Canvas }

func (c outlined) FillString(face font.Face, at vg.Point, text string) {
	var buffer sfnt.Buffer
	var path vg.Path
	const em = 2048
	unit := face.Font.Size / em / 64
	for i, r := range text {
		// A character that the font lacks gives its sign for a missing glyph, or no outline.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, fixed.I(em), nil)
		left := at.X + face.Width(text[:i]+string(r)) - face.Width(string(r))
		for _, segment := range segments {
			var p [3]vg.Point
			for j, arg := range segment.Args {
				p[j] = vg.Point{X: left + unit*vg.Length(arg.X), Y: at.Y - unit*vg.Length(arg.Y)}
			}
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p[0])
			case sfnt.SegmentOpLineTo:
				path.Line(p[0])
			case sfnt.SegmentOpQuadTo:
				// PDF has cubic curves only.
				pull := p[0].Scale(2.0 / 3)
				path.CubeTo(path[len(path)-1].Pos.Scale(1.0/3).Add(pull), p[1].Scale(1.0/3).Add(pull), p[1])
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(p[0], p[1], p[2])
			}
		}
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
