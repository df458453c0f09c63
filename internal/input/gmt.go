package input

import (
	"bytes"
	"slices"

	"eigentrace/internal/input/table"
)

// readGMT reads gene sets: a row has a set's name, its description and its
// genes, with tabs between them.
func (r *reading) readGMT(t *table.Table) *Error {
	if slices.ContainsFunc(t.Head, func(w table.Row) bool { return bytes.IndexByte(w.Text, '\t') >= 0 }) {
		t.Presume('\t')
	}
	if err := t.FindFields(); err != nil {
		return err
	}
	if r.options.Header == table.Yes {
		t.SkipTitles(1)
	}
	b := r.newHypergraph(0, 0)
	err := t.EachLine(func(text []byte) *Error {
		fields, err := t.Split(text)
		if err != nil && !err.IsLimit && t.Separator() == '\t' { // The format has no quoting, so a description may start with one.
			fields, err = bytes.SplitN(text, []byte("\t"), table.MaxFields), nil
		}
		if err != nil || len(fields) == 0 {
			return err
		}
		if len(fields) < 3 {
			r.notice("some sets have no genes after their name and description, and were left out")
			return nil
		}
		for _, gene := range fields[2:] {
			// Enrichr writes a gene's degree of membership after a comma.
			if name, degree, found := bytes.Cut(gene, []byte(",")); found && table.IsNumber(degree) {
				gene = name
				r.notice(incidenceWeightsIgnored)
			}
			if gene = bytes.TrimSpace(gene); len(gene) > 0 {
				if err := b.addMember(gene); err != nil {
					return err
				}
			}
		}
		b.nameEdge(fields[0])
		return b.endEdge(1)
	})
	if err != nil {
		return err
	}
	return b.finish()
}
