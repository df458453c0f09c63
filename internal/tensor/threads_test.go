package tensor

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

func TestNoBitDependsOnTheNumberOfThreads(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 1))
	for name, d := range map[string]*Definition{
		"full edges":  {Hypergraph: randomHypergraph(r, 400, 130_000, 9, 9)},
		"short edges": {Hypergraph: randomHypergraph(r, 200, 1500, 1, 80), Signless: true},
		"sparse":      {Entries: randomEntries(r, 60, 300, 110_000)},
		"dense":       {Entries: &Entries{Order: 3, Dim: 165, Value: randomVector(r, 165*165*165)}},
	} {
		compiled, n := mustCompile(t, d), d.Dim()
		if compiled.kernel.work() < sharedWork {
			t.Fatalf("%s is too small to be shared", name)
		}
		x, v := randomVector(r, n), randomVector(r, n)
		results := func(threads int) []float64 {
			compiled.SetThreads(threads)
			e, all := compiled.NewEvaluator(), make([]float64, (n+4)*n)
			e.Apply(x, all)
			e.Jacobian(x, all[n:], all[4*n:], n)
			e.Linearize(x, all[2*n:])
			e.Product(v, all[3*n:])
			return all
		}
		alone := results(1)
		if !slices.Equal(alone, results(0)) {
			t.Errorf("%s: the results differ", name)
		}
		// J·x = (m-1)·f shows that no part was lost.
		e, product := compiled.NewEvaluator(), make([]float64, n)
		for i := range product {
			for j, slope := range alone[(4+i)*n:][:n] {
				product[i] += slope * x[j]
			}
		}
		e.Apply(x, v)
		wantClose(t, name, product, 1/float64(d.Order()-1), v)
	}
}

func TestRunEndsItsGoroutinesAndPassesOnAPanic(t *testing.T) {
	var pool threads
	var running atomic.Int32
	defer func() {
		if cause := recover(); cause != "fault" || running.Load() != 0 || pool.busy.Load() != 0 {
			t.Errorf("recovered %v, with %d parts running and %d threads busy", cause, running.Load(), pool.busy.Load())
		}
	}()
	pool.run(1000, func(_, part int) {
		running.Add(1)
		defer running.Add(-1)
		if part == 500 {
			panic("fault")
		}
	})
}
