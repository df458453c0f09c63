package cluster

import (
	"context"
	"fmt"
	"slices"
	"sync"
)

// A problemCache keeps tensors by hash, within a bound on their memory. Those
// in use stay, and the rest go in the order in which they were last used.
type problemCache struct {
	limit int64

	mu sync.Mutex
	// entries has the most recently used last.
	entries []*cachedProblem
}

type cachedProblem struct {
	// Problem is nil while it loads, and meanwhile estimate is reserved for it.
	Problem
	estimate int64
	// loaded is closed when the load has ended, well or not.
	loaded chan struct{}
	hash   [32]byte
	users  int
}

// bytes is asked anew each time, since a problem grows when a proof begins.
func (p *cachedProblem) bytes() int64 {
	if p.Problem == nil {
		return p.estimate
	}
	return p.Bytes()
}

// A cacheFullError says that a tensor must wait until others are out of use.
type cacheFullError struct{ bytes int64 }

func (e *cacheFullError) Error() string {
	return fmt.Sprintf("a tensor of %d MiB does not fit beside those of other jobs: wait for them, or raise --cache-mib", e.bytes>>20+1)
}

// acquire returns the problem with this hash, to be released after use. It
// calls load only if the problem is missing and there is room for estimate. A
// slow load holds up only those who want the same tensor.
func (c *problemCache) acquire(ctx context.Context, hash [32]byte, estimate int64, load func() (Problem, error)) (*cachedProblem, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for entry := c.find(hash); entry != nil; entry = c.find(hash) {
		if entry.Problem != nil {
			entry.users++
			return entry, nil
		}
		c.unlocked(func() {
			select {
			case <-entry.loaded:
			case <-ctx.Done():
			}
		})
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	entry := &cachedProblem{estimate: estimate, loaded: make(chan struct{}), hash: hash, users: 1}
	defer close(entry.loaded)
	if err := c.add(entry); err != nil {
		return nil, err
	}
	var problem Problem
	var err error
	c.unlocked(func() { problem, err = load() })
	c.remove(entry)
	if err != nil {
		return nil, err
	}
	entry.Problem = problem
	if err := c.add(entry); err != nil {
		return nil, err
	}
	return entry, nil
}

func (c *problemCache) release(entry *cachedProblem) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry.users--
	c.remove(entry)
	c.entries = append(c.entries, entry)
	c.evictDownTo(c.limit)
}

func (c *problemCache) size() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.total()
}

// The methods below need the mutex to be held.

func (c *problemCache) unlocked(f func()) {
	c.mu.Unlock()
	defer c.mu.Lock()
	f()
}

func (c *problemCache) find(hash [32]byte) *cachedProblem {
	for _, entry := range c.entries {
		if entry.hash == hash {
			return entry
		}
	}
	return nil
}

func (c *problemCache) add(entry *cachedProblem) error {
	bytes := entry.bytes()
	if c.evictDownTo(c.limit - bytes); len(c.entries) > 0 && c.total() > c.limit-bytes {
		return &cacheFullError{bytes}
	}
	c.entries = append(c.entries, entry)
	return nil
}

func (c *problemCache) remove(entry *cachedProblem) {
	c.entries = slices.DeleteFunc(c.entries, func(other *cachedProblem) bool { return other == entry })
}

func (c *problemCache) evictDownTo(bytes int64) {
	total := c.total()
	c.entries = slices.DeleteFunc(c.entries, func(entry *cachedProblem) bool {
		if total <= bytes || entry.users > 0 {
			return false
		}
		total -= entry.bytes()
		return true
	})
}

func (c *problemCache) total() (bytes int64) {
	for _, entry := range c.entries {
		bytes += entry.bytes()
	}
	return bytes
}
