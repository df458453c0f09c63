package tensor

import "eigentrace/internal/linalg"

// A productSum adds up a group of full edges. Any edge may add to any row, so a
// large group is cut into parts that each have a vector of their own.
type productSum struct {
	threads *threads
	parts   []productPart
}

type productPart struct {
	edgeGroup
	// before and beforeSlope hold running products along one edge.
	before, beforeSlope []float64
	out                 []float64
}

func newProductSum(g *edgeGroup, t *threads) productSum {
	// A part must touch each row a few times, or its vector costs more than it does.
	const mostParts, membersPerRow = 32, 4
	edges, parts := len(g.weights), 1
	if work := int64(edges) * g.shape.Work(); work >= sharedWork {
		parts = max(1, min(mostParts, int(work/partWork), len(g.index)/(membersPerRow*g.dim)))
	}
	s := productSum{threads: t, parts: make([]productPart, parts)}
	for k := range s.parts {
		begin, end := partBegin(edges, k, parts), partBegin(edges, k+1, parts)
		p := &s.parts[k]
		p.tuples, p.weights = tuples{g.index[begin*g.width : end*g.width], g.width, g.dim}, g.weights[begin:end]
		p.before, p.beforeSlope = unshared(g.width), unshared(g.width)
	}
	return s
}

// add adds the edges' values at x to out, or, if v is not nil, their derivative
// in that direction.
func (s *productSum) add(x, v, out []float64) {
	if len(s.parts) == 1 {
		s.parts[0].add(x, v, out)
		return
	}
	s.threads.run(len(s.parts), func(_, k int) {
		p := &s.parts[k]
		if k == 0 {
			p.add(x, v, out)
			return
		}
		if p.out == nil {
			p.out = make([]float64, len(out))
		}
		clear(p.out)
		p.add(x, v, p.out)
	})
	for k := 1; k < len(s.parts); k++ {
		linalg.Axpy(1, s.parts[k].out, out)
	}
}

func (p *productPart) add(x, v, out []float64) {
	if v == nil {
		p.addProducts(x, out, p.before)
	} else {
		p.addProductSlopes(x, v, out, p.before, p.beforeSlope)
	}
}

// addProducts adds to each node of each edge its weight times the product of x
// over the other nodes. Power iteration spends its time here, hence the unrolled
// sizes.
func (g *edgeGroup) addProducts(x, f, scratch []float64) {
	index := g.index
	f = f[:len(x)]
	switch g.width {
	case 2:
		for e, w := range g.weights {
			v := (*[2]int32)(index[2*e:])
			f[v[0]] += w * x[v[1]]
			f[v[1]] += w * x[v[0]]
		}
	case 3:
		g.addTriples(x, f)
	case 4:
		for e, w := range g.weights {
			v := (*[4]int32)(index[4*e:])
			a, b, c, d := x[v[0]], x[v[1]], x[v[2]], x[v[3]]
			ab, cd := w*a*b, w*c*d
			f[v[0]] += b * cd
			f[v[1]] += a * cd
			f[v[2]] += d * ab
			f[v[3]] += c * ab
		}
	default:
		for e, w := range g.weights {
			addTermGradient(w, g.at(int32(e)), x, scratch, f)
		}
	}
}

// addTriples keeps the first node's sum in a register for as long as the sorted
// edges share that node; adding to memory would make each wait for the last.
func (g *edgeGroup) addTriples(x, f []float64) {
	index, first, total := g.index, g.index[0], 0.0
	f = f[:len(x)]
	for _, w := range g.weights {
		i, j, k := index[0], index[1], index[2]
		index = index[3:]
		if i != first {
			f[first] += total
			first, total = i, 0
		}
		wa, b, c := w*x[i], x[j], x[k]
		total += w * b * c
		f[j] += wa * c
		f[k] += wa * b
	}
	f[first] += total
}

// addProductSlopes adds the derivative of addProducts in the direction v.
func (g *edgeGroup) addProductSlopes(x, v, out, before, beforeSlope []float64) {
	if g.width == 3 {
		for e, w := range g.weights {
			n := (*[3]int32)(g.index[3*e:])
			a, b, c := w*x[n[0]], w*x[n[1]], w*x[n[2]]
			da, db, dc := v[n[0]], v[n[1]], v[n[2]]
			out[n[0]] += b*dc + c*db
			out[n[1]] += a*dc + c*da
			out[n[2]] += a*db + b*da
		}
		return
	}
	for e, product := range g.weights {
		nodes, slope := g.at(int32(e)), 0.0
		for p, i := range nodes {
			before[p], beforeSlope[p] = product, slope
			product, slope = product*x[i], slope*x[i]+product*v[i]
		}
		product, slope = 1, 0
		for p := len(nodes) - 1; p >= 0; p-- {
			i := nodes[p]
			out[i] += before[p]*slope + beforeSlope[p]*product
			product, slope = product*x[i], slope*x[i]+product*v[i]
		}
	}
}
