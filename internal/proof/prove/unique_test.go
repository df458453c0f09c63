package prove

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"eigentrace/internal/proof/certify"
	"eigentrace/internal/tensor"
	exact "eigentrace/internal/testutil/exacttest"
)

func randomDense(random *rand.Rand, order, dim int, skew float64) *tensor.Definition {
	values := make([]float64, int(math.Pow(float64(dim), float64(order))))
	for i := range values {
		values[i] = math.Pow(random.Float64(), skew)
	}
	return &tensor.Definition{Entries: &tensor.Entries{Order: order, Dim: dim, Value: values}}
}

func contracts(t *testing.T, config Config, pair *certify.Entry) bool {
	config.Known = certify.NewSet(len(pair.X), 1)
	config.Known.Add(pair)
	_, unique := ByContraction(t.Context(), &config)
	return unique
}

func TestContractionAgreesWithTheBoxes(t *testing.T) {
	random, unique, several := rand.New(rand.NewPCG(1, 2)), 0, 0
	tensors := []*tensor.Definition{exact.Pitchfork(2.000002), exact.Pitchfork(3)}
	for i := range 200 {
		d := randomDense(random, 3+i%3, 2+i%2, float64(1+i%11))
		if i%5 == 0 {
			d.Walk = &tensor.Walk{Alpha: 0.99}
		}
		tensors = append(tensors, d)
	}
	for _, d := range tensors {
		config := Config{Map: mustPrepare(d)}
		pairs := drive(t, planFor(config), 1000).Added
		switch claimed := slices.ContainsFunc(pairs, func(e *certify.Entry) bool { return contracts(t, config, e) }); {
		case claimed && len(pairs) > 1:
			t.Fatalf("one of %d pairs is called unique: %v", len(pairs), d.Entries)
		case claimed:
			unique++
		case len(pairs) > 1:
			several++
		}
	}
	if min(unique, several) < 5 {
		t.Errorf("%d tensors contracted, and %d had several pairs", unique, several)
	}
}

func TestRandomDenseTensorsContract(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, shape := range [][2]int{{2, 70}, {3, 30}, {4, 12}, {5, 7}} {
		m := mustPrepare(randomDense(random, shape[0], shape[1], 1))
		c, values, x := certify.New(m), m.NewValues(), slices.Repeat([]float64{1}, m.Dim())
		for range 30 {
			values.Apply(x)
			copy(x, values.F)
			c.Normalize(x)
		}
		pair, err := c.Near(t.Context(), x)
		if err != nil || !contracts(t, Config{Map: m}, &pair) || contracts(t, Config{Map: m, MaxWork: 1000}, &pair) {
			t.Errorf("order and dimension %v: %v", shape, err)
		}
	}
}

func TestTheTheoremEndsExactlyAtItsLimit(t *testing.T) {
	for order := 2; order <= 128; order++ {
		limit := 1 / float64(order-1)
		for _, alpha := range []float64{math.Nextafter(limit, 0), limit, math.Nextafter(limit, 2)} {
			d := &tensor.Definition{Entries: &tensor.Entries{Order: order}, Walk: &tensor.Walk{Alpha: alpha}}
			if want := exact.Mul(exact.Rat(alpha), exact.Rat(float64(order-1))).Cmp(exact.Rat(1)) < 0; UniqueByTheorem(d) != want {
				t.Errorf("order %d and alpha %v", order, alpha)
			}
		}
	}
}
