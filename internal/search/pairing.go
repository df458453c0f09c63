package search

import (
	"slices"

	"eigentrace/internal/platform/blocks"
)

// A pairID numbers a regular pair. Negative values stand for other things that
// a curve can have at its end.
type pairID int32

const (
	// origin is the start vector itself, where the primary curve begins.
	origin pairID = -1 - iota
	// open is the far end of a curve that nobody has traced.
	open
	// inFlight is the far end of a curve that is being traced or retraced.
	inFlight
	// nowhere is the far end of a curve that failed, that does not enter the
	// orthant, or that ends at a singular pair.
	nowhere
)

func (p pairID) isGap() bool     { return p == open || p == inFlight }
func (p pairID) isPartner() bool { return p >= origin }

// A curveID names the curve of a start by one of its ends.
type curveID struct {
	start int32
	from  pairID
}

// pairing holds the far end of each known pair's curve under each paired start.
type pairing struct {
	starts int
	// table has a row of starts entries for the origin and then for each pair.
	table   blocks.List[pairID]
	openRow []pairID
	// sides holds 1 for each pair whose sign is opposite to the degree, else 0.
	sides []uint8
	// levels holds the retry level at which a couple was traced, where it is above 0.
	levels map[curveID]uint8

	// gaps counts the curves that are open or in flight, and firstGaps those of the first start.
	gaps, firstGaps int
	// originGaps counts the primary curves that have yet to arrive.
	originGaps int
	// openBySide counts the open curves of the pairs on each side.
	openBySide [2]int
	// firstPaired counts the pairs that have a partner under the first start.
	firstPaired int
}

func newPairing(starts int) pairing {
	p := pairing{starts: starts, table: blocks.New[pairID](starts), levels: map[curveID]uint8{}, originGaps: starts}
	p.openRow = slices.Repeat([]pairID{open}, starts)
	p.addRow()
	return p
}

func (p *pairing) addPair(side uint8) {
	p.addRow()
	p.sides = append(p.sides, side)
	p.openBySide[side] += p.starts
}

func (p *pairing) addRow() {
	copy(p.table.Add(), p.openRow)
	p.gaps += p.starts
	p.firstGaps++
}

// row returns the far ends of the curves that leave id, by start.
func (p *pairing) row(id pairID) []pairID { return p.table.Row(int(id - origin)) }

func (p *pairing) slot(c curveID) *pairID { return p.table.At(int(c.from-origin), int(c.start)) }

func (p *pairing) farEnd(c curveID) pairID { return *p.slot(c) }

// covers reports whether the table has a place for c. The other starts of an odd
// search have only a primary curve.
func (p *pairing) covers(c curveID) bool { return int(c.start) < p.starts }

// set records the far end of one curve and keeps the counts true.
func (p *pairing) set(c curveID, end pairID) {
	slot := p.slot(c)
	gaps := change(slot.isGap(), end.isGap())
	p.gaps += gaps
	if c.start == firstStart {
		p.firstGaps += gaps
	}
	if c.from == origin {
		p.originGaps += gaps
	} else {
		p.openBySide[p.sides[c.from]] += change(*slot == open, end == open)
		if c.start == firstStart {
			p.firstPaired += change(slot.isPartner(), end.isPartner())
		}
	}
	*slot = end
}

// change returns by how much a count moves when a condition goes from was to is.
func change(was, is bool) (by int) {
	if is {
		by++
	}
	if was {
		by--
	}
	return by
}
