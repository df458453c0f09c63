package lanes

import (
	"encoding/binary"
	"math"
)

// A Variable is a cell that the caller can read and write between runs.
type Variable int32

// A Value is the outcome of one operation in a program.
type Value int32

// Zero is the constant 0 in every builder.
const Zero Value = 0

// A Product is A·B. Sums of products run faster where several have the same As in
// the same order, so A should be the factor that they share.
type Product struct{ A, B Value }

// A Scaled is By·A.
type Scaled struct {
	By float64
	A  Value
}

// opLoad marks the value that a variable has when a run begins, or after an opTile.
const opLoad = 0xff

const (
	noVariable Variable = -1
	noValue    Value    = -1
)

// An operation is an instruction whose operands have no cells yet.
type operation struct {
	opcode uint8
	// operands are the base, and then those of the terms.
	operands  []Value
	constants []float64
	tile      *tile

	// variable is where the value is kept, if it is not a temporary.
	variable Variable
	// replaces is the value that this one overwrites in its variable.
	replaces Value
}

// A Builder records a calculation. Equal operations are recorded once, so they
// have equal Values, and those that no variable depends on are dropped.
type Builder struct {
	operations []operation
	// known finds a temporary by its key, which is built in scratch.
	known   map[string]Value
	scratch []byte
	// current holds each variable's latest value.
	current   []Value
	constants map[float64]Variable
}

// NewBuilder returns an empty calculation.
func NewBuilder() *Builder {
	b := &Builder{known: map[string]Value{}, constants: map[float64]Variable{}}
	b.Variable() // Zero lives in a variable that nobody can name.
	return b
}

// Variable declares a variable.
func (b *Builder) Variable() Variable {
	v := Variable(len(b.current))
	b.current = append(b.current, noValue)
	b.assign(v, b.add(operation{opcode: opLoad}))
	return v
}

// Variables declares count variables that lie side by side.
func (b *Builder) Variables(count int) []Variable {
	vs := make([]Variable, count)
	for i := range vs {
		vs[i] = b.Variable()
	}
	return vs
}

// Constant returns a value that is c in every lane.
func (b *Builder) Constant(c float64) Value {
	if c == 0 {
		return Zero
	}
	if _, found := b.constants[c]; !found {
		b.constants[c] = b.Variable()
	}
	return b.Get(b.constants[c])
}

// Get returns a variable's latest value, which must not be used once the variable
// has been set again.
func (b *Builder) Get(v Variable) Value { return b.current[v] }

// GetAll returns the latest values of some variables.
func (b *Builder) GetAll(vs []Variable) []Value {
	values := make([]Value, len(vs))
	for i, v := range vs {
		values[i] = b.Get(v)
	}
	return values
}

// Set makes value the latest value of v.
func (b *Builder) Set(v Variable, value Value) {
	switch op := &b.operations[value]; {
	case value == b.current[v]:
	case int(value) == len(b.operations)-1 && op.variable == noVariable:
		// The operation just recorded can write straight to the variable.
		delete(b.known, string(b.key(op)))
		b.assign(v, value)
	default:
		b.assign(v, b.add(operation{opcode: opXor, operands: []Value{value, Zero}}))
	}
}

func (b *Builder) assign(v Variable, value Value) {
	b.operations[value].variable, b.operations[value].replaces = v, b.current[v]
	b.current[v] = value
}

// Dot returns base plus the products. Those whose factors are ready last should
// come last.
func (b *Builder) Dot(base Value, products ...Product) Value {
	operands := append(make([]Value, 0, 1+2*len(products)), base)
	for _, p := range products {
		if p.A != Zero && p.B != Zero {
			operands = append(operands, p.A, p.B)
		}
	}
	return b.share(operation{opcode: opDot, operands: operands})
}

// Inner returns Σ xᵢ·yᵢ over the entries of x.
func (b *Builder) Inner(x, y []Value) Value {
	products := make([]Product, len(x))
	for i := range x {
		products[i] = Product{x[i], y[i]}
	}
	return b.Dot(Zero, products...)
}

// Mix returns base plus constant multiples of values.
func (b *Builder) Mix(base Value, terms ...Scaled) Value {
	if base == Zero && len(terms) > 0 && terms[0].By == 1 {
		base, terms = terms[0].A, terms[1:]
	}
	if len(terms) == 1 && math.Abs(terms[0].By) == 1 {
		// As dots, the entries of a sum of two vectors share instructions.
		return b.Dot(base, Product{b.Constant(terms[0].By), terms[0].A})
	}
	op := operation{opcode: opMix, operands: append(make([]Value, 0, 1+len(terms)), base)}
	for _, t := range terms {
		op.operands, op.constants = append(op.operands, t.A), append(op.constants, t.By)
	}
	return b.share(op)
}

// Sum returns the sum of some values.
func (b *Builder) Sum(values ...Value) Value {
	terms := make([]Scaled, len(values))
	for i, v := range values {
		terms[i] = Scaled{1, v}
	}
	return b.Mix(Zero, terms...)
}

// Mul returns x·y. As in a Product, x should be the factor that is shared.
func (b *Builder) Mul(x, y Value) Value { return b.Dot(Zero, Product{x, y}) }

// Sub returns x - y.
func (b *Builder) Sub(x, y Value) Value { return b.Mix(x, Scaled{-1, y}) }

// Negate returns -x.
func (b *Builder) Negate(x Value) Value { return b.Sub(Zero, x) }

// Div returns x / y.
func (b *Builder) Div(x, y Value) Value { return b.plain(opDiv, x, y) }

// Min returns the least of one or more values. It keeps the least so far only if
// that is below the next, so it returns NaN only if the last value is NaN.
func (b *Builder) Min(values ...Value) Value { return b.plain(opMin, values...) }

// Xor returns the exclusive or of the bits of one or more values. Its sign is that
// of their product, and cannot be lost to underflow.
func (b *Builder) Xor(values ...Value) Value { return b.plain(opXor, values...) }

// Select returns first or second, as mask says. The caller writes a mask with Mask.
func (b *Builder) Select(mask, first, second Value) Value {
	return b.plain(opSelect, mask, first, second)
}

func (b *Builder) plain(opcode uint8, operands ...Value) Value {
	return b.share(operation{opcode: opcode, operands: append([]Value(nil), operands...)})
}

// share records op, unless it has no terms or an equal one is known.
func (b *Builder) share(op operation) Value {
	if len(op.operands) == 1 {
		return op.operands[0]
	}
	key := b.key(&op)
	value, found := b.known[string(key)]
	if !found {
		value = b.add(op)
		b.known[string(key)] = value
	}
	return value
}

// key is the same for equal operations, and valid until the next call.
func (b *Builder) key(op *operation) []byte {
	key := b.scratch[:0]
	key = append(key, op.opcode)
	for i, operand := range op.operands {
		// The two factors of a product may come in either order.
		if op.opcode == opDot && i%2 == 1 {
			operand = min(operand, op.operands[i+1])
		} else if op.opcode == opDot && i > 0 {
			operand = max(operand, op.operands[i-1])
		}
		key = binary.LittleEndian.AppendUint32(key, uint32(operand))
	}
	for _, c := range op.constants {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(c))
	}
	b.scratch = key
	return key
}

func (b *Builder) add(op operation) Value {
	op.variable, op.replaces = noVariable, noValue
	b.operations = append(b.operations, op)
	return Value(len(b.operations) - 1)
}
