package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"quench/schema/textfile"
	"quench/solver/inverse"
)

// data is one curve of a file, as it is to be fitted.
type data struct {
	settings
	path, sheet string
	// block counts from 1, and blockNames describes them all if there are several.
	block      int
	blockNames []string
	columns    *columns
	// samples and loss are sorted, with X as written. For a complex kind, samples is the real part, and either may be empty.
	samples, loss []inverse.Sample
	setAside      []SetAside
	// notes and warnings are those that reading gave.
	notes, warnings []string
}

// SetAside is a point of the curve that was not fitted.
type SetAside struct {
	X float64 `json:"x"`
	// Reason is missing, empty channel, zero frequency or first channel.
	Reason string `json:"reason"`
}

func (d *data) warn(format string, args ...any) {
	d.warnings = append(d.warnings, fmt.Sprintf(format, args...))
}

func (d *data) note(format string, args ...any) {
	d.notes = append(d.notes, fmt.Sprintf(format, args...))
}

func read(path string, o Options) (*data, error) {
	s, err := o.settings()
	if err != nil {
		return nil, err
	}
	content, err := textfile.ReadBytes(path, maxFileMiB)
	if err != nil {
		return nil, err
	}
	return parse(path, content, s)
}

func parse(path string, content []byte, s settings) (*data, error) {
	d := &data{settings: s, path: path}
	blocks, err := d.blocks(content)
	if err != nil {
		return nil, err
	}
	block, err := d.pickBlock(blocks)
	if err != nil {
		return nil, err
	}
	if err := d.readBlock(block); err != nil {
		return nil, d.withBlocks(err)
	}
	return d, nil
}

// withBlocks adds to a refusal that the fault may lie in the choice of the block.
func (d *data) withBlocks(err error) error {
	if d.blockNames == nil {
		return err
	}
	return fmt.Errorf("%w\n%s: that is block %d; --block picks among %s", err, d.place(), d.block, few(d.blockNames))
}

func (d *data) readBlock(block textfile.Block) error {
	if block.Len() < leastPoints && block.Width() > 2*leastPoints {
		return block.Errorf(0, "the numbers run along %d long rows; save the curve with a row for each point, and x and y in two columns", block.Len())
	}
	c, err := chooseColumns(d.place(), block.Table, d.settings)
	if err != nil {
		return err
	}
	d.columns = c
	if err := c.checkKind(); err != nil {
		return err
	}
	table, err := c.where()
	if err != nil {
		return err
	}
	if err := c.checkOneCurve(table); err != nil {
		return err
	}
	table, err = d.inRange(table)
	if err != nil {
		return err
	}
	for _, line := range block.Unread {
		d.note("Line %d, next to the rows, was not read as data.", line)
	}
	return d.readSamples(table)
}

// inRange keeps the rows from --from to --to, and those whose x is damaged, which are reported.
func (d *data) inRange(table *textfile.Table) (*textfile.Table, error) {
	if d.From == "" && d.To == "" {
		return table, nil
	}
	xs := table.Peek(d.columns.picks[xRole])
	rows := slices.DeleteFunc(interval(0, len(xs)), func(row int) bool { return xs[row] < d.from || xs[row] > d.to })
	if len(rows) < leastPoints && len(rows) < len(xs) {
		xs = slices.DeleteFunc(xs, math.IsNaN)
		return nil, fmt.Errorf("%s: --from and --to leave %d points, and a fit needs at least %d; x runs from %g to %g",
			d.place(), len(rows), leastPoints, slices.Min(xs), slices.Max(xs))
	}
	return table.Select(rows), nil
}

func (d *data) readSamples(table *textfile.Table) error {
	c := d.columns
	var wanted []textfile.Column
	var places [roleCount]int
	for role, column := range c.picks {
		if column != none {
			places[role] = len(wanted)
			wanted = append(wanted, textfile.Column{Index: column, Role: roles[role], Optional: true})
		}
	}
	wanted[places[xRole]].Check = func(x float64) error {
		if x < 0 {
			return errors.New("must not be negative, or be left out with --from 0")
		}
		return nil
	}
	values, err := table.Values(wanted...)
	if err != nil {
		return err
	}
	for _, role := range c.parts() {
		p := part{table: table, role: role, x: values[places[xRole]], y: values[places[role]]}
		if c.picks[errorsOf(role)] != none {
			d.weighting, p.errors = inverse.ByErrors, values[places[errorsOf(role)]]
		}
		samples, err := d.samplesOf(p)
		if err != nil {
			return err
		}
		if role == lossRole {
			d.loss = samples
		} else {
			d.samples = samples
		}
	}
	return nil
}

// all gives the samples of both parts.
func (d *data) all() []inverse.Sample { return slices.Concat(d.samples, d.loss) }

// curve gives the data with angular frequencies.
func (d *data) curve() inverse.Curve {
	angular := func(samples []inverse.Sample) []inverse.Sample {
		samples = slices.Clone(samples)
		for i := range samples {
			samples[i].X *= d.radians
		}
		return samples
	}
	return inverse.Curve{Kind: d.kind, Samples: angular(d.samples), Loss: angular(d.loss), Weighting: d.weighting, KeepFirst: d.KeepFirst}
}
