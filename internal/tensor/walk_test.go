package tensor

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"eigentrace/internal/linalg"
)

func TestInspectColumns(t *testing.T) {
	matrix := func(values ...float64) *Definition {
		return &Definition{Entries: &Entries{Order: 2, Dim: 2, Value: values}}
	}
	byRows := matrix(0.5, 0.5, 0.1, 0.9)
	byRows.Walk = &Walk{Mode: 1}
	lastMode := &Definition{Entries: &Entries{
		Order: 3, Dim: 2, Index: []int32{0, 0, 0, 0, 0, 1, 1, 0, 1, 1, 1, 1}, Value: []float64{0.3, 0.7, 1, 1},
	}}
	for name, c := range map[string]struct {
		d    *Definition
		want Columns
	}{
		"stochastic":        {matrix(0.5, 0.1, 0.5, 0.9), Columns{Total: 2}},
		"doubly stochastic": {matrix(0.3, 0.7, 0.7, 0.3), Columns{Total: 2}},
		"counts":            {matrix(3, 0, 1, 0), Columns{Total: 2, Empty: 1, Rescaled: true}},
		"overflowing sums":  {matrix(1e308, 1, 1e308, 0), Columns{Total: 2, Rescaled: true}},
		"rows":              {matrix(0.5, 0.5, 0.1, 0.9), Columns{Total: 2, Rescaled: true, StochasticModes: []int{1}}},
		"rounded rows":      {matrix(0.333, 0.666, 0.1, 0.9), Columns{Total: 2, Rescaled: true, StochasticModes: []int{1}}},
		"rows, as told":     {byRows, Columns{Total: 2}},
		"last mode":         {lastMode, Columns{Total: 4, Empty: 1, Rescaled: true, StochasticModes: []int{2}}},
		"one edge":          {oneEdge(3, 3), Columns{Total: 9, Empty: 3, Rescaled: true}},
	} {
		if got := InspectColumns(c.d); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestWalkWithMostColumnsEmptyStaysSparseAndStochastic(t *testing.T) {
	const n = 50_000
	r := rand.New(rand.NewPCG(1, 4))
	d := &Definition{Entries: randomEntries(r, 6, n, 1000), Walk: &Walk{Alpha: 0.99, Mode: 2}}
	for k := range d.Entries.Value {
		d.Entries.Value[k] *= 1e308
	}
	compiled, x, f := mustCompile(t, d), make([]float64, n), make([]float64, n)
	for _, i := range d.Entries.Index[:6] {
		x[i] = 1
	}
	compiled.NewEvaluator().Apply(x, f)
	if want := linalg.Power(sum(x), 5); math.Abs(sum(f)-want) > 1e-10*want || compiled.Bytes() > 100*n {
		t.Errorf("Σf = %g, want %g, in %d bytes", sum(f), want, compiled.Bytes())
	}
}
