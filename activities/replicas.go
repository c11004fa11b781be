package activities

import (
	"context"
	"fmt"
	"slices"

	"quench/activities/archive"
	"quench/schema/plan"
	"quench/schema/tables"
	"quench/solver"
	"quench/solver/model"
)

// solveReplicas runs the replicas that are left of a piece, as many side by side as suits the point. One that
// finishes early waits for those before it, so that rows stay in order.
func (e *execution) solveReplicas(ctx context.Context, s *solver.Solver, piece plan.Piece) error {
	if err := e.restore(s, piece); err != nil {
		return err
	}
	lanes := int64(solver.Lanes(e.plan.Points[piece.Point].Point, e.task.Generation.Observe))
	_, until := e.plan.Window(piece)
	for e.Replica < piece.Count {
		first := piece.First + e.Replica
		for i := int64(len(e.runs)); i < min(lanes, piece.Count-e.Replica); i++ {
			run, err := s.Start(e.task.Generation.Seed, first+i, until)
			if err != nil {
				return replicaError(first+i, err)
			}
			e.runs = append(e.runs, run)
		}
		if err := e.pause(ctx); err != nil {
			return err
		}
		n, err := s.Advance(e.runs)
		e.host.Stats.Slices.Add(1)
		if err != nil {
			return replicaError(first+int64(n), err)
		}
		if err := e.collect(s, piece, n); err != nil {
			return err
		}
	}
	return nil
}

func replicaError(replica int64, err error) error {
	return unsolvable{fmt.Errorf("replica %d: %w", replica, err)}
}

// restore takes up the replicas that the checkpoint has under way.
func (e *execution) restore(s *solver.Solver, piece plan.Piece) error {
	if e.State == nil {
		return nil
	}
	_, until := e.plan.Window(piece)
	for i, state := range append([][]byte{e.State}, e.Beside...) {
		replica := piece.First + e.Replica + int64(i)
		run, err := s.Restore(e.task.Generation.Seed, replica, until, state)
		if err != nil {
			return replicaError(replica, err)
		}
		e.runs = append(e.runs, run)
	}
	e.State, e.Beside = nil, nil
	return nil
}

// checkpoint gives the task's checkpoint, with the states of the replicas under way.
func (e *execution) checkpoint() (archive.Checkpoint, error) {
	c := e.Checkpoint
	for i, run := range e.runs {
		state, err := run.Save()
		if err != nil {
			return c, unsolvable{err}
		}
		if i == 0 {
			c.State = state
		} else {
			c.Beside = append(c.Beside, state)
		}
	}
	return c, nil
}

// collect takes the rows of the first runs, which have finished, and what it can of the next.
func (e *execution) collect(s *solver.Solver, piece plan.Piece, finished int) error {
	for _, run := range e.runs[:finished] {
		if err := appendReplica(e.Frames, e.plan, s, piece, piece.First+e.Replica, run.Result()); err != nil {
			return unsolvable{err}
		}
		e.Note(e.plan.Points[piece.Point].ID, run.Result().Warnings...)
		e.Replica++
		e.host.Stats.Replicas.Add(1)
	}
	e.runs = slices.Delete(e.runs, 0, finished)
	if len(e.runs) > 0 {
		e.spill(e.runs[0], piece, piece.First+e.Replica)
	}
	return e.pack()
}

// spill takes the rows of modes that a replica has so far, so that a wide one never holds them all.
func (e *execution) spill(run model.Run, piece plan.Piece, replica int64) {
	wide, ok := run.(interface{ TakeModes() []model.ModeRow })
	if !ok {
		return
	}
	after, _ := e.plan.Window(piece)
	e.Frames.AppendResult(e.plan.Points[piece.Point].ID, replica, &model.Result{Modes: wide.TakeModes()}, after)
}

// pack compresses the rows so far. A task of several pieces is never wide, and may have to take one's rows back.
func (e *execution) pack() error {
	if len(e.task.Pieces) > 1 {
		return nil
	}
	return e.Pack(e.plan)
}

// reserve makes room for the rows of a task that does not pack them. Frames that grow as they go take more memory.
func (e *execution) reserve() {
	if len(e.task.Pieces) == 1 || e.task.Describe {
		return
	}
	for _, t := range tables.Written(e.task.Generation.Observe) {
		var rows float64
		for _, piece := range e.task.Pieces[e.Piece:] {
			rows += e.plan.Rows(t, piece) * float64(piece.Count)
		}
		if rows > 0 {
			f := e.Frames.Of(t)
			f.Data = slices.Grow(f.Data, int(rows)*t.Width())
		}
	}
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
