package input

import (
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// edgeColumns says which fields of a row are not nodes.
type edgeColumns struct {
	// header holds the names of the columns, if the file has any.
	header []string
	// weights is first, last, none or weightsInColumn, or empty if nothing says.
	weights      string
	weightColumn int
	ignored      []int
	// padding is the word that stands for an empty cell, if any does.
	padding string
}

const weightsInColumn = "column"

func (c *edgeColumns) areAllNodes() bool { return c.weightAt(1) < 0 && len(c.ignored) == 0 }

func (c *edgeColumns) holdsNode(column, width int) bool {
	return column != c.weightAt(width) && !slices.Contains(c.ignored, column)
}

// weightAt returns the column of the weight in a row of this width, or -1.
func (c *edgeColumns) weightAt(width int) int {
	switch c.weights {
	case table.First:
		return 0
	case table.Last:
		return width - 1
	case weightsInColumn:
		return c.weightColumn
	}
	return -1
}

// findEdgeColumns skips the titles and the header of a table whose rows list names.
func (r *reading) findEdgeColumns(t *table.Table) (edgeColumns, *Error) {
	c := edgeColumns{header: t.Header, weights: r.options.Weights}
	if t.WeightColumn >= 0 {
		c.weights, c.weightColumn = weightsInColumn, t.WeightColumn
	}
	if c.header == nil {
		if err := r.takeEdgeHeader(t, &c); err != nil {
			return c, err
		}
	}
	if k := slices.IndexFunc(c.header, table.IsValueName); k >= 0 && c.weights == "" {
		c.weights, c.weightColumn = weightsInColumn, k
	}
	if c.weights == weightsInColumn && r.options.Weights == "" {
		r.notice("column %d holds the weights, by its name; if it does not, give --weights none", c.weightColumn+1)
	}
	if r.options.Columns == nil {
		if err := r.ignoreOtherColumns(&c); err != nil {
			return c, err
		}
	}
	if c.header != nil && r.options.Separator == "" {
		if c.padding = table.PaddingOf(t.Head, c.holdsNode); c.padding != "" {
			r.notice("%s was read as an empty cell; if it is a name, give --separator, with which names are taken as they stand", fault.Quote(c.padding))
		}
	}
	return c, nil
}

func (r *reading) takeEdgeHeader(t *table.Table, c *edgeColumns) *Error {
	rows, err := t.EdgePreamble()
	if err != nil {
		return err
	}
	if rows == len(t.Head) {
		return fault.New("the table is empty: there is a header but no row below it").Advise("if that is a row of data, give --header no")
	}
	widest := table.Widest(t.Head[rows:])
	for _, w := range t.Head[:rows] {
		if len(w.Fields) <= table.MaxHeaderWidth && (table.NamesNodes(w.Fields) || !table.NamesNodes(c.header) && len(w.Fields) >= widest) {
			c.header = w.Fields
		}
	}
	if first := t.Head[0]; rows == 0 && r.options.Header == "" && t.IsSpreadsheet() &&
		len(first.Fields) == widest && table.NumbersItsColumns(first.Fields) {
		r.notice("line %d, %s, was read as data; if it is the column numbers that pandas writes, give --header yes", first.Line, fault.Quote(first.Text))
	}
	if c.header == nil && c.weights == "" && r.options.Header != table.No && t.RemarkNamesWeight(widest) {
		c.weights, c.weightColumn = weightsInColumn, widest-1
	}
	t.SkipTitles(rows)
	return nil
}

// ignoreOtherColumns leaves out the columns that the header shows not to hold nodes.
func (r *reading) ignoreOtherColumns(c *edgeColumns) *Error {
	var nodes []int
	for column, name := range c.header {
		if table.IsNodeName(name) {
			nodes = append(nodes, column)
		}
	}
	isGraph := len(nodes) == 2 && slices.ContainsFunc(c.header, table.IsSourceName) && slices.ContainsFunc(c.header, table.IsTargetName)
	for column, name := range c.header {
		unknown := len(nodes) >= 2 && name != "" && r.options.Header == ""
		switch {
		case table.IsNodeName(name), column == c.weightAt(len(c.header)), table.IsValueName(name) && c.weights != weightsInColumn && !isGraph:
		case table.IsValueName(name), table.IsOtherName(name) && (name != "" || column == 0), unknown && isGraph:
			if len(nodes) == 1 && r.options.Split == "" && !strings.HasSuffix(strings.ToLower(c.header[nodes[0]]), "s") {
				return fault.New("the header shows a row for each node of an edge").
					Advise("give --format members --columns %s", columnList(c.header, column, nodes[0]))
			}
			c.ignored = append(c.ignored, column)
			r.notice("column %d, %s, was ignored", column+1, fault.Quote(name))
		case unknown:
			return fault.New("the column %s is named neither as a node nor as a weight", fault.Quote(name)).
				Advise("to leave it out, give --columns %s, and add --weights %s if it holds weights", columnList(c.header, nodes...), columnList(c.header, column))
		}
	}
	return nil
}
