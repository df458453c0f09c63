// Package certify proves facts about single eigenpairs: a Krawczyk test for
// Z-pairs and PageRank vectors, and rigorous Collatz bounds for H-pairs.
package certify

import (
	"errors"
	"math"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/interval"
)

// MaxRadius is the largest relative radius of a certified box.
const MaxRadius = 1e-6

// The reasons for which a pair is not certified. None says that it is false.
var (
	ErrSingular   = errors.New("the Krawczyk test failed: the pair is singular, or too nearly so for double precision")
	ErrInaccurate = errors.New("the Krawczyk test failed: some entries are too small or too inaccurate to enclose")
	ErrOverlaps   = errors.New("its box overlaps that of another pair, so the two may be one")
	ErrStopped    = errors.New("not tried: the run was stopped first")
)

// A Certificate is about the box of the vectors v with |v_i - x_i| ≤ Radius·x_i.
// The box holds exactly one normalised eigenvector, which is therefore positive
// wherever x is and zero elsewhere, and its Jacobian is regular.
type Certificate struct {
	Radius float64
	// Sign is sgn det DF_Z.
	Sign linalg.Sign
	// Lambda holds the eigenvalue.
	Lambda interval.Interval

	// In the chart where the largest entry of x is held fixed, the eigenvector
	// is within the relative distance inner of x, and no other is within reach.
	inner, reach float64
	// least is the smallest radius that is sure to hold the normalised vector.
	least float64
}

// holdsFor reports whether the certificate is true with the given radius.
func (c *Certificate) holdsFor(radius float64) bool {
	return c.least <= radius && radius <= MaxRadius && ratioBounds(radius).Sub(one).Magnitude() <= c.reach
}

// Ratio encloses v_i/v_k, where v is the eigenvector that c proves near x.
func (c *Certificate) Ratio(x []float64, i, k int) interval.Interval {
	if x[i] == 0 && x[k] > 0 {
		return interval.Point(0)
	}
	return interval.Point(x[i]).Div(interval.Point(x[k])).Mul(ratioBounds(c.inner))
}

var one = interval.Point(1)

// ratioBounds encloses (1 ± radius)/(1 ± radius).
func ratioBounds(radius float64) interval.Interval {
	box := interval.Around(1, radius)
	return box.Div(box)
}

// statedRadius is a little over the least radius and has two digits, so that the
// test holds again on a processor that rounds in another order.
func statedRadius(least float64) float64 {
	scale := 1e17
	for least*scale >= 80 && scale > 1 {
		scale /= 10
	}
	return math.Ceil(1.25*least*scale) / scale
}

// An Entry is a vector with its certificate.
type Entry struct {
	X []float64
	Certificate
}

// Same reports that e and other are sure to prove the same eigenvector.
func (e *Entry) Same(other *Entry) bool { return e.reaches(other) || other.reaches(e) }

// reaches reports that the eigenvector of other lies where that of e is alone.
func (e *Entry) reaches(other *Entry) bool {
	return e.withinReach(func(i, k int) interval.Interval { return other.Ratio(other.X, i, k) })
}

// IsAloneIn reports that no vector in box is a multiple of another eigenvector.
func (e *Entry) IsAloneIn(box []interval.Interval) bool {
	return e.withinReach(func(i, k int) interval.Interval { return box[i].Div(box[k]) })
}

// withinReach reports that the eigenvector of e is the only one among the vectors v
// for which ratio encloses v_i/v_k.
func (e *Entry) withinReach(ratio func(i, k int) interval.Interval) bool {
	k := largestEntry(e.X)
	for i, xi := range e.X {
		if xi == 0 && ratio(i, k) != interval.Point(0) {
			return false
		}
		if xi == 0 || i == k {
			continue
		}
		own := interval.Point(xi).Div(interval.Point(e.X[k]))
		if !(ratio(i, k).Div(own).Sub(one).Magnitude() <= e.reach) {
			return false
		}
	}
	return true
}

// disjoint reports that the stated boxes of e and other are sure not to meet.
func (e *Entry) disjoint(other *Entry) bool {
	for i, xi := range e.X {
		yi := other.X[i]
		if (xi == 0) != (yi == 0) {
			return true
		}
		if interval.Down(math.Abs(xi-yi)) > interval.Roundings(2).Above(xi*e.Radius+yi*other.Radius) {
			return true
		}
	}
	return false
}

func largestEntry(x []float64) int {
	k := 0
	for i, xi := range x {
		if xi > x[k] {
			k = i
		}
	}
	return k
}
