package input

import (
	"cmp"
	"slices"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/tensor"
)

// SciPy and pydata/sparse save a sparse array as an archive of its parts, with
// indices from 0. The Tensor Toolbox's subs and vals count from 1 in a .mat file.

type parts map[string]variable

func partsOf(variables []variable) parts {
	p := parts{}
	for _, v := range variables {
		p[v.name] = v
	}
	return p
}

func (p parts) has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return p[name].load == nil })
}

func (p parts) areSparse() bool {
	return p.has("subs", "vals") || p.has("data", "shape") && (p.has("coords") || p.has("row", "col") || p.has("indices", "indptr"))
}

func (p parts) array(name string) (*array, *Error) {
	v := p[name]
	if v.refusal != nil {
		return nil, v.placed(v.refusal)
	}
	if v.sparse || v.shape.cells() > maxEntries {
		return nil, v.placed(fault.PastLimit("the number of entries", maxEntries))
	}
	a, err := v.values()
	return a, v.placed(err)
}

// integers loads a part in row-major order.
func (p parts) integers(name string) ([]int32, *Error) {
	a, err := p.array(name)
	if err != nil {
		return nil, err
	}
	numbers := make([]int32, len(a.values))
	for k, v := range a.values {
		if !isCount(v) {
			return nil, p[name].placed(fault.New("%g is not an index", v))
		}
		if a.columnMajor && len(a.shape) == 2 {
			k = k%a.shape[0]*a.shape[1] + k/a.shape[0]
		}
		numbers[k] = int32(v)
	}
	return numbers, nil
}

func (r *reading) readParts(p parts) *Error {
	valuesName, shapeName := "data", "shape"
	if p.has("subs", "vals") {
		if valuesName = "vals"; !p.has(shapeName) {
			shapeName = "size"
		}
	}
	if !p.has(shapeName) {
		return fault.New("the sparse array has subs and vals, but no sizes").Advise("save them too, as the variable size")
	}
	values, err := p.array(valuesName)
	sizes, sizesErr := p.integers(shapeName)
	if err = cmp.Or(err, sizesErr); err != nil {
		return err
	}
	if len(sizes) < 2 || len(sizes) > maxOrder {
		return fault.New("the sparse array has %s, and a tensor has 2 to the limit of %d", fault.Counted(len(sizes), "mode"), maxOrder)
	}
	e := &tensor.Entries{Order: len(sizes), Value: values.values}
	if e.Index, err = p.indices(e.Order, len(e.Value)); err != nil {
		return err
	}
	s := make(shape, e.Order)
	for mode, size := range sizes {
		s[mode] = int(size)
	}
	for k, i := range e.Index {
		if i < 0 || i >= sizes[k%e.Order] {
			return fault.New("entry %d has an index outside the sizes %v", k/e.Order+1, s)
		}
	}
	if e.Order == 2 || r.options.Format == formatIncidence {
		a := &array{shape: s, columnMajor: true, cells: []int{}}
		for index, v := range e.All() {
			a.add(int(index[0]), int(index[1]), v)
		}
		return r.readVariable(variable{shape: s, sparse: true, load: func() (*array, *Error) { return a, nil }})
	}
	if e.Dim, err = s.dimension(r.options.Dim); err != nil {
		return err
	}
	r.data.Entries = e
	r.noticeSorted()
	return nil
}

// indices returns those of count entries, one entry after the other.
func (p parts) indices(order, count int) ([]int32, *Error) {
	var byMode []int32
	var err *Error
	switch {
	case p.has("subs"):
		subs, err := p.integers("subs")
		if err != nil || len(subs) != order*count {
			return nil, cmp.Or(err, partsDisagree())
		}
		for k := range subs {
			subs[k] -= int32(p["subs"].base)
		}
		return subs, nil
	case p.has("coords"):
		if !slices.Equal(p["coords"].shape, shape{order, count}) {
			return nil, partsDisagree()
		}
		byMode, err = p.integers("coords")
	case p.has("row", "col"):
		rows, rowErr := p.integers("row")
		columns, columnErr := p.integers("col")
		if byMode, err = slices.Concat(rows, columns), cmp.Or(rowErr, columnErr); err == nil && len(rows) != count {
			err = partsDisagree()
		}
	default:
		byMode, err = p.decompress(count)
	}
	if err != nil || len(byMode) != order*count {
		return nil, cmp.Or(err, partsDisagree())
	}
	index := make([]int32, len(byMode))
	for k, i := range byMode {
		index[k%count*order+k/count] = i
	}
	return index, nil
}

// decompress returns the rows and then the columns of SciPy's csr or csc.
func (p parts) decompress(count int) ([]int32, *Error) {
	kind := p["format"].text
	if kind != "csr" && kind != "csc" {
		return nil, fault.New("the sparse matrix is in parts, and neither csr nor csc").Advise("save A.tocoo() with scipy.sparse.save_npz")
	}
	inner, innerErr := p.integers("indices")
	starts, startsErr := p.integers("indptr")
	if err := cmp.Or(innerErr, startsErr); err != nil {
		return nil, err
	}
	if len(starts) == 0 || starts[0] != 0 || !slices.IsSorted(starts) || int(starts[len(starts)-1]) != count || len(inner) != count {
		return nil, partsDisagree()
	}
	outer := make([]int32, 0, 2*count)
	for k, end := range starts[1:] {
		for len(outer) < int(end) {
			outer = append(outer, int32(k))
		}
	}
	if kind == "csc" {
		return append(inner, outer...), nil
	}
	return append(outer, inner...), nil
}

func partsDisagree() *Error {
	return fault.New("the parts of the sparse array do not fit each other").Advise("save it again")
}
