package montecarlo

import (
	"math/big"
	"sort"
	"strconv"

	"quench/solver/model"
)

// kind is what a step does.
type kind uint8

const (
	measureState kind = iota // fills series and modes
	correlate                // with the waiting times before
	remember                 // the state at a waiting time
	switchOn                 // the field, in a copy of the replica
	respond                  // measures that copy
	fluctuate                // samples the fluctuation relations
)

// step is one observation, made once the chain has come to its time.
type step struct {
	kind kind
	// index is the place of time in Times, for correlate and respond.
	index int
	// moves is round(time·N).
	time, moves float64
}

func twoTime(o *model.Observe) bool { return o.TwoTime || o.TwoTimeModes }

// directed reports whether the directions of groups are observed, and not just their radii.
func directed(o *model.Observe) bool {
	return len(o.WaitingTimes) > 0 && (twoTime(o) || o.Fluctuations)
}

// countUpTo counts the times of a rising list that are not after t.
func countUpTo(times []float64, t float64) int {
	return sort.Search(len(times), func(i int) bool { return times[i] > t })
}

// schedule lists the steps of a replica in the order in which they are taken. The copy made at a waiting time runs
// to its end before the replica goes on, so that there is only ever one.
func schedule(o *model.Observe, size int64) (steps []step) {
	moves := make([]float64, len(o.Times))
	for i, t := range o.Times {
		moves[i] = movesAt(t, size)
	}
	next := 0
	timesUpTo := func(end int, remembered bool) {
		for ; next < end; next++ {
			if o.Series || o.Modes {
				steps = append(steps, step{measureState, next, o.Times[next], moves[next]})
			}
			if remembered && twoTime(o) {
				steps = append(steps, step{correlate, next, o.Times[next], moves[next]})
			}
		}
	}
	for i, s := range o.WaitingTimes {
		timesUpTo(countUpTo(o.Times, s), i > 0)
		at := movesAt(s, size)
		if o.Fluctuations {
			steps = append(steps, step{fluctuate, 0, s, at})
		}
		if twoTime(o) {
			steps = append(steps, step{remember, 0, s, at})
		}
		if twoTime(o) && o.Field != 0 && next < len(o.Times) {
			steps = append(steps, step{switchOn, 0, s, at})
			for j := next; j < len(o.Times); j++ {
				steps = append(steps, step{respond, j, o.Times[j], moves[j]})
			}
		}
	}
	timesUpTo(len(o.Times), len(o.WaitingTimes) > 0)
	return steps
}

// movesAt gives round(tN), halves up. It reads t as its shortest decimal, which is what a user wrote: 0.145 times
// 100 is 15 moves, although the float64 nearest to 0.145 lies below it.
func movesAt(t float64, size int64) float64 {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(t, 'e', -1, 64))
	twice := new(big.Int).Mul(exact.Num(), big.NewInt(size))
	twice.Quo(twice.Lsh(twice, 1), exact.Denom())
	moves, _ := twice.Rsh(twice.Add(twice, big.NewInt(1)), 1).Float64()
	return moves
}
