package input

import (
	"encoding/binary"
	"hash/maphash"

	"eigentrace/internal/input/table"
)

// A spellingTable maps names to keys. With millions of names, a Go map waits for
// memory three times in each lookup, which was most of the time to read a
// membership table. This one can fetch for many names at once, and has no pointers.
type spellingTable struct {
	// slots is open-addressed, and at most half full.
	slots []spellingSlot
	// records holds a key, a length and the name, each record aligned to 4 bytes.
	records []byte
	count   int
	// fetched keeps the compiler from dropping the loads that fill the cache.
	fetched uint32
}

type spellingSlot struct {
	hash uint32
	// record is the offset divided by 4, or 0 for a free slot.
	record uint32
}

const recordHeader = 6

var spellingSeed = maphash.MakeSeed()

func hashOf(name []byte) uint32 { return uint32(maphash.Bytes(spellingSeed, name)) }

// home scales the hash, so that growing the table keeps its slots in order.
func (t *spellingTable) home(hash uint32) int { return int(uint64(hash) * uint64(len(t.slots)) >> 32) }

func (t *spellingTable) get(name []byte, hash uint32) (nodeKey, bool) {
	for at := t.home(hash); t.count > 0 && t.slots[at].record != 0; at = (at + 1) & (len(t.slots) - 1) {
		if slot := t.slots[at]; slot.hash == hash {
			record := t.records[4*int(slot.record):]
			if size := int(binary.LittleEndian.Uint16(record[4:])); string(record[recordHeader:recordHeader+size]) == string(name) {
				return nodeKey(binary.LittleEndian.Uint32(record)), true
			}
		}
	}
	return 0, false
}

// put adds a name that is not there yet.
func (t *spellingTable) put(name []byte, key nodeKey) {
	if t.count++; 2*t.count > len(t.slots) {
		old := t.slots
		t.slots = make([]spellingSlot, max(64, 2*len(old)))
		for _, slot := range old {
			if slot.record != 0 {
				t.insert(slot)
			}
		}
	}
	t.records = table.RoomFor(t.records, 4+recordHeader+len(name))
	t.records = t.records[:len(t.records)&^3+4]
	t.insert(spellingSlot{hashOf(name), uint32(len(t.records) / 4)})
	t.records = binary.LittleEndian.AppendUint32(t.records, uint32(key))
	t.records = append(binary.LittleEndian.AppendUint16(t.records, uint16(len(name))), name...)
}

func (t *spellingTable) insert(slot spellingSlot) {
	at := t.home(slot.hash)
	for t.slots[at].record != 0 {
		at = (at + 1) & (len(t.slots) - 1)
	}
	t.slots[at] = slot
}

// fetch brings into the cache what get will need. No load in either loop depends
// on another, so the processor overlaps them.
func (t *spellingTable) fetch(names []queuedName) {
	if t.count == 0 {
		return
	}
	sum := uint32(0)
	for k := range names {
		sum += t.slots[t.home(names[k].hash)].record
	}
	for k := range names {
		sum += uint32(t.records[4*int(t.slots[t.home(names[k].hash)].record)])
	}
	t.fetched += sum
}

// A nameQueue appends the keys of names to a list, and looks them up in batches.
type nameQueue struct {
	names   *nodeNames
	keys    []nodeKey
	text    []byte
	waiting []queuedName
}

type queuedName struct {
	hash uint32
	// end is where the name ends in text, and place where its key belongs.
	end, place, line int
}

func (q *nameQueue) push(name []byte, line int) *Error {
	const batch = 128
	number, isNumber := table.PlainInteger(name)
	q.keys = append(table.RoomFor(q.keys, 1), number)
	if isNumber {
		return nil
	}
	q.text = append(q.text, name...)
	if q.waiting = append(q.waiting, queuedName{hashOf(name), len(q.text), len(q.keys) - 1, line}); len(q.waiting) < batch {
		return nil
	}
	return q.flush()
}

func (q *nameQueue) flush() (err *Error) {
	q.names.spellings.fetch(q.waiting)
	start := 0
	for _, w := range q.waiting {
		if q.keys[w.place], err = q.names.keyOfWord(q.text[start:w.end], w.hash); err != nil {
			return err.OnLine(w.line)
		}
		start = w.end
	}
	q.text, q.waiting = q.text[:0], q.waiting[:0]
	return nil
}
