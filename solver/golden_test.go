package solver

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"quench/solver/disorder"
	"quench/solver/model"
)

var update = flag.Bool("update", false, "add new points, tables and columns to the golden files; never changes a value")

// cell names one value of a result. A row goes by its key, such as "T=3 Mode=1".
type cell struct{ point, table, row, column string }

// cells holds values as text that gives their bits exactly.
type cells map[cell]string

// keyColumns are the columns that tell the rows of a table apart.
var keyColumns = []string{"S", "T", "Omega", "Relation", "Mode", "Bin", "Stage", "Step"}

// addRow adds the fields of a struct.
func (c cells) addRow(t *testing.T, point, table string, row reflect.Value) {
	var key []string
	values := map[string]string{}
	for _, field := range reflect.VisibleFields(row.Type()) {
		if field.Anonymous {
			continue
		}
		value := fmt.Sprint(row.FieldByIndex(field.Index))
		if slices.Contains(keyColumns, field.Name) {
			key = append(key, field.Name+"="+value)
		} else {
			values[field.Name] = value
		}
	}
	slices.Sort(key)
	for column, value := range values {
		at := cell{point, table, strings.Join(key, " "), column}
		if _, taken := c[at]; taken {
			t.Fatalf("two values for %v", at)
		}
		c[at] = value
	}
}

// addPoint solves one replica, and adds all that it gives.
func (c cells) addPoint(t *testing.T, p model.Point, o model.Observe) {
	const seed, replica = 42, 7
	p, err := Canonical(p)
	if err != nil {
		t.Fatal(err)
	}
	s, err := New(p, o)
	if err != nil {
		t.Fatal(err)
	}
	result, err := s.Solve(t.Context(), seed, replica)
	if err != nil {
		t.Fatalf("%s: %v", p, err)
	}
	if Lanes(p, o) > 1 {
		matchInLanes(t, s, seed, replica, result)
	}
	scale, equilibrium, err := s.Region(seed, replica)
	if err != nil {
		t.Fatalf("%s: %v", p, err)
	}
	c.addRow(t, p.ID(), "Point", reflect.ValueOf(struct{ Text string }{p.String()}))
	c.addRow(t, p.ID(), "Region", reflect.ValueOf(struct {
		Scale float64
		model.Equilibrium
	}{scale, equilibrium}))
	for field, rows := range reflect.ValueOf(*result).Fields() {
		if rows.Kind() != reflect.Slice || field.Type.Elem().Kind() != reflect.Struct {
			continue
		}
		for _, row := range rows.Seq2() {
			c.addRow(t, p.ID(), field.Name, row)
		}
	}
}

// readCells reads a golden file: gzipped lines of point, table, row, column and value, with tabs between.
func readCells(file string) (cells, error) {
	packed, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(reader)
	c := cells{}
	for line := range strings.Lines(string(text)) {
		parts := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		c[cell{parts[0], parts[1], parts[2], parts[3]}] = parts[4]
	}
	return c, err
}

func (c cells) write(file string) error {
	var lines []string
	for at, value := range c {
		lines = append(lines, strings.Join([]string{at.point, at.table, at.row, at.column, value}, "\t")+"\n")
	}
	slices.Sort(lines)
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err := io.WriteString(writer, strings.Join(lines, ""))
	return errors.Join(err, writer.Close(), os.WriteFile(file, packed.Bytes(), 0o666))
}

// differences lists the recorded values that have changed or gone, and the new rows of a recorded column.
// It also counts the values in columns that are not recorded at all.
func differences(got, recorded cells) (changes []string, unrecorded int) {
	columns := map[cell]bool{}
	for at, want := range recorded {
		columns[cell{at.point, at.table, "", at.column}] = true
		if got[at] != want {
			changes = append(changes, fmt.Sprintf("%v is %q, and was %q", at, got[at], want))
		}
	}
	for at := range got {
		switch _, known := recorded[at]; {
		case known:
		case columns[cell{at.point, at.table, "", at.column}]:
			changes = append(changes, fmt.Sprintf("%v is a new row", at))
		default:
			unrecorded++
		}
	}
	slices.Sort(changes)
	return changes, unrecorded
}

// matchGolden holds results to a golden file. Stores depend on these bits, so -update only ever adds to the file.
func matchGolden(t *testing.T, file string, got cells) {
	recorded, err := readCells(file)
	if err != nil && (!*update || !errors.Is(err, fs.ErrNotExist)) {
		t.Fatal(err)
	}
	changes, unrecorded := differences(got, recorded)
	switch {
	case len(changes) > 0:
		t.Errorf("%d values differ from %s, among them:\n%s", len(changes), file, strings.Join(changes[:min(len(changes), 20)], "\n"))
	case unrecorded > 0 && !*update:
		t.Errorf("%d values are in new points, tables or columns; add them to %s with -update", unrecorded, file)
	case unrecorded > 0:
		if err := got.write(file); err != nil {
			t.Fatal(err)
		}
	}
}

// ways lists every method and sampler.
var ways = [][2]string{
	{model.Hierarchy}, {model.Adiabatic}, {model.MonteCarlo, model.Auto}, {model.MonteCarlo, model.Direct},
	{model.MonteCarlo, model.Grouped}, {model.MonteCarlo, model.Skipping},
}

// TestGolden solves a point of every family, method and sampler, and compares it with the first release's results.
func TestGolden(t *testing.T) {
	type params = map[string]float64
	families := []disorder.Spec{
		{Family: "constant", Params: params{"eps": 0.7}, Spread: 0.3},
		{Family: "discrete", Eps: []float64{0.1, 1, 3}, Weights: []float64{1, 20, 9}},
		{Family: "ladder", Params: params{"low": 0.05, "high": 1, "count": 12}},
		{Family: "uniform", Params: params{"low": 0, "high": 1}},
		{Family: "gaussian", Params: params{"mean": 2, "sd": 1}},
		{Family: "exponential", Params: params{"mean": 1}, Levels: 9},
		{Family: "gamma", Params: params{"shape": 2.5, "scale": 0.3}},
		{Family: "lognormal", Params: params{"median": 1, "sigma": 0.7}, Spread: 0.1},
		{Family: "stretched", Params: params{"barrier": 0.25, "exponent": 0.4, "cutoff": 3}},
	}
	got := cells{}
	for i, g := range families {
		for j, way := range ways {
			p := model.Point{Method: way[0], Sampler: way[1], Disorder: g, Size: 60, Delta: 3, Stiffness: 1.1, Start: model.Start{Amplitude: 1}}
			o := model.Observe{
				Times: []float64{0, 0.5, 3, 20}, WaitingTimes: []float64{1, 3}, Frequencies: []float64{0.01, 2}, Field: 0.05, Bins: 2,
				Series: true, Modes: true, TwoTime: true, TwoTimeModes: true, Spectra: true, SpectraModes: j < 2 && i%3 == 0, Fluctuations: (i+j)%3 == 0,
			}
			if (i+j/2)%2 == 1 {
				p.Temperature, p.Start = 0.3, model.Start{Temperature: 2}
			} else if way[1] != model.Direct && way[1] != model.Grouped {
				o.Times = append(o.Times, 1e20)
			}
			got.addPoint(t, p, o)
		}
	}
	matchGolden(t, "testdata/released.tsv.gz", got)
}

func TestOnlyANewColumnMayJoinAGoldenFile(t *testing.T) {
	energy := cell{"p", "Series", "T=1", "Energy"}
	recorded := cells{energy: "0.5"}
	for name, c := range map[string]struct {
		more                cells
		changes, unrecorded int
	}{
		"the same":     {nil, 0, 0},
		"a last bit":   {cells{energy: "0.5000000000000001"}, 1, 0},
		"a lost value": {cells{energy: ""}, 1, 0},
		"a new row":    {cells{{"p", "Series", "T=2", "Energy"}: "0.4"}, 1, 0},
		"a new column": {cells{{"p", "Series", "T=1", "Entropy"}: "2"}, 0, 1},
	} {
		got := maps.Clone(recorded)
		maps.Copy(got, c.more)
		if changes, unrecorded := differences(got, recorded); len(changes) != c.changes || unrecorded != c.unrecorded {
			t.Errorf("%s: changes %q, and %d values to record", name, changes, unrecorded)
		}
	}
}
