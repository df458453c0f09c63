package cluster

import (
	"fmt"
	"slices"
	"sync"
)

// A problemCache keeps tensors by hash, within a bound on their memory. Those
// in use stay, and the rest go in the order in which they were last used.
type problemCache struct {
	limit int64
	// loading admits one load at a time, so that the bound holds meanwhile too.
	loading sync.Mutex

	mu sync.Mutex
	// entries has the most recently used last.
	entries []*cachedProblem
	bytes   int64
}

type cachedProblem struct {
	Problem
	hash  [32]byte
	bytes int64
	users int
}

// A noRoomError says that a tensor must wait until others are out of use.
type noRoomError struct{ bytes int64 }

func (e *noRoomError) Error() string {
	return fmt.Sprintf("a tensor of %d MiB does not fit beside those of other jobs: wait for them, or raise --cache-mib", e.bytes>>20+1)
}

// acquire returns the problem with this hash, to be released after use. It
// calls load only if the problem is missing and there is room for estimate.
func (c *problemCache) acquire(hash [32]byte, estimate int64, load func() (Problem, error)) (*cachedProblem, error) {
	if entry := c.find(hash); entry != nil {
		return entry, nil
	}
	c.loading.Lock()
	defer c.loading.Unlock()
	if entry := c.find(hash); entry != nil {
		return entry, nil
	}
	if err := c.makeRoom(estimate); err != nil {
		return nil, err
	}
	problem, err := load()
	if err != nil {
		return nil, err
	}
	entry := &cachedProblem{Problem: problem, hash: hash, bytes: problem.Bytes(), users: 1}
	if err := c.makeRoom(entry.bytes); err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries = append(c.entries, entry)
	c.bytes += entry.bytes
	return entry, nil
}

func (c *problemCache) find(hash [32]byte) *cachedProblem {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, entry := range c.entries {
		if entry.hash == hash {
			entry.users++
			return entry
		}
	}
	return nil
}

func (c *problemCache) makeRoom(bytes int64) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.evictDownTo(c.limit - bytes); len(c.entries) > 0 && c.bytes > c.limit-bytes {
		return &noRoomError{bytes}
	}
	return nil
}

func (c *problemCache) release(entry *cachedProblem) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry.users--
	at := slices.Index(c.entries, entry)
	c.entries = append(slices.Delete(c.entries, at, at+1), entry)
	c.evictDownTo(c.limit)
}

func (c *problemCache) evictDownTo(bytes int64) {
	c.entries = slices.DeleteFunc(c.entries, func(entry *cachedProblem) bool {
		if c.bytes <= bytes || entry.users > 0 {
			return false
		}
		c.bytes -= entry.bytes
		return true
	})
}

func (c *problemCache) size() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bytes
}
