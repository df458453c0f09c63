package tensor

import (
	"eigentrace/internal/linalg"
	"eigentrace/internal/linalg/extended"
	"eigentrace/internal/tensor/edge"
)

// An edgeForm evaluates an edgeKernel. Full edges, whose size is the order, are
// plain products. Short ones go through the edge package.
type edgeForm struct {
	*edgeKernel
	// short has the groups of short edges, and full that of the others, or nil.
	short    []edgeGroup
	full     *edgeGroup
	blocks   blockSource
	products productSum
	// fullPairs and after are scratch for a full edge's share of the Jacobian.
	fullPairs, after []float64
	cursor           []int32
}

func (k *edgeKernel) newForm(t *threads) form {
	s := &edgeForm{edgeKernel: k, short: k.groups, blocks: blockSource{threads: t, evaluators: newPerThread[edge.Evaluator](t)}}
	if last := len(k.groups) - 1; last >= 0 && k.groups[last].width == k.order {
		s.short, s.full = k.groups[:last], &k.groups[last]
		s.products = newProductSum(s.full, t)
	}
	return s
}

func (s *edgeForm) apply(x, f []float64) {
	s.applyPlain(x, f)
	s.blocks.visit(s.short, x, false, func(nodes []int32, b *edge.Block) { addValues(nodes, b, f) })
}

// applyPlain sets f to what the degrees and the full edges give.
func (s *edgeForm) applyPlain(x, f []float64) {
	clear(f)
	for v, degree := range s.degrees {
		f[v] = degree * linalg.Power(x[v], s.order-1)
	}
	if s.full != nil {
		s.products.add(x, nil, f)
	}
}

func addValues(nodes []int32, b *edge.Block, f []float64) {
	for p, v := range nodes {
		f[v] += b.Values[p].Float64()
	}
}

// addExtended adds f(x) for the hypergraph as d gives it, with no underflow.
func (s *edgeForm) addExtended(d *Definition, x []float64, f []extended.Float) {
	values := &s.blocks.single
	for e := range d.Hypergraph.Edges() {
		nodes, weight := d.Hypergraph.Edge(e)
		g := s.groupOf(len(nodes))
		values.set(g, 0, 1, false)
		b := values.at(0)
		s.blocks.evaluators.of(0).Evaluate(g.shape, nodes, weight, x, &b)
		for p, v := range nodes {
			f[v] = f[v].Add(b.Values[p])
			if d.Signless {
				f[v] = f[v].Add(extended.Of(x[v]).Pow(s.order - 1).Times(weight))
			}
		}
	}
}

// visitSlopes sets f, and visits each edge's share of the Jacobian, which is laid
// out as in an edge.Block. own is nil for a full edge.
func (s *edgeForm) visitSlopes(x, f []float64, visit func(nodes []int32, pairs, own []float64)) {
	s.applyPlain(x, f)
	s.blocks.visit(s.short, x, true, func(nodes []int32, b *edge.Block) {
		addValues(nodes, b, f)
		visit(nodes, b.Pairs, b.Own)
	})
	if s.full == nil {
		return
	}
	if s.fullPairs == nil {
		s.fullPairs, s.after = make([]float64, s.order*(s.order-1)/2), make([]float64, s.order)
	}
	for e, weight := range s.full.weights {
		nodes := s.full.at(int32(e))
		s.setFullPairs(nodes, weight, x)
		visit(nodes, s.fullPairs, nil)
	}
}

func (s *edgeForm) setFullPairs(nodes []int32, weight float64, x []float64) {
	size, pairs := len(nodes), s.fullPairs
	if size == 3 {
		pairs[0], pairs[1], pairs[2] = weight*x[nodes[2]], weight*x[nodes[1]], weight*x[nodes[0]]
		return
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
			pairs[next] = between * s.after[b]
			between *= x[nodes[b]]
			next++
		}
		weight *= x[u]
	}
}

// degreeSlope returns the signless Laplacian's share of J's diagonal at v.
func (s *edgeForm) degreeSlope(v int, x []float64) float64 {
	if s.degrees == nil {
		return 0
	}
	return s.degrees[v] * float64(s.order-1) * linalg.Power(x[v], s.order-2)
}

func (s *edgeForm) jacobian(x, f, jac []float64, stride int) {
	for v := range x {
		clear(jac[v*stride:][v:len(x)])
		jac[v*stride+v] = s.degreeSlope(v, x)
	}
	s.visitSlopes(x, f, func(nodes []int32, pairs, own []float64) {
		for a, u := range nodes {
			row, later := jac[int(u)*stride:], nodes[a+1:]
			for b, slope := range pairs[:len(later)] {
				row[later[b]] += slope
			}
			pairs = pairs[len(later):]
		}
		for a, slope := range own {
			jac[int(nodes[a])*(stride+1)] += slope
		}
	})
	mirror(jac, len(x), stride)
}

// mirror copies the upper triangle to the lower, in bands that stay in the cache.
func mirror(matrix []float64, n, stride int) {
	const band = 16
	for first := 0; first < n; first += band {
		for i := first + 1; i < n; i++ {
			row := matrix[i*stride+first : i*stride+min(i, first+band)]
			for j := range row {
				row[j] = matrix[(first+j)*stride+i]
			}
		}
	}
}

func (s *edgeForm) sparseJacobian(x, f []float64, p *pattern, values []float64) {
	clear(values[:len(p.cols)])
	for v, place := range p.diagonal {
		values[place] = s.degreeSlope(v, x)
	}
	places := s.pairPlaces(p)
	s.visitSlopes(x, f, func(nodes []int32, pairs, own []float64) {
		for k, place := range places[:len(pairs)] {
			values[place] += pairs[k]
		}
		places = places[len(pairs):]
		for a, slope := range own {
			values[p.diagonal[nodes[a]]] += slope
		}
	})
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
	// shortAllowance is how much more is stored to save evaluating short edges.
	shortAllowance = 4
)

func (s *edgeForm) worthStoring() bool {
	if len(s.short) > 0 {
		return s.pairs() <= shortAllowance*maxStoredPairs
	}
	return s.order <= maxStoredOrder && s.pairs() <= maxStoredPairs
}

func (s *edgeForm) product(x, v, out []float64) {
	for i := range out {
		out[i] = s.degreeSlope(i, x) * v[i]
	}
	if s.full != nil {
		s.products.add(x, v, out)
	}
	s.blocks.visit(s.short, x, true, func(nodes []int32, block *edge.Block) {
		for a, pairs := 0, block.Pairs; a < len(nodes); a++ {
			i := nodes[a]
			out[i] += block.Own[a] * v[i]
			for b, j := range nodes[a+1:] {
				out[i] += pairs[b] * v[j]
				out[j] += pairs[b] * v[i]
			}
			pairs = pairs[len(nodes)-a-1:]
		}
	})
}

func (s *edgeForm) diagonal(x, out []float64) {
	for v := range out {
		out[v] = s.degreeSlope(v, x)
	}
	s.blocks.visit(s.short, x, true, func(nodes []int32, b *edge.Block) {
		for a, v := range nodes {
			out[v] += b.Own[a]
		}
	})
}
