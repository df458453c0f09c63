package lanes

// A Variable is a cell that the caller can read and write between runs.
type Variable int32

// A Value is the outcome of one operation in a program.
type Value int32

// Zero is the constant 0 in every builder.
const Zero Value = 0

// A Product is A·B.
type Product struct{ A, B Value }

// A Scaled is By·A.
type Scaled struct {
	By float64
	A  Value
}

// An operation is an instruction whose operands have no cells yet.
type operation struct {
	opcode    uint8
	arity     uint8
	operands  [1 + 2*maxTerms]Value
	constants [maxTerms]float64
}

// opLoad marks the value that a variable has when a run begins.
const opLoad = 0xff

const noVariable Variable = -1

type node struct {
	operation
	// variable is where the value is kept, if it is not a temporary.
	variable Variable
	// replaces is the value that this one overwrites in its variable.
	replaces Value
}

// A Builder records a calculation. Equal operations are recorded once, so they
// have equal Values, and those that no variable depends on are dropped.
type Builder struct {
	nodes []node
	known map[operation]Value
	// current holds each variable's latest value.
	current   []Value
	constants map[float64]Variable
}

// NewBuilder returns an empty calculation.
func NewBuilder() *Builder {
	b := &Builder{known: map[operation]Value{}, constants: map[float64]Variable{}}
	b.Variable() // Zero lives in a variable that nobody can name.
	return b
}

// Variable declares a variable.
func (b *Builder) Variable() Variable {
	v := Variable(len(b.current))
	b.current = append(b.current, Value(len(b.nodes)))
	b.nodes = append(b.nodes, node{operation: operation{opcode: opLoad}, variable: v})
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
	if _, found := b.constants[c]; !found {
		b.constants[c] = b.Variable()
	}
	return b.Get(b.constants[c])
}

// Get returns a variable's latest value, which must not be used once the variable
// has been set again.
func (b *Builder) Get(v Variable) Value { return b.current[v] }

// Set makes value the latest value of v.
func (b *Builder) Set(v Variable, value Value) {
	// The operation just recorded can write straight to the variable.
	if int(value) != len(b.nodes)-1 || b.nodes[value].variable != noVariable {
		value = b.add(operation{opcode: opXor, arity: 2, operands: [1 + 2*maxTerms]Value{value, Zero}})
	}
	delete(b.known, b.nodes[value].operation)
	b.nodes[value].variable, b.nodes[value].replaces = v, b.current[v]
	b.current[v] = value
}

// Dot returns base plus the products. Those whose factors are ready last should
// come last.
func (b *Builder) Dot(base Value, products ...Product) Value {
	for len(products) > 0 {
		count := min(len(products), maxTerms)
		op := operation{opcode: uint8(opDot + count - 1), arity: uint8(1 + 2*count)}
		op.operands[0] = base
		for i, p := range products[:count] {
			op.operands[1+2*i], op.operands[2+2*i] = min(p.A, p.B), max(p.A, p.B)
		}
		base, products = b.share(op), products[count:]
	}
	return base
}

// Mix returns base plus constant multiples of values.
func (b *Builder) Mix(base Value, terms ...Scaled) Value {
	for len(terms) > 0 {
		count := min(len(terms), maxTerms)
		op := operation{opcode: uint8(opMix + count - 1), arity: uint8(1 + count)}
		op.operands[0] = base
		for i, t := range terms[:count] {
			op.operands[1+i], op.constants[i] = t.A, t.By
		}
		base, terms = b.share(op), terms[count:]
	}
	return base
}

// Mul returns x·y.
func (b *Builder) Mul(x, y Value) Value { return b.Dot(Zero, Product{x, y}) }

// Sub returns x - y.
func (b *Builder) Sub(x, y Value) Value { return b.Mix(x, Scaled{-1, y}) }

// Negate returns -x.
func (b *Builder) Negate(x Value) Value { return b.Sub(Zero, x) }

// Div returns x / y.
func (b *Builder) Div(x, y Value) Value { return b.plain(opDiv, x, y) }

// Min returns x if x < y, and otherwise y, also where one is NaN.
func (b *Builder) Min(x, y Value) Value { return b.plain(opMin, x, y) }

// Xor returns the exclusive or of the bits. Its sign is that of x·y, and cannot be
// lost to underflow.
func (b *Builder) Xor(x, y Value) Value { return b.plain(opXor, x, y) }

// Select returns first or second, as mask says. The caller writes a mask with Mask.
func (b *Builder) Select(mask, first, second Value) Value {
	return b.plain(opSelect, mask, first, second)
}

func (b *Builder) plain(opcode uint8, operands ...Value) Value {
	op := operation{opcode: opcode, arity: uint8(len(operands))}
	copy(op.operands[:], operands)
	return b.share(op)
}

func (b *Builder) share(op operation) Value {
	value, found := b.known[op]
	if !found {
		value = b.add(op)
		b.known[op] = value
	}
	return value
}

func (b *Builder) add(op operation) Value {
	b.nodes = append(b.nodes, node{operation: op, variable: noVariable})
	return Value(len(b.nodes) - 1)
}
