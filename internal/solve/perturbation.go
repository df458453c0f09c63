package solve

import (
	"fmt"
	"math"

	"eigentrace/internal/linalg"
	"eigentrace/internal/result"
)

const (
	// A perturbation that makes up more than noticeableShare of λ gets a warning.
	noticeableShare = 0.01
	// fittingShare is the most of λ that a suggested perturbation can make up.
	fittingShare = 1e-4
	// leastPerturbation is the least that is worth suggesting.
	leastPerturbation = 1e-200
)

// fittingPerturbation returns a power of ten that leaves a Z-eigenvalue nearly as it
// is, or 0 if there is none. A perturbation ε adds ε·(Σx)^m ≤ ε·n^(m/2) to xᵀf(x).
func fittingPerturbation(lambda float64, order, dim int) float64 {
	exponent := math.Floor(math.Log10(fittingShare*lambda) - float64(order)/2*math.Log10(float64(dim)))
	if !(exponent >= math.Log10(leastPerturbation)) {
		return 0
	}
	return math.Pow10(int(exponent))
}

// notePerturbation warns if the largest λ says more about the perturbation than
// about the user's tensor.
func (r *run) notePerturbation() {
	perturb, pairs := r.job.Definition.Perturb, r.out.Pairs
	if perturb == 0 || len(pairs) == 0 {
		return
	}
	share := r.perturbationShare(&pairs[0])
	if share <= noticeableShare {
		return
	}
	cure := "Leave it out, as it is not needed to find pairs"
	// Nearer to 1, rounding hides the tensor's own part.
	if own := 1 - share; own > 1e-9 {
		if smaller := math.Pow10(int(math.Floor(math.Log10(perturb * fittingShare * own / share)))); smaller >= leastPerturbation {
			cure = fmt.Sprintf("Leave it out, or use --perturb %.0e", smaller)
		}
	}
	r.notice("WARNING: --perturb %g accounts for %.3g%% of the largest lambda, so the result is far from that of the tensor as given. %s",
		perturb, 100*min(1, share), cure)
}

// perturbationShare returns the part of xᵀf(x) that is ε·(Σx)^m. It works in
// logarithms, as either may be out of range at high order.
func (r *run) perturbationShare(p *result.Pair) float64 {
	order, power := float64(r.out.Order), 2.0
	if r.job.Problem.OnePair() {
		power = order
	}
	top, sum := linalg.MaxAbs(p.X), 0.0
	for _, v := range p.X {
		sum += math.Pow(v/top, power)
	}
	whole := math.Log(p.Lambda) + power*math.Log(top) + math.Log(sum)
	return math.Exp(math.Log(r.job.Definition.Perturb) + order*math.Log(linalg.Sum(p.X)) - whole)
}
