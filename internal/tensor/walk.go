package tensor

import (
	"math"
	"slices"

	"eigentrace/internal/linalg"
)

// Columns describes the columns of a tensor along the mode of its Walk, or along
// the first mode if it has none. A column fixes every index but that one.
type Columns struct {
	// Total is n^(m-1), and Empty counts the columns that are all zero. They are
	// floats because they can exceed any integer.
	Total, Empty float64
	// Rescaled is whether some nonempty column does not already sum to 1.
	Rescaled bool
	// StochasticModes lists the other modes, from 0, along which the tensor is
	// stochastic. It is empty if the tensor is so along its own mode.
	StochasticModes []int
}

const (
	// roundingSlack is how far from 1 a column of float64 probabilities may sum.
	roundingSlack = 1e-9
	// printingSlack allows for probabilities printed with a few digits.
	printingSlack = 5e-3
)

// InspectColumns tells what a Walk does to the columns of d. A hypergraph must
// be uniform; for any other it only reports Total.
func InspectColumns(d *Definition) Columns {
	result := Columns{Total: min(linalg.Power(float64(d.Dim()), d.Order()-1), math.MaxFloat64)}
	if d.Hypergraph != nil && d.Hypergraph.checkWalkable() != nil {
		return result
	}
	c := walkColumns(d)
	result.Empty = max(0, result.Total-c.filled())
	deviation := c.deviation()
	result.Rescaled = deviation > roundingSlack
	if d.Entries == nil || deviation <= printingSlack {
		return result
	}
	// Sparse counts of 0 and 1 can sum to 1 by chance, but not in every column.
	fractional := slices.ContainsFunc(d.Entries.Value, func(v float64) bool { return v > 0 && v < 1 })
	if largest(d.Entries.Value) > 1+printingSlack {
		return result
	}
	slack := slackOfDecimals(d.Entries)
	for mode := range d.Order() {
		if mode == c.mode {
			continue
		}
		other := groupColumns(d.Entries, mode)
		// Within the slack of few decimals, the other mode must also be clearly the better.
		off := other.deviation()
		stochastic := off <= printingSlack || off <= slack && (deviation > slack || deviation > 3*off)
		if stochastic && (fractional || !other.someEmpty()) {
			result.StochasticModes = append(result.StochasticModes, mode)
		}
	}
	return result
}

// slackOfDecimals returns how far from 1 a column may sum if all values were
// rounded to the two or three decimals that they have, and 0 if they have more.
func slackOfDecimals(e *Entries) float64 {
	// In a long column the errors mostly cancel.
	const most = 0.15
	for _, unit := range []float64{1e-2, 1e-3} {
		// The tolerance lets values have passed through float32.
		if !slices.ContainsFunc(e.Value, func(v float64) bool { return math.Abs(v-unit*math.Round(v/unit)) > 1e-7 }) {
			return min(most, float64(e.Dim)*unit/2) + roundingSlack
		}
	}
	return 0
}

// columnSums groups a tensor's entries into columns.
type columnSums struct {
	entries *Entries
	mode    int
	// of is each entry's column.
	of []int32
	// A column sums to top·sum, where top is its largest entry. The product
	// itself might overflow.
	top, sum []float64
	// copies, if set, is how many columns each one stands for: its entries are
	// then the sums over those.
	copies []float64
}

func walkColumns(d *Definition) *columnSums {
	if d.Entries != nil {
		mode := 0
		if d.Walk != nil {
			mode = d.Walk.Mode
		}
		return groupColumns(d.Entries, mode)
	}
	c := groupColumns(d.Hypergraph.faces(d.Signless), 0)
	c.copies = make([]float64, len(c.sum))
	for k, column := range c.of {
		c.copies[column] = arrangements(c.entries.Index[k*c.entries.Order:][1:c.entries.Order])
	}
	return c
}

// faces lists a uniform hypergraph's terms as entries: each node of each edge,
// followed by the others in ascending order.
func (h *Hypergraph) faces(signless bool) *Entries {
	e := &Entries{Order: h.Order(), Dim: h.Nodes}
	e.Index = make([]int32, 0, len(h.Members)*e.Order)
	for k := range h.Edges() {
		nodes, weight := h.Edge(k)
		for p, v := range nodes {
			e.Index = append(append(append(e.Index, v), nodes[:p]...), nodes[p+1:]...)
			e.Value = append(e.Value, weight)
			if signless {
				for range nodes {
					e.Index = append(e.Index, v)
				}
				e.Value = append(e.Value, weight)
			}
		}
	}
	return e
}

func groupColumns(e *Entries, mode int) *columnSums {
	c := &columnSums{entries: e, mode: mode}
	var count int
	c.of, count = numberColumns(e, mode)
	c.top, c.sum = make([]float64, count), make([]float64, count)
	for k, v := range e.Value {
		c.top[c.of[k]] = max(c.top[c.of[k]], v)
	}
	for k, v := range e.Value {
		if v > 0 {
			c.sum[c.of[k]] += v / c.top[c.of[k]]
		}
	}
	return c
}

// numberColumns numbers the columns as an array would if there are few, and else
// only those that have entries.
func numberColumns(e *Entries, mode int) (column []int32, count int) {
	if total := linalg.Power(float64(e.Dim), e.Order-1); total <= float64(len(e.Value)) {
		column = make([]int32, 0, len(e.Value))
		for index := range e.All() {
			var number int32
			for p, i := range index {
				if p != mode {
					number = number*int32(e.Dim) + i
				}
			}
			column = append(column, number)
		}
		return column, int(total)
	}
	rest := tuples{make([]int32, 0, len(e.Value)*(e.Order-1)), e.Order - 1, e.Dim}
	for index := range e.All() {
		rest.index = append(append(rest.index, index[:mode]...), index[mode+1:]...)
	}
	return rest.classes()
}

func (c *columnSums) copiesOf(column int) float64 {
	if c.copies == nil {
		return 1
	}
	return c.copies[column]
}

// filled counts the nonempty columns.
func (c *columnSums) filled() (count float64) {
	for column, top := range c.top {
		if top > 0 {
			count += c.copiesOf(column)
		}
	}
	return count
}

func (c *columnSums) someEmpty() bool {
	return c.filled() < linalg.Power(float64(c.entries.Dim), c.entries.Order-1)
}

// deviation returns how far the sum of a nonempty column is from 1, at most.
func (c *columnSums) deviation() (worst float64) {
	for column, top := range c.top {
		if top > 0 {
			worst = max(worst, math.Abs(top*c.sum[column]/c.copiesOf(column)-1))
		}
	}
	return worst
}

// transitions returns the entries with each column scaled to sum 1, and with
// the next state as the first index.
func (c *columnSums) transitions() *Entries {
	e := c.entries
	p := &Entries{Order: e.Order, Dim: e.Dim, Index: e.Index, Value: make([]float64, len(e.Value))}
	if c.mode != 0 && e.Index != nil {
		p.Index = slices.Clone(e.Index)
		for index := range p.All() {
			index[0], index[c.mode] = index[c.mode], index[0]
		}
	}
	k := 0
	for index, v := range e.All() {
		column, place := int(c.of[k]), k
		if e.Index == nil {
			place = int(index[c.mode])*len(c.sum) + column
		}
		if v > 0 {
			p.Value[place] = v / c.top[column] / c.sum[column] * c.copiesOf(column)
		}
		k++
	}
	return p
}

func compileWalk(d *Definition) (kernel, *rankOne) {
	alpha, c := d.Walk.Alpha, walkColumns(d)
	s := &rankOne{direction: d.Walk.teleport(d.Dim()), mass: 1 - alpha}
	if c.someEmpty() {
		s.mass, s.deduct, s.floor = 1, 1, 1-alpha
	}
	return compileEntries(c.transitions(), alpha), s
}

// teleport returns v, scaled to sum 1.
func (w *Walk) teleport(dim int) []float64 {
	if w.Teleport == nil {
		return filled(dim, 1/float64(dim))
	}
	v, scale := slices.Clone(w.Teleport), scaleOf(largest(w.Teleport))
	for i := range v {
		v[i] /= scale
	}
	total := sum(v)
	for i := range v {
		v[i] /= total
	}
	return v
}
