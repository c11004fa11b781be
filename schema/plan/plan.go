// Package plan divides a campaign into tasks, and says from a store's commits which of them are left.
// It does no I/O.
package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"quench/schema/tables"
	"quench/solver/disorder"
	"quench/solver/model"
)

// Generation is what one launch, or one round of replicas, added to a store. It never changes once written, and no
// two tasks that stand ask for the same row.
type Generation struct {
	Number int `json:"number"`
	// Format is the store's format, which its first generation fixes. It is 0 in a plan that format 1's build wrote.
	Format        int           `json:"format,omitempty"`
	SolverVersion int           `json:"solver_version"`
	Build         string        `json:"build"`
	Name          string        `json:"name"`
	Source        string        `json:"campaign"`
	Seed          uint64        `json:"seed"`
	Observe       model.Observe `json:"observe"`
	// Disorders holds each distribution once, since a table may be long.
	Disorders []disorder.Spec `json:"disorders,omitempty"`
	// Points holds the points that are new, in the order of their ids.
	Points []storedPoint `json:"points,omitempty"`
	Tasks  []Task        `json:"tasks"`
	// Groups counts the new points in each file of means.
	Groups []int `json:"groups,omitempty"`
	// Targets says how much is now asked of those points for which the tasks alone do not say it.
	Targets []target `json:"targets,omitempty"`
	// Withdrawn holds the ids of earlier tasks that no longer stand. That is final: work that is asked for again
	// goes to new tasks.
	Withdrawn []string `json:"withdrawn,omitempty"`
	// Round marks a generation that the rule of precision added, and not a launch.
	Round bool `json:"round,omitempty"`
	// Checksum is that of the stored record. Commits and checkpoints name it, so none is taken for another plan's.
	Checksum string `json:"-"`
}

type storedPoint struct {
	model.Point
	ID string `json:"id"`
	// Disorder is a place in Generation.Disorders.
	Disorder int `json:"disorder"`
}

// Task is the unit of work: it writes at most one file to each table, and then one commit.
type Task struct {
	ID         string      `json:"-"`
	Generation *Generation `json:"-"`
	// Describe marks a task that writes its pieces' rows of the points table, and runs no replicas.
	Describe bool    `json:"describe,omitempty"`
	Pieces   []Piece `json:"pieces"`
	// Early marks a task of the quickest points, which run before the rest so that they wait for no slow one.
	Early bool `json:"early,omitempty"`
	// FileBytes estimates what the task's files take beside their rows.
	FileBytes float64 `json:"file_bytes,omitempty"`
	// Continues holds the ids of withdrawn tasks with the same pieces, whose checkpoints serve this one.
	Continues []string `json:"continues,omitempty"`
}

// Piece is a range of replicas of one point, over a range of times.
type Piece struct {
	// Point is a place in Plan.Points.
	Point int   `json:"point"`
	First int64 `json:"first,omitempty"`
	Count int64 `json:"count,omitempty"`
	// The piece holds the rows after the first From observed times, up to the first To. See Plan.Window.
	From int `json:"from,omitempty"`
	To   int `json:"to,omitempty"`
	// Seconds and Bytes estimate the CPU time and the stored size of the whole piece.
	Seconds float64 `json:"seconds"`
	Bytes   float64 `json:"bytes,omitempty"`
}

// Seconds estimates the task's CPU time.
func (t Task) Seconds() (sum float64) {
	for _, piece := range t.Pieces {
		sum += piece.Seconds
	}
	return sum
}

const retryInfix = "-retry"

// Retry gives the task that runs one piece alone, after the rest of this task was committed without it.
func (t Task) Retry(piece int) Task {
	t.ID, t.Pieces = t.ID+retryInfix+strconv.Itoa(piece), t.Pieces[piece:piece+1]
	return t
}

// Group is a set of points whose means share a file. A point stays in the group that it was first given.
type Group struct {
	ID string
	// From and To bound a range of Plan.Points.
	From, To int
}

// Point is a point of the plan, with all that the generations ask of it.
type Point struct {
	model.Point
	ID       string
	Replicas int64
	// Group is a place in Plan.Groups.
	Group int
	// Parts lists the point's pieces that stand, in the order of their tasks' ids.
	Parts []Part

	// horizon counts the observed times that the point reaches.
	horizon int
	// earlier holds the smaller extents that the point had before, the oldest first.
	earlier []Extent
	// grown is the generation that gave the point its extent.
	grown     *Generation
	goal      *goal
	withdrawn []Part
}

// Part locates a piece: it is Pieces[Index] of Task.
type Part struct {
	Task  *Task
	Index int
}

// Piece gives the piece that a part locates.
func (p Part) Piece() Piece { return p.Task.Pieces[p.Index] }

// Plan is the sum of a store's generations. Once made it is only read.
type Plan struct {
	Generations []*Generation
	Points      []Point
	// Tasks holds every task that stands: the early ones, and then the longest first, so that the last to finish are short.
	Tasks  []*Task
	Groups []Group

	points map[string]int
	tasks  map[string]int
	groups map[string]int
	// withdrawn holds, by id, the tasks and retries that no longer stand.
	withdrawn map[string]*Task
	// marks holds the times and waiting times together, rising.
	marks []float64
}

// New sums generations, which are numbered from 1. With none it gives the plan of an empty store.
func New(generations ...*Generation) *Plan {
	p := &Plan{Generations: generations, points: map[string]int{}, tasks: map[string]int{}, groups: map[string]int{}, withdrawn: map[string]*Task{}}
	for _, g := range generations {
		for _, id := range g.Withdrawn {
			p.withdrawn[id] = nil
		}
	}
	seconds := map[*Task]float64{}
	for _, g := range generations {
		p.addPoints(g)
		for i := range g.Tasks {
			task := g.Tasks[i]
			task.ID, task.Generation = fmt.Sprintf("%04d-%06d", g.Number, i), g
			p.addTask(&task)
			seconds[&task] = task.Seconds()
		}
		for _, t := range g.Targets {
			point := &p.Points[t.Point]
			point.setExtent(g, t.Extent)
			point.goal = t.Goal
		}
	}
	slices.SortStableFunc(p.Tasks, func(a, b *Task) int {
		return cmp.Or(cmp.Compare(a.round(), b.round()), cmp.Compare(a.rank(), b.rank()), cmp.Compare(seconds[b], seconds[a]))
	})
	for i, task := range p.Tasks {
		p.tasks[task.ID] = i
	}
	if len(generations) > 0 {
		p.marks = marksOf(p.Latest().Observe)
	}
	return p
}

// round puts the tasks that a precision adds after all others. Nothing wakes the workflow for them, so they must lie
// ahead of its cursor.
func (t *Task) round() int {
	if t.Generation.Round {
		return t.Generation.Number
	}
	return 0
}

// rank orders the kinds of task. The points table comes first, since it is what an unfinished store is read by.
func (t *Task) rank() int {
	switch {
	case t.Describe:
		return 0
	case t.Early:
		return 1
	}
	return 2
}

func (p *Plan) addPoints(g *Generation) {
	rest := g.Points
	for i, size := range g.Groups {
		id := fmt.Sprintf("%04d-means%06d", g.Number, i)
		p.groups[id] = len(p.Groups)
		p.Groups = append(p.Groups, Group{id, len(p.Points), len(p.Points) + size})
		for _, stored := range rest[:size] {
			point := Point{Point: stored.Point, ID: stored.ID, Group: len(p.Groups) - 1}
			point.Disorder = g.Disorders[stored.Disorder]
			p.points[point.ID] = len(p.Points)
			p.Points = append(p.Points, point)
		}
		rest = rest[size:]
	}
}

func (p *Plan) addTask(task *Task) {
	if p.Withdrawn(task.ID) {
		p.withdrawn[task.ID] = task
	} else {
		p.Tasks = append(p.Tasks, task)
	}
	for i, piece := range task.Pieces {
		point := &p.Points[piece.Point]
		point.setExtent(task.Generation, point.Extent().union(piece.reach()))
		if len(p.withdrawn) > 0 && p.Withdrawn(task.Retry(i).ID) {
			point.withdrawn = append(point.withdrawn, Part{task, i})
		} else {
			point.Parts = append(point.Parts, Part{task, i})
		}
	}
}

// Latest gives the last generation. Its seed, observe and solver version are those of all.
func (p *Plan) Latest() *Generation { return p.Generations[len(p.Generations)-1] }

// PointOf gives the point that has an id, which must be in the plan.
func (p *Plan) PointOf(id string) model.Point { return p.Points[p.points[id]].Point }

// Task finds a task that stands, or the retry of one of its pieces, by id.
func (p *Plan) Task(id string) (Task, bool) {
	parent, piece := splitID(id)
	i, ok := p.tasks[parent]
	switch {
	case !ok || piece >= len(p.Tasks[i].Pieces) || p.Withdrawn(id):
		return Task{}, false
	case piece < 0:
		return *p.Tasks[i], true
	}
	return p.Tasks[i].Retry(piece), true
}

// splitID gives the task and the piece that a retry's id names. Any other id comes back whole, with -1.
func splitID(id string) (task string, piece int) {
	task, number, _ := strings.Cut(id, retryInfix)
	piece, err := strconv.Atoi(number)
	if err != nil || piece < 0 {
		return id, -1
	}
	return task, piece
}

// Group finds a group by id.
func (p *Plan) Group(id string) (Group, bool) {
	i, ok := p.groups[id]
	if !ok {
		return Group{}, false
	}
	return p.Groups[i], true
}

// Rows counts the rows that each replica of a piece has in a table.
func (p *Plan) Rows(t *tables.Table, piece Piece) float64 {
	after, until := math.Inf(-1), 0.0
	if piece.Count > 0 {
		after, until = p.Window(piece)
	}
	return t.Rows(p.Points[piece.Point].Point, p.Latest().Observe, after, until)
}

// Window gives the times of a piece's rows: above after, and up to until.
func (p *Plan) Window(piece Piece) (after, until float64) {
	return window(p.marks, piece.From, piece.To)
}

func window(marks []float64, from, to int) (after, until float64) {
	after = math.Inf(-1)
	if from > 0 {
		after = marks[from-1]
	}
	return after, marks[to-1]
}

// marksOf lists the times at which rows can fall. It starts at 0, where spectra fall if there is no waiting time.
func marksOf(o model.Observe) []float64 {
	marks := slices.Concat([]float64{0}, o.Times, o.WaitingTimes)
	slices.Sort(marks)
	return slices.Compact(marks)
}
