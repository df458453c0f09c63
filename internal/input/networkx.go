package input

import (
	"bytes"
	"cmp"
	"regexp"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// readNetworkX reads what networkx.write_edgelist writes: two nodes, and then the
// edge's attributes as a Python dict.
func (r *reading) readNetworkX(t *table.Table, separator byte) *Error {
	r.data.Format = formatEdges
	t.Presume(separator)
	key := r.weightAttribute()
	// NumPy's scalars print as np.float64(0.5).
	attribute := regexp.MustCompile(`[{,] ?['"]` + regexp.QuoteMeta(strings.ToValidUTF8(key, "")) + `['"]: ?(?:np\.\w+\()?([^,})]*)`)
	b, weighted := r.newHypergraph(0, 0), false
	err := t.EachLine(func(text []byte) *Error {
		nodes, dict := t.CutAttributes(text)
		fields, err := t.Split(nodes)
		if err != nil {
			return err
		}
		if len(fields) != 2 || len(fields[0]) == 0 {
			return fault.New("%s before the attributes, where an edge has 2 nodes", fault.Counted(len(fields), "field")).
				Advise(`if names hold spaces, write the file again with delimiter="\t"`)
		}
		if err := cmp.Or(b.addMember(fields[0]), b.addMember(fields[1])); err != nil {
			return err
		}
		weight := 1.0
		if found := attribute.FindSubmatchIndex(dict); found != nil && key != "" {
			if weight, err = t.Value(bytes.Trim(dict[found[2]:found[3]], ` '"`)); err != nil {
				return err.At("weight").Advise("give --weights none to leave the weights out")
			}
			weighted = true
		}
		return b.endEdge(weight)
	})
	if err != nil {
		return err
	}
	if err := r.checkAttributeMet(weighted); err != nil {
		return err
	}
	return b.finish()
}

// weightAttribute names the attribute that holds an edge's weight. It is empty
// if none does.
func (r *reading) weightAttribute() string {
	if r.options.Weights == table.None {
		return ""
	}
	return cmp.Or(r.options.Weights, "weight")
}

func (r *reading) checkAttributeMet(met bool) *Error {
	if met || r.options.Weights == "" || r.options.Weights == table.None {
		return nil
	}
	return fault.New("no edge has a number as its attribute %s", fault.Quote(r.options.Weights)).Advise("give an attribute's name to --weights, or leave it out")
}
