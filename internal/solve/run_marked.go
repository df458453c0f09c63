package solve

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/platform/spill"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/result"
)

// The columns of a row of markedPairs. The vector follows them.
const (
	columnLambda = iota
	columnResidual
	// columnSign is NaN where the sign is not known.
	columnSign
	// columnReason numbers the reason why the pair is not certified, and is 0 if it is.
	columnReason
	columnRadius
	columnLower
	columnUpper
	columnX
)

// markedPairs keeps pairs with their certificates in a scratch file.
type markedPairs struct {
	file    *spill.File
	dim     int
	reasons []string
	// order lists the rows by λ, which certifying may move a little.
	order []rankedRow
	// overlapping holds the rows whose certified box meets that of an earlier row.
	overlapping map[int]bool
	tally       result.Tally

	// Only add and finish use the rest.
	row, direction []float64
	projections    []projectedBox
}

type rankedRow struct {
	lambda float64
	row    int
}

// A projectedBox holds the projection of a row's certified box on one direction.
type projectedBox struct {
	low, high float64
	row       int
}

func newMarkedPairs(dir string, dim, count int) *markedPairs {
	m := &markedPairs{
		file: spill.New(dir, scratchPattern, columnX+dim), dim: dim, reasons: []string{""}, overlapping: map[int]bool{},
		order: make([]rankedRow, 0, count), projections: make([]projectedBox, 0, count),
		row: make([]float64, columnX+dim), direction: make([]float64, dim),
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range m.direction {
		m.direction[i] = 1 + random.Float64()
	}
	return m
}

func (m *markedPairs) add(p *result.Pair) {
	if !slices.Contains(m.reasons, p.Uncertified) {
		m.reasons = append(m.reasons, p.Uncertified)
	}
	row := m.row
	row[columnLambda], row[columnResidual], row[columnSign] = p.Lambda, p.Residual, math.NaN()
	row[columnReason] = float64(slices.Index(m.reasons, p.Uncertified))
	if p.Sign != nil {
		row[columnSign] = float64(*p.Sign)
	}
	if p.IsCertified() {
		row[columnRadius], row[columnLower], row[columnUpper] = p.Radius, p.LambdaBounds[0], p.LambdaBounds[1]
		// The terms are nonnegative, so the sum is off by at most a rounding for each.
		centre, width := linalg.AbsDot(p.X, m.direction), p.Radius+float64(m.dim+4)*0x1p-51
		m.projections = append(m.projections, projectedBox{centre * (1 - width), centre * (1 + width), len(m.order)})
	}
	copy(row[columnX:], p.X)
	m.file.Append(row)
	m.order = append(m.order, rankedRow{p.Lambda, len(m.order)})
}

// finish puts the rows in order, and shows the boxes to be disjoint. Boxes can meet only
// if their projections do, and those few are compared in full.
func (m *markedPairs) finish() {
	slices.SortFunc(m.order, func(a, b rankedRow) int { return cmp.Or(cmp.Compare(b.lambda, a.lambda), a.row-b.row) })
	slices.SortFunc(m.projections, func(a, b projectedBox) int { return cmp.Compare(a.low, b.low) })
	for rest := m.projections; len(rest) > 0; {
		count, high := 1, rest[0].high
		for ; count < len(rest) && rest[count].low <= high; count++ {
			high = max(high, rest[count].high)
		}
		if count > 1 {
			m.compare(rest[:count])
		}
		rest = rest[count:]
	}
	m.projections = nil
	m.Scan(m.tally.Add)
}

func (m *markedPairs) compare(boxes []projectedBox) {
	slices.SortFunc(boxes, func(a, b projectedBox) int { return a.row - b.row })
	disjoint := certify.NewSet(m.dim, len(boxes))
	for _, box := range boxes {
		row := make([]float64, len(m.row))
		m.file.Read(box.row, row)
		if _, added := disjoint.Add(&certify.Entry{X: row[columnX:], Certificate: certify.Certificate{Radius: row[columnRadius]}}); !added {
			m.overlapping[box.row] = true
		}
	}
}

func (m *markedPairs) decode(number int, row []float64, p *result.Pair) {
	marks := &struct {
		certified bool
		sign      linalg.Sign
		bounds    [2]float64
	}{bounds: [2]float64{row[columnLower], row[columnUpper]}}
	*p = result.Pair{
		Lambda: row[columnLambda], Residual: row[columnResidual], X: append(p.X[:0], row[columnX:]...),
		Certified: &marks.certified, Uncertified: m.reasons[int(row[columnReason])],
	}
	if !math.IsNaN(row[columnSign]) {
		marks.sign, p.Sign = linalg.Sign(row[columnSign]), &marks.sign
	}
	if m.overlapping[number] {
		p.Uncertified = certify.ErrOverlaps.Error()
	}
	if p.Uncertified == "" {
		marks.certified, p.Radius, p.LambdaBounds = true, row[columnRadius], &marks.bounds
	}
}

func (m *markedPairs) Len() int            { return len(m.order) }
func (m *markedPairs) Tally() result.Tally { return m.tally }
func (m *markedPairs) Err() error          { return m.file.ReadErr() }
func (m *markedPairs) Close() error        { return m.file.Close() }

func (m *markedPairs) Read(first int, into []result.Pair) {
	row := make([]float64, columnX+m.dim)
	for i := range into {
		m.file.Read(m.order[first+i].row, row)
		m.decode(m.order[first+i].row, row, &into[i])
	}
}

func (m *markedPairs) Scan(visit func(*result.Pair)) {
	const windowFloats = 16 << 10
	width := columnX + m.dim
	window := make([]float64, max(1, windowFloats/width)*width)
	var p result.Pair
	for number := 0; number < m.Len(); {
		rows := window[:min(len(window), (m.Len()-number)*width)]
		m.file.Read(number, rows)
		for row := range slices.Chunk(rows, width) {
			m.decode(number, row, &p)
			visit(&p)
			number++
		}
	}
}
