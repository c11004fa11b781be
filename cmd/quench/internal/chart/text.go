package chart

import (
	"image/color"
	"math"
	"strconv"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// Span is a stretch of text in one face.
type Span struct {
	Text   string
	Italic bool
	// Level is 1 for a superscript and −1 for a subscript.
	Level int
}

// Spans reads markup: _{…} is a subscript, ^{…} a superscript, and between dollar signs letters are italic, but for
// Greek capitals and words of three letters or more.
func Spans(markup string) (spans []Span) {
	text, maths, level := []rune(markup), false, 0
	for i := 0; i < len(text); i++ {
		switch r := text[i]; {
		case r == '$':
			maths = !maths
		case (r == '_' || r == '^') && i+1 < len(text) && text[i+1] == '{':
			level = map[rune]int{'_': -1, '^': 1}[r]
			i++
		case r == '}' && level != 0:
			level = 0
		default:
			italic := maths && isVariable(text, i)
			if n := len(spans); n == 0 || spans[n-1].Italic != italic || spans[n-1].Level != level {
				spans = append(spans, Span{Italic: italic, Level: level})
			}
			spans[len(spans)-1].Text += string(r)
		}
	}
	return spans
}

func isVariable(text []rune, i int) bool {
	if unicode.Is(unicode.Greek, text[i]) {
		return unicode.IsLower(text[i])
	}
	latin := func(j int) bool { return j >= 0 && j < len(text) && unicode.Is(unicode.Latin, text[j]) }
	from, to := i, i
	for latin(from - 1) {
		from--
	}
	for latin(to) {
		to++
	}
	return latin(i) && to-from < 3
}

// Number gives a number as markup, to at most some significant digits. With −1 it gives as many as tell it from
// any other.
func Number(x float64, digits int) string {
	if x == 0 {
		return "0"
	}
	text := strconv.FormatFloat(x, 'e', max(digits-1, -1), 64)
	mantissa, exponent, finite := strings.Cut(text, "e")
	power, _ := strconv.Atoi(exponent)
	if finite && (power < -4 || power > 4) {
		if strings.Contains(mantissa, ".") {
			mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
		}
		return scientific(mantissa, power)
	}
	rounded, _ := strconv.ParseFloat(text, 64)
	return minus(strconv.FormatFloat(rounded, 'f', -1, 64))
}

func scientific(mantissa string, power int) string {
	factor := mantissa + "×"
	if mantissa == "1" || mantissa == "-1" {
		factor = strings.TrimSuffix(mantissa, "1")
	}
	return minus(factor + "10^{" + strconv.Itoa(power) + "}")
}

func minus(text string) string { return strings.ReplaceAll(text, "-", "−") }

type textStyle struct {
	size   vg.Length
	colour color.RGBA
	bold   bool
}

func (t textStyle) face(span Span) font.Face {
	f, size := font.Font{Typeface: plot.DefaultFont.Typeface, Variant: "Sans"}, t.size
	if span.Italic {
		f.Style = xfont.StyleItalic
	}
	if t.bold {
		f.Weight = xfont.WeightBold
	}
	if span.Level != 0 {
		size *= 0.72
	}
	return font.DefaultCache.Lookup(f, size)
}

func (t textStyle) width(markup string) (width vg.Length) {
	for _, span := range Spans(markup) {
		face := t.face(span)
		width += face.Width(span.Text)
	}
	return width
}

// within gives the style, made smaller if some text would otherwise pass a width.
func (t textStyle) within(markup string, width vg.Length) textStyle {
	t.size *= vg.Length(math.Min(1, float64(width/t.width(markup))))
	return t
}

// draw sets text on a baseline, with a share of its width to the left of a point.
func (t textStyle) draw(c vg.Canvas, at vg.Point, share vg.Length, markup string) {
	at.X -= share * t.width(markup)
	c.SetColor(t.colour)
	for _, span := range Spans(markup) {
		face := t.face(span)
		// SVG drops the spaces that begin a text.
		word := strings.TrimLeft(span.Text, " ")
		offset := vg.Point{X: face.Width(span.Text[:len(span.Text)-len(word)]), Y: t.size * map[int]vg.Length{-1: -0.2, 1: 0.4}[span.Level]}
		if word != "" {
			c.FillString(face, at.Add(offset), word)
		}
		at.X += face.Width(span.Text)
	}
}
