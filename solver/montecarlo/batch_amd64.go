package montecarlo

import "quench/solver/internal/lanes"

// abreast advances runs side by side, until the budget is spent or too few of them have moves to make.
func (m *method) abreast(runs []*run, budget *float64) (failed *run, err error) {
	if m.bank == nil {
		m.bank = newBank(runs[0].chain.system)
	}
	b, shape := m.bank, runs[0].chain.shape()
	defer func() { b.release(b.held) }()
	for free := lanes.Mask(1<<len(runs) - 1); *budget > 0; b.release(free) {
		for lane := range free.Each {
			if err := b.seat(lane, runs[lane], budget); err != nil {
				return runs[lane], err
			}
		}
		held := b.held.Len()
		if !shape.suits(held) {
			break
		}
		if held <= len(runs)/2 {
			*budget = 0 // the next slice packs those that are left into fewer vectors
		}
		cost := float64(held) * (shape.candidateCost() + shape.turnCost(float64(len(b.frames.axes)))) / shape.laneSpeedup(b.size, held)
		for free = 0; free == 0 && *budget > 0; *budget -= cost {
			free = b.step()
		}
	}
	return nil, nil
}

// seat takes a run's steps until it has a move to make, and puts that chain in a lane. The lane stays empty if the
// run or the budget ends first.
func (b *bank) seat(lane int, r *run, budget *float64) error {
	left, _, err := r.advance(*budget, func(ch *chain, last, left float64) float64 {
		for !ch.reached(last) && ch.next > ch.windowEnd {
			ch.nextWindow()
		}
		if left <= 0 || ch.reached(last) {
			return left
		}
		b.hold(lane, ch, min(last, ch.windowEnd))
		*budget = left
		return 0
	})
	if !b.held.Has(lane) {
		*budget = left
	}
	return err
}
