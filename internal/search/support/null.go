package support

import "slices"

// The limits on the list of null supports, and on the work of making it.
const (
	mostNullSupports = 100
	mostNullIndices  = 20_000
	mostNullSteps    = 1 << 23
)

// NullSupports lists the maximal sets that hold the factors of no term. The pairs
// with λ = 0 are the vectors whose support lies within one. all is false if the
// list was cut short, and it may then be empty.
func (r *Rules) NullSupports() (supports []Set, all bool) {
	if r.teleport != nil {
		return nil, true
	}
	if r.dim > mostNullIndices {
		return nil, false
	}
	l := nullLister{Rules: r, room: mostNullIndices, lastStep: r.steps + mostNullSteps}
	defer r.truncate(0)
	all = l.choose(0)
	return l.supports, all
}

type nullLister struct {
	*Rules
	supports []Set
	// passed lists the indices that could have joined the current set, and did not.
	passed         []int32
	room, lastStep int
}

// choose tries the current set with and without each index from i on. It reports
// false once a limit is reached.
func (l *nullLister) choose(i int32) bool {
	for int(i) < l.dim && !l.canJoin(i) {
		i++
	}
	if l.steps > l.lastStep {
		return false
	}
	if int(i) == l.dim {
		return len(l.members) == 0 || slices.ContainsFunc(l.passed, l.canJoin) || l.list()
	}
	l.insert(i)
	if !l.choose(i + 1) {
		return false
	}
	l.truncate(len(l.members) - 1)
	l.passed = append(l.passed, i)
	defer func() { l.passed = l.passed[:len(l.passed)-1] }()
	staysFree := func(j int32) bool { return !l.canBeBarred(j, i) }
	return slices.ContainsFunc(l.passed, staysFree) || l.choose(i+1)
}

func (l *nullLister) list() bool {
	if l.room -= len(l.members); l.room < 0 || len(l.supports) == mostNullSupports {
		return false
	}
	l.supports = append(l.supports, slices.Clone(l.members))
	return true
}

// canJoin reports whether i would complete no term.
func (l *nullLister) canJoin(i int32) bool {
	l.steps += 1 + len(l.withFactor[i])
	return !slices.ContainsFunc(l.withFactor[i], func(k int32) bool { return int(l.hits[k]) == len(l.rules[k].factors)-1 })
}

// canBeBarred reports whether the choices after last can still leave j as the only
// missing factor of a term. If not, no set without j is maximal.
func (l *nullLister) canBeBarred(j, last int32) bool {
	l.steps += 1 + len(l.withFactor[j])
	missing := func(i int32) bool { return i != j && i <= last && !l.isIn[i] }
	return slices.ContainsFunc(l.withFactor[j], func(k int32) bool { return !slices.ContainsFunc(l.rules[k].factors, missing) })
}
