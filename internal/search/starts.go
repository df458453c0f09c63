package search

import (
	"math"
	"math/rand/v2"
)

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
	key := c.keyOf(start)
	random := rand.New(rand.NewPCG(scramble(c.Seed), scramble(uint64(key))))
	// Uniform starts all lie near the centre and soon stop finding new pairs.
	// Starts much more skewed than these make curves fail.
	for i := range x {
		u := 1 - random.Float64()
		switch {
		case start >= c.Starts:
			x[i] = 0.01 * (0.1 + u)
		case !c.Uniform && start%4 < 2:
			u *= u
			u *= u
			x[i] = 0.001 + float64(u*u) // The conversion forbids a fused multiply-add.
		default:
			x[i] = u
		}
	}
	if start >= c.Starts {
		x[start-c.Starts]++
	}
	var squared float64
	for _, v := range x {
		squared += v * v
	}
	for i := range x {
		x[i] /= math.Sqrt(squared)
	}
	return x
}

// scramble spreads small, consecutive numbers over all 64 bits.
func scramble(v uint64) uint64 {
	v = (v + 1) * 0x9e3779b97f4a7c15
	v = (v ^ v>>31) * 0xbf58476d1ce4e5b9
	return v ^ v>>29
}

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
