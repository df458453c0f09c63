package cluster

import (
	"cmp"
	"time"
)

const (
	// batchTime keeps messaging cheap and a lost task small.
	batchTime = 100 * time.Millisecond
	// A thread waits out about four round trips for each task. Over a slow link tasks are
	// longer, so that it still works nine tenths of the time, up to a length that lets a
	// run wind down.
	roundTripsInBatch = 36
	longestBatch      = 1500 * time.Millisecond
	// batchBytes keeps a message inside the server's usual limit of 1 MiB. Cheap curves
	// reach it long before batchTime, and each task has a cost of its own.
	batchBytes = 640 << 10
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
	roundTrip             time.Duration
	// mostBytes, unless it is 0, lowers batchBytes.
	mostBytes int
}

func (s *batchSizer) observe(units int, elapsed time.Duration, bytes int) {
	s.units = batchMemory*s.units + float64(units)
	s.seconds = batchMemory*s.seconds + max(elapsed.Seconds(), 0)
	s.bytes = batchMemory*s.bytes + float64(bytes)
	s.largest = max(s.largest, units)
}

// observeRoundTrip keeps a mean that fades, and that one stall cannot throw far.
func (s *batchSizer) observeRoundTrip(latest time.Duration) {
	s.roundTrip += (min(max(latest, 0), 2*longestBatch/roundTripsInBatch) - s.roundTrip) / 16
}

func (s *batchSizer) next() int {
	length := min(max(batchTime, roundTripsInBatch*s.roundTrip), longestBatch)
	// share is how much of a full batch the remembered units amount to.
	share := max(s.seconds/length.Seconds(), (s.bytes+1)/float64(min(batchBytes, cmp.Or(s.mostBytes, batchBytes))))
	return int(max(1, min(s.units/share, batchGrowth*float64(s.largest))))
}
