package report

import (
	"cmp"
	"slices"
	"strings"

	"quench/solver/model"
)

// variant is a way of solving a system.
type variant struct {
	method  string
	size    int64
	sampler string
}

// compareVariants puts the most exact first: the hierarchy, Monte Carlo from the largest N down, the adiabatic limit.
func compareVariants(a, b variant) int {
	methods := []string{model.Hierarchy, model.MonteCarlo, model.Adiabatic}
	return cmp.Or(cmp.Compare(slices.Index(methods, a.method), slices.Index(methods, b.method)),
		cmp.Compare(b.size, a.size), cmp.Compare(a.sampler, b.sampler))
}

func (v variant) simulated() bool { return v.method == model.MonteCarlo }

// solution is a system solved in one way. It has one entry, unless the system runs along an axis.
type solution struct {
	variant
	entries []*entry
}

// system is the points that share their physical parameters, or all but one.
type system struct {
	coordinates []coordinate
	// solutions are in the order of compareVariants.
	solutions []*solution
}

// systemsOf gathers entries that differ only in their variants and on one axis, which may be "".
func systemsOf(entries []*entry, along string) (systems []*system) {
	known := map[string]*system{}
	for _, e := range entries {
		coordinates := without(e.coordinates, along)
		s := known[keyOf(coordinates)]
		if s == nil {
			s = &system{coordinates: coordinates}
			known[keyOf(coordinates)], systems = s, append(systems, s)
		}
		v := variant{e.Method, e.Size, e.Sampler}
		i, found := slices.BinarySearchFunc(s.solutions, v, func(a *solution, v variant) int { return compareVariants(a.variant, v) })
		if !found {
			s.solutions = slices.Insert(s.solutions, i, &solution{variant: v})
		}
		s.solutions[i].entries = append(s.solutions[i].entries, e)
	}
	for _, s := range systems {
		for _, solved := range s.solutions {
			slices.SortFunc(solved.entries, func(a, b *entry) int { return slices.CompareFunc(a.coordinates, b.coordinates, compareCoordinates) })
		}
	}
	slices.SortFunc(systems, func(a, b *system) int { return slices.CompareFunc(a.coordinates, b.coordinates, compareCoordinates) })
	return systems
}

func keyOf(coordinates []coordinate) string { return strings.Join(labels(coordinates), "\n") }

// hierarchy gives the exact solution, or nil.
func (s *system) hierarchy() *solution {
	if s.solutions[0].method == model.Hierarchy {
		return s.solutions[0]
	}
	return nil
}

// simulations gives the Monte Carlo solutions, from the largest N down.
func (s *system) simulations() []*solution {
	return filter(s.solutions, (*solution).simulated)
}

// sizesSwept reports whether Monte Carlo ran at more than one N.
func (s *system) sizesSwept() bool {
	runs := s.simulations()
	return len(runs) > 1 && runs[0].size != runs[len(runs)-1].size
}

// longest is the largest number of entries in a solution.
func (s *system) longest() (n int) {
	for _, solved := range s.solutions {
		n = max(n, len(solved.entries))
	}
	return n
}

// shared gives the coordinates that all the systems have.
func shared(systems []*system) []coordinate {
	common := systems[0].coordinates
	for _, s := range systems[1:] {
		common = filter(common, func(c coordinate) bool { return holds(s.coordinates, c) })
	}
	return common
}

// beyond gives the coordinates that are not among some common ones.
func beyond(coordinates, common []coordinate) []coordinate {
	return filter(coordinates, func(c coordinate) bool { return !holds(common, c) })
}

func holds(coordinates []coordinate, c coordinate) bool {
	return slices.ContainsFunc(coordinates, func(other coordinate) bool { return other.label == c.label })
}

func filter[T any](list []T, keep func(T) bool) (kept []T) {
	for _, item := range list {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// sample picks at most n items, evenly from the first to the last.
func sample[T any](list []T, n int) []T {
	if len(list) <= n {
		return list
	}
	picked := make([]T, n)
	for i := range picked {
		picked[i] = list[(2*i*(len(list)-1)+n-1)/max(2*(n-1), 1)]
	}
	return picked
}
