package campaign

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"quench/schema/textfile"
	"quench/solver/disorder"
)

// table gives the disorder in the file that a field names, or nil after reporting why not.
func (r *reader) table(f field) *disorder.Spec {
	name, ok := r.text(f, "the name of a file")
	if !ok {
		return nil
	}
	if spec, known := r.tableFiles[name]; known {
		if spec == nil {
			r.count++
		}
		return spec
	}
	r.tableFiles[name] = nil
	if !r.countListed(f, 0) {
		return nil
	}
	spec, err := r.readTable(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		r.fail(f.Node, "%s %s does not exist; a path starts from the campaign file's folder, or from / or ~/", f.name, quote(name))
	case err != nil:
		for cause := range strings.SplitSeq(err.Error(), "\n") {
			r.fail(f.Node, "%s: %s", f.name, cause)
		}
	case r.countListed(f, 2*len(spec.Eps)):
		r.tableFiles[name] = &spec
	}
	return r.tableFiles[name]
}

// readTable reads the columns eps and weight: by name, or in that order from two columns that have no names.
func readTable(path string) (disorder.Spec, error) {
	t, err := textfile.ReadTable(path)
	if err != nil {
		return disorder.Spec{}, err
	}
	epsNames, weightNames := []string{"eps", "epsilon", "ε"}, []string{"weight", "weights"}
	header := t.Header(epsNames, weightNames)
	eps, weight := header.Find(epsNames...), header.Find(weightNames...)
	switch {
	case len(eps) == 1 && len(weight) == 1:
	case header.Cells != nil:
		return disorder.Spec{}, fmt.Errorf("%s:%d: the header must name one column eps and one weight; it names %.60q",
			path, header.Line, header.Cells)
	case t.Width() == 2:
		eps, weight = []int{0}, []int{1}
	default:
		return disorder.Spec{}, t.Errorf(0, "a header above this row must name one column eps and one weight")
	}
	columns, err := t.Values(
		textfile.Column{Index: eps[0], Role: "eps", Check: positive.check},
		textfile.Column{Index: weight[0], Role: "weight", Check: notNegative.check})
	switch {
	case err != nil:
		return disorder.Spec{}, err
	case len(columns[0]) > maxModes:
		return disorder.Spec{}, t.Errorf(maxModes, "more than the limit of %d rows", maxModes)
	case slices.Max(columns[1]) == 0:
		return disorder.Spec{}, fmt.Errorf("%s: every weight is 0", path)
	}
	return disorder.Spec{Eps: columns[0], Weights: columns[1]}, nil
}
