package tensor

import (
	"math"
	"slices"
)

// A pattern lists where a kernel's Jacobian can be nonzero, in compressed rows.
type pattern struct {
	rowStart, cols []int32
	// diagonal is the place of each row's diagonal entry in cols.
	diagonal []int32
}

// Pattern returns the compressed rows of the sparse part of the Jacobian, with
// the diagonal and with ascending columns. It is not ok if there are more than
// limit entries. The slices are read-only.
func (t *Tensor) Pattern(limit int) (rowStart, cols []int32, ok bool) {
	p := t.patternWithin(limit)
	if p == nil {
		return nil, nil, false
	}
	return p.rowStart, p.cols, true
}

func (t *Tensor) patternWithin(limit int) *pattern {
	limit = min(limit, math.MaxInt32)
	t.patternLock.Lock()
	defer t.patternLock.Unlock()
	if t.pattern == nil && limit > t.patternOver {
		if t.pattern = t.kernel.pattern(limit); t.pattern == nil {
			t.patternOver = limit
		}
	}
	if t.pattern == nil || len(t.pattern.cols) > limit {
		return nil
	}
	return t.pattern
}

// buildPattern makes a pattern from columns, which yields the columns of a row
// in batches, in any order and with repeats. It returns nil above limit entries.
func buildPattern(dim, limit int, columns func(row int, add func([]int32))) *pattern {
	p := &pattern{rowStart: make([]int32, dim+1), diagonal: make([]int32, dim)}
	seenIn := make([]int32, dim)
	var mark int32
	add := func(batch []int32) {
		for _, j := range batch {
			if seenIn[j] != mark {
				seenIn[j] = mark
				p.cols = append(p.cols, j)
			}
		}
	}
	for i := range dim {
		mark = int32(i + 1)
		add([]int32{int32(i)})
		columns(i, add)
		if len(p.cols) > limit {
			return nil
		}
		row := p.cols[p.rowStart[i]:]
		slices.Sort(row)
		place, _ := slices.BinarySearch(row, int32(i))
		p.diagonal[i] = p.rowStart[i] + int32(place)
		p.rowStart[i+1] = int32(len(p.cols))
	}
	return p
}

func (p *pattern) multiply(t *threads, values, v, out []float64) {
	if work := 2 * int64(len(p.cols)); t.spare(work) {
		t.overRows(len(out), work, func(_, begin, end int) { p.multiplyRows(begin, end, values, v, out) })
		return
	}
	p.multiplyRows(0, len(out), values, v, out)
}

func (p *pattern) multiplyRows(begin, end int, values, v, out []float64) {
	for i := begin; i < end; i++ {
		cols := p.cols[p.rowStart[i]:p.rowStart[i+1]]
		row := values[p.rowStart[i]:][:len(cols)]
		total := 0.0
		for k, j := range cols {
			total += row[k] * v[j]
		}
		out[i] = total
	}
}
