package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestNumber(t *testing.T) {
	for _, c := range []struct {
		x      float64
		digits int
		want   string
	}{
		{0, 3, "0"}, {0.30000000000000004, 8, "0.3"}, {0.30000000000000004, -1, "0.30000000000000004"},
		{10000, -1, "10000"}, {1e5, 4, "10^{5}"}, {99999.9, 3, "10^{5}"}, {-2.5e-7, 3, "−2.5×10^{−7}"},
		{-1e9, 1, "−10^{9}"}, {1234.5, 2, "1200"}, {2e10, 1, "2×10^{10}"},
	} {
		if got := Number(c.x, c.digits); got != c.want {
			t.Errorf("Number(%v, %d) = %q, want %q", c.x, c.digits, got, c.want)
		}
	}
}

func TestSpans(t *testing.T) {
	want := []Span{{"a ", false, 0}, {"T", true, 0}, {"eff", false, -1}, {"/Θ", false, 0}, {"ε", true, 0}, {"2", false, 1}}
	if got := Spans("a $T_{eff}/Θε$^{2}"); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTickLabels(t *testing.T) {
	for _, c := range []struct {
		log       bool
		low, high float64
		want      []string
	}{
		{false, 0, 1, []string{"0", "0.2", "0.4", "0.6", "0.8", "1"}},
		{false, 1 - 1e-15, 1, []string{"0.98", "0.99", "1", "1.01", "1.02"}},
		{true, 0.1, 1e12, []string{"10^{0}", "10^{2}", "10^{4}", "10^{6}", "10^{8}", "10^{10}", "10^{12}"}},
		{true, 0.04, 0.6, []string{"0.05", "0.1", "0.2", "0.5"}},
	} {
		var got []string
		for _, tick := range newScale(Axis{Log: c.log}, []float64{c.low, c.high}, nil).ticks() {
			if tick.label != "" {
				got = append(got, tick.label)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("from %v to %v: got %q, want %q", c.low, c.high, got, c.want)
		}
	}
}

func TestCountsWhatALogAxisCannotShow(t *testing.T) {
	p := Panel{X: Axis{Log: true}, Y: Axis{Log: true}, Series: []Series{
		{Points: []Point{{X: 0, Y: 1}, {X: 1, Y: 1}, {X: 2, Y: 0}, {X: 3, Y: math.NaN()}, {X: 4, Y: 1e-320}}},
		{Points: []Point{{X: 1e9, Y: 1}}, Guide: true},
	}}
	if shown, hidden := p.Count(); shown != 2 || hidden != 2 {
		t.Errorf("%d shown and %d hidden, want 2 and 2", shown, hidden)
	}
}

var notFinite = regexp.MustCompile(`NaN|Inf`)

func TestAnyNumbersGiveASoundPicture(t *testing.T) {
	number := rapid.OneOf(rapid.Float64(), rapid.Float64Range(0.999, 1.001), rapid.SampledFrom([]float64{
		0, 1, -1, math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, -1e300, 1e300, 5e-324, 1e-305,
	}))
	point := rapid.Custom(func(t *rapid.T) Point { return Point{number.Draw(t, "x"), number.Draw(t, "y"), number.Draw(t, "err")} })
	property := func(t *rapid.T) {
		p := Panel{X: Axis{Log: rapid.Bool().Draw(t, "log x")}, Y: Axis{Log: rapid.Bool().Draw(t, "log y")}}
		points := rapid.SliceOfN(point, 0, 4).Draw(t, "points")
		p.Series = []Series{
			{Points: points, Style: Style{Ink, Solid, NoSymbol}}, {Points: points, Style: Style{Ink, Thin, Circle}},
			{Points: rapid.SliceOfN(point, 0, 3).Draw(t, "guide"), Style: Style{Ink, Dashed, NoSymbol}, Guide: true},
		}
		x, y := p.scales()
		for _, s := range []scale{x, y} {
			ticks := s.ticks()
			labelled := slices.DeleteFunc(slices.Clone(ticks), func(t tick) bool { return t.label == "" })
			if len(labelled) < 2 || len(labelled) > 9 || len(ticks) > 100 {
				t.Fatalf("%+v has %d ticks, %d with labels", s, len(ticks), len(labelled))
			}
		}
		svg, err := (&Figure{Panels: []Panel{p}}).Encode("svg")
		if err != nil || notFinite.Match(svg) {
			t.Fatalf("error %v, picture %s", err, svg)
		}
	}
	rapid.Check(t, property)
}

func TestFormats(t *testing.T) {
	f := Figure{Title: "Θ < ε & co", Panels: []Panel{{Series: []Series{{Points: []Point{{1, 2, 0.1}}, Style: Style{Ink, Solid, Circle}}}}}}
	encode := func(format string) []byte {
		picture, err := f.Encode(format)
		if err != nil {
			t.Fatal(err)
		}
		return picture
	}
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(encode("svg"))); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
	if !slices.Contains(texts, f.Title) {
		t.Errorf("the SVG's texts %q lack the title", texts)
	}
	if size, err := png.DecodeConfig(bytes.NewReader(encode("png"))); err != nil || size.Width < 1000 {
		t.Errorf("a PNG of %+v, error %v", size, err)
	}
	if pdf := encode("pdf"); !bytes.HasPrefix(pdf, []byte("%PDF")) || bytes.Contains(pdf, []byte("/BaseFont")) {
		t.Error("want a PDF that needs no font")
	}
}
