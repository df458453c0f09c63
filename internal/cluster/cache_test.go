package cluster

import (
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/testutil/seeded"
)

func TestCacheStaysWithinItsBound(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		const limit = 100
		cache := &problemCache{limit: limit}
		var held []*cachedProblem
		t.Repeat(map[string]func(*rapid.T){
			"acquire": func(t *rapid.T) {
				size := 20 * rapid.Int64Range(1, 6).Draw(t, "size")
				hash := [32]byte{byte(size)}
				inUse := slices.ContainsFunc(held, func(e *cachedProblem) bool { return e.hash == hash })
				entry, err := cache.acquire(t.Context(), hash, size/2, func() (Problem, error) {
					if inUse {
						t.Fatal("loaded a tensor that is in use")
					}
					return toyProblem{bytes: size}, nil
				})
				if _, full := errors.AsType[*cacheFullError](err); full && len(held) > 0 && !inUse {
					return
				}
				if err != nil || entry.Bytes() != size {
					t.Fatalf("got %v, %v", entry, err)
				}
				held = append(held, entry)
			},
			"release": func(t *rapid.T) {
				if len(held) == 0 {
					t.Skip()
				}
				cache.release(held[0])
				held = held[1:]
			},
			"": func(t *rapid.T) {
				if cache.size() > limit && (len(cache.entries) > 1 || len(held) == 0) {
					t.Fatalf("%d bytes in %d tensors", cache.size(), len(cache.entries))
				}
			},
		})
	})
}
