package enclosure

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/tensor/edge"
)

// An edge of l nodes, at order r = l+k, adds weight·norm·Π_{u≠v} x_u to f_v, times
//
//	[z^k] (1 + x_v·z·G(x_v·z)) · Π_{u≠v} G(x_u·z),   G(t) = (e^t - 1)/t.
//
// That coefficient is v's factor. The norm makes the whole the weight at x = 1.
//
// Whole series would cost l·k² an edge. But with z scaled to the saddle, each has
// a narrow peak, and z^k lies at the peak of their product. So only the peaks are
// multiplied, and what is dropped is counted as one more rounding:
//
//   - A series has fewer than 2^14 terms, and loses only those below negligible
//     times its largest. That is less than 2^-106 of its mass, the sum of its terms.
//   - Fewer than 2^15 series go into a factor, so it loses less than 2^-91 of the
//     product of their masses.
//   - Each factor is checked to be leastShare of that product, or more.
//
// The saddle needs no proof: any scale that passes this check will do.
const (
	negligible = 0x1p-120
	leastShare = 0x1p-30
)

var errOffPeak = errors.New("the series of an edge could not be enclosed")

// A peak is the part of a series that matters: the coefficient of z^(first+j) is terms[j]·2^exp.
type peak struct {
	first, exp int
	terms      []float64
}

type shortEdges struct {
	order int
	norms map[int]interval.Wide
	// factorial is (r-1)!, once it has been needed.
	factorial interval.Wide
	x         []float64
	out       []interval.Wide
}

// factors returns the edge's norm, and its nodes' factors, which last until the next call.
func (s *shortEdges) factors(ctx context.Context, nodes []int32, x []float64) (interval.Wide, []interval.Wide, error) {
	norm, known := s.norms[len(nodes)]
	if !known {
		if err := s.evaluate(ctx, slices.Repeat([]float64{1}, len(nodes))); err != nil {
			return norm, nil, err
		}
		norm = interval.Exact(1).Div(s.out[0])
		s.norms[len(nodes)] = norm
	}
	s.x = s.x[:0]
	for _, v := range nodes {
		s.x = append(s.x, x[v])
	}
	err := s.evaluate(ctx, s.x)
	return norm, s.out, err
}

// evaluate sets out to the factors, and may overwrite x.
func (s *shortEdges) evaluate(ctx context.Context, x []float64) error {
	s.out = slices.Grow(s.out[:0], len(x))[:len(x)]
	top := slices.Max(x)
	if top == 0 {
		clear(s.out)
		return nil
	}
	// An entry that underflows here is negligible.
	_, exp := math.Frexp(top)
	for p, v := range x {
		x[p] = math.Ldexp(v, -exp)
	}
	k := s.order - len(x)
	if !s.byPower(x) {
		if err := s.byPeaks(ctx, x, k); err != nil {
			return err
		}
	}
	for p := range s.out {
		s.out[p] = s.out[p].Ldexp(exp * k)
	}
	return ctx.Err()
}

// byPower serves an edge whose nodes are all but certain to occur among r-1 draws
// in proportion to x. The odds that one is missed are below l·e^-50, which is less
// than a rounding, so the edge adds weight·norm·(Σx)^(r-1)/(r-1)! to each node.
func (s *shortEdges) byPower(x []float64) bool {
	if float64(s.order-1)*slices.Min(x) < 51*linalg.Sum(x) {
		return false
	}
	if s.factorial.IsZero() {
		s.factorial = interval.Exact(1)
		for j := 2; j < s.order; j++ {
			s.factorial = s.factorial.Mul(interval.Exact(float64(j)))
		}
	}
	// The entries are within a factor 2^9 of each other, so this many bits add them exactly.
	exact, product := new(big.Float).SetPrec(128), interval.Exact(1)
	for _, v := range x {
		exact.Add(exact, big.NewFloat(v))
		product = product.Mul(interval.Exact(v))
	}
	total, _ := exact.Float64()
	power := interval.Exact(total).Blurred(1).Pow(s.order - 1).Div(s.factorial).Blurred(1).Div(product)
	for p, v := range x {
		s.out[p] = power.Mul(interval.Exact(v))
	}
	return true
}

func (s *shortEdges) byPeaks(ctx context.Context, t []float64, k int) error {
	size, radius := len(t), edge.Saddle(t, k)
	if !(radius > 0 && radius <= math.MaxFloat64) {
		return errOffPeak
	}
	linalg.Scale(radius, t)
	// after[p] is the product of the G from node p on.
	g, after, masses := make([]peak, size), make([]peak, size+1), make([]interval.Wide, size)
	after[size] = peak{terms: []float64{1}}
	mass := interval.Exact(1)
	for p := size - 1; p >= 0; p-- {
		g[p] = peakOfG(t[p], k)
		after[p] = after[p+1].times(g[p], k)
		masses[p] = interval.Exact(linalg.Sum(g[p].terms)).Ldexp(g[p].exp)
		mass = mass.Mul(masses[p])
	}
	// A term of degree k has 3·k roundings from its G, and k+2·l from the products.
	roundings, unit := 4*k+2*size, interval.Exact(radius).Pow(k)
	before, whole := after[size], after[size].coefficientWith(after[0], k-1)
	for p, v := range t {
		own := interval.Exact(v).Blurred(1)
		factor := before.coefficientWith(after[p+1], k).Add(own.Mul(whole))
		if bound := mass.Div(masses[p]).Add(own.Mul(mass)); !(factor.Div(bound).Float(0) >= leastShare) {
			return errOffPeak
		}
		s.out[p] = factor.Blurred(roundings + 1).Div(unit)
		if err := ctx.Err(); err != nil {
			return err
		}
		before = before.times(g[p], k)
	}
	return nil
}

// peakOfG returns that of G(t·z), up to z^k.
func peakOfG(t float64, k int) peak {
	const large = 0x1p500
	g, top := peak{terms: append(make([]float64, 0, min(k+1, 32)), 1)}, 1.0
	for j, term := 1, 1.0; j <= k; j++ {
		// The terms rise and then fall, so all after a negligible one are so too.
		if term = term * t / float64(j+1); term < negligible*top {
			break
		}
		if g.terms, top = append(g.terms, term), max(top, term); top > large {
			g = g.trimmed()
			term = g.terms[len(g.terms)-1]
			top = term
		}
	}
	return g.trimmed()
}

// trimmed drops the negligible terms at both ends, and scales the largest to about 1.
func (a peak) trimmed() peak {
	top := 0.0
	for _, v := range a.terms {
		if v > top {
			top = v
		}
	}
	for len(a.terms) > 0 && a.terms[0] < negligible*top {
		a.first, a.terms = a.first+1, a.terms[1:]
	}
	for len(a.terms) > 0 && a.terms[len(a.terms)-1] < negligible*top {
		a.terms = a.terms[:len(a.terms)-1]
	}
	_, exp := math.Frexp(top)
	linalg.Scale(math.Ldexp(1, -exp), a.terms)
	a.exp += exp
	return a
}

// times returns a·g up to z^k. The terms of g are taken from the last, so that
// number j goes through one multiplication and at most j+1 additions.
func (a peak) times(g peak, k int) peak {
	out := peak{first: a.first + g.first, exp: a.exp + g.exp}
	out.terms = make([]float64, max(0, min(len(a.terms)+len(g.terms)-1, k+1-out.first)))
	for j := min(len(g.terms), len(out.terms)) - 1; j >= 0; j-- {
		linalg.Axpy(g.terms[j], a.terms[:min(len(a.terms), len(out.terms)-j)], out.terms[j:])
	}
	return out.trimmed()
}

// coefficientWith returns [z^k] of a·b.
func (a peak) coefficientWith(b peak, k int) interval.Wide {
	k -= a.first + b.first
	total, count := 0.0, 0
	for j := max(0, k+1-len(b.terms)); j < min(len(a.terms), k+1); j++ {
		total, count = total+a.terms[j]*b.terms[k-j], count+1
	}
	return interval.Exact(total).Ldexp(a.exp + b.exp).Blurred(count + 1)
}
