package lanes

import (
	"math"
	"math/rand/v2"
	"testing"

	"eigentrace/internal/platform/simd"
)

// A mirror records a random calculation, and beside it does the same arithmetic
// directly, in order.
type mirror struct {
	*Builder
	random    *rand.Rand
	variables []Variable
	masks     Variable
	usable    []Value
	want      map[Value]Cell
}

func newMirror(seed uint64) (m *mirror, initial map[Variable]Cell) {
	m = &mirror{Builder: NewBuilder(), random: rand.New(rand.NewPCG(seed, 0)), want: map[Value]Cell{}}
	m.variables, m.masks = m.Variables(6), m.Variable()
	initial = map[Variable]Cell{}
	for _, v := range m.variables {
		m.keep(m.Get(v), func(int) float64 { return 0.5 + m.random.Float64() })
		initial[v] = m.want[m.Get(v)]
	}
	var masks Cell
	for lane := range masks {
		masks[lane] = Mask(m.random.IntN(2) == 0)
	}
	initial[m.masks], m.want[m.Get(m.masks)] = masks, masks
	return m, initial
}

func (m *mirror) keep(v Value, compute func(lane int) float64) {
	var cell Cell
	for lane := range cell {
		cell[lane] = compute(lane)
	}
	m.want[v] = cell
	// Moderate values keep rounding from being amplified.
	for _, x := range cell {
		if !(x > 0.1 && x < 10) {
			return
		}
	}
	m.usable = append(m.usable, v)
}

func (m *mirror) pick() Value { return m.usable[m.random.IntN(len(m.usable))] }

func (m *mirror) step() {
	x, y := m.pick(), m.pick()
	wx, wy := m.want[x], m.want[y]
	switch m.random.IntN(8) {
	case 0:
		m.dots(1)
	case 1:
		terms := make([]Scaled, 1+m.random.IntN(6))
		for i := range terms {
			terms[i] = Scaled{m.random.Float64() / 3, m.pick()}
			for lane := range wx {
				wx[lane] += terms[i].By * m.want[terms[i].A][lane]
			}
		}
		m.keep(m.Mix(x, terms...), func(lane int) float64 { return wx[lane] })
	case 2:
		m.keep(m.Div(x, y), func(lane int) float64 { return wx[lane] / wy[lane] })
	case 3:
		z := m.pick()
		m.keep(m.Min(x, y, z), func(lane int) float64 { return min(wx[lane], wy[lane], m.want[z][lane]) })
	case 4:
		m.keep(m.Xor(y, x, y), func(lane int) float64 { return wx[lane] })
	case 5:
		masks := m.want[m.Get(m.masks)]
		m.keep(m.Select(m.Get(m.masks), x, y), func(lane int) float64 {
			if masks[lane] == 0 {
				return wy[lane]
			}
			return wx[lane]
		})
	case 6:
		m.dots(2 + m.random.IntN(2*fan))
	default:
		m.setVariable()
	}
}

// dots records sums of products that share their first factors.
func (m *mirror) dots(count int) {
	shared, based := make([]Value, 1+m.random.IntN(6)), m.random.IntN(2) == 0
	for i := range shared {
		shared[i] = m.pick()
	}
	for range count {
		base, products := Zero, make([]Product, len(shared))
		if based {
			base = m.pick()
		}
		sum := m.want[base]
		for i, a := range shared {
			products[i] = Product{a, m.pick()}
			for lane := range sum {
				sum[lane] += m.want[a][lane] * m.want[products[i].B][lane]
			}
		}
		m.keep(m.Dot(base, products...), func(lane int) float64 { return sum[lane] })
	}
}

// setVariable stores the newest value, wild or not, so that each kind is checked.
func (m *mirror) setVariable() {
	v, value := m.variables[m.random.IntN(len(m.variables))], Value(len(m.operations)-1)
	if value == m.Get(m.masks) || len(m.usable) < 3 {
		return
	}
	former, cell := m.Get(v), m.want[value]
	m.Set(v, value)
	kept := m.usable[:0]
	for _, u := range m.usable {
		if u != former {
			kept = append(kept, u)
		}
	}
	m.usable = kept
	m.keep(m.Get(v), func(lane int) float64 { return cell[lane] })
}

func TestEveryKernelComputesWhatWasRecorded(t *testing.T) {
	for seed := range uint64(300) {
		m, initial := newMirror(seed)
		for range 150 {
			m.step()
		}
		// Without these, most of the calculation would be dropped.
		for _, value := range m.usable[len(m.usable)/2:] {
			v := m.Variable()
			m.Set(v, m.Xor(value, Zero))
			m.variables, m.want[m.Get(v)] = append(m.variables, v), m.want[value]
		}
		program, ok := m.Compile()
		if !ok {
			t.Fatalf("seed %d: a small program does not compile", seed)
		}
		for _, kernel := range simd.Supported() {
			machine := program.NewMachine(kernel)
			for v, cell := range initial {
				*machine.Cell(v) = cell
			}
			machine.Run()
			for _, v := range m.variables {
				for lane, want := range m.want[m.Get(v)] {
					if got := machine.Cell(v)[lane]; !(math.Abs(got-want) <= 1e-12*want) {
						t.Fatalf("seed %d, %v: variable %d, lane %d is %g, want %g", seed, kernel, v, lane, got, want)
					}
				}
			}
		}
	}
}

func TestKernelsAgreeOnNaNAndStayInsideTheirCells(t *testing.T) {
	b := NewBuilder()
	in, out := b.Variables(3), b.Variables(3)
	mask, x, nan := b.Get(in[0]), b.Get(in[1]), b.Get(in[2])
	b.Set(out[0], b.Select(mask, x, nan))
	b.Set(out[1], b.Min(nan, x))
	b.Set(out[2], b.Min(x, nan))
	program, _ := b.Compile()
	for _, kernel := range simd.Supported() {
		const guard = 7.0
		cells := make([]Cell, program.cells+2)
		for lane := range Width {
			cells[0][lane], cells[len(cells)-1][lane] = guard, guard
			cells[1+in[0]][lane], cells[1+in[1]][lane], cells[1+in[2]][lane] = Mask(true), 2, math.NaN()
		}
		run(kernel, program.code, cells[1:len(cells)-1])
		for lane := range Width {
			if cells[1+out[0]][lane] != 2 || cells[1+out[1]][lane] != 2 || !math.IsNaN(cells[1+out[2]][lane]) {
				t.Errorf("%v: lane %d treats NaN wrongly", kernel, lane)
			}
			if cells[0][lane] != guard || cells[len(cells)-1][lane] != guard {
				t.Errorf("%v wrote outside its cells", kernel)
			}
		}
	}
}

func TestProgramTooLargeToAddressIsRefused(t *testing.T) {
	b := NewBuilder()
	b.Variables(maxCells)
	if _, ok := b.Compile(); ok {
		t.Error("it compiled")
	}
}
