package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"eigentrace/internal/perron"
	"eigentrace/internal/perron/method"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// solveH finds the largest H-eigenpair, in this process.
func (r *run) solveH(ctx context.Context) error {
	options := &r.job.Options
	found, err := perron.Solve(ctx, r.tensor, perron.Options{
		Method: options.Method, Start: options.Start, Record: options.Trace, Progress: r.gapReporter(),
	})
	r.reportEffort(found.Effort)
	switch {
	case errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded):
		r.out.Stopped = r.stopReason(ctx)
		return nil
	case err != nil:
		return r.explainH(err)
	}
	r.out.Pairs = []result.Pair{{
		Lambda: found.Lambda, X: found.X, Residual: found.Residual, LambdaBounds: &[2]float64{found.Lower, found.Upper},
	}}
	if found.Unconverged {
		r.out.Stopped, r.out.Pairs[0].Converged = r.stopReason(ctx), new(false)
		r.notice("not converged: x is the last iterate and no eigenvector, and lambda is an estimate within its bounds")
	}
	if options.Certify {
		r.certifyH(ctx, found)
	}
	if found.Unconverged {
		return nil
	}
	if r.job.Definition.Hypergraph != nil && len(found.Blocks) > 1 {
		r.reportComponents(found)
	}
	r.noteH(found)
	r.noteOneNodeEdges(found.Lambda, found.X)
	if options.Trace {
		r.reportHCurve(found)
	}
	return nil
}

// gapReporter returns a function that tells Env.Gap the bounds a few times a second.
func (r *run) gapReporter() func(lower, upper float64) {
	const interval = 200 * time.Millisecond
	if r.env.Gap == nil {
		return nil
	}
	last := time.Now()
	return func(lower, upper float64) {
		if time.Since(last) >= interval {
			last = time.Now()
			r.env.Gap(lower, upper)
		}
	}
}

// explainH adds the cure to an error of perron.Solve.
func (r *run) explainH(err error) error {
	var stuck *perron.ConvergenceError
	switch {
	case errors.As(err, &stuck):
		return &ConvergenceError{fmt.Sprintf("%v. %s", err, r.cureForH())}
	case errors.Is(err, perron.ErrPerturbation):
		return &UsageError{fmt.Sprintf("--perturb %g adds that times %d^%d to the eigenvalue, which is too large for floating point: "+
			"leave it out, as h needs none", r.job.Options.Perturb, r.out.Dim, r.out.Order-1)}
	case errors.Is(err, perron.ErrOrder):
		return &UsageError{fmt.Sprintf("the widest edge has %d nodes, and --trace, --method continuation and --method nni "+
			"take at most %d: use --method auto, without --trace", r.out.Order, tensor.MaxOrder)}
	}
	return err
}

func (r *run) cureForH() string {
	switch name := r.job.Options.Method; {
	case name == method.NQZ:
		return "NQZ cycles on a periodic tensor, such as a bipartite graph, and crawls on long paths and wide edges: use --method auto"
	case name == method.NNI || name == method.Continuation && r.job.Definition.Hypergraph != nil:
		return "Use --method auto"
	case r.out.Order > tensor.MaxOrder:
		return "The eigenvector may span more than floating point can hold: leave out the widest edges with --size"
	default:
		return "The eigenvector may span more than floating point can hold: a small --perturb narrows it"
	}
}

func (r *run) reportEffort(effort perron.Effort) {
	stats := &r.out.Stats
	*stats = result.Stats{Starts: 1, Curves: effort.Curves, Steps: effort.Steps, Evaluations: effort.Evaluations}
	for _, status := range slices.Sorted(maps.Keys(effort.Failures)) {
		stats.Failed += effort.Failures[status]
		stats.Failures = append(stats.Failures, result.Failure{Reason: status.String(), Curves: effort.Failures[status]})
	}
}

func (r *run) reportComponents(found *perron.Solution) {
	blocks := found.Blocks
	order := make([]int, len(blocks))
	for k := range order {
		order[k] = k
	}
	// The leading block is the first of the largest, so ties keep their order.
	slices.SortFunc(order, func(j, k int) int { return cmp.Or(cmp.Compare(blocks[k].Lambda, blocks[j].Lambda), j-k) })
	r.out.Components = make([]result.Component, len(blocks))
	names := make([]string, 0, r.out.Dim)
	for rank, k := range order {
		b := &blocks[k]
		for _, i := range b.Nodes {
			names = append(names, r.out.NodeName(int(i)))
		}
		r.out.Components[rank] = result.Component{
			Lambda: b.Lambda, LambdaBounds: [2]float64{b.Lower, b.Upper}, Nodes: names[len(names)-len(b.Nodes):], X: b.X,
		}
	}
}

func (r *run) reportHCurve(found *perron.Solution) {
	if found.Curve == nil {
		r.notice("--trace kept no curve: the largest eigenvalue is a single diagonal entry, so none was needed")
		return
	}
	curve := reportCurve(1, found.Curve.Status, found.Curve.Path)
	if len(found.Blocks) > 1 {
		r.notice("the traced curve is that of the part with the largest eigenvalue")
		for k, p := range curve.Points {
			curve.Points[k].X = found.Blocks[found.Lead].Embed(p.X, r.out.Dim)
		}
	}
	r.out.Curves = []result.Curve{curve}
}

// noteH says why the eigenvector may have zeros or may not be unique.
func (r *run) noteH(found *perron.Solution) {
	lead, part := found.Blocks[found.Lead], "blocks"
	switch {
	case r.out.Components != nil:
		part = "components"
		r.notice("the hypergraph is disconnected, with %s components. Each has its own result under \"components\"; "+
			"the pair shown is that of the largest eigenvalue, on %s, and is zero elsewhere",
			result.Thousands(len(found.Blocks)), result.Plural(len(lead.Nodes), "node"))
	case len(found.Blocks) > 1:
		r.notice("the tensor is reducible, and was solved in %s blocks: the eigenvector may have zero entries, "+
			"and the upper bound is the largest of the blocks'. With a small --perturb it is positive and unique",
			result.Thousands(len(found.Blocks)))
	}
	if ties := found.Ties(); ties > 1 {
		r.notice("%s %s share the largest eigenvalue, so its eigenvector need not be unique", result.Thousands(ties), part)
	}
	if slices.Contains(lead.X, 0) {
		r.notice("some entries of the eigenvector are positive, but too small for floating point beside the largest: they are given as 0")
	}
	if r.out.Stats.Failed > 0 {
		r.notice("continuation did not arrive, so an iteration finished the work; the bounds hold all the same")
	}
}
