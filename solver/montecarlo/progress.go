package montecarlo

// Progress implements model.Run. It weighs the moves of the replica and of its copies as Cost does.
func (r *run) Progress() float64 {
	if r.done == len(r.steps) {
		return 1
	}
	e := newEstimate(&r.point, &r.observe, r.disorder, r.replica.Until)
	curves, perStage := e.curves(r.replica.Scale), r.observe.StepCount()+1
	// own and copied are the work at which the replica and its copy stand, since the stage began.
	var done, total, own, copied float64
	for i := range r.steps {
		s := &r.steps[i]
		if s.time > r.replica.Until {
			continue
		}
		c, ch, before := curves[min(i/perStage, len(curves)-1)], &r.chain, &own
		if s.kind == respond {
			ch, before = r.inField, &copied
		}
		if i == r.done {
			done = total + max(c.at(min(ch.next, ch.windowEnd, s.moves)/ch.size).cost-*before, 0)
		}
		work := c.at(s.moves / r.chain.size).cost
		total += max(work-*before, 0) + e.stepCost(e.modes, 0)
		*before = work
		switch {
		case s.kind == switchOn:
			copied = work
		case s.kind == record && (i+1)%perStage == 0:
			own = 0
		}
	}
	if !(done < total) {
		return 0 // nothing is asked, or the work is beyond float64
	}
	return done / total
}
