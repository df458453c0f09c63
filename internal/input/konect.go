package input

import (
	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// A KONECT file starts with a comment that names its kind: sym for a graph, asym
// for a directed one, and bip for nodes and then the edges that they are in. A row
// has two ids, and then perhaps a weight and a time.

var konectBanner = table.Pattern(`^%\s*(sym|asym|bip)[\s,;]+(unweighted|positive|(multi)?(posweighted|signed|weighted)|dynamic)[\s,;]*$`)

func isKONECT(firstLine, format string) bool {
	return konectBanner().MatchString(firstLine) && (format == "" || format == formatEdges)
}

func (r *reading) readKONECT(t *table.Table, firstLine string) *Error {
	banner := konectBanner().FindStringSubmatch(firstLine)
	if banner == nil {
		return fault.New("%s is not the first line of a KONECT file, such as %% sym unweighted", fault.Quote(firstLine)).OnLine(1)
	}
	if err := t.FindFields(); err != nil {
		return err
	}
	o, kind := &r.options, banner[1]
	namedAsEdges, weighted := r.data.Format == formatEdges, table.Widest(t.Head) > 2
	if banner[2] == "dynamic" && o.Weights == "" {
		return fault.New("the rows of a dynamic network add and remove edges").Advise("save one moment of it, or give --weights none to count every row")
	}
	o.Header = table.No
	if o.Columns == nil {
		o.Columns = []string{"1", "2"}
		if kind == "bip" {
			o.Columns = []string{"2", "1"}
		}
	}
	if o.Weights == "" {
		if o.Weights = table.None; weighted && kind != "bip" {
			o.Weights = "3"
		} else if weighted {
			r.notice(incidenceWeightsIgnored)
		}
	}
	t.Options = o.ofText()
	if err := t.ChooseColumns(); err != nil {
		return err
	}
	defer func() { r.data.Format = formatKONECT }()
	asEdges := "--format edges --columns 1,2 --weights " + o.Weights
	switch o.Format = formatKONECT; {
	case kind == "bip":
		if !o.Dual {
			r.notice("the first column was read as nodes and the second as their edges; --dual swaps them")
		}
		return r.readMembers(t)
	case kind == "sym":
		return r.readEdges(t)
	case namedAsEdges:
		r.notice("edges were read as undirected, by the file's extension; for directed ones, give --format konect")
		return r.readEdges(t)
	}
	r.notice("the network is directed, and was read as a matrix with a row for each source; for undirected edges, give %s", asEdges)
	columns, err := r.findEntryColumns(t)
	if err != nil {
		return err
	}
	r.data.NextMode, r.data.NextIs = 2, Named
	return r.readNamedEntries(t, columns)
}
