package tables

import "quench/solver/model"

// Frames holds a frame for each table that has rows, under the table's name.
type Frames map[string]*Frame

// Of gives a table's frame, and makes it if need be.
func (fs Frames) Of(t *Table) *Frame {
	if fs[t.Name] == nil {
		fs[t.Name] = &Frame{Table: t}
	}
	return fs[t.Name]
}

// AppendResult adds those rows of a replica that are later than the time after. A negative time takes all, and with
// them the rows of a history, which come before t = 0.
func (fs Frames) AppendResult(pointID string, replica int64, result *model.Result, after float64) {
	for _, t := range OfReplicas() {
		if t.collect != nil {
			t.collect(fs, pointID, replica, result, after)
		}
	}
}
