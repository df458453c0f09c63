package search

import "eigentrace/internal/tracer/curvewire"

// Starts are numbered with the random ones first, and then, in a full search,
// one near each axis. A start depends only on the seed and on its key, so it is
// the same in every mode and however many others there are.
type startKey int

func randomKey(r int) startKey { return startKey(2 * r) }
func axisKey(j int) startKey   { return startKey(2*j + 1) }

func (c *Config) startCount() int {
	if c.Full {
		return c.Starts + c.Dim
	}
	return c.Starts
}

func (c *Config) keyOf(start int) startKey {
	if start < c.Starts {
		return randomKey(start)
	}
	return axisKey(start - c.Starts)
}

// startOf is the inverse of keyOf, for keys that this search uses.
func (c *Config) startOf(key startKey) (start int, used bool) {
	if key%2 == 0 {
		return int(key / 2), int(key/2) < c.Starts
	}
	start = c.Starts + int(key/2)
	return start, start < c.startCount()
}

// StartVector returns the paper's x₁ for a start. Drawn starts have 2-norm 1.
func (c *Config) StartVector(start int) []float64 { return c.startInto(make([]float64, c.Dim), start) }

// FaceStart returns a start for a face of dimension dim. The first dim starts lie
// near its axes, and the rest are random.
func FaceStart(dim, start int, seed uint64) []float64 {
	c := Config{Dim: dim, Seed: seed, Full: start < dim}
	if !c.Full {
		start -= dim
		c.Starts = start + 1
	}
	return c.StartVector(start)
}

// startInto is StartVector with x as the memory of a drawn start.
func (c *Config) startInto(x []float64, start int) []float64 {
	if start == 0 && c.First != nil {
		return c.First
	}
	if start < c.Starts {
		c.draw().Random(x, start)
	} else {
		c.draw().NearAxis(x, start-c.Starts)
	}
	return x
}

func (c *Config) draw() curvewire.Draw { return curvewire.Draw{Seed: c.Seed, Uniform: c.Uniform} }

// A bitset grows as bits are set.
type bitset []uint64

func (b bitset) has(i int) bool { return i/64 < len(b) && b[i/64]>>(i%64)&1 != 0 }

func (b *bitset) set(i int) {
	for len(*b) <= i/64 {
		*b = append(*b, 0)
	}
	(*b)[i/64] |= 1 << (i % 64)
}

func (b bitset) clear(i int) { b[i/64] &^= 1 << (i % 64) }
