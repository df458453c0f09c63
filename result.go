package eigentrace

import (
	"iter"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/result"
)

// Completeness says how sure it is that no pair is missing.
type Completeness string

// The degrees of completeness.
const (
	// Proved is the outcome of [Options.Prove], when it succeeds.
	Proved Completeness = Completeness(result.Proved)
	// Closed means that no start leads to another pair. It is evidence, and not proof.
	Closed  Completeness = Completeness(result.Closed)
	Unknown Completeness = Completeness(result.Unknown)
)

// A Stop says why a call ended.
type Stop string

// The reasons for which a call ends. All but the first leave a partial result.
const (
	StopDone      Stop = Stop(result.Done)
	StopMaxPairs  Stop = Stop(result.MaxPairs)
	StopTimeLimit Stop = Stop(result.TimeLimit)
	StopMemory    Stop = Stop(result.Memory)
	StopContext   Stop = Stop(result.Signal) // the context ended
)

// A Result is the outcome of a call, and shares no memory with any other. Its JSON form,
// from [Result.Write], also has the options, the curves and the counts of the work.
type Result struct {
	Problem    Problem
	Order, Dim int
	// Pairs has the largest λ first. [Result.Write] and [Verify] see changes to it.
	Pairs []Pair
	// Count is the number of pairs found, also with [Options.StreamPairs].
	Count int
	// Labels names the entries of each X. It is nil if they have only numbers.
	Labels []string
	// Exhaustive says that a rigorous sweep showed that no wanted pair is missing.
	Exhaustive bool
	Complete   Completeness
	Stopped    Stop
	// LambdaAtMost is a rigorous upper bound on the largest Z-eigenvalue, also in a partial
	// result. It is +Inf unless there was a sweep or a proof.
	LambdaAtMost float64
	// NullSupports describes the Z-pairs with λ = 0: they are the vectors whose positive
	// entries lie within one of these sets of indices, which count from 0. The list is
	// bounded, and the JSON form says whether it is whole.
	NullSupports [][]int
	// FailedCurves counts the curves that gave no pair, so that some may be missing.
	FailedCurves int64
	// Components has the pair of each part of a disconnected hypergraph, for H.
	Components []Component
	Notices    []Notice

	stored *result.Result
	// listed says that Pairs stands in for the stored pairs.
	listed bool
}

// A Pair is an eigenvalue and its vector. Its residual has been checked.
type Pair struct {
	// Lambda is 1 for PageRank.
	Lambda float64
	// X sums to 1 for PageRank, and otherwise has 2-norm 1.
	X []float64
	// Sign is that of the Jacobian's determinant: +1 or -1. It is 0 for H, for a singular
	// pair, and where it was too costly to compute.
	Sign int
	// Singular marks a multiple pair, or a sample point of a continuum of pairs.
	Singular bool
	// Residual is the 2-norm of the difference between the equation's two sides.
	Residual float64
	// Lower and Upper bound Lambda, for H and for a certified pair. Otherwise they are 0.
	Lower, Upper float64
	// Certified says that the pair was proved. For Z and PageRank, each entry of the true
	// vector is then within Radius·X[i] of X[i].
	Certified bool
	Radius    float64
	// Unconverged marks the last iterate of an H call that was stopped early. It is no
	// eigenpair, but Lower and Upper hold the eigenvalue.
	Unconverged bool

	// stored has the fields that only the JSON form shows.
	stored *result.Pair
}

// A Component is the largest H-eigenpair of one connected part of a hypergraph.
type Component struct {
	Lambda, Lower, Upper float64
	// Nodes names the entries of X.
	Nodes []string
	X     []float64
}

// newResult takes over the memory of stored.
func newResult(stored *result.Result, listPairs bool) *Result {
	r := &Result{
		Problem: Problem(stored.Problem), Order: stored.Order, Dim: stored.Dim, Count: stored.Count, Labels: stored.Labels,
		Exhaustive: stored.Exhaustive != nil && *stored.Exhaustive, Complete: Completeness(stored.Complete),
		Stopped: Stop(stored.Stopped), FailedCurves: stored.Stats.Failed, LambdaAtMost: math.Inf(1), stored: stored,
	}
	if stored.Sweep != nil {
		r.LambdaAtMost = stored.Sweep.LambdaAtMost
	}
	if stored.NullSupports != nil {
		r.NullSupports = countFromZero(stored.NullSupports.Supports)
	}
	for _, c := range stored.Components {
		r.Components = append(r.Components, Component{c.Lambda, c.LambdaBounds[0], c.LambdaBounds[1], c.Nodes, c.X})
	}
	for _, text := range stored.Notices {
		r.Notices = append(r.Notices, Notice{message{text: text}})
	}
	if listPairs {
		r.Pairs, r.listed = make([]Pair, len(stored.Pairs)), true
		for i := range stored.Pairs {
			r.Pairs[i] = newPair(&stored.Pairs[i])
		}
	}
	return r
}

func countFromZero(supports [][]int) [][]int {
	shifted := make([][]int, len(supports))
	for k, support := range supports {
		for _, i := range support {
			shifted[k] = append(shifted[k], i-1)
		}
	}
	return shifted
}

func newPair(stored *result.Pair) Pair {
	p := Pair{
		Lambda: stored.Lambda, X: stored.X, Residual: stored.Residual,
		Certified: stored.IsCertified(), Radius: stored.Radius, Unconverged: stored.Unconverged(), stored: stored,
	}
	if stored.Sign != nil {
		p.Sign, p.Singular = int(*stored.Sign), stored.IsSingular()
	}
	if b := stored.LambdaBounds; b != nil {
		p.Lower, p.Upper = b[0], b[1]
	}
	return p
}

// All yields the pairs, largest λ first, wherever they are kept. An error, from
// reading the run folder, ends the sequence.
func (r *Result) All() iter.Seq2[Pair, error] {
	return func(yield func(Pair, error) bool) {
		stored := r.record()
		for _, reused := range stored.AllPairs() {
			p := newPair(reused)
			p.X, p.stored = slices.Clone(p.X), nil
			if !yield(p, nil) {
				return
			}
		}
		if err := stored.Err(); err != nil {
			yield(Pair{}, publicError(err))
		}
	}
}

// Close frees the disk space of pairs that were streamed. It is needed only with
// [Options.StreamPairs].
func (r *Result) Close() error {
	if r.stored == nil {
		return nil
	}
	return publicError(r.stored.Close())
}

// record returns the stored form, with the pairs as the caller now has them.
func (r *Result) record() *result.Result {
	if r.stored == nil {
		return &result.Result{}
	}
	if !r.listed {
		return r.stored
	}
	stored := *r.stored
	stored.Count += len(r.Pairs) - len(stored.Pairs)
	stored.Pairs = make([]result.Pair, len(r.Pairs))
	for i := range r.Pairs {
		stored.Pairs[i] = r.Pairs[i].record()
	}
	return &stored
}

func (p *Pair) record() result.Pair {
	var stored result.Pair
	if p.stored != nil {
		stored = *p.stored
	}
	was := newPair(&stored)
	stored.Lambda, stored.X, stored.Residual, stored.Radius = p.Lambda, p.X, p.Residual, p.Radius
	if p.Sign != was.Sign || p.Singular != was.Singular {
		if stored.Sign = nil; p.Sign != 0 || p.Singular {
			stored.Sign = new(linalg.Sign(p.Sign))
		}
	}
	if p.Lower != was.Lower || p.Upper != was.Upper {
		stored.LambdaBounds = &[2]float64{p.Lower, p.Upper}
	}
	if p.Certified != was.Certified {
		stored.Certified = new(p.Certified)
	}
	return stored
}
