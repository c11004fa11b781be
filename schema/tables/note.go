package tables

import "fmt"

// Note says why a column of a twin table is null, or has a null or replaced error, in some of a point's rows.
type Note struct {
	Table  string `json:"table"`
	Column string `json:"column"`
	Rows   int    `json:"rows"`
	Reason string `json:"reason"`
}

// The reasons. docs/tables.md gives the rule behind each.
const (
	carriedByRare     = "null, since rare replicas carry the mean"
	errorOfRare       = "no error, since a few replicas carry the mean"
	errorOfSoft       = "no error, since a few very soft oscillators carry the mean"
	errorOfYoung      = "no error, since the sites are too few to hold the young regions"
	errorFromAges     = "the error is from theory, since the sites are too few to hold every age"
	errorOfNoDeath    = "no error, since too few regions died between s and t"
	errorOfNoSurvivor = "no error, since no region kept any of it from s to t"
	oneSite           = "null, since one site cannot show how deaths shorten it"
	someAreNull       = "null, since a mean over only the replicas that have a value would be biased"
	lostInNoise       = "null, since the mean correlation, or its drop, is within 4 errors of zero"
	noWeight          = "null, since every replica's weight is zero or beyond float64"
)

// String gives the note as a line for a person.
func (n Note) String() string {
	rows := "rows"
	if n.Rows == 1 {
		rows = "row"
	}
	return fmt.Sprintf("%s.%s in %d %s: %s", n.Table, n.Column, n.Rows, rows, n.Reason)
}
