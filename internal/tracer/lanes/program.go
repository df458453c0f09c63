// Package lanes runs one straight-line calculation on many inputs at once, one
// in each SIMD lane.
//
// A Builder records the arithmetic of, say, a Newton step on one particular
// tensor: only its nonzero terms, and an elimination with only its own fill. One
// small kernel for each instruction set then interprets that program. No library
// does batched small solves in Go, and solving one system at a time is an order
// of magnitude slower.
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

// A program is a list of 16-bit words: runs of instructions, each run led by its
// opcode and its length, and then opEnd. An instruction is its operands and then
// its destination. A cell is written as its offset in float64s, and a constant as
// its four words, lowest first. The assembly kernels know these numbers.
const (
	opEnd = 0
	// opDot+k-1 is c, a₁, b₁, …: c + Σ aᵢ·bᵢ, for k terms up to maxTerms.
	opDot = 1
	// opMix+k-1 is c, a₁, constant₁, …: c + Σ aᵢ·constantᵢ.
	opMix = 5
	// opSelect is mask, a, b.
	opSelect = 9
	opDiv    = 10
	opMin    = 11
	opXor    = 12

	maxTerms = 4
	// maxCells is as many as a word can address. They fill half a megabyte, beyond
	// which caches would undo the gain.
	maxCells = 1 << 16 / Width
)

// A Program is a compiled calculation. Threads may share it.
type Program struct {
	code      []uint16
	cells     int
	constants map[float64]Variable
}

// Bytes returns the size of the program's code.
func (p *Program) Bytes() int { return 2 * len(p.code) }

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
