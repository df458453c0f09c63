package prove

import (
	"fmt"
	"math"

	"eigentrace/internal/messages"
)

// boxesVersion leads every encoded task, result and record of KindBoxes. It must
// change with the layout, and with the meaning of a box.
// Version 1 had no bands and counted no work. Its records are still read.
const boxesVersion, firstVersion = 2, 1

// A Box is a part of one chart of the orthant. Entry Chart of the vector is 1,
// every other lies between Lo and Hi, and Lo[Chart] and Hi[Chart] bound λ.
type Box struct {
	Chart int
	// Depth counts the splits that led to the box.
	Depth  int
	Lo, Hi []float64
}

// A BoxTask asks for every eigenvector of a band in some boxes.
type BoxTask struct {
	// Budget is the most boxes to visit before handing back the rest, and MaxWork
	// about the most operations.
	Budget, MaxWork int
	Band            Band
	// Resolution is the width at which a box that is not settled is set aside.
	Resolution float64
	Boxes      []Box
}

// A BoxResult says that each eigenvector that its task asks for is one of Pairs, or
// lies in a box of Left or Aside.
type BoxResult struct {
	// Visited counts the boxes examined, and Small those split although small.
	Visited, Small int
	// Work estimates the operations done.
	Work        int
	Left, Aside []Box
	// Pairs holds the centres of certified boxes.
	Pairs [][]float64
}

// A BoxRecord is what a proof has learnt since its last record. Boxes are
// numbered from 0 in the order in which records bring them.
type BoxRecord struct {
	// Band is that of the open boxes. Every eigenvalue above it is dealt with, and
	// none below it.
	Band Band
	// Closed lists the numbers of the earlier boxes that are dealt with.
	Closed []int
	// Found holds the new boxes, the new pairs, and the growth of the counts.
	Found BoxResult
}

// Append encodes the task.
func (t *BoxTask) Append(b []byte) []byte {
	b = messages.AppendCount(messages.AppendCount(append(b, boxesVersion), t.Budget), t.MaxWork)
	return appendBoxes(messages.AppendFloats(b, t.Band.Floor, t.Band.Ceiling, t.Resolution), t.Boxes)
}

// DecodeBoxTask reads a task about a tensor of dimension dim.
func DecodeBoxTask(b []byte, dim int) (BoxTask, error) {
	r, err := openBoxes(b)
	if err != nil {
		return BoxTask{}, err
	}
	task := BoxTask{
		Budget: r.Count(math.MaxInt32), MaxWork: r.Count(math.MaxInt32),
		Band: readBand(&r), Resolution: r.Float(), Boxes: readBoxes(&r, dim),
	}
	return task, r.Close()
}

// Append encodes the result.
func (res *BoxResult) Append(b []byte) []byte {
	b = messages.AppendCount(messages.AppendCount(append(b, boxesVersion), res.Visited), res.Small)
	b = appendBoxes(appendBoxes(b, res.Left), res.Aside)
	b = messages.AppendCount(b, len(res.Pairs))
	for _, x := range res.Pairs {
		b = messages.AppendFloats(b, x...)
	}
	return messages.AppendCount(b, res.Work)
}

// DecodeBoxResult reads a result about a tensor of dimension dim.
func DecodeBoxResult(b []byte, dim int) (BoxResult, error) {
	r, err := openBoxes(b)
	if err != nil {
		return BoxResult{}, err
	}
	res := readBoxResult(&r, dim)
	res.Work = r.Count(math.MaxInt)
	return res, r.Close()
}

// Append encodes the record.
func (rec *BoxRecord) Append(b []byte) []byte {
	b = messages.AppendFloats(rec.Found.Append(b), rec.Band.Floor, rec.Band.Ceiling)
	b = messages.AppendCount(b, len(rec.Closed))
	for _, number := range rec.Closed {
		b = messages.AppendCount(b, number)
	}
	return b
}

// DecodeBoxRecord reads a record about a tensor of dimension dim.
func DecodeBoxRecord(b []byte, dim int) (BoxRecord, error) {
	r := messages.NewReader(b)
	version := r.Byte()
	if version != boxesVersion && version != firstVersion {
		return BoxRecord{}, errVersion(version)
	}
	record := BoxRecord{Band: everyLambda, Found: readBoxResult(&r, dim)}
	if version != firstVersion {
		record.Found.Work, record.Band = r.Count(math.MaxInt), readBand(&r)
	}
	for range r.Count(r.Len()) {
		record.Closed = append(record.Closed, r.Count(math.MaxInt))
	}
	return record, r.Close()
}

func openBoxes(b []byte) (messages.Reader, error) {
	r := messages.NewReader(b)
	if version := r.Byte(); version != boxesVersion {
		return r, errVersion(version)
	}
	return r, nil
}

func errVersion(version byte) error {
	return fmt.Errorf("%w: boxes of version %d, not %d", messages.ErrMalformed, version, boxesVersion)
}

func readBand(r *messages.Reader) Band {
	band := Band{Floor: r.Float(), Ceiling: r.Float()}
	if !(band.Floor >= 0 && band.Ceiling >= 0) {
		r.Fail()
	}
	return band
}

func readBoxResult(r *messages.Reader, dim int) BoxResult {
	res := BoxResult{
		Visited: r.Count(math.MaxInt), Small: r.Count(math.MaxInt),
		Left: readBoxes(r, dim), Aside: readBoxes(r, dim),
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
