package lanes

import "math"

// An encoder writes operations in the form that program.go describes.
type encoder struct {
	operations []operation
	cellOf     []int
	code       []uint16
}

// encode writes one instruction for the first values of a level, and returns how
// many it took.
func (e *encoder) encode(level []Value) (taken int) {
	op := &e.operations[level[0]]
	switch {
	case op.opcode == opTile:
		t := op.tile
		e.code = append(e.code, opTile, uint16(t.depth), uint16(t.result), uint16(t.stride), uint16(t.left), uint16(t.right))
	case op.opcode == opSelect:
		return e.selects(e.alike(level, math.MaxUint16))
	case op.opcode == opDot && len(e.alike(level, fan)) == fan:
		return e.fan(level[:fan])
	case op.opcode == opDot:
		e.begin(opDot, len(op.operands)/2, level[0])
		e.cells(op.operands...)
	case op.opcode == opMix:
		e.begin(opMix, len(op.constants), level[0])
		e.cells(op.operands[0])
		for k, c := range op.constants {
			e.cells(op.operands[1+k])
			bits := math.Float64bits(c)
			e.code = append(e.code, uint16(bits), uint16(bits>>16), uint16(bits>>32), uint16(bits>>48))
		}
	default:
		e.begin(op.opcode, len(op.operands)-1, level[0])
		e.cells(op.operands...)
	}
	return 1
}

// alike returns the first values of a level that have one shape, up to a limit.
func (e *encoder) alike(level []Value, limit int) []Value {
	count := 1
	for count < min(len(level), limit) && compareShapes(&e.operations[level[0]], &e.operations[level[count]]) == 0 {
		count++
	}
	return level[:count]
}

func (e *encoder) selects(values []Value) (taken int) {
	e.begin(opSelect, len(values), Zero)
	e.cells(e.operations[values[0]].operands[0])
	for _, value := range values {
		operands := e.operations[value].operands
		e.cells(value, operands[1], operands[2], Zero)
	}
	return len(values)
}

func (e *encoder) fan(values []Value) (taken int) {
	first, second, third := e.operations[values[0]].operands, e.operations[values[1]].operands, e.operations[values[2]].operands
	e.begin(opFan, len(first)/2, values[0])
	e.cells(first[0], values[1], second[0], values[2], third[0])
	for k := 1; k < len(first); k += 2 {
		e.cells(first[k], first[k+1], second[k+1], third[k+1])
	}
	return fan
}

func (e *encoder) begin(opcode uint8, count int, result Value) {
	e.code = append(e.code, uint16(opcode), uint16(count))
	e.cells(result)
}

func (e *encoder) cells(values ...Value) {
	for _, value := range values {
		e.code = append(e.code, uint16(e.cellOf[value]))
	}
}
