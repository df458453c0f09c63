package extended

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func exact(a Float) *big.Float {
	return new(big.Float).SetMantExp(big.NewFloat(a.Frac).SetPrec(200), a.Exp)
}

func wantNear(t *testing.T, name string, got Float, want *big.Float, roundings int) {
	t.Helper()
	ratio, _ := new(big.Float).Quo(exact(got), want).Float64()
	if size := math.Abs(got.Frac); !(math.Abs(ratio-1) <= float64(roundings)*0x1p-52) || size < 0.5 || size >= 1 {
		t.Errorf("%s = %v, off by %g", name, got, ratio-1)
	}
}

func TestArithmeticAgreesWithBigFloatsFarOutOfRange(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		exp := r.IntN(20000) - 10000
		a, b := Float{100 * r.Float64(), exp}, Float{r.Float64(), exp + r.IntN(200) - 100}
		wantNear(t, "a·b", a.Mul(b), new(big.Float).Mul(exact(a), exact(b)), 1)
		wantNear(t, "a/b", a.Div(b), new(big.Float).Quo(exact(a), exact(b)), 1)
		wantNear(t, "a+b", a.Add(b), new(big.Float).Add(exact(a), exact(b)), 1)
		wantNear(t, "a+0", a.Add(Float{Exp: exp + 5000}), exact(a), 1)
		k, power := r.IntN(3000), exact(Of(1))
		for range k {
			power.Mul(power, exact(a))
		}
		wantNear(t, "a^k", a.Pow(k), power, k+1)
		wantNear(t, "exp(log a)", Exp(a.Log()), exact(a), 10+2*max(exp, -exp))
	}
}

func TestEveryFloat64ComesBack(t *testing.T) {
	for _, v := range []float64{0, 1, -3, 5e-324, 1e-310, 0x1p-1022, math.MaxFloat64, math.Inf(1)} {
		if got := Of(v).Float64(); got != v {
			t.Errorf("%g came back as %g", v, got)
		}
	}
	if small, large := Of(1).Ldexp(-2000).Float64(), Of(1).Ldexp(2000).Float64(); small != 0 || !math.IsInf(large, 1) {
		t.Errorf("out of range gives %g and %g", small, large)
	}
}
