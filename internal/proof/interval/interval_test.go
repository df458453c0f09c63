package interval_test

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/proof/interval"
	exact "eigentrace/internal/testutil/exacttest"
	"eigentrace/internal/testutil/seeded"
)

func drawSigned(t *rapid.T) float64 {
	return exact.Extreme().Draw(t, "size") * rapid.SampledFrom([]float64{1, -1}).Draw(t, "sign")
}

func drawInterval(t *rapid.T) interval.Interval {
	a, b := drawSigned(t), drawSigned(t)
	return interval.Interval{Lo: min(a, b), Hi: max(a, b)}
}

// check runs a property many times for each of rapid's own rounds, as one run is cheap.
func check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	for range 10 {
		seeded.Check(t, property)
	}
}

func TestUpAndDownAreTheNextFloats(t *testing.T) {
	check(t, func(t *rapid.T) {
		for _, v := range []float64{drawSigned(t), math.Inf(1), math.Inf(-1)} {
			if interval.Up(v) != math.Nextafter(v, math.Inf(1)) || interval.Down(v) != math.Nextafter(v, math.Inf(-1)) {
				t.Fatalf("%v lies between %v and %v", v, interval.Down(v), interval.Up(v))
			}
		}
	})
	if !math.IsNaN(interval.Up(math.NaN())) || !math.IsNaN(interval.Down(math.NaN())) {
		t.Error("NaN became a number")
	}
}

func TestOperationsEncloseTheExactResult(t *testing.T) {
	check(t, func(t *rapid.T) {
		a, b, shift := drawInterval(t), drawInterval(t), rapid.IntRange(-2200, 2200).Draw(t, "shift")
		expect := func(name string, got interval.Interval, want *big.Rat) {
			if !exact.Holds(got, want) {
				t.Fatalf("%s of %v and %v is %v", name, a, b, got)
			}
		}
		for _, x := range exact.Rats([]float64{a.Lo, a.Hi}) {
			expect("Ldexp", a.Ldexp(shift), exact.Mul(x, exact.Pow(exact.Rat(2), shift)))
			expect("Magnitude", interval.Interval{Lo: -a.Magnitude(), Hi: a.Magnitude()}, x)
			for _, y := range exact.Rats([]float64{b.Lo, b.Hi}) {
				expect("Add", a.Add(b), exact.Add(x, y))
				expect("Sub", a.Sub(b), exact.Sub(x, y))
				expect("Mul", a.Mul(b), exact.Mul(x, y))
				if y.Sign() != 0 {
					expect("Div", a.Div(b), exact.Quo(x, y))
				}
			}
		}
		expect("Around", interval.Around(a.Lo, math.Abs(b.Lo)), exact.Add(exact.Rat(a.Lo), exact.Rat(b.Lo)))
	})
}

func TestDivisionThroughZeroIsUnbounded(t *testing.T) {
	for _, b := range []interval.Interval{{Lo: -1, Hi: 1}, {Lo: 0, Hi: 1}, {}, {Lo: math.NaN(), Hi: math.NaN()}} {
		if q := interval.Point(1).Div(b); !math.IsInf(q.Lo, -1) || !math.IsInf(q.Hi, 1) {
			t.Errorf("1/%v = %v", b, q)
		}
	}
}

func TestGammaAndGrowthBoundTheirPowers(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		k, r, one := rapid.IntRange(0, 200).Draw(t, "k"), exact.Positive(-70, 0).Draw(t, "r"), exact.Rat(1)
		if !exact.Holds(interval.Interval{Hi: interval.Gamma(k)}, exact.Sub(exact.Pow(exact.Rat(1-0x1p-53), -k), one)) {
			t.Fatalf("Gamma(%d) is too small", k)
		}
		if !exact.Holds(interval.Interval{Hi: interval.Growth(r, k)}, exact.Sub(exact.Pow(exact.Add(one, exact.Rat(r)), k), one)) {
			t.Fatalf("Growth(%v, %d) is too small", r, k)
		}
	})
}

func TestSlackBoundsADotProductWhetherFusedOrNot(t *testing.T) {
	check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 12).Draw(t, "n")
		values := rapid.SampledFrom([]*rapid.Generator[float64]{exact.Positive(-1, 1), exact.Positive(-545, -505), exact.Extreme()}).Draw(t, "values")
		plain, fused, want := 0.0, 0.0, new(big.Rat)
		for range n {
			x, y := values.Draw(t, "x"), values.Draw(t, "y")
			plain, fused, want = plain+float64(x*y), math.FMA(x, y, fused), exact.Add(want, exact.Mul(exact.Rat(x), exact.Rat(y)))
		}
		slack := interval.Roundings(n)
		for _, sum := range []float64{plain, fused} {
			if bounds := (interval.Interval{Lo: slack.Below(min(sum, math.MaxFloat64)), Hi: slack.Above(sum)}); !exact.Holds(bounds, want) {
				t.Fatalf("%v misses %s", bounds, want.FloatString(20))
			}
		}
	})
}

func TestSlackBoundsASumThatAlwaysRoundsDown(t *testing.T) {
	const terms = 1000
	sum := 1.0
	for range terms {
		sum += 0x1p-53
	}
	if got, want := interval.Roundings(terms).Above(sum), 1+terms*0x1p-53; got < want || got > want+1e-14 {
		t.Errorf("the bound is %v for %v", got, want)
	}
}

func TestWideEnclosesExpressionsBeyondTheRangeOfFloats(t *testing.T) {
	check(t, func(t *rapid.T) {
		got, want := interval.Exact(1), exact.Rat(1)
		for _, op := range rapid.SliceOfN(rapid.SampledFrom([]byte("+*/^!")), 1, 8).Draw(t, "operations") {
			v := exact.Extreme().Draw(t, "operand")
			switch {
			case op == '*':
				got, want = got.Mul(interval.Exact(v)), exact.Mul(want, exact.Rat(v))
			case op == '/' && v > 0:
				got, want = got.Div(interval.Exact(v)), exact.Quo(want, exact.Rat(v))
			case op == '^':
				got, want = got.Add(interval.Exact(v).Pow(3)), exact.Add(want, exact.Pow(exact.Rat(v), 3))
			case op == '!':
				factorial := new(big.Int).MulRange(1, rapid.Int64Range(1, 300).Draw(t, "k"))
				got, want = got.Mul(interval.Rounded(factorial)), exact.Mul(want, new(big.Rat).SetInt(factorial))
			default:
				got, want = got.Add(interval.Exact(v)), exact.Add(want, exact.Rat(v))
			}
		}
		if !exact.Holds(got.Enclose(), want) || got.IsZero() != (want.Sign() == 0) {
			t.Fatalf("%v is wrong", got.Enclose())
		}
		// Scaled back into range, it has kept its digits.
		fraction := got.Float(-got.Exponent())
		scaled := exact.Mul(want, exact.Pow(exact.Rat(2), -got.Exponent()))
		if got.Roundings() > 24 || !exact.Holds(interval.Around(fraction, fraction*interval.Gamma(got.Roundings())), scaled) {
			t.Fatalf("%v with %d roundings misses %s", fraction, got.Roundings(), scaled.FloatString(20))
		}
	})
}

func TestLongSumsStayTight(t *testing.T) {
	const terms = 3_000_000
	var sum interval.Sum
	for range terms {
		sum.Add(interval.Exact(0.1))
	}
	got := sum.Value().Enclose()
	if !exact.Holds(got, exact.Mul(exact.Rat(0.1), exact.Rat(terms))) || got.Hi-got.Lo > 1e-12*got.Lo {
		t.Errorf("the sum is %v", got)
	}
}

func TestWidenedHoldsTheIntervalInFewDigits(t *testing.T) {
	for _, c := range [][2]interval.Interval{
		{{Lo: 1.23456, Hi: 2.23412}, {Lo: 1.234, Hi: 2.235}},
		{{Lo: 0.99999, Hi: 9.9991}, {Lo: 0.9999, Hi: 10}},
		{{Lo: 0, Hi: 3.9}, {Lo: 0, Hi: 3.9}},
		{{Lo: 1.00001e-300, Hi: math.Inf(1)}, {Lo: 1e-300, Hi: math.Inf(1)}},
	} {
		if got := c[0].Widened(4); got != c[1] {
			t.Errorf("%v is widened to %v, not %v", c[0], got, c[1])
		}
	}
}
