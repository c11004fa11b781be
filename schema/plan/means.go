package plan

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"quench/schema/tables"
)

// Average is what a commit of means says of one point.
type Average struct {
	// Inputs names what the means were made from. See Ledger.InputsOf.
	Inputs string `json:"inputs"`
	// Rules is the version of the rules by which they were made. A commit has an Average for each point of its group.
	Rules int `json:"rules"`
	// Notes says why some of the point's values or means are null.
	Notes []string `json:"notes,omitempty"`
	// For a point with a precision, Needed is what Point.ReplicasNeeded gave, and Excess is the largest ratio of an
	// error to its bound.
	Needed int64   `json:"needed,omitempty"`
	Excess float64 `json:"excess,omitempty"`
}

// InputsOf names what a point's means should now be made from: its finished extent, and the rules for averaging it.
// It is empty if no extent is finished.
func (l *Ledger) InputsOf(point Point) string {
	inputs := l.extentText(point)
	// A point without randomness is its own mean under any rules.
	if inputs != "" && point.Random() {
		inputs += fmt.Sprint(" rules ", tables.MeansVersion)
	}
	if inputs != "" && point.goal != nil {
		inputs += fmt.Sprint(" ", *point.goal)
	}
	return inputs
}

func (l *Ledger) extentText(point Point) string {
	e := l.Finished(point)
	if e.Replicas == 0 {
		return ""
	}
	return fmt.Sprint(e.Replicas, e.Horizon)
}

// Inputs names what a group's means should now be made from.
func (l *Ledger) Inputs(g Group) string { return l.hashOf(g, l.InputsOf) }

func (l *Ledger) hashOf(g Group, inputsOf func(Point) string) string {
	hash := sha256.New()
	for _, point := range l.Points[g.From:g.To] {
		if inputs := inputsOf(point); inputs != "" {
			_, _ = fmt.Fprintln(hash, point.ID, inputs) // A hash takes every write.
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}

// Current reports whether a group's means are up to date. Two commits mean that two writers raced, and that
// either's files may be the ones in place.
func (l *Ledger) Current(g Group) bool {
	return len(l.Means[g.ID]) == 1 && l.Means[g.ID][0] == l.Inputs(g)
}

// Unchanged reports whether a point's stored means have the inputs that new ones would, whatever has become of the rest
// of its group. With two commits there is no telling whose files are in place.
func (l *Ledger) Unchanged(point Point) bool {
	return len(l.Means[l.Groups[point.Group].ID]) == 1 && l.currentAverage(point).Inputs != ""
}

// Outdated reports whether a group's stored means were made by rules that have since been corrected.
func (l *Ledger) Outdated(g Group) bool {
	if len(l.Means[g.ID]) == 0 || l.Current(g) {
		return false
	}
	return slices.ContainsFunc(l.Points[g.From:g.To], func(point Point) bool {
		return point.Random() && l.Averages[point.ID].Rules != tables.MeansVersion
	})
}

// StaleMeans lists the ids of the groups whose means are not up to date, after a given id.
func (l *Ledger) StaleMeans(after string) (ids []string) {
	for _, g := range l.Groups {
		if g.ID > after && !l.Current(g) {
			ids = append(ids, g.ID)
		}
	}
	return ids
}

// DueMeans lists the ids of the stale groups that are worth writing while other work goes on: those that have a
// point to average, or outdated means. With final set it lists the rest too. A group that has failed waits for the next launch.
func (l *Ledger) DueMeans(final bool) (ids []string) {
	failed := map[string]bool{}
	for _, failure := range l.Failures {
		failed[failure.Task] = true
	}
	finished := func(point Point) bool { return l.Finished(point).Replicas > 0 }
	for _, g := range l.Groups {
		if !failed[g.ID] && !l.Current(g) && (final || l.Outdated(g) || slices.ContainsFunc(l.Points[g.From:g.To], finished)) {
			ids = append(ids, g.ID)
		}
	}
	return ids
}

// currentAverage gives what the commits say of a point's means, or zero if they speak of other inputs.
func (l *Ledger) currentAverage(point Point) Average {
	if average, ok := l.Averages[point.ID]; ok && average.Inputs == l.InputsOf(point) {
		return average
	}
	return Average{}
}
