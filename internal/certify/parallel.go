package certify

import (
	"sync"
	"sync/atomic"

	"eigentrace/internal/enclosure"
)

// InParallel shares the numbers from 0 to count-1 among threads. Each thread
// calls start once, with a Certifier of its own, and then what start returned
// for each of its numbers.
func InParallel(m *enclosure.Map, count, threads int, start func(*Certifier) func(i int)) {
	// A Certifier holds about two dense matrices.
	const memory, bytesPerEntry = 1 << 30, 16
	threads = max(1, min(threads, count, memory/(bytesPerEntry*m.Dim()*m.Dim())))
	chunk := 1 + min(count/(16*threads), 255)
	var next atomic.Int64
	var group sync.WaitGroup
	for range threads {
		group.Go(func() {
			visit := start(New(m))
			for {
				end := int(next.Add(int64(chunk)))
				if end-chunk >= count {
					return
				}
				for i := end - chunk; i < min(end, count); i++ {
					visit(i)
				}
			}
		})
	}
	group.Wait()
}
