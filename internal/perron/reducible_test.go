package perron

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"eigentrace/internal/linalg"
	"eigentrace/internal/testutil/tensortest"
)

func TestReducibleTensorsWithKnownPairs(t *testing.T) {
	for name, c := range map[string]struct {
		entries *entryList
		lambda  float64
		x       []float64
	}{
		"fed by the lead":    {newEntryList(2, 2).add(1, 0, 0).add(1, 0, 1).add(3, 1, 1), 3, []float64{1, 2}},
		"feeding the lead":   {newEntryList(2, 2).add(3, 0, 0).add(1, 0, 1).add(1, 1, 1), 3, []float64{1, 0}},
		"equal radii":        {newEntryList(2, 2).add(2, 0, 0).add(1, 1, 0).add(2, 1, 1), 2, []float64{0, 1}},
		"nearly equal radii": {newEntryList(2, 2).add(1, 0, 0).add(1, 1, 0).add(1-1e-9, 1, 1), 1, []float64{1e-9, 1}},
		"nilpotent":          {newEntryList(3, 3).add(1, 0, 1, 2).add(1, 1, 2, 2), 0, nil},
		"falls apart again":  {newEntryList(3, 3).add(4, 0, 1, 2).add(4, 1, 0, 2).add(1, 2, 2, 2), 1, []float64{0, 0, 1}},
		"needs two sources":  {newEntryList(3, 3).add(1, 0, 1, 2).add(1, 1, 1, 1).add(2, 2, 2, 2), 2, []float64{0, 0, 1}},
		"fed cycle":          {newEntryList(3, 3).add(2, 0, 0, 0).add(1, 1, 0, 2).add(1, 1, 0, 0).add(2, 2, 1, 1), 2, []float64{1, 1, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			s := solveSoundly(t, c.entries.definition(), Options{})
			checkLambda(t, s, c.lambda)
			if linalg.Normalize(c.x); c.x != nil && linalg.Distance(c.x, s.X) > 1e-12 {
				t.Errorf("x = %v, want %v", s.X, c.x)
			}
		})
	}
}

func randomSparse(rng *rand.Rand, order, n, count int) *entryList {
	l := newEntryList(order, n)
	for range count {
		index := make([]int, order)
		for p := range index {
			index[p] = rng.IntN(n)
			if p > 0 && rng.IntN(2) == 0 {
				index[p] = index[p-1]
			}
		}
		l.add(float64(1+rng.IntN(3)), index...)
	}
	return l
}

func TestRandomMatricesAgreeWithTheirSpectrum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		n := 1 + rng.IntN(9)
		l, a := randomSparse(rng, 2, n, 1+rng.IntN(4*n)), mat.NewDense(n, n, nil)
		for k := range l.Value {
			l.Value[k] = rng.Float64()
			i, j := int(l.Index[2*k]), int(l.Index[2*k+1])
			a.Set(i, j, a.At(i, j)+l.Value[k])
		}
		var eigen mat.Eigen
		eigen.Factorize(a, mat.EigenNone)
		radius := 0.0
		for _, v := range eigen.Values(nil) {
			radius = max(radius, cmplx.Abs(v))
		}
		if s := solveSoundly(t, l.definition(), Options{}); math.Abs(s.Lambda-radius) > 1e-7 {
			t.Fatalf("λ %v, radius %v of\n%v", s.Lambda, radius, mat.Formatted(a))
		}
	}
}

// The radius is continuous and monotone in the entries, and a perturbed tensor
// is solved with no splitting. Small integer entries make many ties.
func TestRandomTensorsAgreeWithTheLimitOfPerturbations(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 400 {
		n := 1 + rng.IntN(6)
		d := randomSparse(rng, 3+rng.IntN(2), n, 1+rng.IntN(4*n)).definition()
		s := solveSoundly(t, d, Options{})
		perturbed := *d
		perturbed.Perturb = 1e-60
		limit := solveSoundly(t, &perturbed, Options{})
		if limit.Upper < s.Lower || limit.Lambda > s.Lambda+0.2 {
			t.Fatalf("λ %v, and %v when perturbed: %+v", s.Lambda, limit.Lambda, d.Entries)
		}
	}
}

func TestChainsOfBlocksMayGrowPastAnyFloat(t *testing.T) {
	const n = 5000
	l := newEntryList(3, n).add(1, 0, 0, 0)
	for i := 1; i < n; i++ {
		l.add(0.5, i, i, i).add(8, i, i-1, i-1)
	}
	s := solveSoundly(t, l.definition(), Options{})
	if checkLambda(t, s, 1); math.Abs(s.X[n-1]/s.X[n-2]-4) > 1e-12 {
		t.Errorf("x ends %v", s.X[n-2:])
	}
}

func TestALargeFedBlockIsSolvedWithoutFactors(t *testing.T) {
	const n = 1500
	rng := rand.New(rand.NewPCG(5, 6))
	l := newEntryList(3, n).add(21, 0, 0, 0).add(1, 1, 0, 0)
	for i := 1; i < n; i++ {
		l.add(1, i, 1+i%(n-1), 1+i%(n-1))
		for range 19 {
			l.add(1, i, 1+rng.IntN(n-1), 1+rng.IntN(n-1))
		}
	}
	checkLambda(t, solveSoundly(t, l.definition(), Options{}), 21)
}

func TestScaleDoesNotMatterUntilLambdaOverflows(t *testing.T) {
	build := func(scale float64) *entryList {
		return newEntryList(2, 3).add(scale, 0, 0).add(scale, 0, 1).add(scale, 1, 0).add(scale, 1, 1).add(scale, 2, 0)
	}
	for _, scale := range []float64{1e-300, 1e300} {
		checkLambda(t, solveSoundly(t, build(scale).definition(), Options{}), 2*scale)
	}
	if _, err := Solve(t.Context(), tensortest.Compile(t, build(1e308).definition()), Options{}); !errors.Is(err, ErrRange) {
		t.Errorf("at 1e308: %v", err)
	}
}
