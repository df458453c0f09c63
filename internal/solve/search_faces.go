package solve

import (
	"context"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/result"
	"eigentrace/internal/search/faces"
	"eigentrace/internal/work"
)

// faceStarts is the number of random starts on a face, unless a full search has its own.
const faceStarts = 2

// explore looks on the faces, near the axes and from promising places. It does
// nothing for --search one and --search odd, which are the paper's algorithms.
func (r *run) explore(ctx context.Context, irreducible bool) (*faces.Outcome, error) {
	options := &r.job.Options
	full := options.Search == result.SearchFull
	if !full && !r.job.Auto {
		return &faces.Outcome{}, nil
	}
	config := faces.Config{
		Tensor: r.tensor, Irreducible: irreducible, Patient: !r.job.Auto && !options.Selective(),
		// A chain has no largest pair to climb to, and few faces.
		Full:  full || !r.job.Problem.HasSpectrum() && !irreducible,
		Climb: r.job.Problem.HasSpectrum() && (!full || options.Selective()) && (!irreducible || r.tensor.Order() > 2),
		Top:   options.Top, MinLambda: r.leastLambda(), MaxPairs: options.MaxPairs,
		Starts: faceStarts, Seed: options.Seed, Tol: options.Tol,
		Journalled: r.env.RunDir != "", Check: r.tensor.NewEvaluator().CheckZ,
	}
	if full {
		config.Starts = options.Starts
	}
	plan := faces.New(config)
	plan.LimitMemory(r.room(), r.bytesPerExploredPair())
	if err := r.executeExploration(ctx, plan, irreducible && !config.Climb && !options.Selective()); err != nil {
		return nil, err
	}
	explored := plan.Outcome()
	if !irreducible && (config.Full || options.Selective()) {
		r.out.Faces = &result.Faces{Searched: explored.Faces, All: explored.AllFaces}
	}
	return &explored, nil
}

// executeExploration keeps a first round that has only Newton's method in this process,
// as it is over before a queue could be reached. It is mostly the only round.
func (r *run) executeExploration(ctx context.Context, plan *faces.Plan, newtonFirst bool) error {
	if err := r.resume(plan); err != nil {
		return err
	}
	if newtonFirst {
		if err := work.Drive(ctx, firstRound{plan}, work.New(r.tensor).NewRunner()); ctx.Err() != nil {
			plan.WindDown()
		} else if err != nil {
			return err
		}
	}
	if plan.Done() {
		return nil
	}
	return r.drive(ctx, plan)
}

type firstRound struct{ *faces.Plan }

func (p firstRound) Done() bool { return p.Plan.Done() || p.Rounds() > 1 }

// reportExploration adds to the result of the search, once that has only the wanted pairs.
func (r *run) reportExploration(explored *faces.Outcome) {
	out := r.out
	out.Stats.Curves += explored.Stats.Curves
	out.Stats.Steps += explored.Stats.Steps
	out.Stats.Evaluations += explored.Stats.Evaluations
	out.Stats.Retraced += explored.Stats.Retraced
	for _, f := range explored.Failures {
		out.Stats.Failed += f.Curves
		if i := slices.IndexFunc(out.Stats.Failures, func(g result.Failure) bool { return g.Reason == f.Reason }); i >= 0 {
			out.Stats.Failures[i].Curves += f.Curves
		} else {
			out.Stats.Failures = append(out.Stats.Failures, result.Failure(f))
		}
	}
	r.reportNullSupports(explored)
	const tooManyFaces = "the tensor has too many faces to search them all, so pairs may be missing"
	switch full := r.job.Options.Search == result.SearchFull; {
	case !full && explored.Overflowed:
		r.notice("very many pairs are wanted, and only some were sought; --search full goes on")
	case !full, out.Faces == nil, out.Faces.All, out.Stopped != result.Done, r.job.Options.Selective():
	case r.job.Auto:
		r.notice(tooManyFaces + "; --search full takes the time for more")
	default:
		r.notice(tooManyFaces)
	}
}

// wantsNullPairs reports whether pairs with λ = 0 would belong in the list.
func (r *run) wantsNullPairs() bool {
	options := &r.job.Options
	return options.MinLambda == 0 && (options.Top == 0 || len(r.out.Pairs) < options.Top || r.out.Pairs[options.Top-1].Lambda == 0)
}

// reportNullSupports lists one pair of a continuum with λ = 0 only if there is no other.
func (r *run) reportNullSupports(explored *faces.Outcome) {
	if len(explored.NullSupports) == 0 {
		return
	}
	r.out.NullSupports = &result.NullSupports{All: explored.AllNull}
	for _, support := range explored.NullSupports {
		numbers := make([]int, len(support))
		for k, i := range support {
			numbers[k] = int(i) + 1
		}
		r.out.NullSupports.Supports = append(r.out.NullSupports.Supports, numbers)
	}
	if len(r.out.Pairs) > 0 || !r.wantsNullPairs() {
		return
	}
	sample := result.Pair{X: make([]float64, r.out.Dim), Sign: new(linalg.Zero)}
	for _, i := range explored.NullSupports[0] {
		sample.X[i] = 1 / math.Sqrt(float64(len(explored.NullSupports[0])))
	}
	if r.checkPair(&sample, r.tensor.NewEvaluator()) {
		r.out.Pairs = append(r.out.Pairs, sample)
	}
}
