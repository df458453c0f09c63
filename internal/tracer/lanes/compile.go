package lanes

import (
	"cmp"
	"math"
	"slices"
)

// Compile returns the program, or false if it needs more cells than are worth it.
//
// Operations are sorted by level, the length of the longest chain that leads to
// them. Those of one level are independent, so the CPU overlaps them, and sorting
// them by opcode gives long runs with little dispatch.
func (b *Builder) Compile() (*Program, bool) {
	order := b.schedule(b.live())
	cellOf, cells := b.allocate(order)
	if cells > maxCells {
		return nil, false
	}
	var code []uint16
	lengthAt := -1
	for _, value := range order {
		n := &b.nodes[value]
		if lengthAt < 0 || code[lengthAt-1] != uint16(n.opcode) || code[lengthAt] == math.MaxUint16 {
			code = append(code, uint16(n.opcode), 0)
			lengthAt = len(code) - 1
		}
		code[lengthAt]++
		for i, operand := range n.inputs() {
			code = append(code, uint16(cellOf[operand]*Width))
			if i > 0 && n.opcode >= opMix && n.opcode < opMix+maxTerms {
				bits := math.Float64bits(n.constants[i-1])
				code = append(code, uint16(bits), uint16(bits>>16), uint16(bits>>32), uint16(bits>>48))
			}
		}
		code = append(code, uint16(cellOf[value]*Width))
	}
	return &Program{code: append(code, opEnd), cells: cells, constants: b.constants}, true
}

func (o *operation) inputs() []Value { return o.operands[:o.arity] }

// live marks the values that some variable depends on.
func (b *Builder) live() []bool {
	live := make([]bool, len(b.nodes))
	for value := len(b.nodes) - 1; value >= 0; value-- {
		n := &b.nodes[value]
		if live[value] = live[value] || n.variable != noVariable; live[value] {
			for _, operand := range n.inputs() {
				live[operand] = true
			}
		}
	}
	return live
}

// schedule orders the live operations.
func (b *Builder) schedule(live []bool) (order []Value) {
	level, lastRead := make([]int, len(b.nodes)), make([]int, len(b.nodes))
	overwritten := make([]bool, len(b.nodes))
	for value := range Value(len(b.nodes)) {
		n := &b.nodes[value]
		if !live[value] || n.opcode == opLoad {
			continue
		}
		for _, operand := range n.inputs() {
			if overwritten[operand] {
				panic("lanes: a value is used after its variable was set again")
			}
			level[value] = max(level[value], level[operand]+1)
		}
		if n.variable != noVariable {
			level[value] = max(level[value], level[n.replaces]+1, lastRead[n.replaces]+1)
			overwritten[n.replaces] = true
		}
		for _, operand := range n.inputs() {
			lastRead[operand] = max(lastRead[operand], level[value])
		}
		order = append(order, value)
	}
	slices.SortStableFunc(order, func(x, y Value) int {
		return cmp.Or(cmp.Compare(level[x], level[y]), cmp.Compare(b.nodes[x].opcode, b.nodes[y].opcode))
	})
	return order
}

// allocate gives each value a cell. A temporary takes the one freed last, which is
// the likeliest to be in the cache.
func (b *Builder) allocate(order []Value) (cellOf []int, cells int) {
	cellOf, cells = make([]int, len(b.nodes)), len(b.current)
	for value, n := range b.nodes {
		cellOf[value] = int(n.variable)
	}
	readers := make([]int, len(b.nodes))
	for _, value := range order {
		for _, operand := range b.nodes[value].inputs() {
			readers[operand]++
		}
	}
	var free []int
	for _, value := range order {
		for _, operand := range b.nodes[value].inputs() {
			if readers[operand]--; readers[operand] == 0 && b.nodes[operand].variable == noVariable {
				free = append(free, cellOf[operand])
			}
		}
		switch {
		case b.nodes[value].variable != noVariable:
		case len(free) > 0:
			cellOf[value], free = free[len(free)-1], free[:len(free)-1]
		default:
			cellOf[value] = cells
			cells++
		}
	}
	return cellOf, cells
}
