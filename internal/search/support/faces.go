package support

import (
	"maps"
	"slices"

	"eigentrace/internal/tensor"
)

const (
	// stepsForIndex is the work that listing faces may take for each index of its budget.
	stepsForIndex = 1 << 12
	// Whatever the budget, these keep the listing to seconds and megabytes.
	mostListingSteps = 1 << 29
	mostListedSets   = 1 << 20
)

// Faces lists the connected faces, the smallest first. A face is a set S such that
// f(x) has support S whenever x has, as the support of any pair with λ > 0 is. It
// is connected if its own terms join all its indices. The other faces are unions of
// connected ones that are Apart.
//
// The sizes of the faces add up to at most budget, and all is false if that cut
// the list short.
func (r *Rules) Faces(budget int) (faces []Set, all bool) {
	l := lister{Rules: r, seen: map[uint64]bool{}, bySize: map[int][]Set{}, lastStep: r.steps + min(budget, mostListingSteps/stepsForIndex)*stepsForIndex}
	defer r.truncate(0)
	l.extendByEachIndex()
	for len(l.bySize) > 0 {
		size := slices.Min(slices.Collect(maps.Keys(l.bySize)))
		for _, s := range l.bySize[size] {
			r.truncate(0)
			r.include(s)
			if r.fed() {
				if budget -= size; budget < 0 {
					return faces, false
				}
				faces = append(faces, s)
			}
			l.extendByNeighbours(s)
		}
		delete(l.bySize, size)
	}
	return faces, !l.exhausted()
}

// A lister grows the connected sets that f does not lead out of, one term at a time.
type lister struct {
	*Rules
	// seen holds the hashes of the sets that have been closed, and of what they became.
	seen     map[uint64]bool
	bySize   map[int][]Set
	lastStep int
}

func (l *lister) exhausted() bool { return l.steps > l.lastStep || len(l.seen) > mostListedSets }

func (l *lister) extendByEachIndex() {
	for i := range int32(l.dim) {
		l.extend(Set{i})
	}
}

func (l *lister) extendByNeighbours(s Set) {
	if l.exhausted() {
		return
	}
	// In a walk all indices are joined, by the teleport or by the filled columns.
	if l.teleport != nil {
		l.extendByEachIndex()
		return
	}
	for _, i := range s {
		for _, rules := range [...][]int32{l.withFactor[i], l.withRow[i]} {
			for _, k := range rules {
				if l.steps++; !l.holds(k) {
					l.extend(l.rules[k].factors)
				}
			}
		}
	}
}

// extend notes the least set that holds the current one and more, and that f does
// not lead out of.
func (l *lister) extend(more Set) {
	const stepsForLookup = 16
	if l.exhausted() {
		return
	}
	size, union := len(l.members), l.hash
	for _, i := range more {
		if !l.isIn[i] {
			union ^= hashOf(i)
		}
	}
	if l.steps += stepsForLookup + len(more); l.seen[union] {
		return
	}
	defer l.truncate(size)
	l.include(more)
	l.closeFrom(size)
	if !l.seen[l.hash] {
		l.bySize[len(l.members)] = append(l.bySize[len(l.members)], distinct(slices.Clone(l.members)))
	}
	l.seen[l.hash], l.seen[union] = true, true
}

// Irreducible reports whether f leads from each index to all. It is not known if that
// takes long to tell.
func (r *Rules) Irreducible() (yes, known bool) {
	const mostSteps = 1 << 26
	lastStep := r.steps + mostSteps
	for i := range int32(r.dim) {
		r.insert(i)
		r.closeFrom(0)
		reached := len(r.members)
		if r.truncate(0); reached < r.dim || r.steps > lastStep {
			return false, reached < r.dim
		}
	}
	return true, true
}

// closeFrom adds every row that becomes positive, given that the members before
// next lead to no other.
func (r *Rules) closeFrom(next int) {
	for next < len(r.members) {
		for _, k := range r.withFactor[r.members[next]] {
			if r.holds(k) {
				r.include(r.rules[k].rows)
			}
		}
		if next++; next == len(r.members) && r.teleports() {
			r.include(r.teleport)
		}
	}
}

// fed reports whether each row of the current set is positive.
func (r *Rules) fed() bool {
	teleports := r.teleports()
	for _, i := range r.members {
		if (!teleports || !r.teleport.Has(i)) && !slices.ContainsFunc(r.withRow[i], r.holds) {
			return false
		}
	}
	return true
}

// Apart reports whether two faces share no index, and no term has its factors in
// both. Their union is then a face, on which the tensor is their direct sum.
func (r *Rules) Apart(a, b Set) bool {
	if r.teleport != nil {
		return false
	}
	if slices.ContainsFunc(b, a.Has) {
		return false
	}
	defer r.truncate(0)
	r.include(a)
	r.include(b)
	for _, i := range b {
		for _, k := range r.withFactor[i] {
			if r.holds(k) && slices.ContainsFunc(r.rules[k].factors, a.Has) {
				return false
			}
		}
	}
	return true
}

// Irreducible asks the tensor's quick test first. That leaves open a chain in which only
// the empty columns teleport.
func Irreducible(d *tensor.Definition) (yes, known bool) {
	if yes, known = d.Irreducible(); !known {
		if rules := NewRules(d); rules != nil {
			return rules.Irreducible()
		}
	}
	return yes, known
}
