package enclosure

import (
	"slices"

	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
)

// Evaluate returns f(x) for a finite, nonnegative x and a definition without a
// Walk. It writes nothing out and cannot underflow, so it serves any size and
// order.
//
// If part is not nil it gives each index a number, and only the entries whose
// indices all have the same number count: the result is that of the principal
// subtensors side by side. A perturbed tensor is always taken whole.
func Evaluate(d *tensor.Definition, x []float64, part []int32) []interval.Wide {
	s := stream{x: make([]interval.Wide, len(x)), rows: make([]interval.Sum, len(x)), degree: d.Order() - 1}
	if d.Perturb == 0 {
		s.part = part
	}
	var total interval.Sum
	for i, xi := range x {
		s.x[i] = interval.Exact(xi)
		total.Add(s.x[i])
	}
	if d.Hypergraph != nil {
		s.addEdges(d.Hypergraph, d.Signless)
	} else {
		visitEntries(d.Entries, 0, s.addTerm)
	}
	perturbation := interval.Exact(d.Perturb).Mul(total.Value().Pow(s.degree))
	f := make([]interval.Wide, len(x))
	for i := range f {
		f[i] = s.rows[i].Value().Add(perturbation)
	}
	return f
}

type stream struct {
	x      []interval.Wide
	rows   []interval.Sum
	part   []int32
	degree int
	// Scratch for the partial products of an edge.
	series []interval.Wide
}

func (s *stream) apart(row int32, others []int32) bool {
	return s.part != nil && slices.ContainsFunc(others, func(j int32) bool { return s.part[j] != s.part[row] })
}

func (s *stream) addTerm(row int32, factors []int32, term interval.Wide) {
	if s.apart(row, factors) {
		return
	}
	for _, j := range factors {
		term = term.Mul(s.x[j])
	}
	s.rows[row].Add(term)
}

func (s *stream) addEdges(h *tensor.Hypergraph, signless bool) {
	counts := newEdgeCounts(s.degree + 1)
	for k := range h.Edges() {
		nodes, value := h.Edge(k)
		weight := interval.Exact(value)
		if signless {
			for _, v := range nodes {
				s.rows[v].Add(weight.Mul(s.x[v].Pow(s.degree)))
			}
		}
		switch {
		case len(nodes) == 0 || s.apart(nodes[0], nodes):
		case len(nodes) == s.degree+1:
			s.addFullEdge(nodes, weight)
		default:
			s.addShortEdge(nodes, weight.Mul(counts.share(len(nodes))).Mul(counts.factorial[s.degree]), counts)
		}
	}
}

// addFullEdge adds weight·Π_{u≠v} x_u to each row v.
func (s *stream) addFullEdge(nodes []int32, weight interval.Wide) {
	before := s.series[:0]
	for _, v := range nodes {
		before = append(before, weight)
		weight = weight.Mul(s.x[v])
	}
	s.series = before
	after := interval.Exact(1)
	for p, v := range slices.Backward(nodes) {
		s.rows[v].Add(before[p].Mul(after))
		after = after.Mul(s.x[v])
	}
}

// addShortEdge adds scale·[z^d] exp(x_v·z)·Π_{u≠v} (exp(x_u·z) - 1) to each row v.
// Every factor of the product is divided by z first, so that the series need
// only as many terms as the edge is short of the order, and one more.
func (s *stream) addShortEdge(nodes []int32, scale interval.Wide, counts *edgeCounts) {
	size, terms := len(nodes), s.degree+2-len(nodes)
	s.series = slices.Grow(s.series[:0], (size+2)*terms+1)[:(size+2)*terms+1]
	after := func(p int) []interval.Wide { return s.series[p*terms:][:terms] }
	before, exp := after(size), s.series[(size+1)*terms:]

	clear(after(size - 1))
	after(size - 1)[0] = interval.Exact(1)
	for p := size - 1; p > 0; p-- {
		expSeries(exp, s.x[nodes[p]], counts)
		multiplySeries(after(p-1), after(p), exp[1:])
	}
	clear(before)
	before[0] = scale
	for p, v := range nodes {
		expSeries(exp, s.x[v], counts)
		multiplySeries(after(p), after(p), exp)
		s.rows[v].Add(seriesTerm(before, after(p), terms-1))
		multiplySeries(before, before, exp[1:])
	}
}

// expSeries fills out with the series of exp(x·z).
func expSeries(out []interval.Wide, x interval.Wide, counts *edgeCounts) {
	out[0], out[1] = counts.factorial[0], x
	power := x
	for k := 2; k < len(out); k++ {
		power = power.Mul(x)
		out[k] = power.Div(counts.factorial[k])
	}
}

// multiplySeries sets out, which may be a, to the first terms of a·b.
func multiplySeries(out, a, b []interval.Wide) {
	for k := len(out) - 1; k >= 0; k-- {
		out[k] = seriesTerm(a, b, k)
	}
}

// seriesTerm returns the coefficient of z^k in a·b.
func seriesTerm(a, b []interval.Wide, k int) interval.Wide {
	sum := a[0].Mul(b[k])
	for j := 1; j <= k; j++ {
		sum = sum.Add(a[j].Mul(b[k-j]))
	}
	return sum
}
