package table

import (
	"bytes"
	"slices"
	"strings"
)

// What follows tells what a table may be, where neither its name nor a flag does.

// LooksLikeEdges holds for a table whose header names nodes, or whose nodes
// have names. A table of numbers with a few bad cells is not one.
func (t *Table) LooksLikeEdges() bool {
	head := t.Head
	switch {
	case t.Options.Split != "", NamesNodes(t.Header):
		return true
	case Widest(head) < 2:
		return t.chosen != nil
	}
	start := slices.IndexFunc(head, Row.LooksLikeEntry)
	if start < 0 {
		start = len(head)
	}
	for _, w := range head[:min(start, MaxPreamble)] {
		if NamesIndices(w.Fields) && (start < len(head) || len(head) == 1) {
			return false
		}
		if NamesNodes(w.Fields) {
			return true
		}
	}
	entries := CountFunc(head, Row.LooksLikeEntry)
	if start <= MaxPreamble && entries > 0 {
		return 2*entries < len(head)-start
	}
	return CountFunc(head, func(w Row) bool { return w.Numbers() < len(w.Fields) }) > len(head)/2
}

// Outline returns the header that the table plainly has, or nil, and the rows
// of the head below it. It removes nothing.
func (t *Table) Outline() (header []string, body []Row) {
	if t.Header != nil {
		return t.Header, t.Head
	}
	if len(t.Head) == 1 && t.Options.Header != No && t.Head[0].Numbers() == 0 && hasKnownWords(t.Head[0].Fields) {
		return t.Head[0].Fields, nil
	}
	rows := t.HeaderRows()
	if rows == 0 {
		return nil, t.Head
	}
	return headerAmong(t.Head[:rows]), t.Head[rows:]
}

// LooksLikeMemberships holds for a header such as edge_id,node_id above rows
// that each have one node. Under "nodes" a row may also list a whole edge.
func (t *Table) LooksLikeMemberships() bool {
	header, body := t.Outline()
	if !NamesMemberships(header) || Widest(body) > len(header) {
		return false
	}
	edge, node := MembershipColumns(header)
	return edge >= 0 && node >= 0 && (!strings.HasSuffix(strings.ToLower(header[node]), "s") || t.Options.Split != "" || Repeats(Column(body, edge)))
}

// LooksLikeIncidence holds for a matrix of yes and no, with or without names.
func (t *Table) LooksLikeIncidence() bool {
	rows, m := findMargins(t.Head, t.Options.Header, IsIncidenceCell)
	body := t.Head[rows:]
	return m.Names <= 1 && Widest(body) > m.Names+2 && len(body) > 1 && AreBinary(body, m.Names)
}

// LooksLikeNamedMatrix holds for numbers below names of columns and beside names
// of rows, where the corner is empty or the rows are named after the columns.
func (t *Table) LooksLikeNamedMatrix() bool {
	rows, m := findMargins(t.Head, t.Options.Header, IsValue)
	body := t.Head[rows:]
	if m.Names == 0 || len(m.ColumnNames()) < 2 || !All(body, func(w Row) bool { return Row{Fields: w.Fields[min(m.Names, len(w.Fields)):]}.IsNumeric() }) {
		return false
	}
	return HistorySplitter(Column(body, m.Names-1), m.ColumnNames()) != nil && isWord(m.ColumnNames()[0])
}

// LooksLikeGeneSets holds for tabs, a name, and then a link or nothing.
func (t *Table) LooksLikeGeneSets() bool {
	return t.separator == '\t' && len(t.Head) > 1 && !AreEven(t.Head) && All(t.Head, func(w Row) bool {
		return len(w.Fields) > 2 && (w.Fields[1] == "" || strings.EqualFold(w.Fields[1], "na") || strings.HasPrefix(w.Fields[1], "http"))
	})
}

var attributeDict = Pattern(`[ \t,;]\{(\}|['"].*\})\s*$`)

// EndsInAttributes holds for rows that end in a Python dict, as networkx writes
// them. It returns the separator.
func (t *Table) EndsInAttributes() (separator byte, ok bool) {
	if !All(t.Head, func(w Row) bool { return bytes.IndexByte(w.Text, '{') > 0 && attributeDict().Match(w.Text) }) {
		return 0, false
	}
	text := t.Head[0].Text
	return text[attributeDict().FindIndex(text)[0]], true
}

// CutAttributes parts a row of networkx into its nodes and its dict.
func (t *Table) CutAttributes(line []byte) (nodes, dict []byte) {
	for at := 1; at+1 < len(line); at++ {
		if line[at] == '{' && bytes.IndexByte([]byte(" \t,;"), line[at-1]) >= 0 && bytes.IndexByte([]byte(`}'"`), line[at+1]) >= 0 {
			return line[:at-1], line[at:]
		}
	}
	return line, nil
}

// ListColumn finds a column whose cells are often several names with a mark
// between them. The mark is empty if there is none.
func ListColumn(body []Row) (k int, mark string) {
	for k := range min(Widest(body), MaxHeaderWidth) {
		for _, mark := range []string{";", "|"} {
			lists := CountFunc(body, func(w Row) bool { return strings.Contains(w.Field(k), mark) })
			if 2*lists <= len(body) {
				continue
			}
			// Names such as sp|P04637|P53_HUMAN have their marks in other columns too, or alike in every row.
			elsewhere := CountFunc(body, func(w Row) bool {
				return CountFunc(w.Fields, func(field string) bool { return strings.Contains(field, mark) }) > 1
			})
			alike := All(body, func(w Row) bool { return strings.Count(w.Field(k), mark) == strings.Count(body[0].Field(k), mark) })
			if 2*elsewhere < lists && (!alike || mark == ";") {
				return k, mark
			}
		}
	}
	return 0, ""
}

// NumbersBesideNames lists the columns that hold only numbers, in a table of
// even rows whose other columns hold none.
func NumbersBesideNames(body []Row) (numbers, names []int) {
	if !AreEven(body) || Widest(body) > MaxHeaderWidth {
		return nil, nil
	}
	for k := range body[0].Fields {
		switch {
		case HoldsNumbers(body, k):
			numbers = append(numbers, k)
		case HoldsNoNumber(body, k):
			names = append(names, k)
		default:
			return nil, nil
		}
	}
	return numbers, names
}

// AreOrdered says that rows cannot be edges, by the given columns: one repeats a
// name, or two have the same names in another order.
func AreOrdered(body []Row, columns []int) bool {
	orders := map[string]string{}
	for _, w := range body {
		names := pick(&selection{weight: -1, columns: columns, rest: -1}, nil, w.Fields)
		order, set := strings.Join(names, "\x00"), strings.Join(slices.Sorted(slices.Values(names)), "\x00")
		if other, met := orders[set]; met && other != order || Repeats(names) {
			return true
		}
		orders[set] = order
	}
	return false
}

// StandsOutAsNumber holds for a number among words, and a float among integers.
func (w Row) StandsOutAsNumber(column int) bool {
	if !IsValue(w.Fields[column]) {
		return false
	}
	return w.Numbers() == 1 ||
		!IsInteger(w.Fields[column]) && CountFunc(w.Fields, func(f string) bool { return IsValue(f) && !IsInteger(f) }) == 1
}

// RemarkNamesWeight holds for a comment such as "u v weight" above rows of that
// width, and not for a sentence that happens to end so.
func (t *Table) RemarkNamesWeight(width int) bool {
	if len(t.Remark) != width || width < 3 || !IsValueName(t.Remark[width-1]) {
		return false
	}
	return CountFunc(t.Remark[:width-1], func(name string) bool { return len(name) <= 2 || IsNodeName(name) }) == width-1
}

// HasNamedIndices holds if most rows have a word before their last field, and
// are not a few bad cells among numbers.
func (t *Table) HasNamedIndices() bool {
	_, body := t.Outline()
	width, numbered := Widest(body), t.chosen == nil && HoldsNumbers(body, 0) && HoldsNumbers(body, 1)
	named := CountFunc(body, func(w Row) bool {
		badCell := numbered && w.LooksLikeEntry()
		return len(w.Fields) == width && width > 1 && !w.IsNumeric() && !badCell
	})
	onlyHeader := len(t.Head) == 1 && NamesIndices(t.Head[0].Fields)
	return 2*named > len(body) && !onlyHeader
}

// NumbersItsRows holds for a first column such as e1, e2, e3 beside other kinds of name.
func NumbersItsRows(body []Row) bool {
	first := Column(body, 0)
	stem := SharedStem(first)
	return stem != "" && len(body) > 2 && Widest(body) > 2 && !Repeats(first) && All(body, func(w Row) bool {
		return len(w.Fields) > 1 && SharedStem(w.Fields[:2]) == ""
	})
}

// MembershipPair finds by the rows alone which of some columns may be the edge and
// the node. The edge recurs with other nodes, no pair does, and no name is in both.
// A column that the edge decides, such as its title or year, is thus passed over.
func MembershipPair(body []Row, columns []int) (edge, node int, found bool) {
	const most = 30
	columns = columns[:min(most, len(columns))]
	for _, edge := range columns {
		edges := Column(body, edge)
		if !Repeats(edges) {
			continue
		}
		for _, node := range columns {
			nodes, pairs := Column(body, node), make([]string, len(body))
			for k := range body {
				pairs[k] = edges[k] + "\x00" + nodes[k]
			}
			if !Repeats(pairs) && Repeats(nodes) && !slices.ContainsFunc(nodes, func(name string) bool { return isWord(name) && slices.Contains(edges, name) }) {
				return edge, node, true
			}
		}
	}
	return 0, 0, false
}
