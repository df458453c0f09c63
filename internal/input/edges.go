package input

import (
	"slices"
	"strings"
)

// An edgeReader reads an edge list: a row an edge, a field a node.
type edgeReader struct {
	*table
	*hypergraphBuilder
	columns edgeColumns
}

func (r *reading) readEdges(t *table) *Error {
	r.data.Format = formatEdges
	columns, err := r.findEdgeColumns(t)
	if err != nil {
		return err
	}
	edges, members, err := t.expectedSize()
	if err != nil {
		return err
	}
	first := t.head[0]
	e := &edgeReader{table: t, hypergraphBuilder: r.newHypergraph(edges, members), columns: columns}
	e.vet = e.vetName
	if err := t.eachLine(e.readLine); err != nil {
		return err
	}
	if err := e.checkWholeList(first); err != nil {
		return err
	}
	if err := e.respellFloats(e.members); err != nil {
		return err
	}
	return e.finish()
}

func (e *edgeReader) readLine(text []byte) *Error {
	if e.columns.areAllNodes() {
		e.members = roomFor(e.members, len(text)/2+1)
		if members, rest := appendIntegers(e.members, text, e.separator, len(text)); len(rest) == 0 {
			e.members = members
			return e.endEdge(1)
		}
	}
	fields, err := e.split(text)
	if err != nil || len(fields) == 0 {
		return err
	}
	weight, weightAt := 1.0, e.columns.weightAt(len(fields))
	if weightAt >= 0 {
		if weight, err = e.readWeight(fields, weightAt); err != nil {
			return err
		}
	}
	before := len(e.members)
	for column, field := range fields {
		if len(field) > 0 && string(field) != e.columns.padding && e.columns.holdsNode(column, len(fields)) {
			if err := e.addMember(field); err != nil {
				return err
			}
		}
	}
	if len(e.members) == before {
		return fault("the edge has no node")
	}
	return e.endEdge(weight)
}

func (e *edgeReader) readWeight(fields [][]byte, column int) (float64, *Error) {
	if column >= len(fields) {
		return 0, fault("the edge has no weight in column %d", column+1)
	}
	if header := e.columns.header; header != nil && column == len(header)-1 && len(fields) > len(header) {
		return 0, fault("%s, where the header has %d", counted(len(fields), "field"), len(header)).
			cure("if the weight ends each row, give --weights last")
	}
	weight, err := e.value(fields[column])
	if err != nil {
		return 0, err.at("weight")
	}
	return weight, nil
}

const (
	separatorCure = "give --separator space, tab, comma or semicolon; with it, names are taken as they stand"
	weightsCure   = "give --weights last or --weights first, or --weights none if these are names of nodes"
)

var opensPythonLiteral = pattern(`^([(\[{]+[\d'"][^)\]}]*|\{\})$`)

// vetName refuses a name that shows the file to be something else than it was
// taken for.
func (e *edgeReader) vetName(name string) *Error {
	if slices.Contains(e.columns.header, name) && e.reading.options.Header == "" {
		return fault("%s is a node here, but was taken for the name of a column above", quote(name)).
			cure("remove a repeated header, or give --header no if the first row is an edge")
	}
	if _, whole := wholeNumber(name); !whole && e.columns.weights == "" && isFraction(name) {
		err := fault("%s looks like a weight, not a node", quote(name)).cure(weightsCure)
		if e.separator == ' ' && strings.Contains(name, ",") {
			err.Cure += ", or --separator comma"
		}
		return err
	}
	if slices.Contains(spreadsheetErrors, name) {
		return fault("%s is a spreadsheet's error, not a node", quote(name))
	}
	if strings.EqualFold(name, "total") && !e.columns.areAllNodes() {
		e.reading.notice("line %d was read as an edge with the node %s; if it is a row of totals, remove it", e.line, quote(name))
	}
	if (name[0] == '#' || name[0] == '%') && e.lines.comments > 0 {
		e.reading.notice("some names begin with # or %%, but a line that begins so is a comment: quote such a name there")
	}
	if e.separatorKnown {
		return nil
	}
	switch words := strings.Fields(name); {
	case e.separator == ' ' && strings.ContainsAny(name, ",;") && !isNumber(name) && len(e.unquoted) == 0,
		len(words) > 1 && countFunc(words, isNumber) == len(words):
		return fault("%s may be one name or several", quote(name)).cure(separatorCure)
	case strings.IndexByte("([{", name[0]) >= 0 && opensPythonLiteral().MatchString(name):
		return fault("%s looks like part of a Python list or dict, not a name", quote(name)).
			cure("write the edges without brackets (networkx: data=False), or " + separatorCure)
	}
	return nil
}

// isFraction leaves out names that only happen to parse, such as 2E3 or Nan.
func isFraction(name string) bool {
	return strings.ContainsAny(name[1:], ".,+-") && isNumber(name) || name[0] == '.' && isNumber(name)
}

var missingValues = []string{"nan", "na", "n/a", "<na>", "null", "none", "missing", "inf"}

// checkWholeList looks for the misreadings that no single row shows.
func (e *edgeReader) checkWholeList(first row) *Error {
	words := slices.DeleteFunc(slices.Clone(e.names), func(name string) bool {
		_, whole := wholeNumber(name)
		return whole
	})
	if len(words) == 1 && slices.Contains(missingValues, strings.ToLower(words[0])) {
		return fault("%s stands among numbered nodes, and looks like a missing value", quote(words[0])).
			cure("leave the cells after a short edge empty")
	}
	if k := slices.IndexFunc(words, func(name string) bool { return slices.Contains(paddingWords, name) }); k >= 0 && e.reading.options.Separator == "" {
		e.reading.notice("%s was read as a node; if it stands for a missing value, leave those cells empty", quote(words[k]))
	}
	edges := len(e.start) - 1
	if len(words) == 1 && e.columns.header != nil && slices.Max(e.members) >= 0 {
		e.reading.notice("%s was read as a node, though all the others are numbers", quote(words[0]))
	}
	if len(e.members) == edges && !e.separatorKnown {
		if k := slices.IndexFunc(words, func(name string) bool { return strings.ContainsAny(name, " \t,;|:/") }); k >= 0 {
			return fault("every edge would be a single node, such as %s", quote(words[k])).
				cure("put each node in a field of its own, or " + separatorCure)
		}
	}
	if e.reading.options.Header == "" && e.columns.header == nil && edges > 1 && e.firstEdgeStandsApart() {
		if e.src.isSpreadsheet() && edges > 2 { // Most of these have a header.
			return edgeOrHeader(first)
		}
		e.reading.notice("line %d, %s, was read as an edge, though it shares no node with another; if it is a title or header, give --header yes",
			first.line, quote(first.text))
	}
	return nil
}

// firstEdgeStandsApart says that the first edge has a name that is a word, and
// no node that is met again.
func (e *edgeReader) firstEdgeStandsApart() bool {
	first, rest := e.members[:e.start[1]], e.members[e.start[1]:]
	hasWord := slices.ContainsFunc(first, func(key nodeKey) bool { return key < 0 && !isNumber(e.names[^key]) })
	return hasWord && len(first) <= maxOrder &&
		!slices.ContainsFunc(rest, func(key nodeKey) bool { return slices.Contains(first, key) })
}
