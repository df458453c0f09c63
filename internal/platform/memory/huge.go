package memory

import (
	"runtime"
	"strings"
	"sync"
	"unsafe"
)

const (
	// leastHugeStep is the least address space that is prepared at a time.
	leastHugeStep = 128 << 20
	// Above mostScannable a collection is too slow to be worth a step.
	mostScannable = 32 << 20
)

// huge is for the whole process, as the heap is.
var huge struct {
	// The lock is held while a step's block swells the heap.
	sync.Mutex
	// prepared is the address space that the runtime had after the latest step.
	prepared int64
}

// prepareHugePages has the heap grow into huge pages, on a system that gives them only on
// request. That spares a large search a sixth of its coordinator's time, in page faults.
//
// The runtime maps address space just as it needs it, which is too late for advice. So
// whenever the heap outgrows what was prepared, this allocates a block, leaves it
// untouched, and frees it again: the advice stays with the addresses.
func (l Limit) prepareHugePages(now usage) {
	huge.Lock()
	defer huge.Unlock()
	step := max(leastHugeStep, now.live/2)
	outgrown := huge.prepared == 0 || now.addresses > huge.prepared+leastHugeStep/16
	// The block counts as resident for a while, and so needs room to spare.
	if !outgrown || now.resident+4*step > l.mark() || now.scannable > mostScannable || !hugeOnRequest() {
		return
	}
	var block strings.Builder // unlike make, Grow does not clear what it allocates
	block.Grow(int(step))
	block.WriteByte(0)
	adviseHuge(unsafe.Slice(unsafe.StringData(block.String()), step))
	runtime.GC()
	huge.prepared = read().addresses
}
