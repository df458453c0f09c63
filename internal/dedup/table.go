package dedup

// A table lists the vectors of each cell, by open addressing. A map of slices
// would cost an allocation a pair and one more cache miss a look-up.
type table struct {
	slots []slot
	used  int
}

type slot struct {
	cell uint32
	// idPlusOne is 0 in an empty slot.
	idPlusOne uint32
}

func (s slot) empty() bool { return s.idPlusOne == 0 }
func (s slot) id() int     { return int(s.idPlusOne - 1) }

func newTable() table { return table{slots: make([]slot, 64)} }

func (t *table) home(cell uint32) int { return int(cell) & (len(t.slots) - 1) }
func (t *table) after(at int) int     { return (at + 1) & (len(t.slots) - 1) }

func (t *table) insert(cell uint32, id int) {
	if t.used++; 8*t.used > 5*len(t.slots) {
		old := t.slots
		t.slots = make([]slot, 2*len(old))
		for _, s := range old {
			if !s.empty() {
				t.put(s)
			}
		}
	}
	t.put(slot{cell, uint32(id + 1)})
}

func (t *table) put(s slot) {
	at := t.home(s.cell)
	for !t.slots[at].empty() {
		at = t.after(at)
	}
	t.slots[at] = s
}
