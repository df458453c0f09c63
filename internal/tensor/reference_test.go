package tensor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/linalg"
)

// array returns every entry of d's tensor, straight from the definitions.
func array(d *Definition) *Entries {
	m, n := d.Order(), d.Dim()
	a := &Entries{Order: m, Dim: n, Value: filled(int(linalg.Power(float64(n), m)), d.Perturb)}
	if d.Entries != nil {
		for index, v := range d.Entries.All() {
			a.Value[offset(index, n)] += v
		}
	}
	for e := 0; d.Hypergraph != nil && e < d.Hypergraph.Edges(); e++ {
		nodes, weight := d.Hypergraph.Edge(e)
		var places []int
		for index := range a.All() {
			if slices.Equal(slices.Compact(slices.Sorted(slices.Values(index))), nodes) {
				places = append(places, offset(index, n))
			}
		}
		for _, place := range places {
			a.Value[place] += weight * float64(len(nodes)) / float64(len(places))
		}
		for _, v := range nodes {
			if d.Signless {
				a.Value[offset(slices.Repeat([]int32{v}, m), n)] += weight
			}
		}
	}
	if d.Walk != nil {
		return walkArray(a, d.Walk)
	}
	return a
}

func walkArray(a *Entries, w *Walk) *Entries {
	out, v := &Entries{Order: a.Order, Dim: a.Dim, Value: make([]float64, len(a.Value))}, w.teleport(a.Dim)
	for index, value := range a.All() {
		other, total, next := slices.Clone(index), 0.0, index[w.Mode]
		for i := range a.Dim {
			other[w.Mode] = int32(i)
			total += a.Value[offset(other, a.Dim)]
		}
		p := v[next]
		if total > 0 {
			p = value / total
		}
		other[w.Mode], other[0] = index[0], next
		out.Value[offset(other, a.Dim)] = w.Alpha*p + (1-w.Alpha)*v[next]
	}
	return out
}

// contract returns f and the row-major Jacobian, term by term.
func contract(a *Entries, x []float64) (f, jac []float64) {
	n := a.Dim
	f, jac = make([]float64, n), make([]float64, n*n)
	for index, v := range a.All() {
		for skip := range index {
			product := v
			for p := 1; p < len(index); p++ {
				if p != skip {
					product *= x[index[p]]
				}
			}
			if skip == 0 {
				f[index[0]] += product
			} else {
				jac[int(index[0])*n+int(index[skip])] += product
			}
		}
	}
	return f, jac
}

func randomVector(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		if r.IntN(6) > 0 {
			x[i] = r.Float64()
		}
	}
	return x
}

func randomEntries(r *rand.Rand, order, dim, count int) *Entries {
	e := &Entries{Order: order, Dim: dim, Index: make([]int32, order*count), Value: randomVector(r, count)}
	for p := range e.Index {
		e.Index[p] = r.Int32N(int32(dim))
	}
	return e
}

func randomHypergraph(r *rand.Rand, nodes, edges, smallest, largest int) *Hypergraph {
	h := &Hypergraph{Nodes: nodes, Start: []int32{0}}
	for range edges {
		var edge []int32
		for size := smallest + r.IntN(largest-smallest+1); len(edge) < size; {
			if v := r.Int32N(int32(nodes)); !slices.Contains(edge, v) {
				edge = append(edge, v)
			}
		}
		slices.Sort(edge)
		h.Members = append(h.Members, edge...)
		h.Start, h.Weight = append(h.Start, int32(len(h.Members))), append(h.Weight, 0.1+9*r.Float64())
	}
	return h
}

// randomDefinition draws a small tensor of any kind.
func randomDefinition(r *rand.Rand) *Definition {
	d, order, dim := &Definition{}, 2+r.IntN(4), 1+r.IntN(5)
	switch r.IntN(5) {
	case 0:
		d.Entries = randomEntries(r, order, dim, 1+r.IntN(25))
	case 1:
		order = 2 + r.IntN(3)
		dim += order + 1
		d.Entries = &Entries{Order: order, Dim: dim, Value: randomVector(r, int(linalg.Power(float64(dim), order)))}
	case 2:
		d.Entries = randomEntries(r, 3, 3+dim, 400)
	case 3:
		d.Hypergraph = randomHypergraph(r, order+dim/2, 1+r.IntN(5), order, order)
	default:
		d.Hypergraph = randomHypergraph(r, order+dim/2, 1+r.IntN(5), 1, order)
	}
	d.Signless = d.Hypergraph != nil && r.IntN(2) == 0
	switch choice := r.IntN(3); {
	case choice == 0:
		d.Perturb = r.Float64()
	case choice == 1 && (d.Hypergraph == nil || d.Hypergraph.Uniform()):
		d.Walk = &Walk{Alpha: r.Float64(), Mode: r.IntN(d.Order())}
		if r.IntN(2) == 0 {
			d.Walk.Teleport = randomVector(r, d.Dim())
			d.Walk.Teleport[0] = 3
		}
	}
	return d
}

func forRandomDefinitions(t *testing.T, check func(r *rand.Rand, d *Definition)) {
	t.Helper()
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		d := randomDefinition(r)
		if check(r, d); t.Failed() {
			t.Fatalf("seed %d: %+v", seed, d)
		}
	}
}

func mustCompile(t testing.TB, d *Definition) *Tensor {
	t.Helper()
	compiled, err := Compile(d)
	if err != nil {
		t.Fatal(err)
	}
	return compiled
}

// wantClose checks that scale·got is want, relative to the largest entry.
func wantClose(t *testing.T, what string, got []float64, scale float64, want []float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]*scale-want[i]) <= 1e-12*largest(want)) {
			t.Errorf("%s[%d] = %g, want %g", what, i, got[i]*scale, want[i])
			return
		}
	}
}
