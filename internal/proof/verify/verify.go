// Package verify checks a stored result against its tensor, and takes nothing
// that the result says on trust.
package verify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"eigentrace/internal/cluster"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// A Request holds a result, and the tensor read afresh with the result's options.
type Request struct {
	Result     *result.Result
	Definition *tensor.Definition
	Labels     []string
	// Status, if set, follows the progress of a proof.
	Status func(cluster.Status)
}

type verifier struct {
	Request
	tensor *tensor.Tensor
	report *Report
}

// Check returns what holds and what fails. An error means that it could not
// finish. If ctx ends, what is not yet confirmed fails.
func Check(ctx context.Context, request Request) (*Report, error) {
	v := &verifier{Request: request, report: &Report{}}
	// Each stage needs the one before: nothing can be said about another tensor.
	if v.checkInput(); !v.report.OK() {
		return v.report, nil
	}
	if v.checkForm(); !v.report.OK() {
		return v.report, nil
	}
	v.checkCounts()
	if !v.Result.Problem.OnePair() {
		return v.report, v.checkZ(ctx)
	}
	if len(v.Result.Pairs) > 0 {
		v.checkH(ctx)
	}
	return v.report, nil
}

func (v *verifier) checkInput() {
	r, d := v.Result, v.Definition
	check := v.report.begin("input", "the hash, order, dimension and labels are those of the file")
	if hash := d.Hash(); r.Input.Hash != hash {
		check.fail("the result is for a tensor with hash %.64q, and the file's is %q", r.Input.Hash, hash)
	}
	if r.Order != d.Order() || r.Dim != d.Dim() {
		check.fail("the result has order %d and dimension %d, and the file has %d and %d", r.Order, r.Dim, d.Order(), d.Dim())
	}
	if !slices.Equal(r.Labels, v.Labels) {
		check.fail("the labels are not the file's nodes in their order")
	}
	var err error
	if v.tensor, err = tensor.Compile(d); err != nil {
		check.fail("the result's options do not give a tensor: %v", err)
	}
}

// checkForm makes sure of all that the numerical checks assume.
func (v *verifier) checkForm() {
	r := v.Result
	check := v.report.begin("form", "the vectors are nonnegative and normalised, and each field has a possible value")
	if err := r.CheckShape(); err != nil {
		check.fail("%v", err)
	}
	if !slices.Contains([]result.Stop{result.Done, result.MaxPairs, result.TimeLimit, result.Signal, result.Memory}, r.Stopped) {
		check.fail("stopped is %.40q", r.Stopped)
	}
	if !slices.Contains([]result.Completeness{result.Proved, result.Closed, result.Unknown}, r.Complete) {
		check.fail("complete is %.40q", r.Complete)
	}
	// Every tensor has a pair, but it may lie under the floor.
	noneFound := len(r.Pairs) == 0 && r.Options.MinLambda == 0
	if (r.Complete != result.Unknown || isExhaustive(r)) && (noneFound || r.Problem.OnePair()) {
		check.fail("it is called complete or exhaustive, which only a set of Z-pairs or PageRank vectors can be")
	}
	if (r.Sweep != nil || r.Options.Selective()) && !r.Problem.HasSpectrum() || r.Options.Top < 0 || r.Options.MinLambda < 0 {
		check.fail("sweep, top or min_lambda is negative, or is given for other than Z-pairs")
	}
	if noneFound && r.Stopped == result.Done {
		check.fail("a finished run has no pair")
	}
	if r.Components != nil && (!r.Problem.OnePair() || len(r.Pairs) == 0) {
		check.fail("there are components, but no H-pair")
	}
	for i := range r.Pairs {
		if fault := pairFault(&r.Pairs[i], r.Problem); fault != "" {
			check.fail("pair %d: %s", i+1, fault)
		}
	}
}

func pairFault(p *result.Pair, problem result.Problem) string {
	switch {
	case !isNormalised(p.X, problem.Stochastic()):
		return "x is negative somewhere, or not normalised"
	case p.Lambda < 0 || p.Residual < 0:
		return "lambda or the residual is negative"
	case p.Sign != nil && (*p.Sign < -1 || *p.Sign > 1 || problem.OnePair()):
		return fmt.Sprintf("the sign is %d", *p.Sign)
	case p.Radius != 0 && (!p.IsCertified() || problem.OnePair()):
		return "it has a radius, which only a certified Z-pair or PageRank vector can have"
	}
	return ""
}

func isNormalised(x []float64, bySum bool) bool {
	total := 0.0
	for _, xi := range x {
		switch {
		case xi < 0:
			return false
		case bySum:
			total += xi
		default:
			total += xi * xi
		}
	}
	return math.Abs(total-1) <= 1e-12+float64(len(x))*0x1p-52
}

func (v *verifier) checkCounts() {
	r := v.Result
	check := v.report.begin("count", result.Plural(len(r.Pairs), "pair")+", largest lambda first")
	if r.Count != len(r.Pairs) {
		check.fail("count is %d, with %s listed", r.Count, result.Plural(len(r.Pairs), "pair"))
	}
	if top := r.Options.Top; top > 0 && len(r.Pairs) > top {
		check.fail("more than the top %d are listed", top)
	}
	if last := len(r.Pairs) - 1; last >= 0 && r.Pairs[last].Lambda < r.Options.MinLambda*(1-lambdaTolerance(r)) {
		check.fail("pair %d has a lambda under min_lambda", last+1)
	}
	certified := 0
	for i := range r.Pairs {
		if r.Pairs[i].IsCertified() {
			certified++
		}
		if i > 0 && r.Pairs[i].Lambda > r.Pairs[i-1].Lambda {
			check.fail("pair %d has a larger lambda than pair %d", i+1, i)
		}
	}
	if r.Proof != nil && r.Proof.Certified != certified {
		check.fail("proof.certified is %d, with %s marked so", r.Proof.Certified, result.Plural(certified, "pair"))
	}
}

// lambdaTolerance is the relative width that certified bounds on λ can have.
func lambdaTolerance(r *result.Result) float64 { return 2 * float64(r.Order) * certify.MaxRadius }

// residualFault compares a residual with the bound and with what was stated. All
// three are relative to ‖f(x)‖₂.
func residualFault(actual, stated float64) string {
	// The two were computed with different rounding.
	const noise = 1e-12
	switch {
	case !(actual <= tensor.ResidualTolerance+noise):
		return fmt.Sprintf("the residual is %.1e of the norm of f(x), above %g", actual, tensor.ResidualTolerance)
	case stated > tensor.ResidualTolerance+noise || actual > 2*stated+10*noise:
		return fmt.Sprintf("the residual is stated as %.1e of the norm of f(x), and is %.1e", stated, actual)
	}
	return ""
}

// relative returns value/size, taking 0/0 as 0.
func relative(value, size float64) float64 {
	if value == 0 {
		return 0
	}
	return value / size
}
