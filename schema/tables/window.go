package tables

import "slices"

// meanKey is a row's key without the replica, padded with zeros.
type meanKey [4]float64

func keyOf(values []float64) (k meanKey) {
	copy(k[:], values)
	return k
}

func (k meanKey) before(other meanKey) bool {
	for i := range k {
		if k[i] != other[i] {
			return k[i] < other[i]
		}
	}
	return false
}

// window numbers the keys of a range, in the order in which they first come. The range begins after start. It is open
// at the other end until it holds limit keys, and then ends at the highest of them.
type window struct {
	limit            int
	start, highest   meanKey
	hasStart, closed bool

	keys []meanKey
	// The first rising keys are in order. Others, which only a later replica has, are in stragglers.
	rising     int
	stragglers map[meanKey]int
	// next is the cell after the last one found. Replicas repeat their keys in order, so it is nearly always right.
	next int
}

func (w *window) overlaps(first, last meanKey) bool {
	return (!w.hasStart || w.start.before(last)) && (!w.closed || !w.highest.before(first))
}

// cellOf gives the number of a key, or false if it lies outside the window.
func (w *window) cellOf(k meanKey) (int, bool) {
	if w.next >= len(w.keys) || w.keys[w.next] != k {
		if !w.overlaps(k, k) {
			return 0, false
		}
		cell, ok := w.find(k)
		if !ok {
			return 0, false
		}
		w.next = cell
	}
	w.next++
	return w.next - 1, true
}

func (w *window) find(k meanKey) (int, bool) {
	cell := len(w.keys)
	if cell == 0 || w.highest.before(k) {
		if cell >= w.limit {
			w.closed = true
			return 0, false
		}
		w.highest = k
		if w.rising == cell {
			w.rising++
			w.keys = append(w.keys, k)
			return cell, true
		}
	}
	if i, ok := slices.BinarySearchFunc(w.keys[:w.rising], k, compareKeys); ok {
		return i, true
	}
	if i, ok := w.stragglers[k]; ok {
		return i, true
	}
	if w.stragglers == nil {
		w.stragglers = map[meanKey]int{}
	}
	w.stragglers[k] = cell
	w.keys = append(w.keys, k)
	return cell, true
}

// sorted lists the cells in the order of their keys.
func (w *window) sorted() []int {
	cells := make([]int, len(w.keys))
	for i := range cells {
		cells[i] = i
	}
	if w.rising < len(cells) {
		slices.SortFunc(cells, func(i, j int) int { return compareKeys(w.keys[i], w.keys[j]) })
	}
	return cells
}

// advance moves on to the keys after the window, and reports whether there are any.
func (w *window) advance() bool {
	more := w.closed
	*w = window{limit: w.limit, start: w.highest, hasStart: true, keys: w.keys[:0]}
	return more
}

func compareKeys(x, y meanKey) int { return slices.Compare(x[:], y[:]) }
