package lanes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"eigentrace/internal/linalg"
	"eigentrace/internal/platform/simd"
)

// A randomSystem has its entries in variables. Its diagonal is dominant, of either sign.
type randomSystem struct {
	System
	entries map[[2]int32]Variable
	b       [fan][]Variable
}

func newRandomSystem(b *Builder, random *rand.Rand, n int32, density float64, symmetric bool) *randomSystem {
	s := &randomSystem{entries: map[[2]int32]Variable{}}
	rowStart, cols := []int32{0}, []int32(nil)
	for i := range n {
		for j := range n {
			mirrored, found := s.entries[[2]int32{j, i}]
			switch {
			case symmetric && found:
				s.entries[[2]int32{i, j}], cols = mirrored, append(cols, j)
			case i == j || (j > i || !symmetric) && random.Float64() < density:
				s.entries[[2]int32{i, j}], cols = b.Variable(), append(cols, j)
			}
		}
		rowStart = append(rowStart, int32(len(cols)))
	}
	s.Ordering, _ = linalg.MinimumDegree(rowStart, cols, linalg.Limits{Fill: math.MaxInt32, Work: math.MaxInt64})
	s.At = func(row, col int32) Value { return b.Get(s.entries[[2]int32{row, col}]) }
	for r := range fan {
		s.b[r] = b.Variables(int(n))
		s.B[r] = b.GetAll(s.b[r])
	}
	return s
}

// fill gives one lane its numbers, and returns them.
func (s *randomSystem) fill(m *Machine, random *rand.Rand, lane int) (matrix, b *mat.Dense) {
	n := len(s.b[0])
	matrix, b = mat.NewDense(n, n, nil), mat.NewDense(n, fan, nil)
	for k := range n * n {
		if v, found := s.entries[[2]int32{int32(k / n), int32(k % n)}]; found {
			if m.Cell(v)[lane] = random.NormFloat64(); k/n == k%n {
				m.Cell(v)[lane] += math.Copysign(float64(n), m.Cell(v)[lane])
			}
		}
	}
	for place, v := range s.entries {
		matrix.Set(int(place[0]), int(place[1]), m.Cell(v)[lane])
	}
	for k := range n * fan {
		b.Set(k/fan, k%fan, random.NormFloat64())
		m.Cell(s.b[k%fan][k/fan])[lane] = b.At(k/fan, k%fan)
	}
	return matrix, b
}

func TestEveryKernelSolvesSparseAndDenseSystems(t *testing.T) {
	for _, c := range []struct {
		n       int32
		density float64
		// dense is whether some steps are done in tiles.
		dense bool
	}{{1, 1, false}, {7, 1, false}, {50, 0.02, false}, {36, 1, true}, {37, 1, true}, {71, 0.15, true}} {
		for _, symmetric := range []bool{false, true} {
			t.Run(fmt.Sprint(c, symmetric), func(t *testing.T) {
				b, random := NewBuilder(), rand.New(rand.NewPCG(uint64(c.n), 1))
				s := newRandomSystem(b, random, c.n, c.density, symmetric)
				if dense := sparseSteps(s.Ordering) < int(c.n); dense != c.dense {
					t.Errorf("tiles are used: %v", dense)
				}
				checkSolution(t, b, s, random)
			})
		}
	}
}

func checkSolution(t *testing.T, b *Builder, s *randomSystem, random *rand.Rand) {
	n, solution := len(s.b[0]), b.Solve(s.System)
	x, inverses := b.Variables(n*fan), b.Variables(n)
	for k, v := range x {
		b.Set(v, solution.X[k%fan][k/fan])
		b.Set(inverses[k/fan], solution.Inverses[k/fan])
	}
	program, ok := b.Compile()
	if !ok {
		t.Fatal("it does not compile")
	}
	for _, kernel := range simd.Supported() {
		var matrices, sides [Width]*mat.Dense
		machine := program.NewMachine(kernel)
		// What one run leaves behind must not matter to the next.
		for range 2 {
			for lane := range Width {
				matrices[lane], sides[lane] = s.fill(machine, random, lane)
			}
			machine.Run()
		}
		for lane := range Width {
			found, residual, unity := mat.NewDense(n, fan, nil), new(mat.Dense), mat.Det(matrices[lane])
			for k, v := range x {
				found.Set(k/fan, k%fan, machine.Cell(v)[lane])
			}
			for _, v := range inverses {
				unity *= -machine.Cell(v)[lane]
			}
			residual.Mul(matrices[lane], found)
			residual.Add(residual, sides[lane])
			if size := mat.Norm(residual, 2); !(size < 1e-12 && math.Abs(unity-1) < 1e-10) {
				t.Fatalf("%v, lane %d: the residual is %g, and the determinant over the pivots %g", kernel, lane, size, unity)
			}
		}
	}
}
