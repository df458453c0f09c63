package lanes

// GetAll returns the latest values of some variables.
func (b *Builder) GetAll(vs []Variable) []Value {
	values := make([]Value, len(vs))
	for i, v := range vs {
		values[i] = b.Get(v)
	}
	return values
}

// Sum returns the sum of one or more values.
func (b *Builder) Sum(values []Value) Value {
	terms := make([]Scaled, len(values)-1)
	for i, v := range values[1:] {
		terms[i] = Scaled{1, v}
	}
	return b.Mix(values[0], terms...)
}

// Inner returns Σ xᵢ·yᵢ over the entries of x.
func (b *Builder) Inner(x, y []Value) Value {
	products := make([]Product, len(x))
	for i := range x {
		products[i] = Product{x[i], y[i]}
	}
	return b.Dot(Zero, products...)
}

// Reduce combines one or more values in a balanced tree, to keep the chain of
// dependent operations short.
func Reduce(combine func(x, y Value) Value, values []Value) Value {
	if len(values) == 1 {
		return values[0]
	}
	half := len(values) / 2
	return combine(Reduce(combine, values[:half]), Reduce(combine, values[half:]))
}
