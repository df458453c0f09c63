package tensor

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A large evaluation is cut into parts, which threads take in turn. The parts
// depend on the tensor alone, and their results are combined in a fixed order, so
// no bit of the outcome depends on the number of threads.
const (
	// partWork is the least cost of a part, in floating-point operations.
	partWork = 1 << 19
	// Below sharedWork, waking another thread costs about as much as it saves.
	sharedWork = 8 * partWork
)

// SetThreads limits the threads that t's evaluators use between them. The
// default, 0, is every core. Call it before evaluating.
func (t *Tensor) SetThreads(count int) { t.threads.limit = count }

// Threads returns what SetThreads set.
func (t *Tensor) Threads() int { return t.threads.limit }

type threads struct {
	limit int
	// busy counts those that are running parts, for any evaluator.
	busy atomic.Int32
}

// most returns a bound on the thread numbers that run hands out.
func (t *threads) most() int {
	if t.limit > 0 {
		return min(t.limit, runtime.NumCPU())
	}
	return runtime.NumCPU()
}

// spare reports whether a second thread is free to help with so much work.
func (t *threads) spare(work int64) bool { return work >= sharedWork && t.free() > 1 }

func (t *threads) free() int { return min(t.most(), runtime.GOMAXPROCS(0)) - int(t.busy.Load()) }

// run calls do for each part, and returns once all its goroutines have ended. No
// two calls at one time have the same thread number. A panic reaches the caller.
func (t *threads) run(parts int, do func(thread, part int)) {
	count := max(1, min(parts, t.free()))
	t.busy.Add(int32(count))
	defer t.busy.Add(-int32(count))
	var (
		next    atomic.Int32
		fault   atomic.Pointer[any]
		helpers sync.WaitGroup
	)
	take := func(thread int) {
		defer func() {
			if cause := recover(); cause != nil {
				fault.Store(&cause)
			}
		}()
		for part := int(next.Add(1)) - 1; part < parts; part = int(next.Add(1)) - 1 {
			do(thread, part)
		}
	}
	for thread := 1; thread < count; thread++ {
		helpers.Go(func() { take(thread) })
	}
	take(0)
	helpers.Wait()
	if cause := fault.Load(); cause != nil {
		panic(*cause)
	}
}

// overRows calls do on ranges of rows that cover 0 to count, for a given work in all.
func (t *threads) overRows(count int, work int64, do func(thread, begin, end int)) {
	parts := int(min(int64(count), max(1, work/partWork)))
	t.run(parts, func(thread, part int) { do(thread, partBegin(count, part, parts), partBegin(count, part+1, parts)) })
}

// partBegin returns where a part begins, if count items are cut into equal parts.
func partBegin(count, part, parts int) int { return int(int64(count) * int64(part) / int64(parts)) }

// perThread holds scratch memory for each thread number, made on first use.
type perThread[T any] []*T

func newPerThread[T any](t *threads) perThread[T] { return make(perThread[T], t.most()) }

func (p perThread[T]) of(thread int) *T {
	if p[thread] == nil {
		p[thread] = new(T)
	}
	return p[thread]
}

// unshared returns a short vector whose cache lines no other thread writes to.
func unshared(length int) []float64 {
	const line = 8
	return make([]float64, length, (length+line-1)/line*line+line)
}
