package activities

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"quench/activities/archive"
	"quench/schema/plan"
	"quench/solver"
	"quench/solver/model"
)

// execution is one attempt at a task.
type execution struct {
	*Runner
	plan *plan.Plan
	task plan.Task
	archive.Checkpoint
	// runs are the replicas under way, from number Replica of the piece on.
	runs []model.Run
	// writes outlives the attempt's context, so that a task that is told to stop can still save.
	writes context.Context
	// Seconds counts the time up to counted. A checkpoint was last due at saved, and the share last shown at shown.
	counted, saved, shown time.Time
	// stored is whether the store may hold a checkpoint of this task.
	stored bool
}

// unsolvable is the solver's own error. It fails one piece, and would on any worker.
type unsolvable struct{ error }

func (r *Runner) runTask(ctx context.Context, p *plan.Plan, task plan.Task) error {
	if done, err := r.archive.Committed(ctx, task.ID); done || err != nil {
		return err
	}
	writes, cancel := r.host.withGrace(ctx)
	defer cancel()
	defer r.dropShare(task.ID)
	e := &execution{Runner: r, plan: p, task: task, writes: writes}
	var out *archive.Output
	err := r.host.compute(ctx, func() (err error) {
		if e.Checkpoint, err = r.archive.LoadCheckpoint(ctx, task); err != nil {
			return err
		}
		e.stored = e.Seconds > 0
		if e.stored {
			r.log.Info("task resumed from its checkpoint", "task", task.ID)
		}
		if err := e.solve(ctx); err != nil {
			return err
		}
		out, err = e.Encode(p, task.ID)
		return err
	})
	if err == nil {
		err = e.finish(out)
	}
	if errors.Is(err, archive.ErrWithdrawn) {
		return nil
	}
	return err
}

func (e *execution) finish(out *archive.Output) (err error) {
	id := e.task.ID
	if len(e.Omitted) < len(e.task.Pieces) {
		e.count()
		err = e.archive.Commit(e.writes, e.task, out, e.Omitted, archive.Origin{Build: e.host.Build, Seconds: e.Seconds})
	} else {
		// With nothing to commit, it is the task itself that a resume runs.
		for i := range e.Omitted {
			e.Omitted[i].Task = id
		}
		err = e.archive.Fail(e.writes, id, e.Omitted)
	}
	if err == nil && e.stored {
		for _, owner := range append([]string{id}, e.task.Continues...) {
			err = cmp.Or(err, e.archive.DropCheckpoints(e.writes, owner))
		}
	}
	if err == nil && len(e.Omitted) > 0 {
		return failed(e.Omitted)
	}
	return err
}

// solve runs the pieces that are left. One that fails gives no rows, and the rest go on.
func (e *execution) solve(ctx context.Context) error {
	e.counted, e.saved = time.Now(), time.Now()
	e.reserve()
	for ; e.Piece < len(e.task.Pieces); e.Piece++ {
		if e.plan.Withdrawn(e.task.Retry(e.Piece).ID) {
			continue
		}
		piece := e.task.Pieces[e.Piece]
		err := e.solvePiece(ctx, piece)
		if errors.As(err, new(unsolvable)) {
			e.Omitted = append(e.Omitted, failureOf(e.task.Retry(e.Piece).ID, e.plan.Points[piece.Point], err))
			for name, f := range e.Frames {
				f.Truncate(e.Rows[name])
			}
			e.Packed = nil
		} else if err != nil {
			return err
		}
		e.Replica, e.State, e.Beside, e.runs, e.Rows = 0, nil, nil, nil, map[string]int{}
		for name, f := range e.Frames {
			e.Rows[name] = f.Len()
		}
	}
	return nil
}

func (e *execution) solvePiece(ctx context.Context, piece plan.Piece) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = unsolvable{fmt.Errorf("the solver panicked, which is a bug in quench: %v", cause)}
		}
	}()
	point := e.plan.Points[piece.Point]
	if e.task.Describe {
		if err := e.pause(ctx); err != nil {
			return err
		}
		eq, err := solver.Equilibrium(point.Point)
		if err != nil {
			return unsolvable{err}
		}
		e.Frames.AppendPoint(point.ID, eq)
		e.Frames.AppendStages(point.ID, point.History)
		return nil
	}
	s, err := solver.New(point.Point, e.task.Generation.Observe)
	if err != nil {
		return unsolvable{err}
	}
	return e.solveReplicas(ctx, s, piece)
}

// pause comes between slices of work. It saves a checkpoint when one is due, or when the task must stop.
func (e *execution) pause(ctx context.Context) error {
	now, stop := time.Now(), ctx.Err()
	if now.Sub(e.shown) > time.Duration(100+20*len(e.runs))*time.Millisecond { // each replica adds to the cost of share
		e.shown = now
		e.setShare(e.task.ID, e.share())
	}
	if stop == nil && now.Sub(e.saved) < e.host.CheckpointEvery {
		return nil
	}
	if err := e.save(); err != nil {
		return err
	}
	e.saved = time.Now()
	return stop
}

func (e *execution) save() error {
	// A worker that wakes after its task was redone has nothing to add.
	if done, err := e.archive.Committed(e.writes, e.task.ID); done || err != nil {
		return err
	}
	e.count()
	c, err := e.checkpoint()
	if err != nil {
		return err
	}
	e.stored = true
	if err := e.archive.SaveCheckpoint(e.writes, e.task, c, e.share()); err != nil {
		return err
	}
	e.host.Stats.Checkpoints.Add(1)
	e.log.Info("checkpoint saved", "task", e.task.ID, "share", e.share())
	return nil
}

func (e *execution) count() {
	e.Seconds, e.counted = e.Seconds+time.Since(e.counted).Seconds(), time.Now()
}

// share estimates how much of the task is done.
func (e *execution) share() float64 {
	done := plan.Task{Pieces: e.task.Pieces[:e.Piece]}.Seconds()
	if len(e.runs) > 0 {
		piece, replicas := e.task.Pieces[e.Piece], float64(e.Replica)
		for _, run := range e.runs {
			replicas += run.Progress()
		}
		done += piece.Seconds * replicas / float64(piece.Count)
	}
	return done / e.task.Seconds()
}
