package montecarlo

import (
	"math/big"
	"strconv"

	"quench/solver/model"
)

// kind is what a step does.
type kind uint8

const (
	measureState kind = iota // series and modes
)

// step is one observation, made once the chain has come to its time.
type step struct {
	kind kind
	// time decides whether Replica.Until drops the step, and moves is round(time·N).
	time, moves float64
}

// schedule lists the steps of a replica in the order in which they are taken.
func schedule(o model.Observe, size int64) (steps []step) {
	for _, t := range o.Times {
		if o.Series || o.Modes {
			steps = append(steps, step{kind: measureState, time: t, moves: movesAt(t, size)})
		}
	}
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
