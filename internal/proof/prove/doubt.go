package prove

import (
	"container/heap"

	"eigentrace/internal/proof/interval"
)

const (
	// coarseResolution is the width at which a proof in doubt first sets boxes aside.
	coarseResolution = 0x1p-7
	// Near a singular pair, small boxes are split almost without end, and none
	// need ever be narrow enough to set aside. A regular pair takes a handful.
	maxSmall, smallPerPair = 1 << 12, 1 << 6
	// maxAsideBytes bounds the boxes that one band sets aside, and so the effort
	// that it spends on singular pairs.
	maxAsideBytes = 32 << 20
)

// A doubt keeps a singular pair or a continuum from holding up the rest of a band.
//
// Splitting there never ends. So once there is doubt, a runner that reaches a
// narrow box that it cannot settle sets it aside, with the siblings that it passed
// on the way down. Those wait until all other boxes are done, and are then taken
// widest first. What is finally given up thus lies close to the singular set.
type doubt struct {
	aside asideHeap
	// resolution is 0 until there is doubt.
	resolution float64
	// small counts the small boxes that were split.
	small int
	// allowance is what is left of the effort, in boxes set aside.
	allowance int
}

// refining reports that every open box is close to one that could not be settled.
func (d *doubt) refining() bool { return 0 < d.resolution && d.resolution < coarseResolution }

// note takes in a result, given the number of pairs known.
func (d *doubt) note(found *BoxResult, pairs int) {
	// Setting a box aside takes a few visits.
	const visitsPerBox = 8
	if d.refining() {
		d.allowance -= 1 + found.Visited/visitsPerBox
	}
	d.allowance -= len(found.Aside)
	for _, b := range found.Aside {
		_, width := widest(&b)
		heap.Push(&d.aside, asideBox{openBox{b, unrecorded}, width})
	}
	d.small += found.Small
	if d.resolution == 0 && (len(d.aside) > 0 || d.small > maxSmall+smallPerPair*pairs) {
		d.resolution = coarseResolution
	}
}

// needsRefining reports that the widest box set aside is nearly down to the resolution.
func (d *doubt) needsRefining() bool {
	const nearly, finest = 4, 0x1p-700
	return d.aside[0].width <= nearly*d.resolution && d.resolution > finest
}

// take returns some of the widest boxes, and refines the resolution to suit them.
func (d *doubt) take() (boxes []openBox) {
	const finer = 16
	for d.needsRefining() {
		d.resolution /= finer
	}
	width := d.aside[0].width
	for len(d.aside) > 0 && len(boxes) < maxTaskBoxes && d.aside[0].width >= width/2 {
		boxes = append(boxes, heap.Pop(&d.aside).(asideBox).openBox)
	}
	return boxes
}

type asideBox struct {
	openBox
	width float64
}

// An asideHeap has its widest box first.
type asideHeap []asideBox

func (h asideHeap) Len() int           { return len(h) }
func (h asideHeap) Less(i, j int) bool { return h[i].width > h[j].width }
func (h asideHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *asideHeap) Push(b any)        { *h = append(*h, b.(asideBox)) }
func (h *asideHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// A remainder sums up some boxes that are not decided.
type remainder struct {
	boxes int
	// lambda holds the eigenvalues of the pairs in them.
	lambda interval.Interval
	// deepest is the box that was split most often.
	deepest box
}

func (r *remainder) add(b *box, lambda interval.Interval) {
	if r.boxes == 0 {
		r.lambda, r.deepest = lambda, *b
	}
	if b.Depth > r.deepest.Depth {
		r.deepest = *b
	}
	r.boxes, r.lambda = r.boxes+1, r.lambda.Hull(lambda)
}
