package tensor

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// irreducibleBySubsets tries every proper support.
func irreducibleBySubsets(a *Entries) bool {
	for support := 1; support < 1<<a.Dim-1; support++ {
		x := make([]float64, a.Dim)
		for i := range x {
			x[i] = float64(support >> i & 1)
		}
		f, _ := contract(a, x)
		escapes := false
		for i := range x {
			escapes = escapes || x[i] == 0 && f[i] > 0
		}
		if !escapes {
			return false
		}
	}
	return true
}

func TestIrreducibleAgreesWithTryingEverySupport(t *testing.T) {
	answers := map[bool]int{}
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 1))
		d := &Definition{Entries: randomEntries(r, 3, 4, 8+r.IntN(25))}
		switch seed % 3 {
		case 1:
			d = &Definition{Hypergraph: randomHypergraph(r, 6, 3+r.IntN(7), 2, 3)}
		case 2:
			d.Walk = &Walk{Alpha: float64(r.IntN(3)) / 2, Mode: r.IntN(3), Teleport: []float64{0, 1, float64(r.IntN(2)), 0}}
		}
		yes, known := d.Irreducible()
		if !known && d.Walk != nil && d.Walk.Alpha == 1 {
			continue
		}
		if want := irreducibleBySubsets(array(d)); !known || yes != want {
			t.Fatalf("seed %d: irreducible = %v, known = %v, want %v", seed, yes, known, want)
		}
		answers[yes]++
	}
	if answers[true] < 300 || answers[false] < 300 {
		t.Errorf("the cases are one-sided: %v", answers)
	}
}

// In a ladder, each rung leads only to the next, and the last to the first.
func ladder(rungs int32) *Definition {
	e := &Entries{Order: 3, Dim: int(2 * rungs)}
	for k := range rungs {
		a, b := 2*k, 2*k+1
		e.Index = append(e.Index, a, b, b, b, a, a, (a+2)%(2*rungs), a, b)
		e.Value = append(e.Value, 1, 1, 1)
	}
	return &Definition{Entries: e}
}

func TestIrreducibleSaysWhenItGivesUp(t *testing.T) {
	if yes, known := ladder(500).Irreducible(); !yes || !known {
		t.Errorf("with time enough: %v, %v", yes, known)
	}
	if yes, known := ladder(500).irreducibleWithin(0); yes || known {
		t.Errorf("with no time: %v, %v", yes, known)
	}
}

// reachability closes the Jacobian's pattern under paths.
func reachability(d *Definition, bothWays bool) func(i, j int32) bool {
	n := d.Dim()
	_, jac := contract(array(d), filled(n, 1))
	for k := range n {
		for i := range n {
			for j := range n {
				if i == j || bothWays && jac[j*n+i] > 0 {
					jac[i*n+j] = 1
				}
			}
		}
		for place := range jac {
			if jac[place/n*n+k] > 0 && jac[k*n+place%n] > 0 {
				jac[place] = 1
			}
		}
	}
	return func(i, j int32) bool { return jac[int(i)*n+int(j)] > 0 }
}

func TestBlocksAndComponentsFollowPaths(t *testing.T) {
	forRandomDefinitions(t, func(r *rand.Rand, d *Definition) {
		if d.Walk = nil; r.IntN(2) == 0 {
			d = &Definition{Entries: randomEntries(r, 2+r.IntN(2), 9, 1+r.IntN(14))}
		}
		for bothWays, parts := range map[bool][][]int32{false: d.Blocks(), true: d.Components()} {
			if all := slices.Sorted(slices.Values(slices.Concat(parts...))); !slices.Equal(all, identity(d.Dim())) {
				t.Errorf("%v is no partition", parts)
			}
			reaches := reachability(d, bothWays)
			for p, part := range parts {
				for _, i := range part {
					if !reaches(i, part[0]) || !reaches(part[0], i) ||
						slices.ContainsFunc(parts[p+1:], func(later []int32) bool { return reaches(i, later[0]) }) {
						t.Errorf("%d is misplaced in %v", i, parts)
					}
				}
			}
		}
	})
}

func TestSplitGivesPrincipalSubtensors(t *testing.T) {
	forRandomDefinitions(t, func(r *rand.Rand, d *Definition) {
		d.Walk = nil
		nodes := identity(d.Dim())
		r.Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
		parts, whole := slices.Collect(slices.Chunk(nodes, 1+r.IntN(len(nodes)))), array(d)
		for p, part := range d.Split(parts) {
			small, large := randomVector(r, len(parts[p])), make([]float64, d.Dim())
			for k, v := range parts[p] {
				large[v] = small[k]
			}
			f, _ := contract(whole, large)
			compiled, got, want := mustCompile(t, part), make([]float64, len(small)), make([]float64, len(small))
			for k, v := range parts[p] {
				want[k] = f[v]
			}
			compiled.NewEvaluator().Apply(small, got)
			wantClose(t, "f", got, compiled.Scale(), want)
		}
	})
}

func TestSymmetricInEveryStorage(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 2))
		dense := array(&Definition{Hypergraph: randomHypergraph(r, 4+r.IntN(5), 2+r.IntN(6), 2, 4)})
		list, values := dense.positive(0.5)
		sparse := &Entries{dense.Order, dense.Dim, slices.Repeat(list.index, 2), slices.Repeat(values, 2)}
		for _, e := range []*Entries{dense, sparse} {
			d := &Definition{Entries: e}
			if !d.Symmetric() {
				t.Fatalf("seed %d: an adjacency tensor is not symmetric", seed)
			}
			k := slices.IndexFunc(e.Value, func(v float64) bool { return v > 0 })
			if e.Value[k] *= 1 + 1e-9; d.Symmetric() {
				t.Fatalf("seed %d: a changed entry went unseen", seed)
			}
		}
		if (&Definition{Entries: &Entries{dense.Order, dense.Dim, list.index[dense.Order:], values[1:]}}).Symmetric() {
			t.Fatalf("seed %d: a missing entry went unseen", seed)
		}
	}
}
