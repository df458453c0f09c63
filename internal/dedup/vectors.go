package dedup

import (
	"slices"

	"eigentrace/internal/platform/blocks"
)

// A Store keeps vectors out of memory, and its own faults. Calls of Read may overlap.
type Store interface {
	Append(x []float64)
	// Read fills into with as many vectors as it holds, from number first on.
	Read(first int, into []float64)
}

// Vectors is the list of a set's vectors. It can outlive the set, whose index is then freed.
type Vectors struct {
	dim, count int
	// memory is used if store is nil.
	memory blocks.List[float64]
	store  Store
}

func (v *Vectors) add(x []float64) {
	if v.count++; v.store == nil {
		copy(v.memory.Add(), x)
	} else {
		v.store.Append(x)
	}
}

// Vector returns vector id, which stays valid and must not be changed.
func (v *Vectors) Vector(id int) []float64 {
	if v.store == nil {
		return v.memory.Row(id)
	}
	return v.Copy(nil, id)
}

// Copy returns vector id in the memory of buffer.
func (v *Vectors) Copy(buffer []float64, id int) []float64 {
	if v.store == nil {
		return append(buffer[:0], v.memory.Row(id)...)
	}
	buffer = slices.Grow(buffer[:0], v.dim)[:v.dim]
	v.store.Read(id, buffer)
	return buffer
}

// A Cursor reads vectors whose numbers mostly rise, many at a time. Its zero value is
// ready for use with one list.
type Cursor struct {
	first  int
	window []float64
}

// Vector returns vector id of v, which is valid until the next call.
func (c *Cursor) Vector(v *Vectors, id int) []float64 {
	const windowFloats = 4 << 10
	if v.store == nil {
		return v.memory.Row(id)
	}
	if id < c.first || (id-c.first)*v.dim >= len(c.window) {
		size := min(max(1, windowFloats/v.dim), v.count-id) * v.dim
		c.first, c.window = id, slices.Grow(c.window[:0], size)[:size]
		v.store.Read(id, c.window)
	}
	return c.window[(id-c.first)*v.dim:][:v.dim:v.dim]
}
