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

	"quench/solver/disorder"
	"quench/solver/model"
)

// Generation is what one launch added to a store. It never changes once written, and no two generations ask for
// the same row.
type Generation struct {
	Number        int           `json:"number"`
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
	// Parts lists the point's pieces, by generation and then by replica.
	Parts []Part

	// horizon counts the observed times that the point reaches.
	horizon int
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
	// Tasks holds every task, the longest first, so that the last to finish are short.
	Tasks  []*Task
	Groups []Group

	points map[string]int
	tasks  map[string]int
	// marks holds the times and waiting times together, rising.
	marks []float64
}

// New sums generations, which are numbered from 1. With none it gives the plan of an empty store.
func New(generations ...*Generation) *Plan {
	p := &Plan{Generations: generations, points: map[string]int{}, tasks: map[string]int{}}
	seconds := map[*Task]float64{}
	for _, g := range generations {
		p.addPoints(g)
		for i := range g.Tasks {
			task := g.Tasks[i]
			task.ID, task.Generation = fmt.Sprintf("%04d-%06d", g.Number, i), g
			p.addTask(&task)
			seconds[&task] = task.Seconds()
		}
	}
	// The points table comes first all the same, since it is what an unfinished store is read by.
	slices.SortStableFunc(p.Tasks, func(a, b *Task) int {
		if a.Describe != b.Describe {
			if a.Describe {
				return -1
			}
			return 1
		}
		return cmp.Compare(seconds[b], seconds[a])
	})
	for i, task := range p.Tasks {
		p.tasks[task.ID] = i
	}
	if len(generations) > 0 {
		p.marks = marksOf(p.Latest().Observe)
	}
	return p
}

func (p *Plan) addPoints(g *Generation) {
	rest := g.Points
	for i, size := range g.Groups {
		p.Groups = append(p.Groups, Group{fmt.Sprintf("%04d-means%06d", g.Number, i), len(p.Points), len(p.Points) + size})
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
	p.Tasks = append(p.Tasks, task)
	for i, piece := range task.Pieces {
		point := &p.Points[piece.Point]
		point.Parts = append(point.Parts, Part{task, i})
		point.Replicas = max(point.Replicas, piece.First+piece.Count)
		point.horizon = max(point.horizon, piece.To)
	}
}

// Latest gives the last generation. Its seed, observe and solver version are those of all.
func (p *Plan) Latest() *Generation { return p.Generations[len(p.Generations)-1] }

// PointOf gives the point that has an id, which must be in the plan.
func (p *Plan) PointOf(id string) model.Point { return p.Points[p.points[id]].Point }

// Task finds a task, or the retry of one of its pieces, by id.
func (p *Plan) Task(id string) (Task, bool) {
	parent, piece := splitID(id)
	i, ok := p.tasks[parent]
	switch {
	case !ok || piece >= len(p.Tasks[i].Pieces):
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
	i := slices.IndexFunc(p.Groups, func(g Group) bool { return g.ID == id })
	if i < 0 {
		return Group{}, false
	}
	return p.Groups[i], true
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
