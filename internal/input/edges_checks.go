package input

import (
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// Any words could be nodes, so an edge list is checked for signs that it is not one.

var opensPythonLiteral = table.Pattern(`^([(\[{]+[\d'"][^)\]}]*|\{\})$`)

// vetName refuses a name that shows the file to be something else than it was
// taken for.
func (e *edgeReader) vetName(name string) *Error {
	if slices.Contains(e.columns.header, name) && e.reading.options.Header == "" {
		return repeatedHeader(name)
	}
	if _, whole := table.WholeNumber(name); !whole && e.columns.weights == "" && isFraction(name) {
		err := fault.New("%s looks like a weight, not a node", fault.Quote(name)).
			Advise("give --weights last or --weights first, or name the column with --weights; give --weights none if these are names of nodes")
		if e.Separator() == ' ' && strings.Contains(name, ",") {
			err.Cure += ", or --separator comma"
		}
		return err
	}
	if table.IsSpreadsheetError([]byte(name)) {
		return fault.New("%s is a spreadsheet's error, not a node", fault.Quote(name))
	}
	if strings.EqualFold(name, "total") && !e.columns.areAllNodes() {
		e.reading.notice("line %d was read as an edge with the node %s; if it is a row of totals, remove it", e.Line, fault.Quote(name))
	}
	if e.SeparatorKnown || e.Options.Split != "" {
		return nil
	}
	switch words := strings.Fields(name); {
	case e.Separator() == ' ' && strings.ContainsAny(name, ",;") && !table.IsNumber(name) && !e.HadQuotes(),
		len(words) > 1 && table.CountFunc(words, table.IsNumber) == len(words):
		return fault.New("%s may be one name or several", fault.Quote(name)).Advise("if a cell holds several, give --split '%s'; or %s", markWithin(name, e.Separator()), separatorCure)
	case strings.IndexByte("([{", name[0]) >= 0 && opensPythonLiteral().MatchString(name):
		return fault.New("%s looks like part of a Python list or dict, not a name", fault.Quote(name)).
			Advise("save the lists with json.dump in a .json file, or write the edges without brackets, or " + separatorCure)
	}
	return nil
}

// isFraction leaves out names that only happen to parse, such as 2E3 or Nan.
func isFraction(name string) bool {
	return strings.ContainsAny(name[1:], ".,+-") && table.IsNumber(name) || name[0] == '.' && table.IsNumber(name)
}

var missingValues = []string{"nan", "na", "n/a", "<na>", "null", "none", "missing", "inf"}

// checkWholeList looks for the misreadings that no single row shows.
func (e *edgeReader) checkWholeList(first table.Row) *Error {
	words := slices.DeleteFunc(slices.Clone(e.names), func(name string) bool {
		_, whole := table.WholeNumber(name)
		return whole
	})
	if len(words) == 1 && slices.Contains(missingValues, strings.ToLower(words[0])) {
		return fault.New("%s stands among numbered nodes, and looks like a missing value", fault.Quote(words[0])).
			Advise("leave the cells after a short edge empty")
	}
	if k := slices.IndexFunc(words, table.IsPadding); k >= 0 && e.reading.options.Separator == "" {
		e.reading.notice("%s was read as a node; if it stands for a missing value, leave those cells empty", fault.Quote(words[k]))
	}
	edges := len(e.start) - 1
	if len(words) == 1 && e.columns.header != nil && slices.Max(e.members) >= 0 {
		e.reading.notice("%s was read as a node, though all the others are numbers", fault.Quote(words[0]))
	}
	if len(e.members) == edges && !e.SeparatorKnown && e.Options.Split == "" {
		if k := slices.IndexFunc(words, func(name string) bool { return strings.ContainsAny(name, " \t,;|:/") }); k >= 0 {
			return fault.New("every edge would be a single node, such as %s", fault.Quote(words[k])).
				Advise("if it holds several, give --split '%s'; or %s", markWithin(words[k], 0), separatorCure)
		}
	}
	mayBeMembers := e.mayBeMembers()
	if mayBeMembers {
		e.reading.notice("the rows were read as a graph's edges; %s", membersCure)
	}
	if e.reading.options.Header == "" && e.columns.header == nil && edges > 1 && e.firstEdgeStandsApart() {
		if e.IsSpreadsheet() && edges > 2 { // Most of these have a header.
			if mayBeMembers {
				return fault.New("the two columns share no name, so this may be a membership table or a graph").
					Advise("%s; for a graph, give --format edges, and --header yes or --header no", membersCure)
			}
			return table.EdgeOrHeader(first)
		}
		e.reading.notice("line %d, %s, was read as an edge, though it shares no node with another; if it is a title or header, give --header yes",
			first.Line, fault.Quote(first.Text))
	}
	return nil
}

// firstEdgeStandsApart says that the first edge has a name that is a word, and
// no node that is met again.
func (e *edgeReader) firstEdgeStandsApart() bool {
	first, rest := e.members[:e.start[1]], e.members[e.start[1]:]
	hasWord := slices.ContainsFunc(first, func(key nodeKey) bool { return key < 0 && !table.IsNumber(e.names[^key]) })
	return hasWord && len(first) <= maxOrder &&
		!slices.ContainsFunc(rest, func(key nodeKey) bool { return slices.Contains(first, key) })
}

func repeatedHeader(name string) *Error {
	return fault.New("%s is a node here, but was taken for the name of a column above", fault.Quote(name)).
		Advise("remove a repeated header, or give --header no if the first row is data")
}

// markWithin returns what most likely stands between the names in a cell.
func markWithin(cell string, separator byte) string {
	for _, mark := range []string{";", "|", ",", "/", ":"} {
		if mark[0] != separator && strings.Contains(cell, mark) {
			return mark
		}
	}
	return " "
}

// mayBeMembers holds for pairs whose columns share no name. Where edges and nodes
// are both numbered, it holds if rows such as 1 1 show that those are two numberings.
func (e *edgeReader) mayBeMembers() bool {
	const fewest = 4
	o, edges := e.reading.options, len(e.start)-1
	if o.Format != "" || o.Chain || o.Split != "" || edges < fewest || len(e.members) != 2*edges || slices.ContainsFunc(e.columns.header, table.IsSourceName) {
		return false
	}
	columns := newKeyTable(len(e.names), [][]nodeKey{e.members})
	shared, loops := false, false
	for k, key := range e.members {
		if k%2 == 0 && int(e.start[k/2]) != k {
			return false
		}
		sides := columns.get(key) | 1<<(k%2)
		columns.set(key, sides)
		shared, loops = shared || sides == 3, loops || k%2 == 1 && key == e.members[k-1]
	}
	return !shared || loops && len(e.names) == 0
}

// doubtUndirected speaks up where the order within a row may have meant something.
func (e *edgeReader) doubtUndirected(rowsAreEven bool) *Error {
	r := e.reading
	guessed := r.options.Format == "" && formatsByExtension[r.extension] == ""
	switch h := r.data.Hypergraph; {
	case slices.ContainsFunc(e.columns.header, table.IsSourceName):
		r.notice("edges were read as undirected; for directed ones, give %s", r.arcsCure(e.columns))
	case !r.options.Chain || !guessed || r.options.MaxSize != 0:
	case e.repeating > 0 && !rowsAreEven, 2*e.repeating > h.Edges(), !h.Uniform():
		return fault.New("the rows differ in length or repeat a name, so they are no edges of a uniform hypergraph").
			Advise("%s; for a hypergraph, give --format edges and one --size", sequencesCure)
	case e.columns.weights != "" && e.columns.weights != table.None:
		r.notice("the rows were read as undirected edges; %s", countsCure(h.Order()+1))
	default:
		r.notice("the rows were read as undirected edges; %s --history %d", sequencesCure, min(defaultHistory, h.Order()-1))
	}
	return nil
}
