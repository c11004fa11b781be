package tables

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"quench/solver/model"
)

// wideRows makes up the rows of twotime_modes for some replicas. The first has not reached the last times.
func wideRows(replicas int) (rows [][]float64) {
	random := rand.New(rand.NewPCG(3, 4))
	for replica := range replicas {
		for _, s := range []float64{1, 2, 3} {
			for t := s; t < 8 && (replica > 0 || t < 5); t++ {
				for mode := range 5 {
					c := (1 + random.Float64()/10) * math.Exp((s-t)/3)
					rows = append(rows, []float64{float64(replica), s, t, float64(mode), c, random.Float64(), 1 - c, random.Float64(), 1, 3})
				}
			}
		}
	}
	return rows
}

func TestWindowsAndSkippedRowsChangeNoBit(t *testing.T) {
	rows, visited := wideRows(6), 0
	average := func(cells, stretch int) *Frame {
		f := &Frame{Table: TwoTimeModes.Mean}
		scan := func(wants func(from, to []float64) bool, visit func([]float64)) error {
			for part := range slices.Chunk(rows, stretch) {
				first, last := part[0], part[len(part)-1]
				if first[0] == last[0] && !wants(first[1:4], last[1:4]) {
					continue
				}
				for _, row := range part {
					visit(row)
					visited++
				}
			}
			return nil
		}
		a := newAverager(TwoTimeModes, model.Point{}, model.Observe{Field: 1}, cells)
		if _, err := a.run(scan, func(row []float64) error { f.Append("p", row...); return nil }); err != nil {
			t.Fatal(err)
		}
		return f
	}
	want := average(windowCells, len(rows))
	if last := want.Data[len(want.Data)-want.Table.Width():]; want.Len() != 90 || !(math.Abs(last[want.Table.Index("relaxation_time")]-3) < 0.2) {
		t.Fatalf("%d rows, of which the last is %v", want.Len(), last)
	}
	for _, cells := range []int{1, 3, 7, 40} {
		for _, stretch := range []int{1, 4, 100} {
			visited = 0
			if !average(cells, stretch).Equal(want) {
				t.Errorf("windows of %d keys, read in stretches of %d rows, give other means", cells, stretch)
			}
			if cells == 3 && stretch == 1 && visited > 10*len(rows) {
				t.Errorf("%d of %d rows were visited", visited, len(rows))
			}
		}
	}
}

// meanOf averages one column, in rows that have only the values given. It gives the first key's mean and error.
func meanOf(t *testing.T, table *Table, column string, replicas ...map[string]float64) (mean, err float64, notes []Note) {
	scan := func(_ func(from, to []float64) bool, visit func([]float64)) error {
		for _, values := range replicas {
			row := slices.Concat(make([]float64, len(table.Keys)), slices.Repeat([]float64{math.NaN()}, len(table.Values)))
			for name, x := range values {
				row[table.Index(name)] = x
			}
			visit(row)
		}
		return nil
	}
	notes, cause := Average(table.Mean, model.Point{}, model.Observe{}, scan, func(row []float64) error {
		mean, err = row[table.Mean.Index(column)], row[table.Mean.Index(column+"_err")]
		return nil
	})
	if cause != nil {
		t.Fatal(cause)
	}
	return mean, err, slices.DeleteFunc(notes, func(n Note) bool { return n.Column != column })
}

func TestWhatANullDoesToAMean(t *testing.T) {
	type values = map[string]float64
	nan := math.NaN()
	fits := func(good, bad int) []values {
		return append(slices.Repeat([]values{{"t_theory": 1, "t_fit": 2}}, good), slices.Repeat([]values{{"t_theory": 1}}, bad)...)
	}
	for name, c := range map[string]struct {
		table    *Table
		column   string
		replicas []values
		want     float64
		reason   string
	}{
		"beyond float64 in one region": {Regions, "tau_relax", []values{{"tau_relax": 1e300}, {}}, nan, someAreNull},
		"in no replica":                {Regions, "tau_relax", []values{{}, {}}, nan, ""},
		"a threshold in some":          {Series, "threshold", []values{{"threshold": 1}, {}, {"threshold": 2}}, 1.5, ""},
		"a mean over an empty bin":     {Modes, "t_mode", []values{{"eps": 1, "t_mode": 3}, {}}, 3, ""},
		"a sum over an empty bin":      {Modes, "weight", []values{{"eps": 1, "weight": 1}, {}}, 0.5, ""},
		"a bin that is always empty":   {Modes, "weight", []values{{}, {}}, 0, ""},
		"a few fits fail":              {Fluctuations, "t_fit", fits(98, 2), 2, ""},
		"many fits fail":               {Fluctuations, "t_fit", fits(90, 10), nan, someAreNull},
		"no weight, and no value":      {TwoTime, "t_eff", []values{{"response": 0}, {"response": 1, "t_eff": 2}, {"response": 3, "t_eff": 6}}, 5, ""},
		"a weight, and no value":       {TwoTime, "t_eff", []values{{"response": 1}, {"response": 1, "t_eff": 2}}, nan, someAreNull},
		"tiny weights":                 {TwoTime, "t_eff", []values{{"response": 0x1p-1020, "t_eff": 1}, {"response": 0x1p-1020, "t_eff": 2}}, 1.5, ""},
		"weights that underflow":       {TwoTime, "t_eff", []values{{"response": 0, "t_eff": 1}, {"response": 0, "t_eff": 2}}, nan, noWeight},
		"equal values need no weight":  {Spectra, "t_fourier", []values{{"power": 0, "t_fourier": 0}, {"power": 0, "t_fourier": 0}}, 0, ""},
	} {
		mean, _, notes := meanOf(t, c.table, c.column, c.replicas...)
		reason := ""
		if len(notes) > 0 {
			reason = notes[0].Reason
		}
		if mean != c.want && !(math.IsNaN(mean) && math.IsNaN(c.want)) || reason != c.reason {
			t.Errorf("%s: the mean is %g, with the notes %v", name, mean, notes)
		}
	}
}

func TestTheErrorOfARelaxationTimeIsTheJackknifes(t *testing.T) {
	first, later := []float64{1, 1.2, 0.9, 1.1, 1.05}, []float64{0.5, 0.7, 0.4, 0.52, 0.5}
	f := &Frame{Table: TwoTimeModes.Mean}
	if err := AppendMeans(f, "p", func(visit func([]float64)) error {
		for i, nan := 0, math.NaN(); i < len(first); i++ {
			visit([]float64{float64(i), 3, 3, 0, first[i], nan, nan, nan, 1, 99})
			visit([]float64{float64(i), 3, 5, 0, later[i], nan, nan, nan, 1, nan})
		}
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	var times []float64
	for i := range first {
		times = append(times, 2/math.Log((5.25-first[i])/(2.62-later[i])))
	}
	got := f.Data[len(f.Data)-2:]
	want := []float64{2 / math.Log(5.25/2.62), math.Sqrt(4 * stat.PopVariance(times, nil))}
	if !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}
