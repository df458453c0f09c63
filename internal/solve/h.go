package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"eigentrace/internal/perron"
	"eigentrace/internal/perron/method"
	"eigentrace/internal/result"
)

// solveH finds the largest H-eigenpair, in this process.
func (r *run) solveH(ctx context.Context) error {
	options := &r.job.Options
	found, err := perron.Solve(ctx, r.tensor, perron.Options{Method: options.Method, Start: options.Start, Record: options.Trace})
	r.reportEffort(found.Effort)
	var stuck *perron.ConvergenceError
	switch {
	case errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded):
		r.out.Stopped = r.stopReason(ctx)
		return nil
	case errors.As(err, &stuck):
		return fmt.Errorf("%w. %s", err, cureForH(options.Method))
	case err != nil:
		return err
	}
	r.out.Pairs = []result.Pair{{
		Lambda: found.Lambda, X: found.X, Residual: found.Residual, LambdaBounds: &[2]float64{found.Lower, found.Upper},
	}}
	if options.Certify {
		r.certifyH(found)
	}
	if r.job.Definition.Hypergraph != nil && len(found.Blocks) > 1 {
		r.reportComponents(found)
	}
	r.noteH(found)
	if options.Trace {
		r.reportHCurve(found)
	}
	return nil
}

func cureForH(name string) string {
	switch name {
	case method.NQZ:
		return "NQZ cycles on a periodic tensor, such as a bipartite graph, and crawls on a long path: use --method auto"
	case method.NNI:
		return "Use --method auto"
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
		r.notice("some entries of the eigenvector are positive, but x^(m-1) there is below 1e-160 of its largest entry: they are given as 0")
	}
	if r.out.Stats.Failed > 0 {
		r.notice("continuation did not arrive, so an iteration finished the work; the bounds hold all the same")
	}
}
