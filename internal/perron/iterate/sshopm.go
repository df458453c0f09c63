package iterate

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
)

// SSHOPM runs Kolda and Mayo's shifted power method x ← f(x) + shift·x, with a
// nonnegative shift at the user's scale.
func SSHOPM(ctx context.Context, t *tensor.Tensor, shift float64, s Settings) Outcome {
	z := newZIterate(t, s, 1)
	return z.run(ctx, z.evaluator.Apply, func() bool { return z.shiftedStep(shift / t.Scale()) })
}

// AdaptiveSSHOPM chooses at each step the least shift that makes the iteration
// locally convex. Only on a symmetric tensor does that promise convergence.
func AdaptiveSSHOPM(ctx context.Context, t *tensor.Tensor, s Settings) Outcome {
	// The margin is relative to ‖f‖, so that the tensor's scale does not matter.
	const margin = 1e-6
	z := newZIterate(t, s, 4*ritzSize)
	curvature := newRitz(t.Dim())
	return z.run(ctx, z.evaluator.Linearize, func() bool {
		least, ok := curvature.least(z.evaluator)
		return ok && z.shiftedStep(max(0, margin*z.size-least))
	})
}

// ritzSize is the dimension of the Krylov space in which λ_min(J) is sought.
const ritzSize = 12

// A ritz estimates the least eigenvalue of the symmetric part of J from a few
// products. Each estimate starts from the last one's vector, so it sharpens as
// the iteration settles.
type ritz struct {
	basis, images [][]float64
	guess         []float64
	projected     []float64
	values, work  []float64
	rng           *rand.Rand
}

func newRitz(n int) *ritz {
	k := min(n, ritzSize)
	r := &ritz{
		guess: make([]float64, n), projected: make([]float64, k*k), values: make([]float64, k),
		work: make([]float64, 64*k), rng: rand.New(rand.NewPCG(1, 1)),
	}
	for range k {
		r.basis, r.images = append(r.basis, make([]float64, n)), append(r.images, make([]float64, n))
	}
	return r
}

func (r *ritz) least(e *tensor.Evaluator) (value float64, ok bool) {
	k, next := len(r.basis), r.guess
	for j, v := range r.basis {
		copy(v, next)
		r.orthonormalize(j)
		next = r.images[j]
		e.Product(v, next)
		for i := range j + 1 {
			r.projected[i*k+j] = (linalg.Dot(r.basis[i], next) + linalg.Dot(v, r.images[i])) / 2
		}
	}
	matrix := blas64.Symmetric{N: k, Stride: k, Uplo: blas.Upper, Data: r.projected}
	if !lapack64.Syev(lapack.EVCompute, matrix, r.values, r.work, len(r.work)) {
		return 0, false
	}
	clear(r.guess)
	for j, v := range r.basis {
		linalg.Axpy(r.projected[j*k], v, r.guess)
	}
	return r.values[0], true
}

// orthonormalize makes basis vector j a unit vector orthogonal to those before
// it. Where the Krylov space has closed, it takes a random direction.
func (r *ritz) orthonormalize(j int) {
	v := r.basis[j]
	for {
		before := linalg.Norm(v)
		for _, u := range r.basis[:j] {
			linalg.Axpy(-linalg.Dot(u, v), u, v)
		}
		switch after := linalg.Normalize(v); {
		case after > before/2:
			return
		case !(after > 1e-14*before):
			for i := range v {
				v[i] = r.rng.NormFloat64()
			}
		}
	}
}
