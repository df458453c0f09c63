package tensor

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
