package tensor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestApplyAndJacobianMatchTheArray(t *testing.T) {
	forRandomDefinitions(t, func(r *rand.Rand, d *Definition) {
		compiled, n := mustCompile(t, d), d.Dim()
		e, x := compiled.NewEvaluator(), randomVector(r, n)
		wantF, wantJ := contract(array(d), x)
		f, jac := filled(n, math.NaN()), filled(n*(n+1), -7)
		e.Apply(x, f)
		wantClose(t, "f", f, compiled.Scale(), wantF)
		f = filled(n, math.NaN())
		e.Jacobian(x, f, jac, n+1)
		wantClose(t, "f with J", f, compiled.Scale(), wantF)
		var block []float64
		for row := range slices.Chunk(jac, n+1) {
			if block = append(block, row[:n]...); row[n] != -7 {
				t.Error("Jacobian wrote outside its block")
			}
		}
		wantClose(t, "J", block, compiled.Scale(), wantJ)
	})
}

func TestSparseJacobianMatchesTheArray(t *testing.T) {
	forRandomDefinitions(t, func(r *rand.Rand, d *Definition) {
		compiled, n := mustCompile(t, d), d.Dim()
		if _, _, ok := compiled.Pattern(n - 1); ok {
			t.Error("the pattern has no room for its diagonal")
		}
		rowStart, cols, _ := compiled.Pattern(n * n)
		x, f, values := randomVector(r, n), filled(n, math.NaN()), filled(len(cols), math.NaN())
		left, right, jac := filled(n, math.NaN()), filled(n, math.NaN()), make([]float64, n*n)
		compiled.NewEvaluator().SparseJacobian(x, f, values, left, right)
		for i := range n {
			if row := cols[rowStart[i]:rowStart[i+1]]; !slices.IsSorted(row) || !slices.Contains(row, int32(i)) {
				t.Errorf("row %d has columns %v", i, row)
			}
			for j := range n {
				jac[i*n+j] = left[i] * right[j]
			}
			for k := rowStart[i]; k < rowStart[i+1]; k++ {
				jac[i*n+int(cols[k])] += values[k]
			}
		}
		wantF, wantJ := contract(array(d), x)
		wantClose(t, "f", f, compiled.Scale(), wantF)
		wantClose(t, "J", jac, compiled.Scale(), wantJ)
	})
}

func TestProductAndDiagonalMatchTheArray(t *testing.T) {
	forRandomDefinitions(t, func(r *rand.Rand, d *Definition) {
		compiled, n := mustCompile(t, d), d.Dim()
		x, v := randomVector(r, n), randomVector(r, n)
		wantF, jac := contract(array(d), x)
		wantProduct, wantDiagonal := make([]float64, n), make([]float64, n)
		for i := range n {
			wantDiagonal[i] = 1 + jac[i*n+i]
			for j := range n {
				wantProduct[i] += jac[i*n+j] * v[j]
			}
		}
		for _, stored := range []bool{true, false} {
			e, out := compiled.NewEvaluator(), filled(n, math.NaN())
			if free, ok := e.form.(matrixFree); ok && !stored {
				e.linear = linearization{x: make([]float64, n), free: free}
			}
			e.Linearize(x, out)
			wantClose(t, "f", out, compiled.Scale(), wantF)
			e.Product(v, out)
			wantClose(t, "J·v", out, compiled.Scale(), wantProduct)
			e.Diagonal(out)
			for i := range out {
				out[i] = 1 + out[i]*compiled.Scale()
			}
			wantClose(t, "1 + diagonal", out, 1, wantDiagonal)
		}
	})
}

func TestTermsWriteOutTheSameMap(t *testing.T) {
	forRandomDefinitions(t, func(r *rand.Rand, d *Definition) {
		compiled := mustCompile(t, d)
		terms, perturb, ok := compiled.Terms(1 << 20)
		if ok != (d.Walk == nil) {
			t.Errorf("ok = %v", ok)
		}
		if !ok {
			return
		}
		e, x := &Entries{Order: terms.Degree + 1, Dim: terms.Dim, Value: terms.Value}, randomVector(r, d.Dim())
		var previous []int32
		for k, row := range terms.Row {
			index := append([]int32{row}, terms.Factors[k*terms.Degree:][:terms.Degree]...)
			if !slices.IsSorted(index[1:]) || slices.Compare(previous, index) >= 0 {
				t.Errorf("term %v follows %v", index, previous)
			}
			e.Index, previous = append(e.Index, index...), index
		}
		got, _ := contract(array(&Definition{Entries: e, Perturb: perturb}), x)
		want, _ := contract(array(d), x)
		wantClose(t, "f", got, compiled.Scale(), want)
		if _, _, ok := compiled.Terms(len(terms.Value) - 1); ok {
			t.Error("the limit was ignored")
		}
	})
}

func TestEvaluatorDoesNotAllocate(t *testing.T) {
	forRandomDefinitions(t, func(r *rand.Rand, d *Definition) {
		n := d.Dim()
		e, x := mustCompile(t, d).NewEvaluator(), filled(n, 1/math.Sqrt(float64(n)))
		f, jac, left, right := make([]float64, n), make([]float64, n*n), make([]float64, n), randomVector(r, n)
		if count := testing.AllocsPerRun(3, func() {
			e.Apply(x, f)
			e.Jacobian(x, f, jac, n)
			e.SparseJacobian(x, f, jac, left, right)
			e.Linearize(x, f)
			e.Product(right, left)
			e.Diagonal(left)
			e.CheckZ(x)
		}); count > 0 {
			t.Errorf("%v allocations", count)
		}
	})
}
