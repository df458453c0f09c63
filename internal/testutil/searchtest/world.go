// Package searchtest stands in for a tensor with as many eigenpairs as a test wants, and
// whose curves take no time to trace.
package searchtest

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// Dim is the length of the vectors: the least at which a search takes sketches. It is
// odd, so the degree is +1.
const Dim = 5

// A World has its pairs on an arc, the even ones of sign +1. Each start pairs them off
// by an affine map, modulo a prime, from the odd ones to the even ones. The start itself
// counts as pair -1.
type World struct {
	// Backwards has a task's curves arrive last first.
	Backwards bool

	prime    int
	pairings map[float64]pairing
}

type pairing struct{ factor, inverse, offset int }

// NewWorld returns a world of about so many couples.
func NewWorld(couples int) *World {
	for !big.NewInt(int64(couples)).ProbablyPrime(0) {
		couples++
	}
	return &World{prime: couples, pairings: map[float64]pairing{}}
}

// Pairs counts the pairs.
func (w *World) Pairs() int { return 2*w.prime - 1 }

// Check passes the vectors in the plane of the arc.
func Check(x []float64) (lambda, residual float64, ok bool) { return x[0], 0, x[2] == 0 }

// Vector returns a pair's vector.
func (w *World) Vector(pair int) []float64 {
	x := make([]float64, Dim)
	x[1], x[0] = math.Sincos(float64(pair+1) / float64(2*w.prime))
	return x
}

// Number is the inverse of Vector.
func (w *World) Number(x []float64) int {
	return int(math.Round(math.Atan2(x[1], x[0])*float64(2*w.prime))) - 1
}

// Partner returns the other end of a start's curve.
func (w *World) Partner(start []float64, pair int) int {
	p, known := w.pairings[start[0]]
	if !known {
		random := rand.New(rand.NewPCG(math.Float64bits(start[0]), 0))
		p = pairing{factor: 1 + random.IntN(w.prime-1), offset: random.IntN(w.prime)}
		p.inverse = int(new(big.Int).ModInverse(big.NewInt(int64(p.factor)), big.NewInt(int64(w.prime))).Int64())
		w.pairings[start[0]] = p
	}
	if pair%2 != 0 {
		return 2 * ((p.factor*((pair+1)/2) + p.offset) % w.prime)
	}
	return 2*(p.inverse*(pair/2-p.offset+w.prime)%w.prime) - 1
}

// Trace returns the result of a curve task, and the number of its curves.
func (w *World) Trace(t testing.TB, body []byte) (*curvewire.Result, int) {
	task, err := new(curvewire.CurveDecoder).Decode(body, Dim)
	if err != nil {
		t.Fatal(err)
	}
	result := curvewire.NewResult(Dim)
	result.Begin(task)
	order := slices.All(task.Curves)
	if w.Backwards {
		order = slices.Backward(task.Curves)
	}
	for i, c := range order {
		from, end := -1, tracer.Endpoint{Status: tracer.Returned}
		if c.From != nil {
			from = w.Number(c.From)
		}
		if to := w.Partner(c.Start, from); to >= 0 {
			end = tracer.Endpoint{X: w.Vector(to), Class: tracer.Class(to % 2), Steps: 1, Evaluations: 2}
		}
		result.Add(i, &end)
	}
	return result, len(task.Curves)
}
