package input

import (
	"slices"
	"strings"
)

// edgeColumns says which fields of a row are not nodes.
type edgeColumns struct {
	// header holds the names of the columns, if the file has any.
	header []string
	// weights is the flag's value, or weightsByHeader, or empty if nothing says.
	weights      string
	weightColumn int
	ignored      []int
	// padding is the word that stands for an empty cell, if any does.
	padding string
}

const weightsByHeader = "header"

func (c *edgeColumns) areAllNodes() bool { return c.weightAt(1) < 0 && len(c.ignored) == 0 }

func (c *edgeColumns) holdsNode(column, width int) bool {
	return column != c.weightAt(width) && !slices.Contains(c.ignored, column)
}

// weightAt returns the column of the weight in a row of this width, or -1.
func (c *edgeColumns) weightAt(width int) int {
	switch c.weights {
	case weightsFirst:
		return 0
	case weightsLast:
		return width - 1
	case weightsByHeader:
		return c.weightColumn
	}
	return -1
}

// findEdgeColumns skips the titles and the header of an edge list.
func (r *reading) findEdgeColumns(t *table) (edgeColumns, *Error) {
	c := edgeColumns{weights: r.options.Weights}
	rows, err := r.edgePreamble(t.head)
	if err != nil {
		return c, err
	}
	if rows == len(t.head) {
		return c, fault("the hypergraph is empty: there is a header but no edge").cure("if the row is an edge, give --header no")
	}
	widest := len(slices.MaxFunc(t.head[rows:], func(a, b row) int { return len(a.fields) - len(b.fields) }).fields)
	for _, w := range t.head[:rows] {
		if len(w.fields) <= maxEdgeSize && (namesNodes(w.fields) || !namesNodes(c.header) && len(w.fields) >= widest) {
			c.header = w.fields
		}
	}
	if first := t.head[0]; rows == 0 && r.options.Header == "" && t.src.isSpreadsheet() &&
		len(first.fields) == widest && numbersItsColumns(first.fields) {
		r.notice("line %d, %s, was read as an edge; if it is the column numbers that pandas writes, give --header yes", first.line, quote(first.text))
	}
	if c.header == nil && c.weights == "" && r.options.Header != headerNo && namesWeightLast(t.remark, widest) {
		c.weights, c.weightColumn = weightsByHeader, widest-1
	}
	t.skipTitles(r, rows)
	if err := r.readEdgeHeader(&c); err != nil {
		return c, err
	}
	if c.weights == weightsByHeader {
		r.notice("column %d holds the edges' weights, by its name; if it holds nodes, give --weights none", c.weightColumn+1)
	}
	if c.header != nil && r.options.Separator == "" {
		if c.padding = paddingOf(t.head, c.holdsNode); c.padding != "" {
			r.notice("%s was read as an empty cell; if it names a node, give --separator, with which names are taken as they stand", quote(c.padding))
		}
	}
	return c, r.checkNoWeights(t.head, c)
}

// namesWeightLast holds for a comment such as "u v weight", and not for a
// sentence that happens to end so.
func namesWeightLast(remark []string, width int) bool {
	if len(remark) != width || width < 3 || !isValueName(remark[width-1]) {
		return false
	}
	return countFunc(remark[:width-1], func(name string) bool { return len(name) <= 2 || isNodeName(name) }) == width-1
}

// readEdgeHeader finds the weights, and the columns that are not nodes.
func (r *reading) readEdgeHeader(c *edgeColumns) *Error {
	if slices.ContainsFunc(c.header, func(name string) bool { return isOneOf([]string{"source", "src", "from"}, name) }) {
		r.notice("edges were read as undirected; for a directed matrix or tensor, write its entries and give --format tns")
	}
	nodes := countFunc(c.header, isNodeName)
	for column, name := range c.header {
		switch {
		case isValueName(name) && c.weights == "":
			c.weights, c.weightColumn = weightsByHeader, column
		case isValueName(name) && c.weights != weightsByHeader, isNodeName(name), column == c.weightAt(len(c.header)):
		case isValueName(name), isOtherName(name) && (name != "" || column == 0):
			if nodes == 1 && !strings.HasSuffix(strings.ToLower(c.header[slices.IndexFunc(c.header, isNodeName)]), "s") {
				return fault("the header shows a row for each node of an edge").
					cure("write a row for each edge, with all its nodes, or save the hypergraph as HIF")
			}
			c.ignored = append(c.ignored, column)
			r.notice("column %d, %s, was ignored", column+1, quote(name))
		case nodes >= 2 && name != "" && r.options.Header == "":
			return fault("the column %s is named neither as a node nor as a weight", quote(name)).
				cure("remove or rename it, or give --header yes to read it as a node")
		}
	}
	return nil
}

// checkNoWeights asks about a first or last column that differs from the others
// as weights would, when nothing has said whether there are any.
func (r *reading) checkNoWeights(body []row, c edgeColumns) *Error {
	if c.weights != "" || len(c.ignored) > 0 || namesNodes(c.header) {
		return nil
	}
	if n := len(c.header); n > 2 && strings.EqualFold(c.header[n-1], "w") {
		r.notice("the column %s was read as nodes; if it holds weights, give --weights last", quote(c.header[n-1]))
	}
	for _, end := range []string{weightsLast, weightsFirst} {
		c.weights = end
		if countFunc(body, func(w row) bool { return standsOutAsNumber(w.fields, c.weightAt(len(w.fields))) }) == len(body) &&
			slices.ContainsFunc(body, func(w row) bool { return len(w.fields) > 2 }) {
			return fault("the %s column holds numbers unlike the other names, and may be weights", end).
				onLine(body[0].line).cure(weightsCure)
		}
	}
	return nil
}

// standsOutAsNumber holds for a number among words, and a float among integers.
func standsOutAsNumber(fields []string, column int) bool {
	if !isNumber(fields[column]) {
		return false
	}
	return countFunc(fields, isNumber) == 1 ||
		!isInteger(fields[column]) && countFunc(fields, func(f string) bool { return isNumber(f) && !isInteger(f) }) == 1
}
