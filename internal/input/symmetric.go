package input

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
	"eigentrace/internal/tensor"
)

// areSorted says that the indices of every entry ascend, or that all descend, and
// that some differ. A list of a symmetric tensor's unique entries is like that.
func areSorted(e *tensor.Entries) bool {
	rises, falls := false, false
	for index := range e.All() {
		for p := 1; p < len(index); p++ {
			rises, falls = rises || index[p] > index[p-1], falls || index[p] < index[p-1]
		}
		if rises && falls {
			return false
		}
	}
	return rises || falls
}

// symmetrize gives each listed entry's value to all permutations of its indices.
func (r *reading) symmetrize() *Error {
	e := r.data.Entries
	// In an array, a zero is an entry that was not filled in.
	listsZeros := r.data.Format == formatEntries
	unique := tensor.Entries{Order: e.Order, Dim: e.Dim}
	for index, v := range e.All() {
		if v != 0 || listsZeros {
			unique.Index, unique.Value = append(table.RoomFor(unique.Index, e.Order), index...), append(table.RoomFor(unique.Value, 1), v)
			slices.Sort(unique.Index[len(unique.Index)-e.Order:])
		}
	}
	indexOf := func(k int) []int32 { return unique.Index[k*e.Order : (k+1)*e.Order] }
	order := otherColumns(len(unique.Value), -1)
	slices.SortFunc(order, func(j, k int) int { return cmp.Or(slices.Compare(indexOf(j), indexOf(k)), j-k) })
	kept, total := order[:0], 0.0
	for _, k := range order {
		if len(kept) == 0 || !slices.Equal(indexOf(kept[len(kept)-1]), indexOf(k)) {
			kept = append(kept, k)
			if unique.Value[k] != 0 {
				total += countPermutations(indexOf(k))
			}
		} else if v, w := unique.Value[kept[len(kept)-1]], unique.Value[k]; math.Abs(v-w) > copiesSlack*max(v, w) {
			return fault.New("copies of the entry (%s) have the values %g and %g", r.data.describeIndex(indexOf(k)), v, w).
				Advise("under --symmetric they must agree; leave it out if the tensor is not symmetric")
		}
	}
	const huge = 1 << 50
	if err := checkEntryCount(int64(min(total, huge)), int64(min(total*float64(e.Order), huge))); err != nil {
		return err.Advise("that counts the permutations of --symmetric; a hypergraph's edges need none, so list those instead")
	}
	all := &tensor.Entries{Order: e.Order, Dim: e.Dim, Index: make([]int32, 0, int(total)*e.Order), Value: make([]float64, 0, int(total))}
	for _, k := range kept {
		for index, more := indexOf(k), unique.Value[k] != 0; more; more = tensor.NextPermutation(index) {
			all.Index, all.Value = append(all.Index, index...), append(all.Value, unique.Value[k])
		}
	}
	r.data.Entries = all
	return nil
}

// copiesSlack lets copies differ by the rounding of the program that made them.
const copiesSlack = 1e-12

// countPermutations returns the multinomial coefficient of sorted indices.
func countPermutations(index []int32) float64 {
	count, run := 1.0, 0
	for p := range index {
		if run++; p > 0 && index[p] != index[p-1] {
			run = 1
		}
		count = count * float64(p+1) / float64(run)
	}
	return count
}

// describeIndex writes an entry's indices as the file does.
func (d *Data) describeIndex(index []int32) string {
	words := make([]string, len(index))
	for p, i := range index {
		switch {
		case d.Labels != nil:
			words[p] = fault.Quote(d.Labels[i])
		case d.ZeroBased:
			words[p] = strconv.Itoa(int(i))
		default:
			words[p] = strconv.Itoa(int(i) + 1)
		}
	}
	return strings.Join(words, ", ")
}
