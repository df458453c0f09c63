package result

import (
	"slices"
	"strconv"
)

// rounding is the relative difference below which two numbers are listed as equal.
const rounding = 1e-9

// NodeName names entry i of a vector: by its label, or by its number as the file has it.
func (r *Result) NodeName(i int) string {
	if r.Labels != nil {
		return r.Labels[i]
	}
	if r.Input.ZeroBased {
		return strconv.Itoa(i)
	}
	return strconv.Itoa(i + 1)
}

// Ranks reports whether a reader will take a vector as a ranking of nodes.
func (r *Result) Ranks() bool { return r.Labels != nil || r.Problem != Z }

// IsCertified reports whether the pair was proved.
func (p *Pair) IsCertified() bool { return p.Certified != nil && *p.Certified }

// IsSingular reports whether the pair is multiple, or lies in a continuum.
func (p *Pair) IsSingular() bool { return p.Sign != nil && *p.Sign == 0 }

// Largest returns the indices of the k largest entries of x, largest first.
// Entries that differ only by rounding keep their order, so that a symmetric
// vector is listed alike on every machine.
func Largest(x []float64, k int) []int {
	top := make([]int, 0, min(k, len(x))+1)
	for i, v := range x {
		at := len(top)
		for at > 0 && v > x[top[at-1]]*(1+rounding) {
			at--
		}
		if at < k {
			top = slices.Insert(top, at, i)[:min(k, len(top)+1)]
		}
	}
	return top
}
