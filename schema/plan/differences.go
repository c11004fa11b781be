package plan

import (
	"fmt"
	"slices"

	"quench/schema/tables"
	"quench/solver/model"
)

// differences lists how a campaign departs from what a store fixed at its first launch.
func differences(g, c *Generation) []string {
	var changes []string
	compare := func(key string, stored, asked any) {
		if before, now := fmt.Sprint(stored), fmt.Sprint(asked); before != now {
			changes = append(changes, fmt.Sprintf("%s: the store has %s, the campaign %s", key, before, now))
		}
	}
	compareLists := func(key string, stored, asked []float64) {
		if !slices.Equal(stored, asked) {
			changes = append(changes, fmt.Sprintf("%s: the campaign adds %s and drops %s", key, missing(asked, stored), missing(stored, asked)))
		}
	}
	compare("seed", g.Seed, c.Seed)
	compareLists("observe.times", g.Observe.Times, c.Observe.Times)
	compareLists("observe.waiting_times", g.Observe.WaitingTimes, c.Observe.WaitingTimes)
	compareLists("observe.frequencies", g.Observe.Frequencies, c.Observe.Frequencies)
	compare("observe.field", g.Observe.Field, c.Observe.Field)
	compare("observe.bins", g.Observe.Bins, c.Observe.Bins)
	compare("observe.steps", g.Observe.StepCount(), c.Observe.StepCount())
	compare("observe.tables", tableNames(g.Observe), tableNames(c.Observe))
	return changes
}

// missing shows the values of one rising list that another lacks.
func missing(list, from []float64) string {
	const shown = 6
	absent := slices.DeleteFunc(slices.Clone(list), func(x float64) bool {
		_, found := slices.BinarySearch(from, x)
		return found
	})
	switch {
	case len(absent) == 0:
		return "none"
	case len(absent) > shown:
		return fmt.Sprintf("%v and %d more", absent[:shown], len(absent)-shown)
	}
	return fmt.Sprint(absent)
}

func tableNames(o model.Observe) (names []string) {
	for _, t := range tables.Observed(o) {
		names = append(names, t.Name)
	}
	return names
}
