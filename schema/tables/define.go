package tables

import "quench/solver/model"

// kind is the type of a stored column.
type kind int

const (
	float kind = iota
	integer
	text
)

// field is one of the numbers in a row.
type field struct {
	name string
	kind kind
	// labels holds the text that each number from 0 up stands for, if the kind is text.
	labels []string
	// mean is the rule by which a value is averaged over replicas.
	mean rule
}

// traits is what describes a table besides its columns.
type traits struct {
	// observed says whether a campaign asks for the table. It is nil if that depends on the point alone.
	observed func(model.Observe) bool
	// companion marks a table that comes with another, and that a campaign cannot name.
	companion bool
	// rows counts the rows of one replica, or of the point if the table has no replicas.
	rows func(extent) float64
	// emptyIfNull names the value that is null just when the row's bin holds no oscillator.
	emptyIfNull string
	// anchor is set if the means of a row need another row of the same replica.
	anchor *anchor
}

// definition describes a table whose rows come from values of the type R.
type definition[R any] struct {
	name         string
	keys, values []source[R]
	traits
	// list finds the rows in a replica's result, and time gives the time by which a longer run adds each.
	list func(*model.Result) []R
	time func(*R) float64
}

// source is a field with the way to read it from a row of the solver.
type source[R any] struct {
	field
	get func(*R) float64
}

// number declares a column of floats. The rule for its mean is nil for a key, and in a table with no replicas.
func number[R any](name string, mean rule, get func(*R) float64) source[R] {
	return source[R]{field{name: name, kind: float, mean: mean}, get}
}

// whole declares a column of integers. Its mean is a float.
func whole[R any](name string, mean rule, get func(*R) float64) source[R] {
	return source[R]{field{name: name, kind: integer, mean: mean}, get}
}

// choice declares a key of text, which a row holds as the place of the text among the labels.
func choice[R any](name string, labels []string, get func(*R) float64) source[R] {
	return source[R]{field{name: name, kind: text, labels: labels}, get}
}

// perPoint makes a table with no replicas.
func (d *definition[R]) perPoint() *Table {
	t := &Table{Name: d.name, traits: d.traits}
	d.declare(t)
	return t
}

// perReplica makes a table whose key begins with the replica, and its twin.
func (d *definition[R]) perReplica() *Table {
	t := &Table{Name: d.name, traits: d.traits}
	t.addKey(field{name: "replica", kind: integer})
	d.declare(t)

	t.Mean = &Table{Name: d.name + "_mean", Of: t, traits: d.traits}
	for _, k := range d.keys {
		t.Mean.addKey(k.field)
	}
	t.Mean.addValue(field{name: "replicas", kind: integer})
	for _, v := range d.values {
		t.Mean.addValue(field{name: v.name, kind: float})
		t.Mean.addValue(field{name: v.name + "_err", kind: float})
	}

	if d.list != nil {
		t.collect = func(fs Frames, pointID string, replica int64, result *model.Result, after float64) {
			var frame *Frame
			var row []float64
			list := d.list(result)
			for i := range list {
				if d.time(&list[i]) <= after {
					continue
				}
				if frame == nil {
					frame = fs.Of(t)
				}
				row = d.row(&list[i], append(row[:0], float64(replica)))
				frame.Append(pointID, row...)
			}
		}
	}
	return t
}

func (d *definition[R]) declare(t *Table) {
	for _, k := range d.keys {
		t.addKey(k.field)
	}
	for _, v := range d.values {
		t.addValue(v.field)
	}
}

// row appends the keys and values of r to the start of a row.
func (d *definition[R]) row(r *R, row []float64) []float64 {
	for i := range d.keys {
		row = append(row, d.keys[i].get(r))
	}
	for i := range d.values {
		row = append(row, d.values[i].get(r))
	}
	return row
}

func (t *Table) addKey(f field) {
	t.Keys = append(t.Keys, f.name)
	t.fields = append(t.fields, f)
}

func (t *Table) addValue(f field) {
	t.Values = append(t.Values, f.name)
	t.fields = append(t.fields, f)
}
