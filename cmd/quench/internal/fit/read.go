package fit

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"quench/schema/textfile"
	"quench/solver/inverse"
)

// data is a file as it is to be fitted.
type data struct {
	path      string
	kind      inverse.Kind
	weighting inverse.Weighting
	// samples is sorted, with X as written; radians turns a frequency in hertz into an angular one, and is otherwise 1.
	samples []inverse.Sample
	radians float64
	// columns describes the columns read, by role, and unread those of numbers that were left aside without a flag.
	columns map[string]string
	unread  []string
	// xName and yName are what the header calls them, if anything.
	xName, yName string
	// mentionsHertz says that the name of x, or its unit, is in hertz.
	mentionsHertz bool
	// residuals is the data less the model.
	residuals []float64
}

// settings checks the options that do not concern columns.
func settings(path string, o Options) (*data, error) {
	d := &data{path: path, radians: 1, columns: map[string]string{}}
	var errs []error
	switch strings.ToLower(o.Kind) {
	case "", "correlation":
		if o.Siegert {
			d.kind = inverse.Intensity
		}
		if o.Hertz {
			errs = append(errs, errors.New("--hertz is for --kind spectrum"))
		}
	case "spectrum":
		if d.kind = inverse.Spectrum; o.Hertz {
			d.radians = 2 * math.Pi
		}
		if o.Siegert {
			errs = append(errs, errors.New("--siegert is for a correlation, not for --kind spectrum"))
		}
	default:
		errs = append(errs, fmt.Errorf("--kind takes correlation or spectrum, not %q", o.Kind))
	}
	var known bool
	d.weighting, known = map[string]inverse.Weighting{
		"": inverse.Mixed, "auto": inverse.Mixed, "absolute": inverse.Absolute, "relative": inverse.Relative,
	}[strings.ToLower(o.Residuals)]
	if !known {
		errs = append(errs, fmt.Errorf("--residuals takes auto, absolute or relative, not %q", o.Residuals))
	} else if d.weighting != inverse.Mixed && o.Errors != "" && !strings.EqualFold(o.Errors, noErrors) {
		errs = append(errs, errors.New("--errors and --residuals both say how to weigh the data; give one"))
	}
	return d, errors.Join(errs...)
}

func read(path string, o Options) (*data, error) {
	d, err := settings(path, o)
	if err != nil {
		return nil, err
	}
	table, err := textfile.ReadTable(path)
	if err != nil {
		return nil, err
	}
	columns, err := d.choose(table, o)
	if err != nil {
		return nil, err
	}
	values, err := table.Values(columns...)
	if err != nil {
		return nil, err
	}
	d.samples = make([]inverse.Sample, len(values[0]))
	for i := range d.samples {
		if d.samples[i] = (inverse.Sample{X: values[0][i], Y: values[1][i]}); d.weighting == inverse.ByErrors {
			d.samples[i].Error = values[2][i]
		}
	}
	inverse.Sort(d.samples)
	return d, nil
}
