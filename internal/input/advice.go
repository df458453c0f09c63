package input

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// Advice offers the likeliest reading first, with all the flags that it needs.

const (
	separatorCure = "give --separator space, tab, comma or semicolon; with it, names are taken as they stand"
	membersCure   = "if a row puts one node into one edge, give --format members"
	incidenceCure = "if it has a row for each node and a column for each edge, give --format incidence"
	sequencesCure = "if each row is a sequence of states, give --format sequences"
	symmetricCure = "if they are a symmetric tensor's unique entries, give --symmetric"
)

// columnList writes columns as --columns takes them: by name if all have a plain one.
func columnList(header []string, columns ...int) string {
	words := make([]string, len(columns))
	byName := !slices.ContainsFunc(columns, func(k int) bool { return k >= len(header) || !isPlainName(header, k) })
	for k, column := range columns {
		if words[k] = strconv.Itoa(column + 1); byName {
			words[k] = header[column]
		}
	}
	return strings.Join(words, ",")
}

var plainName = table.Pattern(`^[A-Za-z][\w.]{0,30}$`)

func isPlainName(header []string, k int) bool {
	return plainName().MatchString(header[k]) && slices.Index(header, header[k]) == k &&
		(table.Options{Weights: strings.ToLower(header[k])}).NamesWeightColumn()
}

// countsCure is the advice for rows of states that end in a count.
func countsCure(width int) string {
	return fmt.Sprintf("if a row holds a history, the next state and a count, give --format tns --next-mode %d", width-1)
}

// groupsCure gives the flags for a table whose header has words such as paper and
// author. It is empty for any other, and where a flag or a weight speaks for a graph.
func (r *reading) groupsCure(header []string, body []table.Row) string {
	edge, node := table.MembershipColumns(header)
	if node < 0 || r.options.Header != "" || r.options.Columns != nil {
		return ""
	}
	if strings.HasSuffix(strings.ToLower(header[node]), "s") && table.Widest(body) <= len(header) && !table.IsNodeName(header[node]) {
		mark := cmp.Or(r.options.Split, markWithin(strings.Join(table.Column(body, node), ""), 0))
		if table.HasName(body, func(cell string) bool { return strings.Contains(cell, mark) }) && (mark != " " || edge < 0 || !table.Repeats(table.Column(body, edge))) {
			return fmt.Sprintf("if a cell lists an edge's nodes, give --columns %s --split '%s'", columnList(header, node), mark)
		}
	}
	switch listsNodes := table.Widest(body) > len(header) || table.IsNodeName(header[node]) && strings.HasSuffix(header[node], "s"); {
	case edge < 0, slices.ContainsFunc(header, table.IsValueName), listsNodes && (edge != 0 || table.IsOtherName(header[edge])):
		return ""
	case listsNodes:
		return "if a row names an edge and then its nodes, give --format edges --columns 2- --header yes"
	}
	return fmt.Sprintf("%s; for a graph, give --format edges --columns %s", membersCure, columnList(header, edge, node))
}

// readingsOfNumbers says what a table of numbers may be, if it is not surely entries.
func (r *reading) readingsOfNumbers(t *table.Table) string {
	header, body := t.Outline()
	width, even := table.Widest(body), table.AreEven(body)
	var cures []string
	offer := func(likely bool, cure string) {
		if likely {
			cures = append(cures, cure)
		}
	}
	binary := t.LooksLikeIncidence()
	named := table.HoldsNoNumber(body, 0)
	switch {
	case named && width == 1 && r.options.Chain:
		return "if the column is a sequence of states, give --format sequences"
	case named && width == 1:
		return "if a row holds several nodes, name the mark between them with --split"
	}
	whole := table.All(body, func(w table.Row) bool { return table.AllWhole(w.Fields) })
	const entries = "if a row is a tensor's indices and value, give --format tns"
	// No edge repeats a node, so such rows are entries before anything else.
	ordered := even && width > 2 && whole && !binary && table.AreOrdered(body, otherColumns(width, width-1))
	offer(binary && !r.options.Chain, incidenceCure)
	nodes := slices.DeleteFunc(otherColumns(len(header), -1), func(k int) bool { return table.IsOtherName(header[k]) })
	offer(whole && !binary && len(nodes) > 1 && len(nodes) < len(header) && !r.options.Chain,
		"for edges without the ids and times, give --format edges --columns "+columnList(header, nodes...))
	offer(ordered && r.options.Chain, countsCure(width)+", or --next-mode 1 if the next state comes first")
	offer(ordered && !r.options.Chain, entries)
	offer(even && (r.fitsTensor(shape{len(body), width}) || named && !binary || !whole && !named), "if it is a dense matrix, give --format matrix")
	if !binary && (whole || named) {
		rest := ""
		if named {
			rest = " --columns 2-"
		}
		offer(r.options.Chain, sequencesCure+rest)
		offer(true, "if a row is an edge, give --format edges"+rest)
	}
	if !binary && whole && even {
		offer(width == 2 && !r.options.Chain, membersCure)
		offer(width > 2, "if it is an edge and its weight, --format edges --weights last")
		offer(width > 2 && !ordered, entries)
		offer(width > 2 && r.options.Columns == nil, "--columns leaves out a column of times or ids")
	}
	if len(cures) == 0 {
		return "it was read as a tensor's entries; for another kind of table give --format, or choose columns with --columns"
	}
	return strings.Join(cures, "; ")
}

// fitsTensor says that a matrix of this shape would be read as one.
func (r *reading) fitsTensor(s shape) bool {
	return s.isCubical() && s[0] > 2 || s.unfoldedOrder() > 0 || r.options.Chain && (shape{s[1], s[0]}).unfoldedOrder() > 0
}

// adviseOnSizes says what entries whose modes end at different indices may be.
// Padding is offered last: it always gives an answer, and seldom the one meant.
func (e *entryReader) adviseOnSizes(err *Error, sizes shape) *Error {
	zero, one := slices.Index(e.least, 0), slices.IndexFunc(e.least, func(i int32) bool { return i > 0 })
	own := make(shape, len(e.least))
	for mode := range own {
		own[mode] = int(e.greatest[mode]-min(1, e.least[mode])) + 1
	}
	padding := fmt.Sprintf("if all modes number the same things and the missing entries are zero, give --dim %d", slices.Max(sizes))
	edges := "if each row is an edge and its weight, give --format edges --weights last"
	switch sorted := areSorted(&e.entries); {
	case zero >= 0 && one >= 0 && own.isCubical() && (!sorted || e.rows <= len(sizes)):
		err.Cause += fmt.Sprintf(" (mode %d looks 0-based and mode %d does not; each from its own start, they are %v)", zero+1, one+1, own)
		if sorted {
			return err.Advise("number all modes from the same start; or %s", symmetricCure)
		}
		return err.Advise("number all modes from the same start; or %s", padding)
	case !e.repeated && !e.columns.named && sorted:
		return err.Advise("%s; %s; %s", edges, symmetricCure, padding)
	case sorted:
		return err.Advise("the indices are sorted in every row: %s; or %s", symmetricCure, padding)
	case !e.repeated && !e.columns.named:
		return err.Advise("%s; %s", edges, padding)
	}
	return err.Advise("%s", padding)
}

// adviseOnShape says what an array that is not cubical may be.
func adviseOnShape(err *Error, s shape) *Error {
	if len(s) != 2 {
		return err.Advise("eigenpairs need every mode to index the same things")
	}
	cures := []string{incidenceCure}
	if (shape{s[1], s[0]}).unfoldedOrder() > 0 {
		cures = append(cures, "if it is an unfolding, transpose it")
	} else if s[0] > s[1] {
		cures = append(cures, "if a row is an entry or an edge, save it as text in a .tns or .edges file")
	}
	return err.Advise("%s", strings.Join(cures, "; "))
}

// checkEdgeRows looks at the head of an edge list for signs that its rows are
// something else. What a flag has said is not doubted.
func (r *reading) checkEdgeRows(t *table.Table, c edgeColumns) *Error {
	o, body := r.options, t.Head
	if k, mark := table.ListColumn(body); mark != "" && o.Split == "" && o.Separator == "" && c.holdsNode(k, table.Widest(body)) {
		header := c.header
		if header == nil && t.IsSpreadsheet() && o.Header == "" && !strings.Contains(body[0].Field(k), mark) {
			header = body[0].Fields
		}
		cure := fmt.Sprintf("give --columns %s --split '%s'", columnList(header, k), mark)
		if o.Columns != nil {
			cure = "give --split '" + mark + "'"
		}
		if w := body[slices.IndexFunc(body, func(w table.Row) bool { return strings.Contains(w.Field(k), mark) })]; table.Widest(body) > 1 || o.Columns != nil {
			return fault.New("%s looks like several nodes in one cell", fault.Quote(w.Field(k))).OnLine(w.Line).Advise("%s; or %s", cure, separatorCure)
		}
	}
	if o.Columns == nil && o.Separator == "" && c.areAllNodes() && len(body) > 1 {
		switch first := table.Column(body, 0); {
		case table.CountFunc(first, func(name string) bool { return strings.HasSuffix(name, ":") }) == len(first):
			return fault.New("each row starts with a label, such as %s", fault.Quote(first[0])).Advise("to leave those out, give --columns 2-")
		case o.Format == "" && table.NumbersItsRows(body):
			r.notice("the first column was read as nodes; if it names the edges, give --columns 2-")
		}
	}
	numbers, names := table.NumbersBesideNames(body)
	if o.Chain && r.extension != ".edges" && o.Format == "" && c.weights != "" && !table.NamesNodes(c.header) && len(numbers) == 1 && table.AreOrdered(body, names) {
		return fault.New("the order of the names in a row seems to matter, so these are no edges").
			Advise("%s; for an undirected hypergraph, give --format edges", countsCure(len(names)+1))
	}
	if c.weights != "" || len(c.ignored) > 0 || table.NamesNodes(c.header) {
		return nil
	}
	if len(numbers) > 1 && len(names) > 1 && o.Columns == nil {
		r.notice("columns %s hold only numbers, and were read as nodes; to leave them out, give --columns %s", columnList(nil, numbers...), columnList(c.header, names...))
	}
	if n := len(c.header); n > 2 && strings.EqualFold(c.header[n-1], "w") {
		r.notice("the column %s was read as nodes; if it holds weights, give --weights last", fault.Quote(c.header[n-1]))
	}
	return r.checkNoWeights(body, c)
}

// checkNoWeights asks about a first or last column that differs from the others
// as weights would, when nothing has said whether there are any.
func (r *reading) checkNoWeights(body []table.Row, c edgeColumns) *Error {
	width := table.Widest(body)
	for _, end := range []string{table.Last, table.First} {
		c.weights = end
		if width <= 2 || !table.All(body, func(w table.Row) bool { return w.StandsOutAsNumber(c.weightAt(len(w.Fields))) }) {
			continue
		}
		cure := "if they are weights, give --weights " + end + ", and if they are nodes, --weights none"
		switch counts := end == table.Last && table.AreEven(body) && r.options.Format == ""; {
		case r.options.Columns != nil:
			cure = "name the column of weights with --weights, or give --weights none if they are nodes"
		case counts && r.options.Chain:
			cure = countsCure(width) + "; for a hypergraph's weights, --format edges --weights last"
		case counts && table.AreOrdered(body, otherColumns(width, width-1)):
			cure = "if a row is a tensor's indices and value, give --format tns; " + cure
		case end == table.First && !table.Repeats(table.Column(body, 0)):
			cure = "if they number the rows, give --columns 2-; " + cure
		}
		return fault.New("the %s column holds numbers unlike the other names", end).OnLine(body[0].Line).Advise("%s", cure)
	}
	return nil
}

// arcsCure gives the flags that read a table of sources and targets as directed.
func (r *reading) arcsCure(c edgeColumns) string {
	source, target := slices.IndexFunc(c.header, table.IsSourceName), slices.IndexFunc(c.header, table.IsTargetName)
	if r.options.Columns != nil || target < 0 {
		return "--format tns"
	}
	weights := table.None
	if column := c.weightAt(len(c.header)); column >= 0 {
		weights = columnList(c.header, column)
	}
	return fmt.Sprintf("--format tns --columns %s --weights %s", columnList(c.header, source, target), weights)
}

// pairCure helps to choose the two columns of a membership table that has more.
func pairCure(header []string, body []table.Row, columns []int) string {
	const weights = "; --weights names a column of weights"
	if edge, node, found := table.MembershipPair(body, columns); found {
		return fmt.Sprintf("if column %s is the edge and %s the node, give --columns %s", columnList(header, edge), columnList(header, node), columnList(header, edge, node)) + weights
	}
	return "of the columns " + columnList(header, columns...) + ", name the edge's and then the node's with --columns" + weights
}

// readPresumedEdges reads a table of names as edges. If its first row is in doubt
// and the others could be memberships, that reading is offered first.
func (r *reading) readPresumedEdges(t *table.Table) *Error {
	header, body := t.Outline()
	err := r.readEdges(t)
	if err == nil || err.Cure != table.HeaderCure || r.options.Chain || len(header) < 3 || !table.AreEven(body) {
		return err
	}
	if edge, node, found := table.MembershipPair(body, otherColumns(len(header), -1)); found {
		return err.Advise("%s --columns %s; if a row is an edge, %s", membersCure, columnList(header, edge, node), table.HeaderCure)
	}
	return err
}

// refuseLog refuses a log of events, whose rows are neither edges nor sequences.
func refuseLog(t *table.Table) *Error {
	header, sequence, state := t.LogColumns()
	if header == nil {
		return nil
	}
	return fault.New("by its header, %s, this is a log with a row for each event", fault.Quote(strings.Join(header, ","))).
		Advise("with the rows in order of time, give --format sequences --columns %s; for a hypergraph, give --format edges", columnList(header, sequence, state))
}
