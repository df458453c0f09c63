package tensor

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func diagonalTensor(order int, values ...float64) *Definition {
	e := &Entries{Order: order, Dim: len(values), Value: values}
	for i := range int32(len(values)) {
		for range order {
			e.Index = append(e.Index, i)
		}
	}
	return &Definition{Entries: e}
}

func TestCheckZDoesNotDependOnScale(t *testing.T) {
	for _, s := range []float64{1e-307, 1e-300, 1e-150, 1, 1e150, 1e300} {
		e := mustCompile(t, diagonalTensor(3, 4*s, 3*s)).NewEvaluator()
		lambda, residual, ok := e.CheckZ([]float64{0.6, 0.8})
		if !ok || math.Abs(lambda/s-2.4) > 1e-14 || residual > 1e-15*s {
			t.Errorf("scale %g: λ = %g, residual %g, ok %v", s, lambda, residual, ok)
		}
		// Here f = (2.56, 1.08)·s and λ = 2.696·s.
		if _, residual, ok = e.CheckZ([]float64{0.8, 0.6}); ok || math.Abs(residual/s-0.672) > 1e-14 {
			t.Errorf("scale %g: a false pair has residual %g, ok %v", s, residual, ok)
		}
	}
}

func TestCheckZTellsZeroFromUnderflow(t *testing.T) {
	nilpotent := &Definition{Entries: &Entries{Order: 4, Dim: 2, Index: []int32{0, 1, 1, 1}, Value: []float64{1}}}
	lopsided := &Definition{Entries: &Entries{Order: 4, Dim: 2, Index: []int32{1, 1, 1, 1}, Value: []float64{1}}}
	faint := &Definition{Entries: &Entries{Order: 2, Dim: 2, Index: []int32{0, 1}, Value: []float64{1e300}}, Perturb: 1e-300}
	huge := &Definition{Entries: &Entries{Order: 2, Dim: 1, Index: make([]int32, 4), Value: []float64{1e308, 1e308}}}
	for _, c := range []struct {
		name   string
		d      *Definition
		x      []float64
		lambda float64
		ok     bool
	}{
		{"f is zero", nilpotent, []float64{1, 0}, 0, true},
		{"f is tiny and along x", nilpotent, []float64{1, 1e-60}, 1e-180, true},
		{"λ underflows", nilpotent, []float64{1, 1e-200}, 0, false},
		{"f is tiny and across x", lopsided, []float64{1, 1e-60}, 0, false},
		{"f underflows across x", lopsided, []float64{1, 1e-200}, 0, false},
		{"an entry is lost in scaling", diagonalTensor(3, 1e300, 1e-300), []float64{0, 1}, 1e-300, true},
		{"the perturbation is lost in scaling", faint, []float64{1, 0}, 0, false},
		{"λ overflows", huge, []float64{1}, 0, false},
		{"an edge is off", oneEdge(3, 3), []float64{1, 0, 0}, 0, true},
		{"an edge underflows", oneEdge(4, 4), []float64{1, 1e-200, 1e-200, 1e-200}, 0, false},
		{"a small edge is off", oneEdge(3, 64), []float64{1, 0, 0}, 0, true},
		{"a small edge underflows", oneEdge(4, 64), []float64{1, 1e-200, 1e-200, 0}, 0, false},
		{"f is tiny at high order", oneEdge(256, 256), filled(256, 1.0/16), 0x1p-1016, true},
	} {
		lambda, residual, ok := mustCompile(t, c.d).NewEvaluator().CheckZ(c.x)
		if ok != c.ok || ok && (math.Abs(lambda-c.lambda) > 1e-14*c.lambda || residual > 1e-10*lambda) {
			t.Errorf("%s: λ = %g, residual %g, ok %v", c.name, lambda, residual, ok)
		}
	}
}

func TestCheckZRefusesWhatIsNoUnitVector(t *testing.T) {
	e := mustCompile(t, diagonalTensor(2, 1, 1)).NewEvaluator() // every vector is an eigenvector
	for _, x := range [][]float64{nil, {1}, {0, 0}, {1, 1}, {0.6, -0.8}, {1, math.NaN()}, {math.Inf(1), 0}, {1, 1e-5}} {
		if lambda, residual, ok := e.CheckZ(x); ok || math.IsNaN(lambda+residual) {
			t.Errorf("%v: λ = %g, residual %g, ok %v", x, lambda, residual, ok)
		}
	}
}

func TestCheckOfFourIsFourChecks(t *testing.T) {
	passedSideBySide := 0
	forRandomDefinitions(t, func(r *rand.Rand, d *Definition) {
		compiled := mustCompile(t, d)
		e, n := compiled.NewEvaluator(), d.Dim()
		// Shifted power steps give pairs, and vectors at every distance from one.
		var vectors [4][]float64
		for k := range vectors {
			x, f := randomVector(r, n), make([]float64, n)
			for range r.IntN(400) {
				e.Apply(x, f)
				floats.Add(x, f)
				floats.Scale(1/floats.Norm(x, 2), x)
			}
			vectors[k] = x
		}
		if spoilt := r.IntN(12); spoilt < len(vectors) {
			floats.Scale([]float64{-1, 2, math.NaN()}[r.IntN(3)], vectors[spoilt])
		}
		for k, got := range e.CheckZFour(vectors) {
			lambda, residual, ok := e.CheckZ(vectors[k])
			if got.OK != ok || ok && math.Abs(got.Lambda-lambda)+math.Abs(got.Residual-residual) > 1e-15*lambda {
				t.Fatalf("vector %d: %+v, and alone %g, %g, %v", k, got, lambda, residual, ok)
			}
		}
		if k, sparse := compiled.kernel.(*sparseKernel); sparse && e.passPlain(k, vectors)[0].OK {
			passedSideBySide++
		}
	})
	if passedSideBySide == 0 {
		t.Error("no vector was passed side by side")
	}
}
