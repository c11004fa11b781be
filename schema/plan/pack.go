package plan

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

// The conversions to float64 in this file forbid fused multiply-adds: launchers on different CPUs must agree.

const (
	// secondsPerCell is the CPU time to write one number to Parquet and read it back for the means.
	secondsPerCell = 25e-9
	// bytesPerCell is the mean size of one number once compressed. A file takes bytesPerFile beside its rows.
	bytesPerCell = 4.5
	bytesPerFile = 4200
	// maxSeconds caps a replica's estimate, so that sums of estimates stay finite.
	maxSeconds = 1e30

	// A task is some seconds of work, since each costs Temporal and the store about 10 ms. A large campaign gets
	// longer ones, to keep to about usualTasks files a table, but not so long that a cluster cannot share them out.
	shortestTask, usualTask, longTask = 0.3, 4.0, 60.0
	usualTasks                        = 500
	// Beyond manyTasks they grow again, up to longestTask, which keeps the files few and large.
	manyTasks, longestTask, mostTasks = 5000, 3600.0, 1e6
	// A point's rows wait for the rest of their task, so one that is above longTask holds at most this many times the
	// work of its quickest point.
	mostCompany = 20
	// The quickest points run first, up to this share of a campaign that is above longTask.
	earlyShare = 1.0 / 50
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
	// files counts the tables that it writes to, and lanes the replicas that are best run side by side.
	files, lanes int
	// solving gives the solver's seconds for a replica that is one of so many side by side.
	solving func(abreast int) float64
}

func (r *revision) newDemand(piece Piece, p model.Point) demand {
	o := r.Observe
	after, until := window(r.marks, piece.From, piece.To)
	d := demand{Piece: piece, cells: tables.Cells(p, o, after, until), lanes: solver.Lanes(p, o)}
	for _, t := range tables.Written(o) {
		d.files += oneIf(t.Rows(p, o, after, until) > 0)
	}
	// A later until replays the replica from t = 0, so its cost is that of the whole.
	d.solving = solver.CostAmong(p, o, until, r.Seed, piece.end())
	d.seconds = d.each(float64(d.Count))
	return d
}

// each gives the seconds for a replica in a piece of n.
func (d demand) each(n float64) float64 {
	return min(d.solving(int(min(n, float64(d.lanes)))), maxSeconds) + float64(d.cells*secondsPerCell)
}

func (d demand) total() float64 { return float64(float64(d.Count) * d.seconds) }

func totals(demands []demand) (seconds, cells float64) {
	for _, d := range demands {
		seconds += d.total()
		cells += float64(float64(d.Count) * d.cells)
	}
	return seconds, cells
}

// pack cuts demands into tasks. Small points share a task, and a long replica has its own.
func pack(demands []demand) []Task {
	total, totalCells := totals(demands)
	c := cutter{
		shortest:  max(shortestTask, total/mostTasks),
		longest:   max(clamp(total/usualTasks, usualTask, longTask), min(total/manyTasks, longestTask), total/mostTasks),
		cellLimit: clamp(totalCells/usualTasks, usualCells, mostCells),
		total:     total,
	}
	for _, d := range demands {
		if d.lanes > 1 {
			c.inLanes += float64(d.Count)
		}
	}
	quick, rest := quickest(demands, total)
	tasks := c.cut(quick)
	for i := range tasks {
		tasks[i].Early = true
	}
	return append(tasks, c.cut(rest)...)
}

// quickest sets apart the demands of the points that cost least, as many as make up the early share.
func quickest(demands []demand, total float64) (quick, rest []demand) {
	if total <= longTask {
		return nil, demands
	}
	seconds := map[int]float64{}
	for _, d := range demands {
		seconds[d.Point] += d.total()
	}
	byCost := func(a, b int) int { return cmp.Or(cmp.Compare(seconds[a], seconds[b]), cmp.Compare(a, b)) }
	early, sum := map[int]bool{}, 0.0
	for _, point := range slices.SortedFunc(maps.Keys(seconds), byCost) {
		sum += seconds[point]
		early[point] = sum <= total*earlyShare
	}
	for _, d := range demands {
		if early[d.Point] {
			quick = append(quick, d)
		} else {
			rest = append(rest, d)
		}
	}
	return quick, rest
}

// cutter holds the limits on a campaign's tasks.
type cutter struct {
	shortest, longest, cellLimit float64
	// total is the seconds of all tasks.
	total float64
	// inLanes counts the replicas that are faster side by side.
	inLanes float64
}

// cut gives the tasks of some demands, in order.
func (c cutter) cut(demands []demand) (tasks []Task) {
	left, _ := totals(demands)
	// The last task holds seconds and cells so far, and may hold up to limit seconds.
	var seconds, cells, limit float64
	for _, d := range demands {
		patience := max(longTask, c.shortest, mostCompany*d.total())
		bundle := c.bundle(d)
		room := func() float64 {
			fits := math.Floor(min((min(limit, patience)-seconds)/d.seconds, (c.cellLimit-cells)/max(d.cells, 1)))
			if fits >= float64(d.Count) {
				return float64(d.Count)
			}
			return math.Floor(fits/bundle) * bundle
		}
		for d.Count > 0 {
			if !(room() >= 1) || !follows(d.Piece, tasks[len(tasks)-1]) {
				tasks = append(tasks, Task{})
				seconds, cells, limit = 0, 0, clamp(left*tailShare, c.shortest, c.longest)
			}
			n := max(room(), min(bundle, float64(d.Count)))
			piece := d.Piece
			piece.Count, piece.Seconds, piece.Bytes = int64(n), float64(n*d.each(n)), float64(n*d.cells*bytesPerCell)
			last := &tasks[len(tasks)-1]
			last.Pieces = append(last.Pieces, piece)
			last.FileBytes = max(last.FileBytes, float64(d.files*bytesPerFile))

			seconds, cells, limit = seconds+piece.Seconds, cells+float64(n*d.cells), min(limit, patience)
			left -= float64(n * d.seconds)
			d.First, d.Count = d.First+piece.Count, d.Count-piece.Count
		}
	}
	return tasks
}

// follows reports whether a piece's rows come after those of a task in the order of the keys, as a file's must.
func follows(piece Piece, task Task) bool {
	last := task.Pieces[len(task.Pieces)-1]
	return last.Point != piece.Point || last.end() <= piece.First
}

// bundle gives the fewest replicas of a demand that a task takes. Fuller lanes save CPU time, but leave fewer and
// longer tasks for the cores to share.
func (c cutter) bundle(d demand) float64 {
	// A bundle may be long if it is one of manyBundles.
	const narrowest, fewestBundles, manyBundles, leastGain = 4, 4, 64, 1.25
	if d.lanes == 1 || c.inLanes < 2*narrowest || narrowest*d.cells > c.cellLimit {
		return 1
	}
	n, longest := float64(d.lanes), max(longTask, c.longest, c.total/manyBundles)
	for n > narrowest && (n*fewestBundles > c.inLanes || n*d.each(n) > longest || n*d.cells > c.cellLimit) {
		n = max(math.Floor(n/2), narrowest)
	}
	if d.each(1) < leastGain*d.each(n) {
		return 1
	}
	return n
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
