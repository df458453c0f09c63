package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/dedup"
	"eigentrace/internal/linalg"
	"eigentrace/internal/tracer"
)

const (
	// singularTol merges the copies of a singular pair, which scatter far more
	// than those of a regular one.
	singularTol = 1e-4
	// A continuum is shown by a few of its points. The limit for one λ leaves room
	// for other continua, and the overall limit is for those along which λ varies.
	pointsOfOneLambda = 8
	continuumPoints   = 64
	sameLambda        = 1e-8
)

// singularPairs holds the pairs from which no secondary curve is traced.
type singularPairs struct {
	set      *dedup.Set
	multiple []Pair
	// continuum keeps the points that sort first, so that which ones are kept does
	// not depend on the order in which they came.
	continuum []Pair
	omitNull  bool
}

// OmitNullContinua keeps no points of a continuum with λ = 0, for a caller that
// describes those exactly. It comes before Replay.
func (s *Search) OmitNullContinua() { s.singular.omitNull = true }

func newSingularPairs(dim int) singularPairs { return singularPairs{set: dedup.New(dim, singularTol)} }

func (s *singularPairs) count() int { return len(s.multiple) + len(s.continuum) }

// offer reports whether the pair is new and was kept. It copies p.X.
func (s *singularPairs) offer(p Pair) bool {
	if p.Class == tracer.Continuum {
		return (p.Lambda > 0 || !s.omitNull) && s.offerContinuum(p)
	}
	if _, found := s.set.Find(p.X, linalg.Zero); found {
		return false
	}
	p.X = s.set.Vector(s.set.Add(p.X, linalg.Zero))
	s.multiple = append(s.multiple, p)
	return true
}

func (s *singularPairs) offerContinuum(p Pair) bool {
	if slices.ContainsFunc(s.continuum, func(q Pair) bool { return floats.Distance(p.X, q.X, 2) <= singularTol }) {
		return false
	}
	at, _ := slices.BinarySearchFunc(s.continuum, p, compareContinuumPoints)
	p.X = slices.Clone(p.X)
	s.continuum = slices.Insert(s.continuum, at, p)

	dropped, alike := continuumPoints, 0
	for i, q := range s.continuum {
		if closeLambdas(p, q) {
			if alike++; alike > pointsOfOneLambda {
				dropped = i
			}
		}
	}
	if dropped < len(s.continuum) {
		s.continuum = slices.Delete(s.continuum, dropped, dropped+1)
	}
	return dropped != at
}

func closeLambdas(p, q Pair) bool {
	return math.Abs(p.Lambda-q.Lambda) <= sameLambda*max(p.Lambda, q.Lambda)
}

func compareContinuumPoints(p, q Pair) int {
	switch {
	case closeLambdas(p, q):
		return slices.Compare(q.X, p.X)
	case p.Lambda > q.Lambda:
		return -1
	default:
		return 1
	}
}

// DropSingularCopies removes each singular pair that is also listed as regular. In
// badly scaled variables one landing can take a pair for singular, while another, in
// better units, shows that it is not. It looks only at Pairs.
func (o *Outcome) DropSingularCopies() {
	const copyTol = 1e-9
	if o.Classes[tracer.Multiple] == 0 {
		return
	}
	regular := dedup.New(len(o.Pairs[0].X), copyTol)
	for _, p := range o.Pairs {
		if p.Class == tracer.Plus || p.Class == tracer.Minus {
			regular.Add(p.X, linalg.Zero)
		}
	}
	before := len(o.Pairs)
	o.Pairs = slices.DeleteFunc(o.Pairs, func(p Pair) bool {
		if p.Class != tracer.Multiple {
			return false
		}
		id, found := regular.Find(p.X, linalg.Zero)
		return found && slices.EqualFunc(p.X, regular.Vector(id), func(a, b float64) bool { return (a == 0) == (b == 0) })
	})
	o.Classes[tracer.Multiple] -= before - len(o.Pairs)
	o.Count -= before - len(o.Pairs)
}
