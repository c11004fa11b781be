// Package campaign reads campaign files.
package campaign

import "quench/solver/model"

// Campaign is a campaign file with its grids expanded and checked.
type Campaign struct {
	Name string
	Seed uint64
	// Points holds each point once, canonical, in the order of first mention.
	Points  []Point
	Observe model.Observe
	// Source is the file as written, decoded to UTF-8.
	Source string
}

// Point is a point of the grid, with how much of it is wanted.
type Point struct {
	model.Point
	// Replicas is 1 for a point whose replicas would not differ.
	Replicas int64
	// Until is the last time wanted, or +Inf for all.
	Until float64
}
