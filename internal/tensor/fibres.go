package tensor

import (
	"cmp"
	"math"
	"slices"

	"eigentrace/internal/platform/simd"
)

// Fibres is a sparse tensor laid out for a Bundle. A fibre is the entries that agree in
// all indices but one, so that the product over their common head is formed once. Goroutines
// may share it.
type Fibres struct {
	tensor *Tensor
	level  simd.Level
	lanes  int
	// cell is the offset of each index in a Bundle's memory, and stands for the index in heads
	// and tails. The busiest indices come first, so that they share few pages.
	cell []int32
	// Each fibre has, in heads, the end of its entries and then depth indices. Each entry has
	// its remaining index in tails, and its value in weights.
	depth        int
	heads, tails []int32
	weights      []float64
	// symmetric is set for edges, which add to the rows of all their nodes. Otherwise
	// the head is a term's factors, and the tail is its row.
	symmetric bool
}

// MostLanes is the most points that a Bundle has on any processor.
const MostLanes = 8

// HasFibres reports whether t is a list of entries, or of edges of one size.
func (t *Tensor) HasFibres() bool {
	if t.dim > math.MaxInt32/(cellVectors*MostLanes) {
		return false
	}
	switch k := t.kernel.(type) {
	case *sparseKernel:
		return len(k.Value) > 0
	case *edgeKernel:
		return len(k.groups) == 1 && k.groups[0].width == t.order
	}
	return false
}

// Fibres lays out a tensor that HasFibres for the kernel of the given level.
func (t *Tensor) Fibres(level simd.Level) *Fibres {
	f := &Fibres{tensor: t, level: level, lanes: MostLanes, depth: t.order - 1}
	if level == simd.AVX2 {
		f.lanes /= 2
	}
	entries := tuples{width: t.order, dim: t.dim}
	switch k := t.kernel.(type) {
	case *sparseKernel:
		entries.index = make([]int32, 0, t.order*len(k.Row))
		for term, row := range k.Row {
			entries.index = append(append(entries.index, k.Factors[term*k.Degree:][:k.Degree]...), row)
		}
		f.renumber(entries)
		f.layOut(entries, k.Value)
	case *edgeKernel:
		f.symmetric, entries.index = true, slices.Clone(k.groups[0].index)
		f.renumber(entries)
		// With its busiest nodes as an edge's head, fibres are few and long.
		for nodes := range slices.Chunk(entries.index, t.order) {
			sortShort(nodes)
		}
		f.layOut(entries, k.groups[0].weights)
	}
	return f
}

// renumber replaces each index by its rank among the busiest, and sets the cells to match.
func (f *Fibres) renumber(entries tuples) {
	uses, busiest, rank := make([]int32, entries.dim), identity(entries.dim), make([]int32, entries.dim)
	for _, i := range entries.index {
		uses[i]++
	}
	slices.SortStableFunc(busiest, func(i, j int32) int { return cmp.Compare(uses[j], uses[i]) })
	f.cell = make([]int32, entries.dim)
	for r, i := range busiest {
		rank[i], f.cell[i] = int32(r), int32(r*cellVectors*f.lanes)
	}
	for p, i := range entries.index {
		entries.index[p] = rank[i]
	}
}

// layOut stores entries whose last index is the tail. Fibres of one length come together,
// so that the processor can predict where each ends.
func (f *Fibres) layOut(entries tuples, weights []float64) {
	order := entries.sorted()
	starts := make([]int32, 0, len(order)+1)
	for p, k := range order {
		if p == 0 || !slices.Equal(entries.at(k)[:f.depth], entries.at(order[p-1])[:f.depth]) {
			starts = append(starts, int32(p))
		}
	}
	lengths := tuples{index: make([]int32, len(starts)), width: 1}
	starts = append(starts, int32(len(order)))
	for k := range lengths.index {
		lengths.index[k] = starts[k+1] - starts[k]
	}
	lengths.dim = int(slices.Max(lengths.index)) + 1
	cellSize := int32(cellVectors * f.lanes)
	f.heads = make([]int32, 0, lengths.len()*entries.width)
	f.tails, f.weights = make([]int32, 0, len(order)), make([]float64, 0, len(order))
	for _, k := range lengths.sorted() {
		fibre := order[starts[k]:starts[k+1]]
		f.heads = append(f.heads, int32(len(f.tails)+len(fibre)))
		for _, i := range entries.at(fibre[0])[:f.depth] {
			f.heads = append(f.heads, i*cellSize)
		}
		for _, entry := range fibre {
			f.tails, f.weights = append(f.tails, entries.at(entry)[f.depth]*cellSize), append(f.weights, weights[entry])
		}
	}
}

// A dual is a product of entries of x, and its derivative in the direction v.
type dual struct{ value, slope float64 }

func (d dual) times(e dual) dual { return dual{d.value * e.value, d.slope*e.value + d.value*e.slope} }

// addProductsGo adds J(x)·v to out in every lane. It is the twin of the assembly kernels.
func (f *Fibres) addProductsGo(x, v, out []float64) {
	before := make([]dual, f.depth+1)
	for lane := range f.lanes {
		x, v, out := x[lane:], v[lane:], out[lane:]
		entry := 0
		for fibre := range slices.Chunk(f.heads, 1+f.depth) {
			head := fibre[1:]
			before[0] = dual{1, 0}
			for p, i := range head {
				before[p+1] = before[p].times(dual{x[i], v[i]})
			}
			var after dual
			for ; entry < int(fibre[0]); entry++ {
				i, w := f.tails[entry], f.weights[entry]
				out[i] += w * before[f.depth].slope
				after = dual{after.value + w*x[i], after.slope + w*v[i]}
			}
			for p := f.depth - 1; p >= 0 && f.symmetric; p-- {
				i := head[p]
				out[i] += before[p].times(after).slope
				after = after.times(dual{x[i], v[i]})
			}
		}
	}
}
