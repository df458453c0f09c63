package input

import (
	"cmp"
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// A memberReader reads a membership table: each row puts a node into an edge.
type memberReader struct {
	*table.Table
	*hypergraphBuilder
	columns memberColumns
	edges   nodeNames
	// rowWeights and rowLines have an item for each membership, if there are weights.
	rowWeights []float64
	rowLines   []int32
	// The rows wait here on their way to members and edgeOf.
	nodeQueue, edgeQueue nameQueue
	nodeless             int
}

type memberColumns struct{ edge, node, weight, width int }

func (r *reading) readMembers(t *table.Table) *Error {
	r.data.Format = formatMembers
	columns, err := r.findMemberColumns(t)
	if err != nil {
		return err
	}
	rows, _, err := t.ExpectedSize()
	if err != nil {
		return err
	}
	first := t.Head[0]
	m := &memberReader{
		Table: t, hypergraphBuilder: r.newHypergraph(0, 0), columns: columns,
		edges: nodeNames{reading: r, areEdges: true},
	}
	m.vet = m.vetName
	m.nodeQueue = nameQueue{names: &m.nodeNames, keys: make([]nodeKey, 0, rows)}
	m.edgeQueue = nameQueue{names: &m.edges, keys: make([]nodeKey, 0, rows)}
	if err := t.EachRow(m.readRow); err != nil {
		return err
	}
	if err := cmp.Or(m.nodeQueue.flush(), m.edgeQueue.flush()); err != nil {
		return err
	}
	m.members, m.edgeOf = m.nodeQueue.keys, m.edgeQueue.keys
	if m.nodeless > 0 {
		r.notice("left out %s with no node", fault.Counted(m.nodeless, "row"))
	}
	if t.Header == nil && r.options.Header == "" {
		m.dropHeader(first)
	}
	return m.gather()
}

func (r *reading) findMemberColumns(t *table.Table) (memberColumns, *Error) {
	if _, body := t.Outline(); len(body) == 0 {
		return memberColumns{}, fault.New("the table is empty: there is a header but no row")
	}
	t.TakeHeader()
	header := t.Header
	c := memberColumns{weight: t.WeightColumn, width: max(len(header), table.Widest(t.Head))}
	if header == nil {
		c.width = len(t.Head[0].Fields)
	}
	switch named := slices.IndexFunc(header, table.IsValueName); {
	case c.weight >= 0, r.options.Weights == table.None:
	case r.options.Weights == table.First:
		c.weight = 0
	case r.options.Weights == table.Last:
		c.weight = c.width - 1
	case named >= 0 && c.width > 2:
		c.weight = named
		r.notice("column %d holds the weights, by its name; if it does not, give --weights none", named+1)
	}
	free := slices.DeleteFunc(otherColumns(max(2, c.width), c.weight), func(k int) bool {
		return c.width > 2 && k < len(header) && (header[k] == "" || table.IsValueName(header[k]))
	})
	edge, node := table.MembershipColumns(header)
	switch chosen := r.options.Columns != nil; {
	case len(free) < 2:
		return c, fault.New("a membership needs a column for the edge and one for the node").Advise("give --separator, if there are two")
	case !chosen && edge >= 0 && node >= 0 && edge != node:
		c.edge, c.node = edge, node
	case len(free) > 2:
		return c, fault.New("there are %d columns, and a membership has an edge and a node", c.width).OnLine(t.Head[0].Line).
			Advise("%s", pairCure(header, t.Head, free))
	case !chosen && (edge == free[1] || node == free[0] && edge < 0):
		c.edge, c.node = free[1], free[0]
	default:
		c.edge, c.node = free[0], free[1]
	}
	c.width = max(2, c.width)
	if header != nil && r.options.Columns == nil && !r.options.Dual && !table.NamesMemberships(header) && max(c.edge, c.node) < len(header) {
		r.notice("%s was read as the edge and %s as the node; --dual swaps them", fault.Quote(header[c.edge]), fault.Quote(header[c.node]))
	}
	return c, nil
}

func (m *memberReader) vetName(name string) *Error {
	o := m.reading.options
	switch {
	case table.IsSpreadsheetError([]byte(name)):
		return fault.New("%s is a spreadsheet's error, not a node", fault.Quote(name))
	case o.Header == "" && m.columns.node < len(m.Header) && name == m.Header[m.columns.node]:
		return repeatedHeader(name)
	case table.IsPadding(name) && o.Separator == "":
		m.reading.notice("%s was read as a node; if it stands for a missing value, leave those cells empty", fault.Quote(name))
	case o.Split == "" && o.Separator == "" && strings.Contains(name, ";"):
		m.reading.notice("a name with a semicolon was read as one node; if it is several, give --split ';'")
	}
	return nil
}

func (m *memberReader) readRow(fields [][]byte) (err *Error) {
	c := m.columns
	switch {
	case len(fields) > c.width:
		return fault.New("%s, where the table has %d columns", fault.Counted(len(fields), "field"), c.width).
			Advise("quote a name that holds the separator, or choose columns with --columns")
	case len(fields) <= c.edge || len(fields[c.edge]) == 0:
		return fault.New("the row names no edge").Advise("fill in the edge in every row")
	case len(fields) <= c.node || len(fields[c.node]) == 0:
		m.nodeless++
		return nil
	}
	weight := float64(noWeight)
	if c.weight >= 0 && c.weight < len(fields) && len(fields[c.weight]) > 0 {
		if weight, err = m.Value(fields[c.weight]); err != nil {
			return err.At("weight")
		}
	}
	if err := m.EachName(fields[c.node], func(name []byte) *Error { return m.nodeQueue.push(name, m.Line) }); err != nil {
		return err
	}
	for len(m.edgeQueue.keys) < len(m.nodeQueue.keys) {
		if err := m.edgeQueue.push(fields[c.edge], m.Line); err != nil {
			return err
		}
		if c.weight >= 0 {
			m.rowWeights, m.rowLines = append(table.RoomFor(m.rowWeights, 1), weight), append(table.RoomFor(m.rowLines, 1), int32(m.Line))
		}
	}
	return checkEntryCount(0, int64(len(m.nodeQueue.keys)))
}

// dropHeader removes a first row of two words that are not met again. As data it
// would be a lone node, which changes no other node's score.
func (m *memberReader) dropHeader(first table.Row) {
	edge, node := first.Field(m.columns.edge), first.Field(m.columns.node)
	if len(m.members) < 2 || node == "" || m.rowWeights != nil || strings.ContainsAny(edge+node, "0123456789") ||
		slices.Contains(m.edgeOf[1:], m.edgeOf[0]) || slices.Contains(m.members[1:], m.members[0]) {
		return
	}
	m.edgeOf, m.members = m.edgeOf[1:], m.members[1:]
	m.reading.notice("line %d, %s, was skipped as a header; if it is data, give --header no", first.Line, fault.Quote(first.Text))
}

// gather groups the rows into edges.
func (m *memberReader) gather() *Error {
	if err := cmp.Or(m.respellFloats(m.members), m.edges.respellFloats(m.edgeOf)); err != nil {
		return err
	}
	if m.reading.options.Dual { // Swapped before grouping, the weights belong to the new edges.
		m.nodeNames, m.edges, m.members, m.edgeOf, m.swapped = m.edges, m.nodeNames, m.edgeOf, m.members, true
		m.areEdges, m.edges.areEdges = false, true
	}
	edges, err := m.edges.place(m.edgeOf)
	if err != nil {
		return err
	}
	var weights []float64
	if m.columns.weight >= 0 {
		if weights, err = m.edgeWeights(edges); err != nil {
			return err
		}
	}
	m.edgeCount, m.weights = len(edges), weights
	return m.finish()
}

// edgeWeights takes each edge's weight from its rows, which must agree.
func (m *memberReader) edgeWeights(edges []nodeKey) ([]float64, *Error) {
	weights := slices.Repeat([]float64{noWeight}, len(edges))
	name := func(edge int) string { return fault.Quote(m.edges.label(edges[edge])) }
	for k, edge := range m.edgeOf {
		switch known, weight := weights[edge], m.rowWeights[k]; {
		case known == noWeight:
			weights[edge] = weight
		case weight != noWeight && weight != known:
			return nil, fault.New("the edge %s has the weight %g here and %g above, but only edges have weights", name(int(edge)), weight, known).
				OnLine(int(m.rowLines[k])).Advise("give --weights none to leave them out")
		}
	}
	if edge := slices.Index(weights, noWeight); edge >= 0 {
		return nil, fault.New("the edge %s has no weight in any of its rows", name(edge)).
			OnLine(int(m.rowLines[slices.Index(m.edgeOf, int32(edge))])).Advise("fill it in, or give --weights none")
	}
	return weights, nil
}
