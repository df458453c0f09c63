package solve

import (
	"math"
	"strconv"

	"eigentrace/internal/result"
)

// noteOneNodeEdges speaks up if the top node of a hypergraph's H-eigenvector owes
// its place to edges that hold it alone, such as papers with one author. Each adds
// its weight to the node's diagonal entry, and so supplies weight/λ of the node's equation.
func (r *run) noteOneNodeEdges(lambda float64, x []float64) {
	d := r.job.Definition
	if d.Hypergraph == nil || len(d.Hypergraph.Members) == d.Hypergraph.Edges() {
		return
	}
	share := make([]float64, len(x))
	for k := range d.Hypergraph.Edges() {
		if nodes, weight := d.Hypergraph.Edge(k); len(nodes) == 1 {
			if d.Signless {
				weight *= 2
			}
			share[nodes[0]] += weight / lambda
		}
	}
	const slight, most = 0.05, 0.5
	top := result.Largest(x, 1)[0]
	if share[top] < slight {
		return
	}
	// To first order, these are the scores without such edges.
	without, root := make([]float64, len(x)), 1/float64(d.Order()-1)
	for i := range x {
		without[i] = x[i] * math.Pow(max(0, 1-share[i]), root)
	}
	if share[top] >= most || result.Largest(without, 1)[0] != top {
		r.notice("edges of one node decide the top of the ranking: they supply %.0f%% of the eigenvalue at %.60q. To leave them out, give --size 2-%s",
			100*share[top], r.out.NodeName(top), upperSize(r.job.Options.Size))
	}
}

func upperSize(s result.SizeRange) string {
	if s.Max == 0 {
		return ""
	}
	return strconv.Itoa(s.Max)
}
