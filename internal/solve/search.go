package solve

import (
	"context"
	"fmt"

	"eigentrace/internal/linalg"
	"eigentrace/internal/result"
	"eigentrace/internal/search"
	"eigentrace/internal/search/faces"
	"eigentrace/internal/search/support"
	"eigentrace/internal/tracer"
)

// mostRechecked is the most pairs for which a full search follows an exploration that
// has left nothing open. It is then only a second opinion.
const mostRechecked = 1 << 10

// search finds Z-eigenpairs or PageRank vectors by continuation, on the cluster. The
// pairs that interior starts would miss are sought first, and join the search.
func (r *run) search(ctx context.Context) error {
	irreducible, known := support.Irreducible(r.job.Definition)
	explored, err := r.explore(ctx, irreducible)
	if err != nil {
		return err
	}
	plan, err := r.prepareSearch(explored)
	if err != nil {
		return err
	}
	promisesOdd := irreducible && !r.job.Options.Selective()
	r.exploringFilledMemory = explored.OutOfMemory || explored.Interrupted && r.stopReason(ctx) == result.Memory
	if r.exploringFilledMemory && !promisesOdd && plan.Progress().Pairs > 0 {
		plan.Halt()
	} else if r.exploringFilledMemory {
		plan.WindDown()
	}
	if err := r.drive(ctx, plan); err != nil {
		return err
	}
	found, err := r.outcome(plan, promisesOdd)
	if err != nil {
		return err
	}
	if err := r.reportSearch(found); err != nil {
		return err
	}
	switch {
	case found.OutOfMemory, explored.OutOfMemory:
		r.out.Stopped = result.Memory
	case explored.OverMaxPairs, !found.Finished && found.ReachedMaxPairs && !plan.WindingDown():
		r.out.Stopped = result.MaxPairs
	case explored.Interrupted, !found.Finished:
		r.out.Stopped = r.stopReason(ctx)
	}
	r.keepWanted()
	r.reportExploration(explored)
	if r.isClosed(explored, &found) {
		r.out.Complete = result.Closed
	}
	if r.out.Stopped == result.Done && found.Count+len(r.out.Pairs) == 0 && r.out.NullSupports == nil {
		return errNoPair(r.out.Stats.Failures)
	}
	r.noteReducible(irreducible, known)
	r.noteFindings(found, promisesOdd)
	return nil
}

// prepareSearch resumes the search, and hands the pairs of the exploration over to it.
func (r *run) prepareSearch(explored *faces.Outcome) (*search.Search, error) {
	config := r.searchConfig()
	switch {
	case r.job.Options.Selective() && !explored.Closed && !explored.Overflowed:
		// Closing the set would list the very many pairs that are not wanted.
		config.Full = false
	case explored.Closed && !explored.InteriorOpen && len(explored.Pairs) > mostRechecked:
		config.Full = false
	}
	plan := r.newSearch(config)
	if len(explored.NullSupports) > 0 {
		plan.OmitNullContinua()
	}
	if err := r.resume(plan); err != nil {
		return nil, err
	}
	for _, p := range explored.Pairs {
		if _, err := plan.Offer(p.X, p.Class); err != nil {
			return nil, err
		}
	}
	explored.Pairs = nil
	return plan, nil
}

func (r *run) searchConfig() search.Config {
	options := &r.job.Options
	config := search.Config{
		Dim: r.tensor.Dim(), Starts: options.Starts, Full: options.Search == result.SearchFull, Uniform: options.Spread == result.SpreadUniform,
		First: options.Start, Seed: options.Seed, Tol: options.Tol, MaxPairs: options.MaxPairs, Trace: options.Trace,
		Journalled: r.env.RunDir != "", Check: r.tensor.NewEvaluator().CheckZ, Group: tracer.GroupSize(r.tensor),
	}
	if options.Search == result.SearchOne {
		config.Starts = 1
	}
	return config
}

// isClosed reports that every face is closed, and that no wanted pair lies in a continuum.
func (r *run) isClosed(explored *faces.Outcome, found *search.Outcome) bool {
	singular := found.Classes[tracer.Multiple]+found.Classes[tracer.Continuum] > 0
	nullContinuum := r.wantsNullPairs() && (!explored.AllNull || r.out.NullSupports.FillContinuum())
	return r.job.Options.Search == result.SearchFull && explored.Closed && found.Finished && r.out.Stats.Failed == 0 && !singular && !nullContinuum
}

func errNoPair(failures []result.Failure) error {
	text := "no curve reached an eigenpair"
	for _, f := range failures {
		text += fmt.Sprintf("; %d failed: %s", f.Curves, f.Reason)
	}
	return &ConvergenceError{text + ". Try more --starts or another --seed"}
}

func (r *run) reportSearch(found search.Outcome) error {
	out := r.out
	out.Pairs = make([]result.Pair, len(found.Pairs))
	for i, p := range found.Pairs {
		out.Pairs[i] = result.Pair{Lambda: p.Lambda, X: p.X, Residual: p.Residual, Sign: reportSign(p.Class)}
	}
	out.Stats = result.Stats{
		Starts: found.Starts, Curves: found.Stats.Curves, Steps: found.Stats.Steps,
		Evaluations: found.Stats.Evaluations, Retraced: found.Stats.Retraced,
	}
	for _, f := range found.Failures {
		out.Stats.Failed += f.Curves
		out.Stats.Failures = append(out.Stats.Failures, result.Failure(f))
	}
	for _, g := range found.Growth {
		out.Growth = append(out.Growth, result.Growth(g))
	}
	for _, c := range found.Curves {
		out.Curves = append(out.Curves, reportCurve(c.Start+1, c.Status, c.Path))
	}
	return r.rescale(out.Pairs)
}

// reportSign returns a pair's sign in a result.
func reportSign(class tracer.Class) *linalg.Sign {
	if class == tracer.Unsigned {
		return nil
	}
	return new(class.Sign())
}

// reportCurve turns the record of the primary curve of a start, numbered from 1,
// into its form in a result.
func reportCurve(start int, status tracer.Status, path *tracer.Path) result.Curve {
	curve := result.Curve{
		Start: start, Status: status.String(),
		Points:        make([]result.Point, len(path.Points)),
		TurningPoints: append([]float64{}, path.TurningPoints...),
	}
	for i, p := range path.Points {
		curve.Points[i] = result.Point{T: p.T, Lambda: p.Lambda, X: p.X, Turning: p.Turning}
	}
	return curve
}
