package edge

// A quad is four consecutive numbers of a short vector.
type quad = [4]float64

// A factorTable holds a short vector for each node. The vectors are cut into
// quads, and stored quad by quad, so that the inner loops run along the nodes.
type factorTable struct {
	nodes int
	quads []quad
}

func (f *factorTable) reset(nodes, quads int) {
	f.nodes, f.quads = nodes, resize(f.quads, nodes*quads)
}

// column returns quad number q of every node.
func (f *factorTable) column(q int) []quad { return f.quads[q*f.nodes:][:f.nodes] }

// dots sets out to the inner products of weights with the last len(out) vectors.
func (f *factorTable) dots(out []float64, weights []quad) {
	first := f.nodes - len(out)
	for q := range weights {
		w0, w1, w2, w3 := weights[q][0], weights[q][1], weights[q][2], weights[q][3]
		column := f.quads[q*f.nodes+first:][:len(out)]
		if q == 0 {
			for p := range column {
				c := &column[p]
				out[p] = (w0*c[0] + w1*c[1]) + (w2*c[2] + w3*c[3])
			}
			continue
		}
		for p := range column {
			c := &column[p]
			out[p] += (w0*c[0] + w1*c[1]) + (w2*c[2] + w3*c[3])
		}
	}
}

// bernoulli holds the coefficients of B(t) = t/(1 - e^-t) that are not zero:
// number i belongs to the power degreeOf(i).
var bernoulli = func() (b [4 * maxQuads]float64) {
	b[0], b[1], b[2] = 1, 1.0/2, 1.0/12
	even := b[1:]
	// The terms of this recurrence have one sign, so it loses no digits.
	for n := 2; n < len(even); n++ {
		for j := 1; j < n; j++ {
			even[n] -= even[j] * even[n-j]
		}
		even[n] /= float64(2*n + 1)
	}
	return b
}()

func degreeOf(i int) int { return max(i, 2*i-2) }

// termsUpTo counts the entries of bernoulli up to a degree, which is at least -1.
func termsUpTo(degree int) int { return min(degree+1, degree/2+2) }

// maxQuads holds the terms of B up to maxSeriesDegree.
const maxQuads = (maxSeriesDegree/2 + 2 + 3) / 4
