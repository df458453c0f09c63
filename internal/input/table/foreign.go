package table

import (
	"bytes"
	"regexp"
	"slices"

	"eigentrace/internal/input/fault"
)

// Any text splits into words, and so could pass for an edge list. These are the
// kinds that must not.

func viaNetworkX(reader string) string {
	return "export its edges: in Python, networkx.write_edgelist(networkx." + reader + `(FILE), "graph.edges", delimiter="\t")`
}

const exportCSV = "export its edges as CSV, with the header source,target,weight"

// markups are known by how their text starts.
var markups = []struct {
	start      func() *regexp.Regexp
	name, cure string
}{
	{Pattern(`(?s)^<.*<graphml|^<graphml`), "GraphML", viaNetworkX("read_graphml")},
	{Pattern(`(?s)^<.*<gexf|^<gexf`), "GEXF", viaNetworkX("read_gexf")},
	{Pattern(`(?is)^<([?!]|[\w:]+( [^<>]*)?>.*(</\w|/>))`), "XML or HTML", "export the table or the edges as CSV"},
	{Pattern(`(?i)^((creator|version) .*\n)*graph\s*\[`), "GML", viaNetworkX("read_gml")},
	{Pattern(`(?i)^\*(vertices|network|edges|arcs)\b`), "a Pajek network", viaNetworkX("read_pajek")},
	{Pattern(`(?i)^(//.*\n)*(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{`), "in Graphviz's DOT language", viaNetworkX("nx_pydot.read_dot")},
	{Pattern(`^(c( .*)?\n)*p (edges?|col|sp|max|min|cnf|tw) \d+ \d+`), "a DIMACS file", exportCSV},
	{Pattern(`(?i)^(dl[\s,]+n\w?\s*=|nodedef>|LEDA\.GRAPH|\(tlp |\*(node|tie) data|@relation )`), "in a graph or data program's own format", exportCSV},
	{Pattern(`^(\\(begin|documentclass)[\[{]|\{\\rtf)|(?m)^\| ?:?---+:? ?\|`), "a typeset table or document", "save the table as CSV"},
	{Pattern(`^version https://git-lfs`), "a Git LFS pointer", "fetch the file itself with git lfs pull"},
}

// RefuseMarkup refuses a file that declares a format which is not read.
func (t *Table) RefuseMarkup() *fault.Error {
	const enough = 4 << 10
	var start []byte
	for _, w := range t.Head {
		if len(start) < enough {
			start = append(append(start, w.Text[:min(enough, len(w.Text))]...), '\n')
		}
	}
	if startsWithDigit(start) {
		return nil
	}
	for _, markup := range markups {
		if markup.start().Match(start) {
			return fault.New("this is %s, which cannot be read", markup.name).Advise("%s", markup.cure)
		}
	}
	return nil
}

var (
	// statement matches an import, a definition, a call, or an assignment.
	statement = Pattern(`^(import ([\w.]+ as \w+|numpy|scipy|torch)$|from [\w.]+ import |def \w+\(|function .*\(|[\w.]+\([^)]*[,"'=].*\);?$|` +
		`[\w.{}]+(\(.*\)|\[.*\])?\s+(=|:=|<-)\s|[\w.]+(\(.*\)|\[.*\]|\{.*\})\s*=|\w+=([\w.]*[\[({]|[-\d.]+;?$)|[a-zA-Z]_?\d{3,} +\d*\.\d+$)`)
	// polynomial matches a power or a product of variables, or a sum with blanks.
	polynomial = Pattern(`[a-zA-Z]\w{0,3}[\])}]?(\^|\*\*)[\d{(]|[a-z][²³⁴]|(^|[\s+])[\d.]+ ?\* ?[a-z]|\b[a-z]_?\d? ?\* ?[a-z]_?\d?\b|^[^,;\t]* \+ [^,;\t]*$|^\d*([a-z]\d)+(\+\d*([a-z]\d)+)+$`)
	arrow      = Pattern(`^[^,\t]*\S (->|-->|--|=>|→|>) \S[^,\t]*$`)
	// startsWithNumbers matches a row of numbers, whatever remark follows them.
	startsWithNumbers = Pattern(`^[ \t,;"]*[\d.][\d.eEdD+/-]*([ \t,;"]+[\d.]|[ \t,;"]*($|[#%]))`)
	yamlLine          = Pattern(`^(---$|- \S|[\w-]+:$)`)
)

// RefuseFormulas refuses code, a formula, or names joined by arrows, where a
// third of the rows are such and most are not numbers.
func (t *Table) RefuseFormulas() *fault.Error {
	numeric := func(w Row) bool { return startsWithNumbers().Match(w.Text) }
	if t.SeparatorKnown || t.Options.Columns != nil || t.Options.Split != "" || 2*CountFunc(t.Head, numeric) >= len(t.Head) {
		return nil
	}
	const literally = "; if these are names of nodes, give --separator, with which names are taken as they stand"
	const asEntries = "write the tensor's entries a row each, as indices and then the value, or save the array with numpy.save"
	for _, kind := range []struct {
		line       func() *regexp.Regexp
		name, cure string
	}{
		{statement, "code or a formula", asEntries},
		{polynomial, "a formula", "write each term's indices and its entry of the tensor as a row of a .tns file, and give --symmetric: " +
			"the entry is the coefficient divided by the number of orders of the indices, so 6*x^2*y is 1 1 2 2"},
		{arrow, "names with arrows between them", ""},
		{yamlLine, "YAML", "save the edges as a JSON list of lists"},
	} {
		matches := func(w Row) bool { return kind.line().Match(bytes.TrimSpace(w.Text[:min(len(w.Text), MaxName)])) }
		if 3*CountFunc(t.Head, matches) < len(t.Head) {
			continue
		}
		w := t.Head[slices.IndexFunc(t.Head, matches)]
		if found := arrow().FindSubmatch(bytes.TrimSpace(w.Text[:min(len(w.Text), MaxName)])); kind.cure == "" {
			kind.cure = "give --split '" + string(found[1]) + "'"
		}
		return fault.New("%s looks like %s, not a row of a table", fault.Quote(w.Text), kind.name).OnLine(w.Line).Advise("%s", kind.cure+literally)
	}
	return nil
}
