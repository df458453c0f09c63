package eigentrace

import (
	"cmp"
	"context"
	"slices"

	"eigentrace/internal/result"
	"eigentrace/internal/solve"
)

// Z finds the nonnegative Z-eigenpairs of t: A·x^(m-1) = λx with ‖x‖₂ = 1.
// [Result.Exhaustive] and [Result.Complete] say how sure it is that none is missing.
func Z(ctx context.Context, t *Tensor, o Options) (*Result, error) { return run(ctx, result.Z, t, o) }

// H finds the largest H-eigenpair of t: A·x^(m-1) = λx^[m-1], where the power is
// taken entry by entry. For a hypergraph, x ranks the nodes by centrality.
func H(ctx context.Context, t *Tensor, o Options) (*Result, error) { return run(ctx, result.H, t, o) }

// PageRank finds the multilinear PageRank vectors: x = αP·x^(m-1) + (1-α)v with
// Σx = 1. The tensor holds probabilities or counts, and its first index is the next
// state unless [Options.NextMode] says otherwise.
func PageRank(ctx context.Context, t *Tensor, o Options) (*Result, error) {
	return run(ctx, result.PageRank, t, o)
}

func run(ctx context.Context, problem result.Problem, t *Tensor, o Options) (*Result, error) {
	if err := cmp.Or(checkTensor(t), o.Check(Problem(problem))); err != nil {
		return nil, err
	}
	settings, notices, err := o.withDefaults(problem, t.Dim())
	if err != nil {
		return nil, err
	}
	job, err := t.source().Job(problem, settings)
	if err == nil {
		err = job.CheckUnderflow()
	}
	if err != nil {
		return nil, publicError(err)
	}
	job.Auto, job.Notices = o.isAuto(problem), append(job.Notices, notices...)
	job.Options.TimeLimit = cmp.Or(solve.TimeLimitAsTyped(ctx), settings.TimeLimit)

	env := o.environment()
	for _, notice := range job.Notices {
		env.Notice(notice)
	}
	found, err := solve.Run(ctx, job, env)
	if err != nil {
		return nil, publicError(err)
	}
	found.Notices = slices.Concat(job.Notices, found.Notices)
	if found.Stopped == result.Signal {
		err = ctx.Err()
	}
	return newResult(found, !o.StreamPairs), err
}

func checkTensor(t *Tensor) error {
	if t == nil || t.source().IsZero() {
		return inputErrorf("there is no tensor: make one with Dense, Entries, Edges or ReadFile")
	}
	return nil
}

func (o Options) environment() solve.Env {
	env := solve.Env{
		Cluster: o.clusterConfig(), RunDir: o.RunDir, Salvage: o.Salvage, MaxMemory: o.MaxMemory, Stream: o.StreamPairs,
		Notice: noticesTo(o.OnNotice), Status: statusTo(o.OnProgress),
	}
	if o.OnProgress != nil {
		env.Gap = func(lower, upper float64) { o.OnProgress(Progress{Stage: StageIteration, Lower: lower, Upper: upper}) }
	}
	return env
}
