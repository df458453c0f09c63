package tracer

import (
	"cmp"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer/lanes"
)

// These limits keep the time to record a program near 0.1 s.
const (
	// A row takes about 18 of the 65,536 cells, even where nothing fills in.
	maxProgramDim = 3000
	// maxProgramFill bounds the entries of a triangular factor, so that both fit the cells.
	maxProgramFill = 20_000
	// maxProgramFactors bounds the factors of all the terms' derivatives.
	maxProgramFactors = 600_000
	// maxProgramWork bounds the multiply-adds of an elimination, and allows a full matrix
	// of 150 rows. There a lane's share of a round costs as much as a Tracer's Newton
	// step by GMRES on a sparse tensor.
	maxProgramWork = 1_200_000
)

// A Program is one round of the batch tracer on one tensor: a prediction in the
// lanes that ask for it, and then a Newton step in all. Threads may share it.
type Program struct {
	code *lanes.Program
	dim  int

	// x is the Newton iterate, step its last change, and newTangent the x part of the
	// tangent there. The caller keeps the τ parts.
	x, start, step, newTangent []lanes.Variable
	// The last two accepted points and their tangents, which are not normalised.
	point, tangent, earlierPoint, earlierTangent []lanes.Variable

	// These are masks: accept takes x as the next point, predict replaces x by the
	// prediction, and without tauVaries the step keeps τ as it is.
	accept, predict, tauVaries lanes.Variable
	// border is the τ entry of the bordering row, whose other entries are tangent.
	tau, border lanes.Variable
	// weights make the prediction from point, tangent, earlierPoint and earlierTangent.
	weights []lanes.Variable

	// What a Newton step finds. tangentProduct is tangent·newTangent. The squares and
	// the product are over x alone, and the chord runs from point to the new x.
	stepTau, stepSquared, newTangentTau, newTangentSquared, tangentProduct, chordSquared lanes.Variable
	// orientation has the sign of the bordered determinant, growth is the sum of
	// (σ/pivot)², and leastEntry is that of the new x.
	orientation, growth, leastEntry lanes.Variable
}

// NewProgram returns the program for a tensor, or nil if lanes do not suit it.
func NewProgram(t *tensor.Tensor) *Program {
	expansion, ordering, ok := planProgram(t)
	if !ok {
		return nil
	}
	b := lanes.NewBuilder()
	p := declareProgram(b, t.Dim())
	p.recordPrediction(b)
	p.recordNewton(b, expansion, ordering)
	if p.code, ok = b.Compile(); !ok {
		return nil
	}
	return p
}

// planProgram returns what a program is recorded from. It is not ok for a tensor beyond
// the limits, nor for a matrix, where the system eliminated is singular at τ = 1.
func planProgram(t *tensor.Tensor) (expansion tensor.Expansion, ordering *linalg.Ordering, ok bool) {
	n, degree := t.Dim(), t.Order()-1
	if n < 2 || n > maxProgramDim || degree < 2 {
		return expansion, nil, false
	}
	if expansion, ok = t.Expand(maxProgramFactors / (degree * degree)); !ok {
		return expansion, nil, false
	}
	rowStart, cols, ok := t.Pattern(2*maxProgramFill + n)
	if ok {
		ordering, ok = linalg.MinimumDegree(rowStart, cols, linalg.Limits{Fill: maxProgramFill, Work: maxProgramWork})
	}
	return expansion, ordering, ok
}

// laneGroup returns how many of t's curves a Batch traces for the cost of one, or 0
// if lanes do not suit t. It costs much less than NewProgram.
func laneGroup(t *tensor.Tensor) int {
	if _, _, ok := planProgram(t); !ok {
		return 0
	}
	return lanes.Width
}

func declareProgram(b *lanes.Builder, n int) *Program {
	p := &Program{dim: n, weights: b.Variables(4)}
	for _, vector := range []*[]lanes.Variable{&p.x, &p.start, &p.step, &p.newTangent, &p.point, &p.tangent, &p.earlierPoint, &p.earlierTangent} {
		*vector = b.Variables(n)
	}
	for _, scalar := range []*lanes.Variable{
		&p.accept, &p.predict, &p.tauVaries, &p.tau, &p.border, &p.stepTau, &p.stepSquared,
		&p.newTangentTau, &p.newTangentSquared, &p.tangentProduct, &p.orientation, &p.growth, &p.leastEntry, &p.chordSquared,
	} {
		*scalar = b.Variable()
	}
	return p
}

func (p *Program) recordPrediction(b *lanes.Builder) {
	shift := func(into, from lanes.Variable) { b.Set(into, b.Select(b.Get(p.accept), b.Get(from), b.Get(into))) }
	for i, x := range p.x {
		shift(p.earlierPoint[i], p.point[i])
		shift(p.earlierTangent[i], p.tangent[i])
		shift(p.point[i], x)
		shift(p.tangent[i], p.newTangent[i])
		known := b.GetAll([]lanes.Variable{p.point[i], p.tangent[i], p.earlierPoint[i], p.earlierTangent[i]})
		b.Set(x, b.Select(b.Get(p.predict), b.Inner(b.GetAll(p.weights), known), b.Get(x)))
	}
}

// A recordedMatrix is in compressed rows, with ascending columns.
type recordedMatrix struct {
	rowStart, cols []int32
	values         []lanes.Value
}

func (m *recordedMatrix) at(row, col int32) lanes.Value {
	begin := m.rowStart[row]
	if k, found := slices.BinarySearch(m.cols[begin:m.rowStart[row+1]], col); found {
		return m.values[int(begin)+k]
	}
	return lanes.Zero
}

// recordJacobian records the Jacobian of the terms. recordNewton deals with that of
// the rank-one part.
func recordJacobian(b *lanes.Builder, terms *tensor.Terms, x []lanes.Value) *recordedMatrix {
	m := &recordedMatrix{rowStart: []int32{0}}
	entries := make([][]lanes.Scaled, terms.Dim)
	k := 0
	for row := range int32(terms.Dim) {
		for ; k < len(terms.Row) && terms.Row[k] == row; k++ {
			recordDerivatives(b, terms.Factors[k*terms.Degree:(k+1)*terms.Degree], terms.Value[k], x, entries)
		}
		for col, entry := range entries {
			if len(entry) > 0 {
				// In one order, the entries of a symmetric Jacobian come out equal.
				slices.SortFunc(entry, func(p, q lanes.Scaled) int { return cmp.Compare(p.A, q.A) })
				m.cols, m.values = append(m.cols, int32(col)), append(m.values, b.Mix(lanes.Zero, entry...))
				entries[col] = entry[:0]
			}
		}
		m.rowStart = append(m.rowStart, int32(len(m.cols)))
	}
	return m
}

// recordDerivatives adds a term's derivative by each of its factors to entries.
func recordDerivatives(b *lanes.Builder, factors []int32, value float64, x []lanes.Value, entries [][]lanes.Scaled) {
	for first := 0; first < len(factors); {
		power := 1
		for first+power < len(factors) && factors[first+power] == factors[first] {
			power++
		}
		others := slices.Delete(slices.Clone(factors), first, first+1)
		product := x[others[0]]
		for _, j := range others[1:] {
			product = b.Mul(product, x[j])
		}
		entries[factors[first]] = append(entries[factors[first]], lanes.Scaled{By: float64(power) * value, A: product})
		first += power
	}
}
