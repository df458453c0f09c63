package tensor

import (
	"math/bits"
	"slices"
)

// tuples is a list of index tuples of one width, with entries below dim.
type tuples struct {
	index      []int32
	width, dim int
}

func (t tuples) len() int { return len(t.index) / t.width }

func (t tuples) at(k int32) []int32 { return t.index[int(k)*t.width:][:t.width] }

// sorted returns the positions of the tuples in lexicographic order, equal ones
// as they came. It is a radix sort on as many indices at a time as fit a word:
// on millions of edges a comparison sort would take longer than solving.
func (t tuples) sorted() []int32 {
	if t.dim <= t.len() && t.width <= narrowTuple && len(t.index) <= cachedIndices {
		return t.sortedByCounting()
	}
	order := identity(t.len())
	indexBits := max(1, bits.Len(uint(t.dim-1)))
	items, spare := make([]keyed, len(order)), make([]keyed, len(order))
	for end := t.width; end > 0; {
		begin := max(0, end-64/indexBits)
		for p, k := range order {
			var key uint64
			for _, i := range t.at(k)[begin:end] {
				key = key<<indexBits | uint64(i)
			}
			items[p] = keyed{uint32(key), uint32(key >> 32), k}
		}
		for p, item := range radixSort(items, spare, (end-begin)*indexBits) {
			order[p] = item.position
		}
		end = begin
	}
	return order
}

// Up to these sizes, a pass for each index is quicker than packing them into keys: the
// passes are few, and the indices stay in the cache.
const narrowTuple, cachedIndices = 4, 1 << 20

// sortedByCounting is sorted by one index at a time, in under a third of the memory.
func (t tuples) sortedByCounting() []int32 {
	order, spare, next := identity(t.len()), make([]int32, t.len()), make([]int32, t.dim)
	for p := t.width - 1; p >= 0; p-- {
		clear(next)
		for at := p; at < len(t.index); at += t.width {
			next[t.index[at]]++
		}
		countsToStarts(next)
		for _, k := range order {
			i := t.index[int(k)*t.width+p]
			spare[next[i]] = k
			next[i]++
		}
		order, spare = spare, order
	}
	return order
}

// ascending reports whether the tuples are distinct and in order already.
func (t tuples) ascending() bool {
	for k := range int32(t.len() - 1) {
		if slices.Compare(t.at(k), t.at(k+1)) >= 0 {
			return false
		}
	}
	return true
}

// keyed splits its key so that it takes 12 bytes and not 16.
type keyed struct {
	low, high uint32
	position  int32
}

func (k keyed) key() uint64 { return uint64(k.high)<<32 | uint64(k.low) }

// radixSort returns whichever of its two buffers ends up sorted.
func radixSort(items, spare []keyed, keyBits int) []keyed {
	digitBits := min(11, max(4, bits.Len(uint(len(items)))))
	mask := uint64(1)<<digitBits - 1
	next := make([]int32, mask+1)
	for shift := 0; shift < keyBits; shift += digitBits {
		clear(next)
		for _, item := range items {
			next[item.key()>>shift&mask]++
		}
		countsToStarts(next)
		for _, item := range items {
			digit := item.key() >> shift & mask
			spare[next[digit]] = item
			next[digit]++
		}
		items, spare = spare, items
	}
	return items
}

// countsToStarts replaces each count by the sum of those before it.
func countsToStarts(counts []int32) {
	var start int32
	for i, count := range counts {
		counts[i] = start
		start += count
	}
}

// merged returns the distinct tuples in order, each with the sum of its values.
// If that is what it was given, it returns them and not a copy.
func (t tuples) merged(values []float64) (tuples, []float64) {
	if t.ascending() {
		return t, values
	}
	index := make([]int32, 0, len(t.index))
	sums := make([]float64, 0, len(values))
	var previous []int32
	for _, k := range t.sorted() {
		tuple := t.at(k)
		if slices.Equal(tuple, previous) {
			sums[len(sums)-1] += values[k]
			continue
		}
		index, sums = append(index, tuple...), append(sums, values[k])
		previous = tuple
	}
	if len(sums) < len(values)/2 {
		index, sums = slices.Clone(index), slices.Clone(sums)
	}
	return tuples{index, t.width, t.dim}, sums
}

// classes numbers the distinct tuples and returns the number of each tuple.
func (t tuples) classes() (class []int32, count int) {
	class = make([]int32, t.len())
	var previous []int32
	for _, k := range t.sorted() {
		if !slices.Equal(t.at(k), previous) {
			previous = t.at(k)
			count++
		}
		class[k] = int32(count - 1)
	}
	return class, count
}

// sortShort sorts the few indices of one entry.
func sortShort(index []int32) {
	if len(index) > 12 {
		slices.Sort(index)
		return
	}
	for p := 1; p < len(index); p++ {
		for q := p; q > 0 && index[q] < index[q-1]; q-- {
			index[q], index[q-1] = index[q-1], index[q]
		}
	}
}

// nextMultiset steps an ascending tuple to the next in lexicographic order, and
// reports whether there was one.
func nextMultiset(index []int32, dim int) bool {
	for p := len(index) - 1; p >= 0; p-- {
		if next := index[p] + 1; int(next) < dim {
			for q := p; q < len(index); q++ {
				index[q] = next
			}
			return true
		}
	}
	return false
}

// multisets returns the number of ascending tuples of a width below dim,
// exactly while it is small.
func multisets(dim, width int) float64 {
	count := 1.0
	for k := 1; k <= width; k++ {
		count = count * float64(dim+k-1) / float64(k)
	}
	return count
}

// arrangements returns the number of distinct orderings of an ascending tuple.
func arrangements(index []int32) float64 {
	count, run := 1.0, 0
	for p, i := range index {
		if p == 0 || i != index[p-1] {
			run = 0
		}
		run++
		count = count * float64(p+1) / float64(run)
	}
	return count
}
