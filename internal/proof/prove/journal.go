package prove

import (
	"errors"
	"slices"
)

// A journal gathers the next record. A box is written only if it is still open
// when a record is taken, so most never are.
type journal struct {
	pending BoxRecord
	// numbers counts the boxes recorded so far. The whole charts come first.
	numbers int
	encoded []byte
}

func (j *journal) note(closed []openBox, found *BoxResult) {
	for _, b := range closed {
		if b.number != unrecorded {
			j.pending.Closed = append(j.pending.Closed, b.number)
		}
	}
	sum := &j.pending.Found
	sum.Visited += found.Visited
	sum.Small += found.Small
	sum.Work += found.Work
	sum.Pairs = append(sum.Pairs, found.Pairs...)
}

// TakeRecord returns nil until there is a pair or enough work to be worth a
// record, or the proof is done. Once a box has been given up it records no more, so
// that a resumed run, whose floor may be higher, tries that box again.
func (p *Plan) TakeRecord() []byte {
	j := &p.journal
	found := &j.pending.Found
	worthIt := len(found.Pairs) > 0 || found.Work >= recordWork || p.Done()
	if found.Visited == 0 || !worthIt || p.givenUp.boxes > 0 {
		return nil
	}
	p.eachOpenBox(func(b *openBox) {
		if b.number == unrecorded {
			b.number = j.numbers
			j.numbers++
			found.Left = append(found.Left, b.box)
		}
	})
	j.pending.Band = p.band
	j.encoded = j.pending.Append(j.encoded[:0])
	j.pending = BoxRecord{}
	return j.encoded
}

// Replay applies one record to a plan that has handed out no task. The plan goes on
// in the record's band, whatever its own floor: bands below it follow if they are wanted.
func (p *Plan) Replay(encoded []byte) error {
	record, err := DecodeBoxRecord(encoded, p.dim)
	if err != nil {
		return err
	}
	pairs, err := p.certify(record.Found.Pairs)
	if err != nil {
		return err
	}
	slices.Sort(record.Closed)
	before := len(p.waiting)
	p.waiting = slices.DeleteFunc(p.waiting, func(b openBox) bool {
		_, closed := slices.BinarySearch(record.Closed, b.number)
		if closed {
			p.openShare -= share(&b.box)
		}
		return closed
	})
	kept := len(p.waiting)
	if before-kept != len(record.Closed) {
		return errors.New("a record of the proof closes a box that is not open")
	}
	// Only the first version recorded boxes as undecided. They have no number.
	undecided := record.Found.Aside
	record.Found.Aside = nil
	p.learn(&record.Found, pairs)
	for i := kept; i < len(p.waiting); i++ {
		p.waiting[i].number = p.journal.numbers
		p.journal.numbers++
	}
	p.learn(&BoxResult{Aside: undecided}, nil)
	if record.Band.Ceiling != p.band.Ceiling {
		p.openShare = p.openVolume()
	}
	p.band = record.Band
	return nil
}
