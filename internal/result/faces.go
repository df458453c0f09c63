package result

import "slices"

// Faces says how the search went on the faces of the orthant, where the pairs of
// a reducible tensor may lie.
type Faces struct {
	// Searched counts the connected faces that were searched, axes included.
	Searched int `json:"searched"`
	// All is false if there were too many faces to search them all.
	All bool `json:"all"`
}

// NullSupports describes the pairs with λ = 0 exactly: they are the vectors whose
// positive entries all lie within one of the supports.
type NullSupports struct {
	// Supports lists the maximal supports, with indices from 1.
	Supports [][]int `json:"supports"`
	// All is false if there may be more than are listed.
	All bool `json:"all"`
}

// FillContinuum reports whether there are infinitely many pairs with λ = 0.
func (n *NullSupports) FillContinuum() bool {
	return n != nil && slices.ContainsFunc(n.Supports, func(support []int) bool { return len(support) > 1 })
}
