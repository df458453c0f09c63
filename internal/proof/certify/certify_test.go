package certify

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
	exact "eigentrace/internal/testutil/exacttest"
	"eigentrace/internal/testutil/seeded"
)

func newCertifier(d *tensor.Definition) *Certifier {
	m, err := Prepare(d)
	if err != nil {
		panic(err)
	}
	return New(m)
}

func unit(x ...float64) []float64 {
	x = slices.Clone(x)
	linalg.Normalize(x)
	return x
}

// checkAgainstRoot compares a certificate with an exact eigenvector. Lengths are
// irrational, so it compares squares.
func checkAgainstRoot(t *rapid.T, d *tensor.Definition, root []float64, e *Entry) {
	reference, r := exact.NewTensor(d), exact.Rats(root)
	square := func(v *big.Rat) *big.Rat { return exact.Mul(v, v) }
	length := new(big.Rat)
	for _, v := range r {
		length = exact.Add(length, square(v))
	}
	between := func(lo, hi, wantSquared *big.Rat) bool {
		return square(lo).Cmp(wantSquared) <= 0 && square(hi).Cmp(wantSquared) >= 0
	}
	k := largestEntry(root)
	for i, xi := range exact.Rats(e.X) {
		reach := exact.Mul(xi, exact.Rat(e.least))
		if !between(exact.Sub(xi, reach), exact.Add(xi, reach), exact.Quo(square(r[i]), length)) {
			t.Fatalf("entry %d of the root is outside %v ± %v", i, e.X, e.least)
		}
		if !exact.Holds(e.Ratio(e.X, i, k), exact.Quo(r[i], r[k])) {
			t.Fatalf("the ratio of entry %d is wrong", i)
		}
	}
	f, _ := reference.Linearize(r)
	lambdaSquared := exact.Quo(square(exact.Quo(f[k], r[k])), exact.Pow(length, d.Order()-2))
	if !between(exact.Rat(e.Lambda.Lo), exact.Rat(e.Lambda.Hi), lambdaSquared) {
		t.Fatalf("λ is outside %v", e.Lambda)
	}
	if want := reference.Sign(r); int(e.Sign) != want {
		t.Fatalf("the sign is %d, not %d", want, e.Sign)
	}
}

func TestCertificatesAreTrueOfPlantedRoots(t *testing.T) {
	certified, tried := 0, 0
	seeded.Check(t, func(t *rapid.T) {
		d, root := exact.Planted(t)
		c := newCertifier(d)
		for _, noise := range []float64{0, 1e-15, 1e-12, 1e-8} {
			x := unit(root...)
			for i := range x {
				x[i] *= 1 + noise*rapid.Float64Range(-1, 1).Draw(t, "noise")
			}
			tried++
			cert, err := c.Certify(t.Context(), x)
			if err != nil {
				continue
			}
			certified++
			checkAgainstRoot(t, d, root, &Entry{x, cert})
			again, err := c.Confirm(t.Context(), x, cert.Radius)
			if err != nil || again.Lambda.Lo < cert.Lambda.Lo || again.Lambda.Hi > cert.Lambda.Hi {
				t.Fatalf("the certificate %+v is confirmed as %+v: %v", cert, again, err)
			}
		}
	})
	if certified < tried*2/3 {
		t.Errorf("only %d of %d were certified", certified, tried)
	}
}

func TestAnAxisIsCertifiedHoweverTheZeroEntriesAreScaled(t *testing.T) {
	certified, tried := 0, 0
	seeded.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 5).Draw(t, "dim")
		values := rapid.SliceOfN(rapid.OneOf(rapid.Just(0.0), exact.Positive(-2, 2), rapid.Just(1.0)), n*n, n*n).Draw(t, "values")
		scales := rapid.SliceOfN(rapid.IntRange(-60, 60), n, n).Draw(t, "scales")
		for p := range values {
			if values[p] = math.Ldexp(values[p], scales[p/n]-scales[p%n]); p%n == 0 {
				values[p] = 0
			}
		}
		root := make([]float64, n)
		values[0], root[0] = 1, 1
		d := &tensor.Definition{Entries: &tensor.Entries{Order: 2, Dim: n, Value: values}}
		if exact.NewTensor(d).Sign(exact.Rats(root)) != 0 {
			tried++
		}
		if cert, err := newCertifier(d).Certify(t.Context(), root); err == nil {
			certified++
			checkAgainstRoot(t, d, root, &Entry{root, cert})
		}
	})
	if certified < tried*9/10 {
		t.Errorf("only %d of %d regular pairs were certified", certified, tried)
	}
}

func TestNearMendsTinyEntries(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		d, root := exact.Planted(t)
		c, x := newCertifier(d), unit(root...)
		if _, err := c.Certify(t.Context(), x); err != nil {
			t.Skip("the root is singular")
		}
		for i := range x {
			if x[i] < 1e-9 {
				x[i] = rapid.SampledFrom([]float64{0, 1e-16, 1e-40}).Draw(t, "rough")
			}
		}
		e, err := c.Near(t.Context(), x)
		if err != nil {
			t.Fatal(err)
		}
		checkAgainstRoot(t, d, root, &e)
	})
}

func TestWhatIsNoRegularPairIsRefused(t *testing.T) {
	identity := &tensor.Definition{Entries: &tensor.Entries{Order: 2, Dim: 2, Value: []float64{1, 0, 0, 1}}}
	for name, c := range map[string]struct {
		d *tensor.Definition
		x []float64
	}{
		"the triple root":           {exact.Pitchfork(2), unit(1, 1)},
		"beside the triple root":    {exact.Pitchfork(2), unit(1, 1+1e-6)},
		"three roots 1e-7 apart":    {exact.Pitchfork(2 + 1e-14), unit(1, 1)},
		"a continuum":               {identity, unit(3, 4)},
		"the end of a continuum":    {identity, unit(1, 0)},
		"no eigenvector":            {exact.Pitchfork(3), unit(1, 1.01)},
		"a zero that f makes not 0": {exact.Pitchfork(3), unit(1, 0)},
		"a negative entry":          {exact.Pitchfork(3), unit(1, -1)},
		"the zero vector":           {identity, []float64{0, 0}},
		"NaN":                       {exact.Pitchfork(3), []float64{1, math.NaN()}},
		"infinity":                  {exact.Pitchfork(3), []float64{1, math.Inf(1)}},
	} {
		if e, err := newCertifier(c.d).Near(t.Context(), c.x); err == nil {
			t.Errorf("%s is certified: %+v", name, e)
		}
	}
}

func TestConfirmRefusesAFalseRadius(t *testing.T) {
	// The roots are 1e-3 apart, and the test cannot vouch for a box of 1e-6.
	c, x := newCertifier(exact.Pitchfork(2.000002)), unit(1, 1)
	if _, err := c.Certify(t.Context(), x); err != nil {
		t.Fatal(err)
	}
	for _, radius := range []float64{0, -1, 1e-17, MaxRadius, 0.01, math.NaN()} {
		if _, err := c.Confirm(t.Context(), x, radius); err == nil {
			t.Errorf("the radius %v is confirmed", radius)
		}
	}
}

func TestBoundsOnTheInverseAreTrue(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "n")
		var f factors
		a, rows := f.reset(n), make([][]*big.Rat, n)
		for i := range a {
			a[i] = exact.Positive(-3, 3).Draw(t, "entry") * rapid.SampledFrom([]float64{1, -1, 0}).Draw(t, "sign")
		}
		// The last row comes close to the first, up to being lost in rounding.
		for j, gap := 0, exact.Positive(-60, 0).Draw(t, "gap"); n > 1 && j < n; j++ {
			a[(n-1)*n+j] = 0.3*a[j] + gap*a[(n-1)*n+j]
		}
		for i := range rows {
			rows[i] = exact.Rats(slices.Concat(a[i*n:][:n], make([]float64, n)))
			rows[i][n+i] = exact.Rat(1)
		}
		sign := exact.Eliminate(rows)
		if !f.factor(t.Context()) {
			return
		}
		for _, norm := range []float64{f.quickBound(), f.tightBound(t.Context())} {
			room := one.Sub(interval.Point(norm).Mul(interval.Point(f.defect())))
			for i := 0; room.Lo > 0 && i < n; i++ {
				sum := new(big.Rat)
				for _, v := range rows[i][n:] {
					sum = exact.Add(sum, new(big.Rat).Abs(v))
				}
				if sign != int(f.sign) || !exact.Holds(interval.Interval{Hi: interval.Point(norm).Div(room).Hi}, sum) {
					t.Fatalf("the sign %d or the bound %v is wrong", f.sign, norm)
				}
			}
		}
	})
}

func TestSetTellsBoxesApart(t *testing.T) {
	c, set := newCertifier(exact.Pitchfork(2.000002)), NewSet(2, 0)
	add := func(x []float64) (*Entry, int, bool) {
		e, err := c.Near(t.Context(), x)
		if err != nil {
			t.Fatal(err)
		}
		place, added := set.Add(&e)
		return &e, place, added
	}
	outer := (2.000002 + math.Sqrt(2.000002*2.000002-4)) / 2
	roots := [][]float64{unit(1, 1), unit(1, outer), unit(outer, 1)}
	for _, x := range roots {
		if _, _, added := add(x); !added {
			t.Fatalf("%v is not new", x)
		}
	}
	for want, x := range roots {
		e, place, added := add(unit(x[0], x[1]*(1+1e-10)))
		if added || place != want || !e.Same(set.Entries()[want]) || e.Same(set.Entries()[(want+1)%3]) {
			t.Errorf("a copy of root %d was matched with %d", want, place)
		}
	}
}

func TestSetFindsOverlapsAcrossCells(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		x := unit(rapid.SliceOfN(exact.Positive(-4, 0), 3, 3).Draw(t, "x")...)
		set, box := NewSet(3, 0), Certificate{Radius: MaxRadius}
		set.Add(&Entry{x, box})
		for _, shift := range []float64{1.99, -1.99} {
			y := slices.Clone(x)
			linalg.Scale(1+shift*MaxRadius, y)
			if _, added := set.Add(&Entry{y, box}); added {
				t.Fatalf("a box %v radii away is taken as disjoint", shift)
			}
		}
	})
}

func TestCancellingStopsALargeTest(t *testing.T) {
	const n = 100
	c := newCertifier(&tensor.Definition{Entries: &tensor.Entries{Order: 2, Dim: n, Value: slices.Repeat([]float64{1}, n*n)}})
	x := unit(slices.Repeat([]float64{1}, n)...)
	if cert, err := c.Certify(t.Context(), x); err != nil || cert.Sign != -1 || cert.Lambda.Lo > n || cert.Lambda.Hi < n {
		t.Fatalf("the certificate is %+v: %v", cert, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := c.Certify(ctx, x); !errors.Is(err, ErrStopped) {
		t.Errorf("the error is %v", err)
	}
}

// ring returns a sparse tensor of which the constant vector is a regular pair.
func ring(n int) (*Certifier, []float64) {
	e := &tensor.Entries{Order: 4, Dim: n}
	for i := range int32(n) {
		next := func(k int32) int32 { return (i + k) % int32(n) }
		e.Index = append(e.Index, i, i, i, i, i, next(1), next(2), next(3), i, next(1), next(5), next(7))
		e.Value = append(e.Value, 4, 1, 1)
	}
	return newCertifier(&tensor.Definition{Entries: e, Perturb: 1e-5}), unit(slices.Repeat([]float64{1}, n)...)
}

func TestCertifyingDoesNotAllocate(t *testing.T) {
	c, x := ring(20)
	if allocations := testing.AllocsPerRun(5, func() {
		if _, err := c.Near(t.Context(), x); err != nil {
			t.Fatal(err)
		}
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkCertify(b *testing.B) {
	c, x := ring(20)
	for b.Loop() {
		if _, err := c.Near(b.Context(), x); err != nil {
			b.Fatal(err)
		}
	}
}
