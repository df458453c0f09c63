package cluster

import (
	"cmp"
	"time"
)

const (
	// batchTime keeps messaging cheap and a lost task small.
	batchTime = 100 * time.Millisecond
	// batchBytes keeps a message well inside the server's limit, and in the cache.
	batchBytes = 256 << 10
	// batchGrowth is how far a batch may exceed the largest one measured.
	batchGrowth = 8
	// batchMemory is the weight that the past keeps at each result.
	batchMemory = 0.75
)

// A batchSizer picks the units of the next task from what recent ones cost.
// Its zero value starts at one unit.
type batchSizer struct {
	units, seconds, bytes float64
	largest               int
	// mostBytes, unless it is 0, lowers batchBytes.
	mostBytes int
}

func (s *batchSizer) observe(units int, elapsed time.Duration, bytes int) {
	s.units = batchMemory*s.units + float64(units)
	s.seconds = batchMemory*s.seconds + max(elapsed.Seconds(), 0)
	s.bytes = batchMemory*s.bytes + float64(bytes)
	s.largest = max(s.largest, units)
}

func (s *batchSizer) next() int {
	// share is how much of a full batch the remembered units amount to.
	share := max(s.seconds/batchTime.Seconds(), (s.bytes+1)/float64(min(batchBytes, cmp.Or(s.mostBytes, batchBytes))))
	return int(max(1, min(s.units/share, batchGrowth*float64(s.largest))))
}
