// Package lanes runs one straight-line calculation on many inputs at once, one
// in each SIMD lane.
//
// A Builder records the arithmetic of, say, a Newton step on one particular
// tensor: only its nonzero terms, and an elimination with only its own fill, in
// tiles where that is dense. One small kernel for each instruction set then
// interprets that program. No library does batched small solves in Go, and
// solving one system at a time is an order of magnitude slower.
package lanes

import (
	"math"
	"unsafe"

	"eigentrace/internal/platform/simd"
)

// Width is the number of lanes. Two AVX-512 registers an operand hide much of the
// latency of an elimination, and halve the cost of decoding.
const Width = 16

// A Cell holds one number for each lane.
type Cell [Width]float64

// A program is a list of 16-bit words. Each instruction begins with four:
//
//	opcode, count, result, base
//
// and goes on with count terms, of which there is at least one. A cell is written
// as its number, and a constant as its four words, lowest first. An instruction
// reads all that it needs for a result before it writes that result.
//
// Loads bound a kernel's speed, those of the code too. So a term is fetched in one
// load, a base that is Zero is not read, and opFan and opTile use a loaded cell
// three times.
const (
	opEnd = iota
	// opDot has terms (a, b), and gives base + Σ a·b.
	opDot
	// opFan is three opDots whose terms have the same a. The result and base of the
	// second and third come before the terms, which are (a, b₁, b₂, b₃). If one base
	// is Zero, all are. It writes no result until it has all three.
	opFan
	// opMix has terms (a, constant), and gives base + Σ a·constant.
	opMix
	// opSelect has a mask for its base, and no result of its own. Its terms are
	// (result, a, b, 0), and give a where the mask is set, and elsewhere b.
	opSelect
	// opDiv, opMin and opXor have terms (a), which they fold into base from the left.
	opDiv
	opMin
	opXor
	// opTile adds A·B to the square of side fan whose first cell is result. A has count
	// columns and B count rows. Their first cells follow in place of terms, and base is
	// the distance between two rows of any of the three.
	opTile
)

const (
	// fan is as many cells as AVX2 can sum into, with room for a factor.
	fan = 3
	// maxCells is as many as a word can address. They fill 8 MiB.
	maxCells = 1 << 16
)

// A Program is a compiled calculation. Threads may share it.
type Program struct {
	code      []uint16
	cells     int
	constants map[float64]Variable
}

// A Machine is one thread's memory for a program. Variables start at 0, and keep
// their values between runs.
type Machine struct {
	code   []uint16
	cells  []Cell
	kernel simd.Level
}

// NewMachine returns a machine that runs p on a kernel that this CPU supports.
func (p *Program) NewMachine(kernel simd.Level) *Machine {
	// A cell that straddles cache lines would double the cost of each load.
	const line = 64
	floats := make([]float64, p.cells*Width+line/8)
	skip := -uintptr(unsafe.Pointer(&floats[0])) % line / 8
	cells := unsafe.Slice((*Cell)(floats[skip:]), p.cells)
	for c, v := range p.constants {
		for lane := range Width {
			cells[v][lane] = c
		}
	}
	return &Machine{code: p.code, kernel: kernel, cells: cells}
}

// Cell returns the memory of a variable.
func (m *Machine) Cell(v Variable) *Cell { return &m.cells[v] }

// Cells returns the memory of a vector made by Builder.Variables.
func (m *Machine) Cells(v []Variable) []Cell { return m.cells[v[0] : int(v[0])+len(v)] }

// Run runs the program once.
func (m *Machine) Run() { run(m.kernel, m.code, m.cells) }

// Mask returns the value that makes Select take its first choice, or its second.
func Mask(first bool) float64 {
	if first {
		return math.Float64frombits(math.MaxUint64)
	}
	return 0
}
