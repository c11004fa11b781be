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
	record                   // fills a row of the history
	beBorn                   // replaces the region by the next that is observed
)

// noMoves is the moves of a step that does not wait for the chain.
const noMoves = -1

// step is one observation, made once the chain has come to its time.
type step struct {
	kind kind
	// index is the place of time in Times, for correlate and respond, and that of the region for beBorn.
	index int
	// moves counts from the beginning of the stage, or the birth of the region. In a history, time is 0.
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

// life is the run of observed times and of waiting times that one region lives through.
type life struct {
	// firstTime and firstWait are places in Times and WaitingTimes.
	firstTime, firstWait int
	// timeMoves and waitMoves hold the region's moves at each, from those on.
	timeMoves, waitMoves []float64
}

func (l *life) endTime() int { return l.firstTime + len(l.timeMoves) }
func (l *life) endWait() int { return l.firstWait + len(l.waitMoves) }

// schedule appends the steps of a life in the order in which they are taken. A copy in the field runs to its end
// before the replica goes on, so that there is only ever one.
func (l *life) schedule(steps []step, o *model.Observe) []step {
	next := l.firstTime
	at := func(k kind, i int) step { return step{k, i, o.Times[i], l.timeMoves[i-l.firstTime]} }
	timesUpTo := func(end int, remembered bool) {
		for ; next < end; next++ {
			if o.Series || o.Modes {
				steps = append(steps, at(measureState, next))
			}
			if remembered && twoTime(o) {
				steps = append(steps, at(correlate, next))
			}
		}
	}
	copyAt := func(time, moves float64) {
		if !twoTime(o) || o.Field == 0 || next == l.endTime() {
			return
		}
		steps = append(steps, step{switchOn, 0, time, moves})
		for i := next; i < l.endTime(); i++ {
			steps = append(steps, at(respond, i))
		}
	}
	if l.firstWait > 0 { // the region is born in the fields of earlier waiting times
		copyAt(0, 0)
	}
	for i, moves := range l.waitMoves {
		s := o.WaitingTimes[l.firstWait+i]
		timesUpTo(countUpTo(o.Times, s), l.firstWait+i > 0)
		if o.Fluctuations {
			steps = append(steps, step{fluctuate, 0, s, moves})
		}
		if twoTime(o) {
			steps = append(steps, step{remember, 0, s, moves})
		}
		copyAt(s, moves)
	}
	timesUpTo(l.endTime(), l.endWait() > 0)
	return steps
}

func movesAtEach(times []float64, size int64) []float64 {
	moves := make([]float64, len(times))
	for i, t := range times {
		moves[i] = movesAt(t, size)
	}
	return moves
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
