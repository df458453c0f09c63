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
}

const weightsByHeader = "header"

func (c *edgeColumns) areAllNodes() bool { return c.weightAt(1) < 0 && len(c.ignored) == 0 }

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

// edgePreamble counts the rows of titles and headers above the first edge.
func (r *reading) edgePreamble(head []row) (int, *Error) {
	if r.options.Header == headerNo {
		return 0, nil
	}
	for k, w := range head[:min(len(head), maxPreamble)] {
		if (k == 0 || w.afterGap || namesNodes(w.fields)) && isEdgeHeader(w, head[:k], head[k+1:]) &&
			!sharesName(head[:k], head[k:]) && !slices.ContainsFunc(head[:k], row.isNumeric) {
			return k + 1 + wordsAboveNumbers(head[k+1:]), nil
		}
	}
	if rows := wordsAboveNumbers(head); rows > 0 {
		return rows, nil
	}
	title := titleRows(head)
	switch first := head[0]; {
	case r.options.Header == headerYes && title > 0 && isUnlikeOthers(head[title], head[title+1:]):
		return title + 1, nil
	case r.options.Header == headerYes:
		return max(1, title), nil
	case title > 0 && len(first.fields) == 1:
		return title, nil
	case title > 0, len(head) > 1 && countFunc(head[1:], row.isNumeric) == len(head)-1 && !first.looksLikeEntry() && !isNumber(first.fields[0]):
		return 0, fault("%s may be an edge, or a title or header", quote(first.text)).
			onLine(first.line).cure("give --header yes to skip it, or --header no to keep it")
	}
	return 0, nil
}

func (w row) isNumeric() bool {
	return !slices.ContainsFunc(w.fields, func(field string) bool { return field != "" && !isNumber(field) })
}

// wordsAboveNumbers counts the first rows if they hold words and all the others
// hold only numbers. A title that stands apart may hold a number too.
func wordsAboveNumbers(head []row) int {
	rows := slices.IndexFunc(head, row.isNumeric)
	if rows <= 0 || rows > maxPreamble || countFunc(head, row.isNumeric) < len(head)-rows {
		return 0
	}
	for k, w := range head[:rows] {
		if w.looksLikeEntry() || w.numbers() > 0 && !head[k+1].afterGap || sharesName(head[k:k+1], head[k+1:rows]) {
			return 0
		}
	}
	return rows
}

// titleRows counts the rows above the first gap, if they are words that are
// not met again, and the first has another width than the row below the gap.
func titleRows(head []row) int {
	rows := slices.IndexFunc(head, func(w row) bool { return w.afterGap })
	if rows <= 0 || rows > 3 || len(head[0].fields) == len(head[rows].fields) || slices.ContainsFunc(head[:rows], row.isNumeric) {
		return 0
	}
	for k := range rows {
		if !isUnlikeOthers(head[k], head[k+1:]) {
			return 0
		}
	}
	return rows
}

// isUnlikeOthers says that there are other rows, and that none has a word of this one.
func isUnlikeOthers(w row, others []row) bool {
	return len(others) > 0 && !w.isNumeric() && !sharesName([]row{w}, others)
}

// sharesName says that a word, not a number, stands in both groups of rows.
func sharesName(these, those []row) bool {
	words := map[string]bool{}
	for _, w := range these {
		for _, field := range w.fields {
			words[field] = field != "" && !isNumber(field)
		}
	}
	return len(words) > 0 && slices.ContainsFunc(those, func(w row) bool {
		return slices.ContainsFunc(w.fields, func(field string) bool { return words[field] })
	})
}

// isEdgeHeader holds for a row that names columns as headers do, unless the
// other rows have nodes with such names.
func isEdgeHeader(w row, above, below []row) bool {
	if len(w.fields) > maxEdgeSize || w.numbers() > 0 {
		return false
	}
	nodes := slices.DeleteFunc(slices.Clone(w.fields), func(name string) bool { return isValueName(name) || isOtherName(name) })
	stem, weightAt := sharedStem(nodes), slices.IndexFunc(w.fields, isValueName)
	sure := namesNodes(w.fields) || weightAt >= 0 && len(nodes) > 1 && !holdsNoNumber(below, weightAt)
	if !sure && (stem == "" || len(nodes) < 2 || len(below) == 0) {
		return false
	}
	// A header that only numbers its columns could be an edge among numbered nodes.
	isAlike := func(name string) bool {
		otherStem, number := stemOf(name)
		return slices.Contains(nodes, name) || stem != "" && otherStem == stem || !sure && number != "" && !isNumber(name)
	}
	if stem != "" && slices.ContainsFunc(above, func(other row) bool { return sharedStem(other.fields) == stem }) {
		return false
	}
	return !slices.ContainsFunc(below, func(other row) bool {
		return slices.ContainsFunc(other.fields, isAlike) && !(sure && slices.Equal(other.fields, w.fields))
	})
}

// readEdgeHeader finds the weights, and the columns that are not nodes.
func (r *reading) readEdgeHeader(c *edgeColumns) *Error {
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
		return fault("the column %s may hold nodes or weights", quote(c.header[n-1])).cure(weightsCure)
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
