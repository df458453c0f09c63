package memory

import (
	"context"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// programBytes is the part of the program's file that a run brings into memory.
	programBytes = 20 << 20
	// Watch looks again before a process that takes fastestGrowth bytes a second could reach
	// the limit, within these bounds.
	shortestPause, longestPause = 4 * time.Millisecond, 100 * time.Millisecond
	fastestGrowth               = 1e9
	// mostGarbage is what a small heap may gather between collections.
	mostGarbage = 24 << 20
	largeHeap   = 4 * mostGarbage
)

// A Limit is the most bytes that the whole process may have in memory.
type Limit int64

// NewLimit takes 0 for the machine's or container's memory, less an eighth for the system and
// for the cache of the files that the process writes.
func NewLimit(bytes int64) Limit {
	if bytes > 0 {
		return Limit(bytes)
	}
	if available := Available(); available > 0 {
		return Limit(available - available/8)
	}
	return math.MaxInt64
}

// Impose has the runtime itself collect before garbage takes the process beyond the limit, which
// can happen between two looks of Watch. That is a setting of the whole process, for a program's
// own main to make. A lower GOMEMLIMIT stays.
func (l Limit) Impose() (restore func()) {
	// This is just above the mark, so that Watch still learns of a heap that will not shrink.
	soft := max(l.mark()+(int64(l)-l.mark())/4-programBytes, programBytes)
	before := debug.SetMemoryLimit(-1)
	debug.SetMemoryLimit(min(before, soft))
	return func() { debug.SetMemoryLimit(before) }
}

// mark is where Watch steps in, which leaves time to act.
func (l Limit) mark() int64 { return int64(l - max(l/16, 6<<20)) }

func (l Limit) garbage() int64 { return min(mostGarbage, int64(l/16)) }

// Room returns by how many bytes the live heap may grow under Watch, and is negative if
// the process is over the limit already.
func (l Limit) Room() int64 {
	huge.Lock()
	defer huge.Unlock()
	now := read()
	// A collection would cost a large program more than a small job takes.
	if now.objects > int64(l/16) {
		runtime.GC()
		now = read()
	}
	heap := l.mark() - programBytes - now.overhead
	return heap - max(l.garbage(), heap/11) - now.objects
}

// Release gives the garbage of a large heap back to the system. A long list fits none of the
// gaps that garbage leaves, so without this it would add to the peak.
func Release() {
	if read().live > largeHeap {
		debug.FreeOSMemory()
	}
}

// Watch keeps the garbage to about a tenth of the heap, until ctx ends. It calls exceeded
// once, if the process nears the limit all the same.
//
// Go's collector lets the heap double. That suits a heap full of pointers, but a search's
// has few, and collecting it costs next to nothing. Watch asks for collections, and changes
// no setting, since those belong to the program that the search is a part of. Huge pages
// are for the whole heap too, and so it asks for them only if told to.
func (l Limit) Watch(ctx context.Context, hugePages bool, exceeded func()) {
	timer := time.NewTimer(shortestPause)
	defer timer.Stop()
	began := time.Now()
	for told := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-timer.C:
		}
		now := read()
		garbage := now.objects - now.live
		switch {
		case now.resident > l.mark() && (!told || garbage > l.garbage()/2):
			if debug.FreeOSMemory(); !told && read().resident > l.mark()-l.garbage()/2 {
				told = true
				exceeded()
			}
		case garbage > max(l.garbage(), now.live/10, now.scannable):
			runtime.GC()
		case hugePages && time.Since(began) > longestPause/2: // a job that is over sooner has no use for them
			l.prepareHugePages(now)
		}
		seconds := min(float64(l.mark()-now.resident)/fastestGrowth, longestPause.Seconds())
		// A large heap has the most to lose by the garbage of a long pause.
		if now.live > largeHeap {
			seconds = min(seconds, longestPause.Seconds()/5)
		}
		timer.Reset(max(shortestPause, time.Duration(seconds*float64(time.Second))))
	}
}

// usage is in bytes.
type usage struct {
	// objects counts garbage too, and live is as of the last collection.
	objects, live, scannable int64
	// overhead is what the runtime takes beside the heap.
	overhead, resident int64
	// addresses counts what the runtime has given back to the system too.
	addresses int64
}

func read() usage {
	samples := []metrics.Sample{
		{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"},
		{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}, {Name: "/memory/classes/heap/free:bytes"},
	}
	metrics.Read(samples)
	value := func(i int) int64 { return int64(samples[i].Value.Uint64()) }
	mapped := value(3) - value(4)
	return usage{
		objects: value(0), live: value(1), scannable: value(2),
		overhead: mapped - value(5) - value(0), resident: mapped + programBytes, addresses: value(3),
	}
}
