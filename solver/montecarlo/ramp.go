package montecarlo

import "math"

// ramp is the bath of a chain, which is linear in the number of the move. A fixed bath has the slope 0.
//
// The moves are cut into windows, which depend on their number alone. The envelope is built for the highest
// temperature of the window, and its candidates are thinned to the bath of their own move
// (Lewis and Shedler, 1979; see docs/samplers.md).
type ramp struct {
	// The bath is measured from its cold end, at the move number origin, so that it is never negative.
	cold, slope, origin float64
	// moves is the number of the last move, and width that of the moves in a window.
	moves, width float64
	// windowEnd is the last move of the present window. A fixed bath is one endless window.
	windowEnd float64
	// ceiling is the highest temperature of the present window.
	ceiling float64
}

// leastWindow is the fewest moves for which an envelope is worth building.
const leastWindow = 64

func fixedBath(temperature float64) ramp {
	return ramp{cold: temperature, windowEnd: math.Inf(1), ceiling: temperature}
}

// newRamp gives the bath that goes from one temperature to another, at its first window.
// Move k has the bath at the fraction (k − ½)/moves of the way.
func newRamp(from, to, moves float64) ramp {
	if from == to || moves == 0 {
		return fixedBath(from)
	}
	r := ramp{cold: from, slope: (to - from) / moves, origin: 0.5, moves: moves}
	if to < from {
		r.cold, r.origin = to, moves+0.5
	}
	// Where candidates occur at all, an envelope's mass grows at most about as T to the power log(moves).
	_, bits := math.Frexp(moves)
	r.width = max(math.Ceil(moves/float64(4*bits)), leastWindow)
	r.open(0)
	return r
}

// bath gives the temperature of a move.
func (r *ramp) bath(move float64) float64 { return r.cold + float64(r.slope*(move-r.origin)) }

// open sets the window that follows the given move.
func (r *ramp) open(after float64) {
	r.windowEnd = min(after+r.width, r.moves)
	r.ceiling = max(r.bath(after+1), r.bath(r.windowEnd))
}

// setBath gives the chain another bath. Its envelope is then out of date.
func (ch *chain) setBath(r ramp) {
	ch.ramp, ch.envelope.beta, ch.envelope.thinning = r, 1/r.ceiling, 0
}

// nextWindow goes on to the next window, when the wait has passed the end of this one. A geometric wait has no
// memory, so it is simply drawn afresh.
func (ch *chain) nextWindow() {
	ch.next = ch.windowEnd
	ch.open(ch.windowEnd)
	ch.setBath(ch.ramp)
	if ch.skipping {
		ch.review()
	}
	ch.wait()
}
