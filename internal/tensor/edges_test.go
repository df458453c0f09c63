package tensor

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// edgeBySubsets returns what one edge on all of x adds to f_v, by inclusion and
// exclusion over subsets, with enough digits to survive the cancellation.
func edgeBySubsets(x []float64, v, order int) float64 {
	number := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(1 << 14) }
	raise := func(base *big.Float, k int) *big.Float {
		result := number(1)
		for square := number(0).Set(base); k > 0; k, square = k/2, square.Mul(square, square) {
			if k%2 == 1 {
				result.Mul(result, square)
			}
		}
		return result
	}
	total, tuples := number(0), number(0)
	for subset := range 1 << len(x) {
		part, size, sign := number(0), 0.0, number(1)
		for u := range x {
			if subset>>u&1 == 1 {
				part.Add(part, number(x[u]))
				size++
			} else {
				sign.Neg(sign)
			}
		}
		tuples.Add(tuples, number(0).Mul(sign, raise(number(size), order)))
		if subset>>v&1 == 1 {
			total.Add(total, number(0).Mul(sign, raise(part, order-1)))
		}
	}
	value, _ := total.Mul(total, number(float64(len(x)))).Quo(total, tuples).Float64()
	return value
}

func oneEdge(size, order int) *Definition {
	return &Definition{Hypergraph: &Hypergraph{
		Nodes: size, Start: []int32{0, int32(size)}, Members: identity(size), MinOrder: order,
	}}
}

func TestSmallEdgesKeepTheirDigitsAtHighOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	for _, order := range []int{7, 64, 200, MaxOrder} {
		for size := 1; size <= 5; size++ {
			// The scales put f near 1, near underflow and near overflow.
			for _, magnitude := range []float64{0, -150, 250} {
				x, f := make([]float64, size), make([]float64, size)
				scale := math.Pow(10, magnitude/float64(order-1))
				for u := range x {
					x[u] = scale * math.Pow(10, -20*r.Float64()*r.Float64()*r.Float64())
				}
				x[r.IntN(size)] = scale * float64(size)
				mustCompile(t, oneEdge(size, order)).NewEvaluator().Apply(x, f)
				for v := range x {
					if want := edgeBySubsets(x, v, order); !(math.Abs(f[v]-want) <= 1e-12*want) && want != f[v] {
						t.Errorf("order %d, x = %g: f[%d] = %g, want %g", order, x, v, f[v], want)
					}
				}
			}
		}
	}
}

// At x = 1 an edge adds its weight to each node, and J·x = (m-1)·f at any x.
func TestEdgesOfEverySizeKeepTheirIdentities(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 3))
	for _, order := range []int{64, MaxOrder} {
		for _, size := range []int{1, 2, 3, 17, 32, order - 1, order} {
			e := mustCompile(t, oneEdge(size, order)).NewEvaluator()
			x, f, product := filled(size, 1), make([]float64, size), make([]float64, size)
			e.Apply(x, f)
			wantClose(t, "f(1)", f, 1, x)
			for u := range x {
				x[u] = 0.5 + r.Float64()
			}
			e.Linearize(x, f)
			e.Product(x, product)
			wantClose(t, "J·x", product, 1/float64(order-1), f)
		}
	}
}

func TestRepeatedEdgesAreStoredOnce(t *testing.T) {
	h := randomHypergraph(rand.New(rand.NewPCG(3, 3)), 4, 1000, 1, 4)
	stored := 0
	for range compileEdges(h, false, 1).edges {
		stored++
	}
	if stored != 1<<4-1 {
		t.Errorf("%d edges are stored", stored)
	}
}
