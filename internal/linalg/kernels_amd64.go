package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/platform/simd"
)

func dot(l simd.Level, x, y []float64) float64 {
	if l < simd.AVX2 {
		return floats.Dot(x, y)
	}
	return dotAVX2(x, y)
}

func subtractRows(l simd.Level, y, a []float64, stride int, weights []float64) {
	if len(y) == 0 || len(weights) == 0 {
		return
	}
	_ = a[(len(weights)-1)*stride+len(y)-1]
	switch l {
	case simd.AVX512:
		subtractRowsAVX512(y, &a[0], stride, weights)
	case simd.AVX2:
		subtractRowsAVX2(y, &a[0], stride, weights)
	default:
		subtractRowsGo(y, a, stride, weights)
	}
}

// subtractFromFour is subtractFromEach, but loads each row once where the registers allow.
func subtractFromFour(l simd.Level, y []float64, length int, a []float64, stride int, weights []float64, count int) {
	if l != simd.AVX512 || length == 0 || count == 0 {
		subtractFromEach(l, y, length, a, stride, weights, count)
		return
	}
	_, _, _ = y[3*stride+length-1], a[(count-1)*stride+length-1], weights[3*stride+count-1]
	subtractFromFourAVX512(y[:length], &a[0], stride, weights[:count])
}

// The kernels for exp and log take blocks of entries, and stop at a block that is
// incomplete or that has an entry near the ends of the range of a float.
const block = 4

func multiplyByExp(l simd.Level, x, exponents []float64) {
	for l >= simd.AVX2 && len(x) >= block {
		done := multiplyByExpAVX2(x, &exponents[0], &expConstants)
		next := min(done+block, len(x))
		multiplyByExpGo(x[done:next], exponents[done:])
		x, exponents = x[next:], exponents[next:]
	}
	multiplyByExpGo(x, exponents)
}

func logRatios(l simd.Level, out, a, b []float64) {
	for l >= simd.AVX2 && len(out) >= block {
		done := logRatiosAVX2(out, &a[0], &b[0], &logConstants)
		next := min(done+block, len(out))
		logRatiosGo(out[done:next], a[done:], b[done:])
		out, a, b = out[next:], a[next:], b[next:]
	}
	logRatiosGo(out, a, b)
}

// A splat is one constant in every place of a register.
type splat [block]float64

func splatOf(v float64) splat { return splat{v, v, v, v} }

// An expTable serves e^t = 2^k·e^r, where k is the integer nearest to t/log 2.
type expTable struct {
	least, most, log2E splat
	// Adding rounder leaves k in the low bits.
	rounder splat
	// These add up to log 2, with twice the precision of a float.
	ln2, ln2Rest splat
	// series is Taylor's for e^r. For |r| ≤ log(2)/2 the next term is below rounding.
	series [14]splat
}

var expConstants = func() expTable {
	const ln2 = 0x1.62e42fefa39efp-1
	t := expTable{
		least: splatOf(-700), most: splatOf(700), log2E: splatOf(math.Log2E), rounder: splatOf(0x1.8p52),
		ln2: splatOf(ln2), ln2Rest: splatOf(math.Ln2 - ln2),
	}
	factorial := 1.0
	for k := range t.series {
		t.series[k] = splatOf(1 / factorial)
		factorial *= float64(k + 1)
	}
	return t
}()

// A logTable serves log(a/b) = k·log 2 + 2·atanh s, where s = (a - 2^k·b)/(a + 2^k·b).
// The difference of the bits of a and b gives a k for which |s| ≤ 1/5.
type logTable struct {
	least, most splat
	// These are bit patterns. bias rounds k and adds 2048 to it, at the place of a float's
	// exponent, and unbias takes the 2048 away again.
	bias, unbias splat
	// The bits of 2^52 turn a small integer into a float, which then has offset too much.
	twoTo52, offset, ln2 splat
	// series is that of 2·atanh(s)/s in s². The next term is below rounding.
	series [11]splat
}

var logConstants = func() logTable {
	t := logTable{
		least: splatOf(1e-300), most: splatOf(1e300),
		bias: splatOf(math.Float64frombits(1<<63 | 1<<51)), unbias: splatOf(math.Float64frombits(1 << 63)),
		twoTo52: splatOf(0x1p52), offset: splatOf(0x1p52 + 2048), ln2: splatOf(math.Ln2),
	}
	for k := range t.series {
		t.series[k] = splatOf(2 / float64(2*k+1))
	}
	return t
}()

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func subtractRowsAVX2(y []float64, a *float64, stride int, weights []float64)

//go:noescape
func subtractRowsAVX512(y []float64, a *float64, stride int, weights []float64)

//go:noescape
func subtractFromFourAVX512(y []float64, a *float64, stride int, weights []float64)

//go:noescape
func multiplyByExpAVX2(x []float64, exponents *float64, table *expTable) (done int)

//go:noescape
func logRatiosAVX2(out []float64, a, b *float64, table *logTable) (done int)
