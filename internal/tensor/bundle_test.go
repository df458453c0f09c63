package tensor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/platform/simd"
)

func TestEveryLaneOfEveryKernelMatchesTheArray(t *testing.T) {
	tried := 0
	forRandomDefinitions(t, func(r *rand.Rand, d *Definition) {
		compiled := mustCompile(t, d)
		if !compiled.HasFibres() {
			return
		}
		tried++
		for _, level := range simd.Supported() {
			b := compiled.Fibres(level).NewBundle()
			// The other lanes hold NaN, which must not leak.
			for _, at := range b.fibres.cell {
				copy(b.x[at:], filled(b.Lanes(), math.NaN()))
			}
			checkLane(t, r, compiled, b.Lane(r.IntN(b.Lanes()), b.Pass))
		}
	})
	if tried < 100 {
		t.Errorf("only %d tensors had fibres", tried)
	}
}

func checkLane(t *testing.T, r *rand.Rand, compiled *Tensor, lane *Lane) {
	t.Helper()
	n := compiled.Dim()
	x, v, out := randomVector(r, n), randomVector(r, n), filled(n, math.NaN())
	wantF, jac := contract(array(compiled.Definition()), x)
	lane.Linearize(x, out)
	wantClose(t, "f", out, compiled.Scale(), wantF)

	var wantProduct []float64
	for row := range slices.Chunk(jac, n) {
		total := 0.0
		for j, entry := range row {
			total += entry * v[j]
		}
		wantProduct = append(wantProduct, total)
	}
	lane.Product(v, out)
	wantClose(t, "J·v", out, compiled.Scale(), wantProduct)
}
