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
	// Warnings lists what is allowed but may be a mistake, each as "file:line: message".
	Warnings []string
}

// Point is a point of the grid, with how much of it is wanted.
type Point struct {
	model.Point
	// Replicas is 1 for a point whose replicas would not differ. With Precision, it is the least number.
	Replicas int64
	// Until is the last time wanted, or +Inf for all.
	Until float64
	// Precision bounds the standard error over |mean| for some columns of series. It is nil if none is asked for,
	// and for a point whose replicas would not differ. Points may share one map.
	Precision map[string]float64
	// MaxReplicas is the most replicas that Precision may call for: at least Replicas, or 0 without Precision.
	MaxReplicas int64
}
