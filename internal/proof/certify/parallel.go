package certify

import (
	"sync"
	"sync/atomic"

	"eigentrace/internal/proof/enclosure"
)

// InParallel visits the numbers from 0 to count-1 on several threads, each with
// a Certifier of its own.
func InParallel(m *enclosure.Map, count, threads int, visit func(c *Certifier, i int)) {
	// A Certifier holds about two dense matrices.
	const memory, bytesPerEntry = 1 << 30, 16
	threads = max(1, min(threads, count, memory/(bytesPerEntry*m.Dim()*m.Dim())))
	chunk := 1 + min(count/(16*threads), 255)
	var next atomic.Int64
	var group sync.WaitGroup
	for range threads {
		group.Go(func() {
			c := New(m)
			for {
				end := int(next.Add(int64(chunk)))
				if end-chunk >= count {
					return
				}
				for i := end - chunk; i < min(end, count); i++ {
					visit(c, i)
				}
			}
		})
	}
	group.Wait()
}
