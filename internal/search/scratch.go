package search

import "sync"

// resized returns a list of count items, to be filled, with room to spare as tasks vary in size.
func resized[T any](list []T, count int) []T {
	if cap(list) < count {
		return make([]T, count, count+count/2)
	}
	return list[:count]
}

// roomFor makes room for more items by doubling. append grows a long list by a quarter
// at a time, and so goes through five times its memory.
func roomFor[T any](list []T, more int) []T {
	if cap(list)-len(list) < more {
		return append(make([]T, 0, 2*(len(list)+more)), list...)
	}
	return list
}

// A freeList keeps scratch space for reuse. A sync.Pool would drop it at each collection.
type freeList[T any] struct {
	mu    sync.Mutex
	items []T
}

func (l *freeList[T]) take() (item T, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if last := len(l.items) - 1; last >= 0 {
		item, l.items, ok = l.items[last], l.items[:last], true
	}
	return item, ok
}

func (l *freeList[T]) put(item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, item)
}
