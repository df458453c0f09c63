package enclosure

import (
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/interval"
)

// maxRatioEntries keeps the dense matrix of Ratios within 128 MiB.
const maxRatioEntries = 1 << 24

// Ratios encloses g = f/Σf over a box on the simplex, for a dense tensor far more
// tightly than the corners of the box do.
//
// The terms w_t of (Σx)^d sum to 1, and g_i = Σ a_it·w_t / Σ s_t·w_t. So g_i ≤ θ
// wherever Σ (a_it - θ·s_t)·w_t ≤ 0, and the largest value of that sum, over
// intervals for the w_t, is a fractional knapsack problem. Dinkelbach's method
// chooses θ. Ratios serves one thread.
type Ratios struct {
	degree int
	// Each monomial has degree factors, and its orderings.
	factors   []int32
	orderings []interval.Interval
	// entries holds a by rows, and sums holds s.
	entries, sums []float64
	// The errors cover those of a and s, and of forming a - θ·s.
	entryError, sumError float64
	// total holds Σf all over the simplex.
	total interval.Interval

	low, high, gains []float64
	// free is the weight that is left when each w_t is at its lowest.
	free float64
}

// RatioEntries returns the size of the matrix of Ratios. It is infinite if that is
// too large, or if the terms are too few for Σf to be positive everywhere.
func (m *Map) RatioEntries() float64 {
	monomials := 1.0
	for k := 1; k <= m.degree; k++ {
		monomials = math.Round(monomials * float64(m.dim-1+k) / float64(k))
	}
	if entries := monomials * float64(m.dim); entries <= maxRatioEntries && (m.hasRankOne || monomials <= float64(len(m.coefficient))) {
		return entries
	}
	return math.Inf(1)
}

// NewRatios returns nil if RatioEntries is infinite, or Σf may vanish.
func (m *Map) NewRatios() *Ratios {
	if m.RatioEntries() > maxRatioEntries {
		return nil
	}
	r := &Ratios{degree: m.degree}
	var numbers tupleSet
	counts, roundings := newEdgeCounts(m.degree), 0
	for factors := make([]int32, m.degree); factors != nil; factors = nextMonomial(factors, m.dim) {
		numbers.number(0, factors)
		orderings := counts.orderings(factors)
		r.factors, r.orderings = append(r.factors, factors...), append(r.orderings, orderings.Enclose())
		roundings = max(roundings, orderings.Roundings())
	}
	r.fill(m, &numbers)

	// An end of an interval of orderings is twice its roundings and a few steps away.
	gamma := interval.Gamma(2*m.roundings + 2*roundings + m.dim + 24)
	r.entryError = gamma*(slices.Max(r.entries)+2*slices.Max(m.rankOne)) + interval.Tiny
	r.sumError = float64(m.dim)*r.entryError + gamma*slices.Max(r.sums)
	r.total = interval.Interval{Lo: slices.Min(r.sums), Hi: slices.Max(r.sums)}.Add(interval.Around(0, r.sumError))
	if !(r.total.Lo > 0 && r.total.Hi <= math.MaxFloat64) {
		return nil
	}
	r.low, r.high, r.gains = slices.Clone(r.sums), slices.Clone(r.sums), slices.Clone(r.sums)
	return r
}

// nextMonomial steps to the next ascending list of factors, or returns nil.
func nextMonomial(factors []int32, dim int) []int32 {
	for p, j := range slices.Backward(factors) {
		if int(j) < dim-1 {
			for q := p; q < len(factors); q++ {
				factors[q] = j + 1
			}
			return factors
		}
	}
	return nil
}

func (r *Ratios) fill(m *Map, numbers *tupleSet) {
	count := len(r.orderings)
	all, sorted := make([]float64, (m.dim+1)*count), make([]int32, m.degree)
	for i := range m.dim + 1 {
		for k := m.rowStart[i]; k < m.rowStart[i+1]; k++ {
			copy(sorted, m.term(k))
			slices.Sort(sorted)
			t, _ := numbers.number(0, sorted)
			all[i*count+t] = m.coefficient[k] / r.orderings[t].Lo
		}
	}
	r.entries, r.sums = all[:m.dim*count], make([]float64, count)
	for i, weight := range m.rankOne {
		for t, taken := range all[m.dim*count:] {
			r.entries[i*count+t] += weight * max(1-taken, 0)
			r.sums[t] += r.entries[i*count+t]
		}
	}
}

// Enclose sets image to bounds on g(x), for all x in box that sum to 1. The box
// lies within [0, 1].
func (r *Ratios) Enclose(image, box []interval.Interval) {
	slack := interval.Roundings(r.degree)
	for t, w := range r.orderings {
		for _, j := range r.factors[t*r.degree:][:r.degree] {
			w.Lo, w.Hi = w.Lo*box[j].Lo, w.Hi*box[j].Hi
		}
		r.low[t], r.high[t] = max(slack.Below(w.Lo), 0), min(slack.Above(w.Hi), 1)
	}
	r.free = 1 - linalg.Sum(r.low)
	for i, side := range box {
		row := r.entries[i*len(r.sums):][:len(r.sums)]
		image[i] = interval.Interval{Lo: -r.largest(row, -1, side.Lo), Hi: r.largest(row, 1, side.Hi)}
	}
}

// largest bounds sign·g_i from above. Any guess at g_i in [0, 1] gives a true
// bound, and the step of Dinkelbach's method between the two makes it tight.
func (r *Ratios) largest(row []float64, sign, guess float64) float64 {
	bound := math.Inf(1)
	for range 2 {
		excess, ratio := r.knapsack(row, sign, guess)
		if b := interval.Point(excess).Div(r.total).Add(interval.Point(sign * guess)).Hi; b < bound {
			bound = b
		}
		if 0 <= ratio && ratio <= 1 {
			guess = ratio
		}
	}
	return bound
}

// knapsack bounds sign·Σ (a_t - θ·s_t)·w_t from above, and returns about the value
// of g_i where that is reached. As Σw = 1, any price may be taken off each gain and
// added to the sum, and the best w_t is then at one end of its interval.
func (r *Ratios) knapsack(row []float64, sign, theta float64) (excess, ratio float64) {
	least, most := math.Inf(1), math.Inf(-1)
	for t, a := range row {
		gain := sign * (a - theta*r.sums[t])
		if r.gains[t] = gain; gain < least {
			least = gain
		}
		if gain > most {
			most = gain
		}
	}
	price := r.price(least, most)
	var sum, size, above, below float64
	for t, gain := range r.gains {
		low, high := r.low[t], r.high[t]
		ends := [2]float64{high, low}
		w := ends[math.Float64bits(gain-price)>>63]
		term := (gain - price) * w
		sum, size = sum+term, size+math.Abs(term)
		above, below = above+row[t]*w, below+r.sums[t]*w
	}
	rounding := interval.Gamma(2*len(row)+8) * (size + math.Abs(price))
	return interval.Up(interval.Up(sum+price) + interval.Roundings(4).Above(rounding+r.entryError+theta*r.sumError)), above / below
}

// price estimates the gain at which the free weight runs out, if the largest gains
// are served first. A histogram finds it in one pass.
func (r *Ratios) price(least, most float64) float64 {
	const bins = 256
	var room [bins]float64
	perGain := (bins - 1) / (most - least)
	if !(perGain < math.MaxFloat64) {
		return most
	}
	for t, gain := range r.gains {
		room[uint8((most-gain)*perGain)] += r.high[t] - r.low[t]
	}
	free := max(r.free, 0)
	for bin, weight := range room {
		if weight > free {
			return most - (float64(bin)+free/weight)/perGain
		}
		free -= weight
	}
	return least
}
