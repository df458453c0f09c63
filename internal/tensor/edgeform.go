package tensor

import (
	"eigentrace/internal/linalg"
	"eigentrace/internal/linalg/extended"
)

// An edgeForm evaluates an edgeKernel: full-sized edges as plain products, and
// smaller ones by subsets where that is safe, else by power series.
type edgeForm struct {
	*edgeKernel
	series  *series
	subsets *subsets
	shares  []extended.Float
	// before and after hold running products along one edge.
	before, after []float64
	// pair and own are one edge's share of the Jacobian, which is symmetric:
	// its entries above the diagonal, row by row, and those on it.
	pair, own []float64
	cursor    []int32
}

func (k *edgeKernel) newForm() form {
	r := k.order
	return &edgeForm{
		edgeKernel: k, series: newSeries(k.norms), subsets: newSubsets(k.norms), shares: make([]extended.Float, r),
		before: make([]float64, r), after: make([]float64, r),
		pair: make([]float64, r*(r-1)/2), own: make([]float64, r),
	}
}

func (s *edgeForm) apply(x, f []float64) {
	clear(f)
	for v, degree := range s.degrees {
		f[v] = degree * linalg.Power(x[v], s.order-1)
	}
	for _, g := range s.groups {
		if g.width == s.order {
			g.addProducts(x, f, s.before)
			continue
		}
		for e, weight := range g.weights {
			nodes := g.at(int32(e))
			for p, value := range s.values(nodes, weight, x) {
				f[nodes[p]] += value.Float64()
			}
		}
	}
}

// values returns what one edge adds to each of its nodes.
func (s *edgeForm) values(nodes []int32, weight float64, x []float64) []extended.Float {
	if !s.subsets.values(nodes, weight, x, s.shares) {
		s.series.values(nodes, weight, x, s.shares)
	}
	return s.shares[:len(nodes)]
}

// addExtended adds f(x) for the hypergraph as d gives it, with no underflow.
func (s *edgeForm) addExtended(d *Definition, x []float64, f []extended.Float) {
	for e := range d.Hypergraph.Edges() {
		nodes, weight := d.Hypergraph.Edge(e)
		for p, value := range s.values(nodes, weight, x) {
			v := nodes[p]
			f[v] = f[v].Add(value.Times(1))
			if d.Signless {
				f[v] = f[v].Add(extended.Of(x[v]).Pow(s.order - 1).Times(weight))
			}
		}
	}
}

// block returns one edge's share of the Jacobian; see edgeForm.pair.
func (s *edgeForm) block(nodes []int32, weight float64, x []float64) (pair, own []float64) {
	size := len(nodes)
	pair = s.pair[:size*(size-1)/2]
	switch {
	case size < s.order:
		if !s.subsets.slopes(nodes, weight, x, pair, s.own) {
			s.series.slopes(nodes, weight, x, pair, s.own)
		}
		return pair, s.own[:size]
	case size == 3:
		pair[0], pair[1], pair[2] = weight*x[nodes[2]], weight*x[nodes[1]], weight*x[nodes[0]]
		return pair, nil
	}
	after := 1.0
	for p := size - 1; p >= 0; p-- {
		s.after[p] = after
		after *= x[nodes[p]]
	}
	next := 0
	for a, u := range nodes {
		between := weight
		for b := a + 1; b < size; b++ {
			pair[next] = between * s.after[b]
			between *= x[nodes[b]]
			next++
		}
		weight *= x[u]
	}
	return pair, nil
}

// degreeSlope returns the signless Laplacian's share of J's diagonal at v.
func (s *edgeForm) degreeSlope(v int, x []float64) float64 {
	if s.degrees == nil {
		return 0
	}
	return s.degrees[v] * float64(s.order-1) * linalg.Power(x[v], s.order-2)
}

func (s *edgeForm) jacobian(x, f, jac []float64, stride int) {
	s.apply(x, f)
	for v := range x {
		clear(jac[v*stride:][:len(x)])
		jac[v*stride+v] = s.degreeSlope(v, x)
	}
	for nodes, weight := range s.edges {
		pair, own := s.block(nodes, weight, x)
		for a, u := range nodes {
			for b, v := range nodes[a+1:] {
				jac[int(u)*stride+int(v)] += pair[b]
				jac[int(v)*stride+int(u)] += pair[b]
			}
			pair = pair[len(nodes)-a-1:]
		}
		for a, slope := range own {
			jac[int(nodes[a])*(stride+1)] += slope
		}
	}
}

func (s *edgeForm) sparseJacobian(x, f []float64, p *pattern, values []float64) {
	s.apply(x, f)
	clear(values[:len(p.cols)])
	for v, place := range p.diagonal {
		values[place] = s.degreeSlope(v, x)
	}
	places := s.pairPlaces(p)
	for nodes, weight := range s.edges {
		pair, own := s.block(nodes, weight, x)
		for k, place := range places[:len(pair)] {
			values[place] += pair[k]
		}
		places = places[len(pair):]
		for a, slope := range own {
			values[p.diagonal[nodes[a]]] += slope
		}
	}
	// Going down the rows meets each row's lower entries in their order.
	s.cursor = append(s.cursor[:0], p.rowStart...)
	for u, diagonal := range p.diagonal {
		for place := diagonal + 1; place < p.rowStart[u+1]; place++ {
			v := p.cols[place]
			values[s.cursor[v]] = values[place]
			s.cursor[v]++
		}
	}
}

const (
	// maxStoredPairs keeps a stored Jacobian of plain products near 200 MB a thread.
	maxStoredPairs = 1 << 23
	// Above maxStoredOrder an edge has so many pairs that its product is quicker.
	maxStoredOrder = 8
	// seriesAllowance is how much more is stored to save power series.
	seriesAllowance = 4
)

func (s *edgeForm) worthStoring() bool {
	if len(s.groups) > 0 && s.groups[0].width < s.order {
		return s.pairs() <= seriesAllowance*maxStoredPairs
	}
	return s.order <= maxStoredOrder && s.pairs() <= maxStoredPairs
}

func (s *edgeForm) product(x, v, out []float64) {
	for i := range out {
		out[i] = s.degreeSlope(i, x) * v[i]
	}
	for _, g := range s.groups {
		if g.width == s.order {
			g.addProductSlopes(x, v, out, s.before, s.after)
			continue
		}
		for e, weight := range g.weights {
			nodes := g.at(int32(e))
			pair, own := s.block(nodes, weight, x)
			for a, i := range nodes {
				out[i] += own[a] * v[i]
				for b, j := range nodes[a+1:] {
					out[i] += pair[b] * v[j]
					out[j] += pair[b] * v[i]
				}
				pair = pair[len(nodes)-a-1:]
			}
		}
	}
}

func (s *edgeForm) diagonal(x, out []float64) {
	for v := range out {
		out[v] = s.degreeSlope(v, x)
	}
	for nodes, weight := range s.edges {
		if len(nodes) == s.order {
			break // these come last, and add nothing to the diagonal
		}
		_, own := s.block(nodes, weight, x)
		for a, v := range nodes {
			out[v] += own[a]
		}
	}
}
