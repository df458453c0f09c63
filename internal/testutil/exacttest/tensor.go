// Package exacttest is for tests of rigorous code. It evaluates small tensors in
// rational arithmetic, straight from their definitions, and draws hard ones.
package exacttest

import (
	"math"
	"math/big"
	"slices"

	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor"
)

// Rat returns the finite v exactly.
func Rat(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// Rats returns the finite x exactly.
func Rats(x []float64) (out []*big.Rat) {
	for _, v := range x {
		out = append(out, Rat(v))
	}
	return out
}

// Add returns a + b.
func Add(a, b *big.Rat) *big.Rat { return new(big.Rat).Add(a, b) }

// Sub returns a - b.
func Sub(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) }

// Mul returns a · b.
func Mul(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

// Quo returns a / b.
func Quo(a, b *big.Rat) *big.Rat { return new(big.Rat).Quo(a, b) }

// Pow returns a^k, for k of either sign.
func Pow(a *big.Rat, k int) *big.Rat {
	if k < 0 {
		return new(big.Rat).Inv(Pow(a, -k))
	}
	power := big.NewInt(int64(k))
	return new(big.Rat).SetFrac(new(big.Int).Exp(a.Num(), power, nil), new(big.Int).Exp(a.Denom(), power, nil))
}

// Holds reports whether v lies in b, whose ends may be infinite but not NaN.
func Holds(b interval.Interval, v *big.Rat) bool {
	above := math.IsInf(b.Lo, -1) || (b.Lo <= math.MaxFloat64 && Rat(b.Lo).Cmp(v) <= 0)
	below := math.IsInf(b.Hi, 1) || (b.Hi >= -math.MaxFloat64 && Rat(b.Hi).Cmp(v) >= 0)
	return above && below
}

// A Tensor holds every entry, the last index fastest.
type Tensor struct {
	order, dim int
	entries    []*big.Rat
}

// NewTensor writes out the tensor that d defines.
func NewTensor(d *tensor.Definition) *Tensor {
	t := &Tensor{order: d.Order(), dim: d.Dim()}
	t.entries = slices.Repeat([]*big.Rat{Rat(d.Perturb)}, int(math.Pow(float64(t.dim), float64(t.order))))
	if d.Entries != nil {
		for index, v := range d.Entries.All() {
			t.add(index, Rat(v))
		}
	}
	for k := 0; d.Hypergraph != nil && k < d.Hypergraph.Edges(); k++ {
		nodes, weight := d.Hypergraph.Edge(k)
		t.addEdge(nodes, Rat(weight), d.Signless)
	}
	if d.Walk != nil {
		t.entries = t.walk(d.Walk)
	}
	return t
}

func (t *Tensor) place(index []int32) (place int) {
	for _, i := range index {
		place = place*t.dim + int(i)
	}
	return place
}

func (t *Tensor) index(place int) []int32 {
	index := make([]int32, t.order)
	for p := t.order - 1; p >= 0; p-- {
		index[p], place = int32(place%t.dim), place/t.dim
	}
	return index
}

func (t *Tensor) add(index []int32, v *big.Rat) {
	t.entries[t.place(index)] = Add(t.entries[t.place(index)], v)
}

func (t *Tensor) addEdge(nodes []int32, weight *big.Rat, signless bool) {
	var tuples [][]int32
	for place := range t.entries {
		if index := t.index(place); slices.Equal(slices.Compact(slices.Sorted(slices.Values(index))), nodes) {
			tuples = append(tuples, index)
		}
	}
	for _, index := range tuples {
		t.add(index, Mul(weight, big.NewRat(int64(len(nodes)), int64(len(tuples)))))
	}
	for _, v := range nodes {
		if signless {
			t.add(slices.Repeat([]int32{v}, t.order), weight)
		}
	}
}

func (t *Tensor) walk(w *tensor.Walk) []*big.Rat {
	teleport, total := Rats(w.Teleport), new(big.Rat)
	if teleport == nil {
		teleport = slices.Repeat([]*big.Rat{Rat(1)}, t.dim)
	}
	for _, v := range teleport {
		total = Add(total, v)
	}
	alpha, out := Rat(w.Alpha), make([]*big.Rat, len(t.entries))
	for place, entry := range t.entries {
		index, column := t.index(place), new(big.Rat)
		next := index[w.Mode]
		for i := range t.dim {
			index[w.Mode] = int32(i)
			column = Add(column, t.entries[t.place(index)])
		}
		jump := Quo(teleport[next], total)
		step := jump
		if column.Sign() > 0 {
			step = Quo(entry, column)
		}
		index = slices.Insert(slices.Delete(index, w.Mode, w.Mode+1), 0, next)
		out[t.place(index)] = Add(Mul(alpha, step), Mul(Sub(Rat(1), alpha), jump))
	}
	return out
}

// Linearize returns f(x) and its Jacobian, by rows.
func (t *Tensor) Linearize(x []*big.Rat) (f, jacobian []*big.Rat) {
	zero := []*big.Rat{new(big.Rat)}
	f, jacobian = slices.Repeat(zero, t.dim), slices.Repeat(zero, t.dim*t.dim)
	for place, entry := range t.entries {
		if entry.Sign() == 0 {
			continue
		}
		index := t.index(place)
		// Leaving out the row's own index gives f, and any other its derivative.
		for skipped := range index {
			term := entry
			for p := 1; p < len(index); p++ {
				if p != skipped {
					term = Mul(term, x[index[p]])
				}
			}
			sum := &f[index[0]]
			if skipped > 0 {
				sum = &jacobian[int(index[0])*t.dim+int(index[skipped])]
			}
			*sum = Add(*sum, term)
		}
	}
	return f, jacobian
}

// Sign returns sgn det DF_Z at the eigenvector x, which may have any length.
func (t *Tensor) Sign(x []*big.Rat) int {
	f, jacobian := t.Linearize(x)
	k := slices.IndexFunc(x, func(v *big.Rat) bool { return v.Sign() > 0 })
	var rows [][]*big.Rat
	for i := range x {
		row := append(slices.Clone(jacobian[i*t.dim:][:t.dim]), new(big.Rat).Neg(x[i]))
		row[i] = Sub(row[i], Quo(f[k], x[k]))
		rows = append(rows, row)
	}
	return Eliminate(append(rows, append(slices.Clone(x), new(big.Rat))))
}

// Eliminate reduces the leading square of rows to the identity, if it can, and
// returns the sign of its determinant.
func Eliminate(rows [][]*big.Rat) (sign int) {
	sign = 1
	for k := range rows {
		p := slices.IndexFunc(rows[k:], func(row []*big.Rat) bool { return row[k].Sign() != 0 })
		if p < 0 {
			return 0
		}
		if p > 0 {
			rows[k], rows[k+p], sign = rows[k+p], rows[k], -sign
		}
		pivot := rows[k][k]
		sign *= pivot.Sign()
		for j, v := range rows[k] {
			rows[k][j] = Quo(v, pivot)
		}
		for i, row := range rows {
			for j, factor := 0, row[k]; i != k && j < len(row); j++ {
				row[j] = Sub(row[j], Mul(factor, rows[k][j]))
			}
		}
	}
	return sign
}
