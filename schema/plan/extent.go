package plan

import (
	"cmp"
	"slices"
	"sort"
)

// Extent is how much of a point is asked for. Every replica reaches the same time, so that a mean has as many
// replicas at each.
type Extent struct {
	// Replicas counts the replicas, which are those from 0 up.
	Replicas int64 `json:"replicas"`
	// Horizon counts the observed times that they reach. See Plan.Until.
	Horizon int `json:"horizon"`
}

// target sets what is asked of a point from its generation on.
type target struct {
	// Point is a place in Plan.Points.
	Point int `json:"point"`
	Extent
	Goal *goal `json:"goal,omitempty"`
}

// Extent gives how much of the point is asked for now. It is zero for a point that was withdrawn whole.
func (p Point) Extent() Extent { return Extent{p.Replicas, p.horizon} }

// Until gives the last time of an extent that is not zero.
func (p *Plan) Until(e Extent) float64 { return p.marks[e.Horizon-1] }

func (e Extent) union(other Extent) Extent {
	return Extent{max(e.Replicas, other.Replicas), max(e.Horizon, other.Horizon)}
}

func (e Extent) holds(other Extent) bool { return e.union(other) == e }

// Meets reports whether any of a piece's rows lie in the extent.
func (e Extent) Meets(piece Piece) bool {
	return piece.overlaps(Piece{Count: e.Replicas, To: e.Horizon})
}

// reach is the least extent that holds the piece.
func (p Piece) reach() Extent { return Extent{p.end(), p.To} }

func (p Piece) end() int64 { return p.First + p.Count }

// overlaps reports whether two pieces of one point share a row.
func (p Piece) overlaps(q Piece) bool {
	return max(p.First, q.First) < min(p.end(), q.end()) && max(p.From, q.From) < min(p.To, q.To)
}

// setExtent notes what a generation asks of the point. It keeps the earlier extents that lie within the new one:
// their means stand until the new ones can be made.
func (p *Point) setExtent(g *Generation, e Extent) {
	if e == p.Extent() {
		return
	}
	if p.grown != g && p.Replicas > 0 {
		p.earlier = append(p.earlier, p.Extent())
	}
	p.earlier = slices.DeleteFunc(p.earlier, func(old Extent) bool { return old == e || !e.holds(old) })
	p.Replicas, p.horizon, p.grown = e.Replicas, e.Horizon, g
}

// uncovered gives pieces for the rows of an extent that no other piece has, by replica and then by time.
// Each covers as long a stretch of time as it can, since a later stretch replays its replicas from the start.
func uncovered(e Extent, others []Piece) []Piece {
	// The pieces' ends cut time into bands, in each of which some ranges of replicas are missing.
	cuts := []int{0, e.Horizon}
	for _, piece := range others {
		cuts = append(cuts, min(piece.From, e.Horizon), min(piece.To, e.Horizon))
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	slices.SortFunc(others, func(a, b Piece) int { return cmp.Compare(a.First, b.First) })
	var bands [][]Piece
	var edges []int64
	for i := 1; i < len(cuts); i++ {
		gaps := gapsIn(Piece{Count: e.Replicas, From: cuts[i-1], To: cuts[i]}, others)
		for _, gap := range gaps {
			edges = append(edges, gap.First, gap.end())
		}
		bands = append(bands, gaps)
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)

	var pieces []Piece
	for i := 1; i < len(edges); i++ {
		first, count := edges[i-1], edges[i]-edges[i-1]
		for _, gaps := range bands {
			j := sort.Search(len(gaps), func(j int) bool { return gaps[j].end() > first })
			if j == len(gaps) || gaps[j].First > first {
				continue
			}
			if last := len(pieces) - 1; last >= 0 && pieces[last].First == first && pieces[last].To == gaps[j].From {
				pieces[last].To = gaps[j].To
			} else {
				pieces = append(pieces, Piece{First: first, Count: count, From: gaps[j].From, To: gaps[j].To})
			}
		}
	}
	return pieces
}

// gapsIn gives the parts of a band of time that no piece covers. The pieces are in the order of their first replicas.
func gapsIn(band Piece, pieces []Piece) (gaps []Piece) {
	var next int64
	gapUpTo := func(end int64) {
		if end > next {
			gaps = append(gaps, Piece{First: next, Count: end - next, From: band.From, To: band.To})
		}
	}
	for _, piece := range pieces {
		if piece.overlaps(band) {
			gapUpTo(piece.First)
			next = max(next, piece.end())
		}
	}
	gapUpTo(band.end())
	return gaps
}
