package tables

import (
	"bytes"
	"encoding/csv"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"quench/solver/disorder"
	"quench/solver/model"
)

func pointOf(id string) model.Point {
	g := disorder.Spec{Family: "gaussian", Params: map[string]float64{"mean": -1, "sd": float64(len(id))}}
	return model.Point{Method: model.Hierarchy, Disorder: g, Delta: 1, Stiffness: 1}
}

func randomFrame(t *Table, rows int) *Frame {
	random, f, row := rand.New(rand.NewPCG(1, 2)), &Frame{Table: t}, make([]float64, t.Width())
	for i := range rows {
		for j, c := range t.fields {
			row[j] = float64(random.IntN(3))
			if c.kind == float {
				row[j] = []float64{math.NaN(), math.Inf(-1), 5e-324, random.NormFloat64(), -math.MaxFloat64}[random.IntN(5)]
			}
		}
		f.Append(strings.Repeat("p", 1+3*i/rows), row...)
	}
	return f
}

func TestAFrameComesBackFromParquet(t *testing.T) {
	for _, table := range All() {
		rows := 50
		if table == Regions {
			rows = groupRows + 1
		}
		f := randomFrame(table, rows)
		data, err := Encode(f, pointOf)
		again, _ := Encode(f, pointOf)
		if err != nil || !bytes.Equal(data, again) {
			t.Fatalf("%s: the bytes vary, or %v", table.Name, err)
		}
		for i, span := range f.Spans {
			f.Spans[i].PointID = pointOf(span.PointID).ID()
		}
		if got, err := Decode(table, data); err != nil || !got.Equal(f) {
			t.Errorf("%s: other rows came back, or %v", table.Name, err)
		}
		if _, err := Decode(table, data[:len(data)-9]); err == nil {
			t.Errorf("%s: a cut file was read", table.Name)
		}
	}
}

func TestARowHasOneNullAndOneZero(t *testing.T) {
	got, want := &Frame{Table: Regions}, &Frame{Table: Regions}
	got.Append("p", 0, math.Copysign(0, -1), math.Inf(1), -math.NaN())
	want.Append("p", 0, 0, math.NaN(), math.NaN())
	if !got.Equal(want) {
		t.Errorf("got %v", got.Data)
	}
}

// A spreadsheet takes a cell that starts with one of =+-@ for a formula.
func TestCSVKeepsNumbersExactAndTextPlain(t *testing.T) {
	for _, table := range []*Table{Points, Fluctuations} {
		var out bytes.Buffer
		f, e := randomFrame(table, 20), NewCSV(&out, table, pointOf)
		if e.Write(f) != nil || e.Close() != nil {
			t.Fatal("the export failed")
		}
		rows, err := csv.NewReader(&out).ReadAll()
		if err != nil || len(rows) != 21 {
			t.Fatalf("%d rows, %v", len(rows), err)
		}
		for i, row := range rows[1:] {
			for j, c := range table.columns(Format1) {
				number, err := strconv.ParseFloat(row[j], 64)
				if c.kind == text && row[j] != "" && (err == nil || strings.ContainsAny(row[j][:1], "=+-@")) {
					t.Errorf("%s is %q", c.name, row[j])
				}
				if want := f.Data[i*table.Width()+c.field]; c.kind != text && c.number == nil && (row[j] == "") != math.IsNaN(want) || err == nil && c.number == nil && number != want {
					t.Errorf("%s is %q, want %v", c.name, row[j], want)
				}
			}
		}
	}
}

func TestEveryParameterHasAColumn(t *testing.T) {
	for _, family := range disorder.Families() {
		for _, p := range family.Params {
			if !slices.ContainsFunc(Points.columns(Format1), func(c column) bool { return c.name == "disorder_"+p.Name }) {
				t.Errorf("%s of %s has none", p.Name, family.Name)
			}
		}
	}
}

// means averages rows of spectra, each the power and the loss of one replica.
func means(t *testing.T, powers, losses []float64) func(column string) float64 {
	f := &Frame{Table: Spectra.Mean}
	if err := AppendMeans(f, "p", func(visit func([]float64)) error {
		for i := range powers {
			visit([]float64{float64(i), 10, 1, powers[i], losses[i], powers[i] / losses[i]})
		}
		return nil
	}); err != nil || f.Len() != 1 {
		t.Fatal(f, err)
	}
	return func(column string) float64 { return f.Data[f.Table.Index(column)] }
}

func TestMeansAndJackknifeErrors(t *testing.T) {
	powers, losses := []float64{1, 4, 2.5, 7, 3}, []float64{2, 1e-9, 3, 1e9, 5}
	var leftOut []float64
	for i := range powers {
		without := func(x []float64) float64 { return stat.Mean(slices.Delete(slices.Clone(x), i, i+1), nil) }
		leftOut = append(leftOut, without(powers)/without(losses))
	}
	for _, scale := range []float64{1, 1e-200, 1e200} {
		scaled := slices.Clone(powers)
		for i := range scaled {
			scaled[i] *= scale
		}
		got := means(t, scaled, losses)
		for column, want := range map[string]float64{
			"replicas": 5, "power": 3.5 * scale, "power_err": stat.StdDev(powers, nil) / math.Sqrt(5) * scale,
			"t_fourier": 3.5 / stat.Mean(losses, nil) * scale, "t_fourier_err": math.Sqrt(4*stat.PopVariance(leftOut, nil)) * scale,
		} {
			if !(math.Abs(got(column)/want-1) < 1e-12) {
				t.Errorf("at the scale %g, %s is %g, want %g", scale, column, got(column), want)
			}
		}
	}
	if one := means(t, powers[:1], losses[:1]); one("t_fourier") != 0.5 || !math.IsNaN(one("t_fourier_err")) || !math.IsNaN(one("power_err")) {
		t.Errorf("one replica has %g ± %g", one("t_fourier"), one("t_fourier_err"))
	}
}
