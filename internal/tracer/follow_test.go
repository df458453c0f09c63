package tracer

import (
	"context"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
)

func TestThreePairsOfThePaperAtAnyScale(t *testing.T) {
	for _, scale := range []float64{1, 1e-150, 1e150, 1e-290, 1e290} {
		c := closureOf(t, tensortest.Compile(t, new(twoByTwo(4/math.Sqrt(3), scale))))
		if len(c.pairs) != 3 || c.degree() != -1 || c.jumps != 0 {
			t.Fatalf("scale %g: %d pairs, degree %d, %d jumps", scale, len(c.pairs), c.degree(), c.jumps)
		}
		for _, p := range c.pairs {
			want := 11 / (2 * math.Sqrt(3))
			if p.Class == Plus {
				want = 2 + 2/math.Sqrt(3)
			}
			if !within(p.Lambda, want*scale, 1e-14) || p.Residual > 1e-14*p.Lambda {
				t.Errorf("scale %g: got %+v, want λ = %v", scale, p, want)
			}
		}
	}
}

func TestCancelledCurveStops(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	a := signlessTensor(t, 3, 8, 1, 0)
	if e := New(a).Follow(ctx, Curve{Start: plainStart(seeded(1), 8)}); e.Status != Cancelled || e.X != nil {
		t.Errorf("Z curve: %+v", e)
	}
	if e := (HCurve{}).Follow(ctx, a); e.Status != Cancelled {
		t.Errorf("H curve: %+v", e)
	}
}

func TestMatrixAndScalar(t *testing.T) {
	matrix := listed(2, at(1, 0, 0), at(2, 0, 1), at(3, 1, 0), at(2, 1, 1))
	c := closureOf(t, tensortest.Compile(t, &tensor.Definition{Entries: matrix}))
	if len(c.pairs) != 1 || !within(c.pairs[0].Lambda, 4, 1e-15) || c.pairs[0].Class != Minus {
		t.Errorf("matrix: %+v", c.pairs)
	}
	c = closureOf(t, tensortest.Compile(t, &tensor.Definition{Entries: diagonalTensor(5, 2.5)}))
	if len(c.pairs) != 1 || c.pairs[0].Lambda != 2.5 || c.pairs[0].Class != Plus {
		t.Errorf("scalar: %+v", c.pairs)
	}
}

// A positive diagonal of order above 2 has one pair on each face.
func TestEveryFaceOfADiagonalTensor(t *testing.T) {
	for _, order := range []int{3, 4, 9, 40} {
		for _, values := range [][]float64{{1, 1.5, 2, 3}, {1, 0.3, 0.1}} {
			c := closureOf(t, tensortest.Compile(t, &tensor.Definition{Entries: diagonalTensor(order, values...)}))
			if want := 1<<len(values) - 1; len(c.pairs) != want || c.jumps != 0 {
				t.Fatalf("order %d, %v: %d pairs, want %d; %d jumps", order, values, len(c.pairs), want, c.jumps)
			}
			for _, p := range c.pairs {
				for i, x := range p.X {
					if x != 0 && !within(values[i]*math.Pow(x, float64(order-2)), p.Lambda, 1e-12) {
						t.Errorf("order %d, %v: entry %d of %v is neither 0 nor accurate", order, values, i, p.X)
					}
				}
			}
		}
	}
}

func TestCurveBetweenPairsThatDifferOnlyInATinyEntry(t *testing.T) {
	for _, tiny := range []float64{1e-6, 1e-12, 1e-15} {
		tr := New(tensortest.Compile(t, &tensor.Definition{Entries: diagonalTensor(3, 1, tiny)}))
		start := []float64{0.3, 0.7}
		e := tr.Follow(context.Background(), Curve{Start: start, From: []float64{0, 1}})
		if e.Status != Arrived || e.Class != Plus || !within(e.X[0], tiny, 1e-10) {
			t.Errorf("%g, outward: %+v", tiny, e)
		}
		e = tr.Follow(context.Background(), Curve{Start: start, From: []float64{tiny, 1}})
		if e.Status != Arrived || e.Class != Minus || e.X[0] != 0 {
			t.Errorf("%g, back: %+v", tiny, e)
		}
	}
}

// worstRelativeResidual returns the largest |f_i/(λ·x_i) - 1|.
func worstRelativeResidual(a *tensor.Tensor, p Endpoint) float64 {
	f := make([]float64, a.Dim())
	a.NewEvaluator().Apply(p.X, f)
	for i, x := range p.X {
		f[i] = f[i]*a.Scale()/p.Lambda/x - 1
	}
	return linalg.MaxAbs(f)
}

func TestTinyEntriesKeepTheirDigits(t *testing.T) {
	unperturbed := len(closureOf(t, signlessTensor(t, 4, 6, 1, 0)).pairs)
	for _, perturb := range []float64{1e-12, 1e-30, 1e-200} {
		a := signlessTensor(t, 4, 6, 1, perturb)
		c := closureOf(t, a)
		if len(c.pairs) != unperturbed || c.degree() != -1 || c.jumps != 0 {
			t.Errorf("ε = %g: %d pairs, degree %d, %d jumps", perturb, len(c.pairs), c.degree(), c.jumps)
		}
		tr, rng := New(a), seeded(5)
		for _, p := range c.pairs {
			blurred := slices.Clone(p.X)
			for i := range blurred {
				blurred[i] += 1e-9 * rng.NormFloat64()
			}
			for _, e := range []Endpoint{p, tr.Land(blurred)} {
				if e.Status != Arrived || e.Class != p.Class || !(worstRelativeResidual(a, e) < 1e-13) {
					t.Fatalf("ε = %g: got %+v for %+v", perturb, e, p)
				}
			}
		}
	}
}

func TestLandCleansTheZerosOfABoundaryPair(t *testing.T) {
	a := signlessTensor(t, 3, 6, 1, 0)
	tr, rng := New(a), seeded(6)
	for _, p := range closureOf(t, a).pairs {
		for _, blur := range []float64{1e-17, 1e-10, 1e-5} {
			blurred := slices.Clone(p.X)
			for i := range blurred {
				blurred[i] += blur * rng.NormFloat64()
			}
			e := tr.Land(blurred)
			if e.Class != p.Class || !slices.EqualFunc(e.X, p.X, func(a, b float64) bool { return within(a, b, 1e-12) }) {
				t.Errorf("blur %g: got %+v for %+v", blur, e, p)
			}
		}
	}
}

func TestLandRefusesWhatIsNoVector(t *testing.T) {
	tr := New(signlessTensor(t, 3, 3, 1, 0))
	for _, x := range [][]float64{{0, 0, 0}, {-1, -1, 0}, {math.NaN(), 1, 1}, {math.Inf(1), 1, 1}} {
		if e := tr.Land(x); e.Status != NoLanding || e.X != nil {
			t.Errorf("%v: got %+v", x, e)
		}
	}
}

func TestCurvesPairOffTheEigenvectorsOfPositiveTensors(t *testing.T) {
	for seed := range 120 {
		rng := seeded(seed)
		order, dim, decades := 2+rng.IntN(5), 2+rng.IntN(4), float64(1+3*(seed%4))
		entries := randomEntries(rng, order, dim, rng.IntN(3*dim), decades)
		a := tensortest.Compile(t, &tensor.Definition{Entries: entries, Perturb: math.Pow(10, -2-2*decades)})
		c := closeUnder(New(a), spreadStarts(rng, dim), seed%5/4*MaxRetryLevel)
		if c.failed != 0 || c.jumps != 0 || c.degree() != dim%2*2-1 {
			t.Errorf("seed %d: %d failed, %d jumps, degree %d in dimension %d", seed, c.failed, c.jumps, c.degree(), dim)
		}
	}
}

func TestSignIsThatOfThePapersJacobian(t *testing.T) {
	for dim := 4; dim <= 5; dim++ {
		a := signlessTensor(t, 3, dim, 1, 1e-3)
		for _, p := range closureOf(t, a).pairs {
			jacobian := mat.NewDense(dim+1, dim+1, nil)
			a.NewEvaluator().Jacobian(p.X, make([]float64, dim), jacobian.RawMatrix().Data, dim+1)
			jacobian.Scale(a.Scale(), jacobian)
			for i, x := range p.X {
				jacobian.Set(i, i, jacobian.At(i, i)-p.Lambda)
				jacobian.Set(i, dim, -x)
				jacobian.Set(dim, i, 2*x)
			}
			if det := mat.Det(jacobian); (det > 0) != (p.Class == Plus) {
				t.Errorf("class %d with determinant %v", p.Class, det)
			}
		}
	}
}

func TestSecondaryCurvesThatReachNoPair(t *testing.T) {
	tr := New(tensortest.Compile(t, &tensor.Definition{Entries: diagonalTensor(2, 1, 2)}))
	start := []float64{0.6, 0.4}
	for want, from := range map[Status][]float64{NoCurve: {1, 0}, Returned: {0, 1}} {
		if e := tr.Follow(context.Background(), Curve{Start: start, From: from}); e.Status != want {
			t.Errorf("from %v: %v, want %v", from, e.Status, want)
		}
	}
}

func TestPageRankWithZerosInTheTeleportVector(t *testing.T) {
	for seed := range 40 {
		rng := seeded(seed)
		dim := 3 + rng.IntN(4)
		walk := &tensor.Walk{Alpha: 0.999, Teleport: make([]float64, dim)}
		walk.Teleport[rng.IntN(dim)] = 1
		a := tensortest.Compile(t, &tensor.Definition{Entries: randomEntries(rng, 3, dim, 4*dim, 1), Walk: walk})
		for _, p := range closureOf(t, a).pairs {
			x, f := slices.Clone(p.X), make([]float64, dim)
			linalg.NormalizeSum(x)
			if a.NewEvaluator().Apply(x, f); linalg.Distance(x, f) > 1e-14 {
				t.Errorf("seed %d: %v maps to %v", seed, x, f)
			}
		}
	}
}

func TestFollowAllocatesNothingAndForgetsTheLastCurve(t *testing.T) {
	for _, dim := range []int{12, 300} {
		tr := New(signlessTensor(t, 4, dim, 1, 1e-5))
		curve, other := Curve{Start: plainStart(seeded(1), dim)}, Curve{Start: plainStart(seeded(2), dim), RetryLevel: 2}
		first := slices.Clone(tr.Follow(context.Background(), curve).X)
		tr.Follow(context.Background(), other)
		allocations := testing.AllocsPerRun(2, func() {
			if e := tr.Follow(context.Background(), curve); e.Status != Arrived || !slices.Equal(e.X, first) {
				t.Errorf("n = %d: the same curve ended elsewhere", dim)
			}
		})
		if allocations != 0 {
			t.Errorf("n = %d: %v allocations a curve", dim, allocations)
		}
	}
}

func BenchmarkFollow(b *testing.B) {
	for _, dim := range []int{20, 100, 1000} {
		b.Run(strconv.Itoa(dim), func(b *testing.B) {
			tr, curve := New(signlessTensor(b, 4, dim, 1, 1e-5)), Curve{Start: plainStart(seeded(1), dim)}
			for b.Loop() {
				tr.Follow(context.Background(), curve)
			}
		})
	}
}

// The entries of these pairs fall doubly exponentially, to underflow and beyond,
// and neighbouring pairs nearly form a continuum.
func TestPairsOfTightCyclesAreRegular(t *testing.T) {
	for _, n := range []int32{12, 30, 45} {
		var edges [][]int32
		for i := range n {
			edges = append(edges, []int32{i, (i + 1) % n, (i + 2) % n})
		}
		tr, rng := New(tensortest.Compile(t, &tensor.Definition{Hypergraph: hypergraphOf(edges)})), seeded(1)
		for k := range 20 {
			e := tr.Follow(context.Background(), Curve{Start: plainStart(rng, int(n))})
			if e.Status != Arrived || e.Class != classOfIndex(linalg.Plus, int(n)) {
				t.Errorf("n = %d, start %d: %v, class %d", n, k, e.Status, e.Class)
			}
		}
	}
}

func TestRetryLevelMeantForALaneCostsTheTracerNothing(t *testing.T) {
	tr, start := New(signlessTensor(t, 4, 12, 1, 1e-5)), plainStart(seeded(1), 12)
	steps := func(c Curve) int { return tr.Follow(context.Background(), c).Steps }
	plain, lane, careful := steps(Curve{Start: start}), steps(Curve{Start: start, RetryLevel: 2, InLane: true}), steps(Curve{Start: start, RetryLevel: 2})
	if lane != plain || careful <= plain {
		t.Errorf("%d steps plainly, %d for a lane, %d at retry level 2", plain, lane, careful)
	}
}
