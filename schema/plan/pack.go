package plan

import "math"

// The conversions to float64 in this file forbid fused multiply-adds: launchers on different CPUs must agree.

const (
	// secondsPerCell is the CPU time to write one number to Parquet and read it back for the means.
	secondsPerCell = 25e-9
	// bytesPerCell is the mean size of one number once compressed.
	bytesPerCell = 4.5
	// maxSeconds caps a replica's estimate, so that sums of estimates stay finite.
	maxSeconds = 1e30

	// A task is some seconds of work, since each costs Temporal and the store about 10 ms. A large campaign gets
	// longer ones, to keep to about usualTasks files a table, but not so long that a cluster cannot share them out.
	shortestTask, usualTask, longestTask = 0.3, 4.0, 60.0
	usualTasks, mostTasks                = 500, 1e6
	// No task takes more than this share of the work that is left, so they shrink toward the end.
	tailShare = 1.0 / 32
	// A task holds its rows in memory, at 8 bytes a cell.
	usualCells, mostCells = 2e6, 32e6

	pointsPerDescription  = 2000
	secondsPerDescription = 1e-4
	bytesPerDescription   = 100

	// Means go to about usualGroups files a table, of between fewestGroupCells and mostCells of their own.
	usualGroups      = 64
	fewestGroupCells = 2e6
)

// demand is a piece before it is cut into tasks, with the estimates for one of its replicas.
type demand struct {
	Piece
	seconds, cells float64
}

func totals(demands []demand) (seconds, cells float64) {
	for _, d := range demands {
		seconds += float64(float64(d.Count) * d.seconds)
		cells += float64(float64(d.Count) * d.cells)
	}
	return seconds, cells
}

// pack cuts demands into tasks, in order. Small points share a task, and a long replica has its own.
func pack(demands []demand) []Task {
	total, totalCells := totals(demands)
	longest := max(clamp(total/usualTasks, usualTask, longestTask), total/mostTasks)
	cellLimit := clamp(totalCells/usualTasks, usualCells, mostCells)

	var tasks []Task
	var secondsFree, cellsFree float64
	left := total
	for _, d := range demands {
		for d.Count > 0 {
			fits := math.Floor(min(secondsFree/d.seconds, cellsFree/max(d.cells, 1)))
			if !(fits >= 1) {
				tasks = append(tasks, Task{})
				secondsFree, cellsFree = clamp(left*tailShare, max(shortestTask, total/mostTasks), longest), cellLimit
				fits = max(1, math.Floor(min(secondsFree/d.seconds, cellsFree/max(d.cells, 1))))
			}
			n := min(fits, float64(d.Count))
			piece := d.Piece
			piece.Count, piece.Seconds, piece.Bytes = int64(n), float64(n*d.seconds), float64(n*d.cells*bytesPerCell)
			last := &tasks[len(tasks)-1]
			last.Pieces = append(last.Pieces, piece)

			secondsFree, cellsFree, left = secondsFree-piece.Seconds, cellsFree-float64(n*d.cells), left-piece.Seconds
			d.First, d.Count = d.First+piece.Count, d.Count-piece.Count
		}
	}
	return tasks
}

// describe gives the tasks that write the points table for a range of new points.
func describe(first, count int) (tasks []Task) {
	for i := range count {
		if i%pointsPerDescription == 0 {
			tasks = append(tasks, Task{Describe: true})
		}
		last := &tasks[len(tasks)-1]
		last.Pieces = append(last.Pieces, Piece{Point: first + i, Seconds: secondsPerDescription, Bytes: bytesPerDescription})
	}
	return tasks
}

// group divides the new points, those from the index first on, among files of means. It gives the size of each.
func group(demands []demand, first int) (sizes []int) {
	_, totalCells := totals(demands)
	readLimit := max(totalCells/usualGroups, fewestGroupCells)
	read, written := math.Inf(1), 0.0
	for _, d := range demands {
		if d.Point < first {
			continue
		}
		if read >= readLimit || written >= mostCells {
			sizes, read, written = append(sizes, 0), 0, 0
		}
		sizes[len(sizes)-1]++
		read += float64(float64(d.Count) * d.cells)
		written += float64(2 * d.cells)
	}
	return sizes
}

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }
