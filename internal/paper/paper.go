// Package paper runs the five numerical examples of Kuo, Lin and Liu,
// "Continuation Methods for Computing Z-/H-eigenpairs of Nonnegative Tensors",
// and sets the figures beside theirs.
package paper

import (
	"context"
	"fmt"

	"eigentrace/internal/search"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
	"eigentrace/internal/work"
)

// The paper's settings: the number of trials, and when its iterations stop.
const (
	trials         = 100
	maxEvaluations = 2000
	stopResidual   = 1e-10
)

// An Example is one of the paper's, numbered as printed.
type Example struct {
	Number, Title string
	tables        []func(*lab) Table
}

// Examples lists them in order.
func Examples() []Example {
	type tables = []func(*lab) Table
	return []Example{
		{"5.1", "Z-eigenpairs of the signless Laplacian", tables{signlessCurves, signlessTrials}},
		{"5.2", "continuation against SS-HOPM", tables{shiftedPower}},
		{"5.3", "multilinear PageRank", tables{pageRank}},
		{"5.4", "a tensor with three positive Z-eigenpairs", tables{threePairs, threePairTrials}},
		{"5.5", "the H-eigenpair of the signless Laplacian", tables{largestH}},
	}
}

// Run computes the example's tables from random starts that seed fixes.
func (e Example) Run(ctx context.Context, seed uint64) ([]Table, error) {
	l := &lab{ctx: ctx, seed: seed}
	var tables []Table
	for _, build := range e.tables {
		if tables = append(tables, build(l)); l.err != nil {
			return nil, fmt.Errorf("example %s: %w", e.Number, l.err)
		}
	}
	return tables, ctx.Err()
}

// A lab runs experiments and keeps the first fault, so that the code of a table
// reads like the table.
type lab struct {
	ctx  context.Context
	seed uint64
	err  error
}

func (l *lab) fail(format string, args ...any) {
	if l.err == nil {
		l.err = fmt.Errorf(format, args...)
	}
}

// start is the first start of a search with --spread uniform.
func (l *lab) start(n int) []float64 {
	return (&search.Config{Dim: n, Starts: 1, Uniform: true, Seed: l.seed}).StartVector(0)
}

// follow traces the primary curve. A record needs shorter steps, so the turning
// points come from a second pass that is not counted.
func (l *lab) follow(t *tensor.Tensor) (end tracer.Endpoint, turningPoints []float64) {
	curve := tracer.Curve{Start: l.start(t.Dim())}
	end = tracer.New(t).Follow(l.ctx, curve)
	curve.Record = true
	recorded := tracer.New(t).Follow(l.ctx, curve)
	l.expectArrival(end.Status)
	l.expectArrival(recorded.Status)
	return end, recorded.Path.TurningPoints
}

func (l *lab) expectArrival(status tracer.Status) {
	if status != tracer.Arrived {
		l.fail("a curve failed: %s", status)
	}
}

// A searcher runs many searches on one tensor.
type searcher func(search.Config) search.Outcome

func (l *lab) searcher(t *tensor.Tensor) searcher {
	runner, check := work.New(t).NewRunner(), t.NewEvaluator().CheckZ
	return func(config search.Config) search.Outcome {
		config.Dim, config.Tol, config.Check = t.Dim(), 1e-7, check
		plan := search.New(config)
		if err := work.Drive(l.ctx, plan, runner); err != nil {
			l.fail("%w", err)
		}
		return plan.Outcome(true)
	}
}

// A tally sums up the trials of one experiment.
type tally struct {
	// occurrences counts the trials that found each number of pairs.
	occurrences  map[int]int
	failedCurves int
}

// countPairs runs the paper's algorithm from k starts in each of the trials.
func (l *lab) countPairs(run searcher, k int) tally {
	t := tally{occurrences: map[int]int{}}
	for trial := range uint64(trials) {
		found := run(search.Config{Starts: k, Uniform: true, Seed: l.seed*trials + trial})
		t.occurrences[len(found.Pairs)]++
		for _, f := range found.Failures {
			t.failedCurves += int(f.Curves)
		}
	}
	return t
}
