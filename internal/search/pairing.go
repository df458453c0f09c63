package search

import "math"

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

const noStart = math.MaxInt32

func (p pairID) isGap() bool     { return p == open || p == inFlight }
func (p pairID) isPartner() bool { return p >= origin }

// A curveID names the curve of a start by one of its ends.
type curveID struct {
	start int32
	from  pairID
}

// rowsInBlock sizes the blocks of the table, which grows without copying.
const rowsInBlock = 256

// pairing holds the far end of each known pair's curve under each paired start.
type pairing struct {
	starts int
	// blocks has a row of starts entries for the origin and then for each pair.
	blocks [][]pairID
	// sides holds 1 for each pair whose sign is opposite to the degree, else 0.
	sides []uint8
	// care holds the level at which a couple was traced, where it is above 0.
	care map[curveID]uint8

	gaps, anchorGaps int
	// originGaps counts the primary curves that have yet to arrive.
	originGaps int
	// openBySide counts the open curves of the pairs on each side.
	openBySide [2]int
	// anchored counts the pairs that have a partner under the anchor.
	anchored int
}

func newPairing(starts int) pairing {
	p := pairing{starts: starts, care: map[curveID]uint8{}, originGaps: starts}
	p.addRow(origin)
	return p
}

func (p *pairing) addPair(side int) {
	p.addRow(pairID(len(p.sides)))
	p.sides = append(p.sides, uint8(side))
	p.openBySide[side] += p.starts
}

func (p *pairing) addRow(id pairID) {
	if (id+1)%rowsInBlock == 0 {
		p.blocks = append(p.blocks, make([]pairID, rowsInBlock*p.starts))
	}
	row := p.row(id)
	for start := range row {
		row[start] = open
	}
	p.gaps += p.starts
	p.anchorGaps++
}

// row returns the far ends of the curves that leave id, by start.
func (p *pairing) row(id pairID) []pairID {
	at := int(uint32(id+1)%rowsInBlock) * p.starts
	return p.blocks[uint32(id+1)/rowsInBlock][at : at+p.starts]
}

func (p *pairing) farEnd(c curveID) pairID { return p.row(c.from)[c.start] }

// covers reports whether the table has a place for c. The other starts of an odd
// search have only a primary curve.
func (p *pairing) covers(c curveID) bool { return int(c.start) < p.starts }

// set records the far end of one curve and keeps the counts true.
func (p *pairing) set(c curveID, end pairID) {
	slot := &p.row(c.from)[c.start]
	gaps := change(slot.isGap(), end.isGap())
	p.gaps += gaps
	if c.start == anchor {
		p.anchorGaps += gaps
	}
	if c.from == origin {
		p.originGaps += gaps
	} else {
		p.openBySide[p.sides[c.from]] += change(*slot == open, end == open)
		if c.start == anchor {
			p.anchored += change(slot.isPartner(), end.isPartner())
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
