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
// better units, shows that it is not.
func (o *Outcome) DropSingularCopies() {
	if o.Classes[tracer.Multiple] == 0 {
		return
	}
	if l := o.Listing; l != nil {
		isCopy := findCopies(l.singular, l.Scan)
		l.entries = slices.DeleteFunc(l.entries, func(e listed) bool { return e.class.IsSingular() && isCopy(l.singular[e.id]) })
		o.Classes[tracer.Multiple], o.Count = o.Classes[tracer.Multiple]-(o.Count-l.Len()), l.Len()
		return
	}
	o.Pairs = slices.DeleteFunc(o.Pairs, findCopies(o.Pairs, func(visit func(Pair)) {
		for _, p := range o.Pairs {
			visit(p)
		}
	}))
	o.Classes[tracer.Multiple], o.Count = o.Classes[tracer.Multiple]-(o.Count-len(o.Pairs)), len(o.Pairs)
}

// findCopies returns a test for the multiple pairs, among some, that a scan also has as regular.
func findCopies(some []Pair, scan func(visit func(Pair))) (isCopy func(Pair) bool) {
	const copyTol = 1e-9
	multiple, copies := dedup.New(len(some[0].X), copyTol), bitset{}
	for _, p := range some {
		if p.Class == tracer.Multiple {
			multiple.Add(p.X, linalg.Zero)
		}
	}
	find := func(x []float64) (id int, found bool) {
		id, found = multiple.Find(x, linalg.Zero)
		return id, found && slices.EqualFunc(x, multiple.Vector(id), func(a, b float64) bool { return (a == 0) == (b == 0) })
	}
	scan(func(p Pair) {
		if id, found := find(p.X); found && p.Class.Sign() != linalg.Zero {
			copies.set(id)
		}
	})
	return func(p Pair) bool {
		id, found := find(p.X)
		return p.Class == tracer.Multiple && found && copies.has(id)
	}
}
