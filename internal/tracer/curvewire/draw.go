package curvewire

import (
	"math"
	"math/rand/v2"
)

// A Draw is a sequence of starts, each of which depends only on the seed and on its own
// number. So a task need hold only the number. Run folders rely on these very vectors.
type Draw struct {
	Seed uint64
	// Uniform leaves out the skewed starts.
	Uniform bool
}

// Random fills x with a random start, of 2-norm 1.
func (d Draw) Random(x []float64, number int) {
	var source rand.PCG
	source.Seed(scramble(d.Seed), scramble(uint64(2*number)))
	// Uniform starts all lie near the centre and soon stop finding new pairs.
	// Starts much more skewed than these make curves fail.
	skewed := !d.Uniform && number%4 < 2
	for i := range x {
		u := aboveZero(&source)
		if skewed {
			u *= u
			u *= u
			u = 0.001 + float64(u*u) // The conversion forbids a fused multiply-add.
		}
		x[i] = u
	}
	normalise(x)
}

// NearAxis fills x with a start near an axis, of 2-norm 1.
func (d Draw) NearAxis(x []float64, axis int) {
	var source rand.PCG
	source.Seed(scramble(d.Seed), scramble(uint64(2*axis+1)))
	for i := range x {
		x[i] = 0.01 * (0.1 + aboveZero(&source))
	}
	x[axis]++
	normalise(x)
}

// aboveZero returns 1 - rand.Float64(), without the call through an interface.
func aboveZero(source *rand.PCG) float64 { return 1 - float64(source.Uint64()<<11>>11)/(1<<53) }

func normalise(x []float64) {
	var squared float64
	for _, v := range x {
		squared += v * v
	}
	norm := math.Sqrt(squared)
	for i := range x {
		x[i] /= norm
	}
}

// scramble spreads small, consecutive numbers over all 64 bits.
func scramble(v uint64) uint64 {
	v = (v + 1) * 0x9e3779b97f4a7c15
	v = (v ^ v>>31) * 0xbf58476d1ce4e5b9
	return v ^ v>>29
}
