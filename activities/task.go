package activities

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"quench/activities/archive"
	"quench/schema/plan"
	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

// execution is one attempt at a task.
type execution struct {
	*Runner
	plan *plan.Plan
	task plan.Task
	archive.Checkpoint
	// run is the replica under way, if there is one.
	run model.Run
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
	writes, cancel := r.host.lingering(ctx)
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
		e.Replica, e.State, e.run, e.Rows = 0, nil, nil, map[string]int{}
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
	for ; e.Replica < piece.Count; e.Replica++ {
		replica := piece.First + e.Replica
		if err := e.solveReplica(ctx, s, piece, replica); err != nil {
			return err
		}
		if err := appendReplica(e.Frames, e.plan, s, piece, replica, e.run.Result()); err != nil {
			return unsolvable{err}
		}
		e.Note(point.ID, e.run.Result().Warnings...)
		if err := e.pack(); err != nil {
			return err
		}
		e.host.Stats.Replicas.Add(1)
	}
	return nil
}

func (e *execution) solveReplica(ctx context.Context, s *solver.Solver, piece plan.Piece, replica int64) (err error) {
	_, until := e.plan.Window(piece)
	seed := e.task.Generation.Seed
	if e.State != nil {
		e.run, err = s.Restore(seed, replica, until, e.State)
	} else {
		e.run, err = s.Start(seed, replica, until)
	}
	e.State = nil
	for done := false; err == nil && !done; {
		if err := e.pause(ctx); err != nil {
			return err
		}
		done, err = e.run.Advance()
		e.host.Stats.Slices.Add(1)
		if err == nil && !done {
			err = e.spill(e.run, piece, replica)
		}
	}
	if err != nil {
		return unsolvable{fmt.Errorf("replica %d: %w", replica, err)}
	}
	return nil
}

// spill takes the rows of modes that a replica has so far, so that a wide one never holds them all.
func (e *execution) spill(run model.Run, piece plan.Piece, replica int64) error {
	wide, ok := run.(interface{ TakeModes() []model.ModeRow })
	if !ok {
		return nil
	}
	after, _ := e.plan.Window(piece)
	e.Frames.AppendResult(e.plan.Points[piece.Point].ID, replica, &model.Result{Modes: wide.TakeModes()}, after)
	return e.pack()
}

// pack compresses the rows so far. A task of several pieces is never wide, and may have to take one's rows back.
func (e *execution) pack() error {
	if len(e.task.Pieces) > 1 {
		return nil
	}
	return e.Pack(e.plan)
}

// appendReplica adds the rows that a piece wants of a finished replica.
func appendReplica(frames tables.Frames, p *plan.Plan, s *solver.Solver, piece plan.Piece, replica int64, result *model.Result) error {
	point := &p.Points[piece.Point]
	after, _ := p.Window(piece)
	frames.AppendResult(point.ID, replica, result, after)
	if p.Rows(tables.Regions, piece) == 0 {
		return nil
	}
	scale, eq, err := s.Region(p.Latest().Seed, replica)
	if err != nil {
		return fmt.Errorf("replica %d: %w", replica, err)
	}
	frames.AppendRegion(point.ID, replica, scale, eq)
	return nil
}

// pause comes between slices of work. It saves a checkpoint when one is due, or when the task must stop.
func (e *execution) pause(ctx context.Context) error {
	now, stop := time.Now(), ctx.Err()
	if now.Sub(e.shown) > 100*time.Millisecond {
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

func (e *execution) save() (err error) {
	// A worker that wakes after its task was redone has nothing to add.
	if done, err := e.archive.Committed(e.writes, e.task.ID); done || err != nil {
		return err
	}
	e.count()
	c := e.Checkpoint
	if e.run != nil {
		if c.State, err = e.run.Save(); err != nil {
			return unsolvable{err}
		}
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
	if piece := e.task.Pieces[e.Piece]; e.run != nil {
		done += piece.Seconds * (float64(e.Replica) + e.run.Progress()) / float64(piece.Count)
	}
	return done / e.task.Seconds()
}
