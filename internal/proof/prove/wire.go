package prove

import (
	"fmt"
	"math"

	"eigentrace/internal/messages"
)

// boxesVersion leads every encoded task, result and record of KindBoxes. It must
// change with the layout, and with the meaning of a box.
const boxesVersion = 1

// A Box is a part of one chart of the orthant. Entry Chart of the vector is 1,
// every other lies between Lo and Hi, and Lo[Chart] and Hi[Chart] bound λ.
type Box struct {
	Chart int
	// Depth counts the splits that led to the box.
	Depth  int
	Lo, Hi []float64
}

// A BoxTask asks for every eigenvector in some boxes.
type BoxTask struct {
	// Budget is the most boxes to visit before handing back the rest.
	Budget int
	// Coarse gives up on small boxes sooner, once the proof cannot close anyway.
	Coarse bool
	Boxes  []Box
}

// A BoxResult says that each eigenvector in a task's boxes is one of Pairs, or
// lies in a box of Left or Undecided.
type BoxResult struct {
	// Visited counts the boxes examined, and Small those split although small.
	Visited, Small  int
	Left, Undecided []Box
	// Pairs holds the centres of certified boxes.
	Pairs [][]float64
}

// A BoxRecord is what a proof has learnt since its last record. Boxes are
// numbered from 0 in the order in which records bring them.
type BoxRecord struct {
	// Closed lists the numbers of the earlier boxes that are dealt with.
	Closed []int
	// Found holds the new boxes, the new pairs, and the growth of the counts.
	Found BoxResult
}

// Append encodes the task.
func (t *BoxTask) Append(b []byte) []byte {
	coarse := 0
	if t.Coarse {
		coarse = 1
	}
	b = messages.AppendCount(messages.AppendCount(append(b, boxesVersion), t.Budget), coarse)
	return appendBoxes(b, t.Boxes)
}

// DecodeBoxTask reads a task about a tensor of dimension dim.
func DecodeBoxTask(b []byte, dim int) (BoxTask, error) {
	r, err := openBoxes(b)
	if err != nil {
		return BoxTask{}, err
	}
	task := BoxTask{Budget: r.Count(math.MaxInt32), Coarse: r.Count(1) == 1, Boxes: readBoxes(&r, dim)}
	return task, r.Close()
}

// Append encodes the result.
func (res *BoxResult) Append(b []byte) []byte {
	b = messages.AppendCount(messages.AppendCount(append(b, boxesVersion), res.Visited), res.Small)
	b = appendBoxes(appendBoxes(b, res.Left), res.Undecided)
	b = messages.AppendCount(b, len(res.Pairs))
	for _, x := range res.Pairs {
		b = messages.AppendFloats(b, x...)
	}
	return b
}

// DecodeBoxResult reads a result about a tensor of dimension dim.
func DecodeBoxResult(b []byte, dim int) (BoxResult, error) {
	r, err := openBoxes(b)
	if err != nil {
		return BoxResult{}, err
	}
	return readBoxResult(&r, dim), r.Close()
}

// Append encodes the record.
func (rec *BoxRecord) Append(b []byte) []byte {
	b = messages.AppendCount(rec.Found.Append(b), len(rec.Closed))
	for _, number := range rec.Closed {
		b = messages.AppendCount(b, number)
	}
	return b
}

// DecodeBoxRecord reads a record about a tensor of dimension dim.
func DecodeBoxRecord(b []byte, dim int) (BoxRecord, error) {
	r, err := openBoxes(b)
	if err != nil {
		return BoxRecord{}, err
	}
	record := BoxRecord{Found: readBoxResult(&r, dim)}
	for range r.Count(r.Len()) {
		record.Closed = append(record.Closed, r.Count(math.MaxInt))
	}
	return record, r.Close()
}

func openBoxes(b []byte) (messages.Reader, error) {
	r := messages.NewReader(b)
	if version := r.Byte(); version != boxesVersion {
		return r, fmt.Errorf("%w: boxes of version %d, not %d", messages.ErrMalformed, version, boxesVersion)
	}
	return r, nil
}

func readBoxResult(r *messages.Reader, dim int) BoxResult {
	res := BoxResult{
		Visited: r.Count(math.MaxInt), Small: r.Count(math.MaxInt),
		Left: readBoxes(r, dim), Undecided: readBoxes(r, dim),
	}
	for range r.Count(r.Len() / (8 * dim)) {
		x := make([]float64, dim)
		r.Floats(x)
		res.Pairs = append(res.Pairs, x)
	}
	return res
}

func appendBoxes(b []byte, boxes []Box) []byte {
	b = messages.AppendCount(b, len(boxes))
	for _, box := range boxes {
		b = messages.AppendCount(messages.AppendCount(b, box.Chart), box.Depth)
		b = messages.AppendFloats(messages.AppendFloats(b, box.Lo...), box.Hi...)
	}
	return b
}

// readBoxes refuses a box that is empty or that leaves its chart.
func readBoxes(r *messages.Reader, dim int) []Box {
	var boxes []Box
	for range r.Count(r.Len() / (16 * dim)) {
		box := Box{Chart: r.Count(dim - 1), Depth: r.Count(math.MaxInt32)}
		ends := make([]float64, 2*dim)
		r.Floats(ends)
		box.Lo, box.Hi = ends[:dim:dim], ends[dim:]
		for i, lo := range box.Lo {
			if hi := box.Hi[i]; !(0 <= lo && lo <= hi && (hi <= 1 || i == box.Chart)) {
				r.Fail()
			}
		}
		boxes = append(boxes, box)
	}
	return boxes
}
