package lanes

import (
	"cmp"
	"math"
	"slices"
)

// Compile returns the program, or false if it is too large for its 16-bit words.
func (b *Builder) Compile() (*Program, bool) {
	levels := b.schedule(b.live())
	cellOf, cells := b.allocate(levels)
	tooLong := func(op operation) bool { return len(op.operands) > math.MaxUint16 }
	if cells > maxCells || slices.ContainsFunc(b.operations, tooLong) {
		return nil, false
	}
	e := encoder{operations: b.operations, cellOf: cellOf}
	for _, level := range levels {
		for len(level) > 0 {
			level = level[e.encode(level):]
		}
	}
	return &Program{code: append(e.code, opEnd, 0, 0, 0), cells: cells, constants: b.constants}, true
}

// live marks the values that some variable depends on.
func (b *Builder) live() []bool {
	live := make([]bool, len(b.operations))
	for value := len(b.operations) - 1; value >= 0; value-- {
		op := &b.operations[value]
		if live[value] = live[value] || op.variable != noVariable || op.opcode == opTile; live[value] {
			for _, operand := range op.operands {
				live[operand] = true
			}
		}
	}
	return live
}

// schedule groups the live operations by level, the length of the longest chain that
// leads to them. Those of one level are independent, so the processor overlaps them,
// and they are sorted so that those which can share an instruction lie together.
// A tile lists no operands, so nothing is moved past it.
func (b *Builder) schedule(live []bool) (levels [][]Value) {
	// ready is the first level that may read a value, and free the first that may overwrite it.
	ready, free := make([]int, len(b.operations)), make([]int, len(b.operations))
	overwritten, afterTile := make([]bool, len(b.operations)), 0
	for value := range Value(len(b.operations)) {
		op, level := &b.operations[value], afterTile
		if !live[value] {
			continue
		}
		for _, operand := range op.operands {
			if overwritten[operand] {
				panic("lanes: a value is used after its variable was set again")
			}
			level = max(level, ready[operand])
		}
		if op.replaces != noValue {
			level, overwritten[op.replaces] = max(level, ready[op.replaces], free[op.replaces]), true
		}
		switch op.opcode {
		case opLoad:
			continue
		case opTile:
			level, afterTile = len(levels), len(levels)+1
		}
		ready[value] = level + 1
		for _, operand := range op.operands {
			free[operand] = max(free[operand], level+1)
		}
		if level == len(levels) {
			levels = append(levels, nil)
		}
		levels[level] = append(levels[level], value)
	}
	for _, level := range levels {
		slices.SortStableFunc(level, func(x, y Value) int { return compareShapes(&b.operations[x], &b.operations[y]) })
	}
	return levels
}

// compareShapes returns 0 for dots that fit one opFan, and for selects with one mask.
func compareShapes(x, y *operation) int {
	order := cmp.Or(cmp.Compare(x.opcode, y.opcode), cmp.Compare(len(x.operands), len(y.operands)))
	if order != 0 {
		return order
	}
	if x.opcode == opSelect {
		return cmp.Compare(x.operands[0], y.operands[0])
	}
	order = cmp.Compare(min(x.operands[0], Zero+1), min(y.operands[0], Zero+1))
	for k := 1; order == 0 && x.opcode == opDot && k < len(x.operands); k += 2 {
		order = cmp.Compare(x.operands[k], y.operands[k])
	}
	return order
}

// allocate gives each value a cell. A temporary takes the one freed last, which is
// the likeliest to be in the cache.
func (b *Builder) allocate(levels [][]Value) (cellOf []int, cells int) {
	cellOf, cells = make([]int, len(b.operations)), len(b.current)
	for value := range b.operations {
		cellOf[value] = int(b.operations[value].variable)
	}
	order, readers := slices.Concat(levels...), make([]int, len(b.operations))
	for _, value := range order {
		for _, operand := range b.operations[value].operands {
			readers[operand]++
		}
	}
	var free []int
	for _, value := range order {
		op := &b.operations[value]
		for _, operand := range op.operands {
			if readers[operand]--; readers[operand] == 0 && b.operations[operand].variable == noVariable {
				free = append(free, cellOf[operand])
			}
		}
		switch {
		case op.variable != noVariable || op.opcode == opTile:
		case len(free) > 0:
			cellOf[value], free = free[len(free)-1], free[:len(free)-1]
		default:
			cellOf[value] = cells
			cells++
		}
	}
	return cellOf, cells
}
