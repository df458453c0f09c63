package eigentrace

import (
	"context"
	"slices"

	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/verify"
)

// VerifyOptions holds the settings of [Verify]. The others are the result's own.
type VerifyOptions struct {
	// OnNotice and OnProgress are as in [Options].
	OnNotice   func(Notice)
	OnProgress func(Progress)
}

// A Verification lists what [Verify] checked.
type Verification struct {
	// About says exactly which tensor the checks were made on.
	About  string
	Checks []Check
	// Unchecked names the claims that could not be looked into.
	Unchecked []string
}

// A Check is the outcome of testing one claim of a result.
type Check struct {
	Name, Claim string
	// Failures is 0 if the claim holds. Faults describes the first few.
	Failures int
	Faults   []string
}

// OK reports that no check failed.
func (v *Verification) OK() bool {
	return !slices.ContainsFunc(v.Checks, func(c Check) bool { return c.Failures > 0 })
}

// Verify checks a result against its tensor, and takes nothing on trust: it computes
// residuals, signs and certificates again, and repeats a proof. A false claim is no
// error, but shows in [Verification.OK]. If ctx ends, what is not yet confirmed fails.
func Verify(ctx context.Context, t *Tensor, r *Result, o VerifyOptions) (*Verification, error) {
	if err := checkTensor(t); err != nil {
		return nil, err
	}
	if r == nil || r.stored == nil {
		return nil, inputErrorf("there is no result: get one from Z, H, PageRank or ReadResult")
	}
	stored := r.record()
	job, err := t.source().Job(stored.Problem, stored.Options)
	if err != nil {
		return nil, publicError(err)
	}
	for _, notice := range job.Notices {
		noticesTo(o.OnNotice)(notice)
	}
	report, err := verify.Check(ctx, verify.Request{Result: stored, Definition: job.Definition, Labels: job.Labels, Status: statusTo(o.OnProgress)})
	if err != nil {
		return nil, publicError(err)
	}
	v := &Verification{About: certify.Subject(job.Definition), Unchecked: report.Unchecked}
	for _, f := range report.Findings {
		v.Checks = append(v.Checks, Check{Name: f.Name, Claim: f.Claim, Failures: f.Failures, Faults: f.Faults})
	}
	return v, nil
}
