package result

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
)

// WriteCSV streams a row for each pair or, for a hypergraph, for each node.
func (r *Result) WriteCSV(w io.Writer) error {
	if r.Labels != nil {
		return r.writeNodeRows(w)
	}
	return r.writePairRows(w)
}

func (r *Result) writePairRows(w io.Writer) error {
	proving := r.Options.Certify || r.Options.Prove
	bounded := proving || r.Problem == H
	header := []byte("lambda,sign,residual")
	if bounded {
		header = append(header, ",lambda_lower,lambda_upper"...)
	}
	if proving {
		header = append(header, ",certified"...)
	}
	if len(r.Pairs) > 0 {
		for i := range r.Pairs[0].X {
			header = fmt.Appendf(header, ",x%d", i+1)
		}
	}
	if _, err := w.Write(append(header, '\n')); err != nil {
		return err
	}
	return writeRows(w, len(r.Pairs), r.Dim+2, func(b []byte, i int) []byte {
		p := &r.Pairs[i]
		b = appendSign(append(appendNumber(b, p.Lambda, ""), ','), p.Sign, "")
		b = appendCells(b, p.Residual)
		if bounded && p.LambdaBounds != nil {
			b = appendCells(b, p.LambdaBounds[:]...)
		} else if bounded {
			b = append(b, ",,"...)
		}
		if proving {
			b = strconv.AppendBool(append(b, ','), p.IsCertified())
		}
		return append(appendCells(b, p.X...), '\n')
	})
}

func (r *Result) writeNodeRows(w io.Writer) error {
	if _, err := w.Write(r.nodeHeader()); err != nil {
		return err
	}
	places := r.componentPlaces()
	return writeRows(w, r.Dim, len(r.Pairs)+2, func(b []byte, node int) []byte {
		b = appendName(b, r.Labels[node])
		for i := range r.Pairs {
			b = appendCells(b, r.Pairs[i].X[node])
		}
		if at, ok := places[r.Labels[node]]; ok {
			c := &r.Components[at.component]
			b = appendCells(fmt.Appendf(b, ",%d", at.component+1), c.Lambda, c.X[at.entry])
		} else if len(places) > 0 {
			b = append(b, ",,,"...)
		}
		return append(b, '\n')
	})
}

func (r *Result) nodeHeader() []byte {
	var header []byte
	// Without a byte-order mark, Excel reads UTF-8 as the local code page.
	if slices.ContainsFunc(r.Labels, func(name string) bool {
		return strings.ContainsFunc(name, func(c rune) bool { return c > unicode.MaxASCII })
	}) {
		header = append(header, "\ufeff"...)
	}
	header = append(header, "node"...)
	for i, p := range r.Pairs {
		switch r.Problem {
		case H:
			header = append(header, ",x"...)
		case PageRank:
			header = fmt.Appendf(header, ",x%d", i+1)
		case Z:
			header = fmt.Appendf(header, ",x%d (lambda %v)", i+1, p.Lambda)
		}
	}
	if len(r.Components) > 0 {
		header = append(header, ",component,component_lambda,component_x"...)
	}
	return append(header, '\n')
}

// A componentPlace says where among the components a node is.
type componentPlace struct{ component, entry int }

func (r *Result) componentPlaces() map[string]componentPlace {
	places := map[string]componentPlace{}
	for component, c := range r.Components {
		for entry, name := range c.Nodes {
			places[name] = componentPlace{component, entry}
		}
	}
	return places
}

func appendCells(b []byte, values ...float64) []byte {
	for _, v := range values {
		b = appendNumber(append(b, ','), v, "")
	}
	return b
}

// rewrittenName matches what a spreadsheet would run as a formula, or turn into
// a number, a date or a truth value. It matches a leading apostrophe too, so
// that a reader can always remove one.
var rewrittenName = sync.OnceValue(func() *regexp.Regexp {
	const month = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?`
	return regexp.MustCompile(`(?i)^(?:[\s\pZ]*[-=+@'＝＋－＠]|[\t\r\n]` +
		`|\s*(?:[$€£(]?[.,]?\d[-+\d\s.,:/e%)]*(?:[ap]m)?|true|false|(?:\d+[-/ ]?)?` + month + `[-/ ]?\d[-/ ,\d]*|\d+[-/ ]?` + month + `)\s*$)`)
})

// appendName appends a cell that a spreadsheet keeps as the name that it is.
func appendName(b []byte, name string) []byte {
	const largestExact = 1e11 // Excel shows longer numbers with an exponent, and saves them so.
	if n, err := strconv.ParseUint(name, 10, 64); err == nil && n < largestExact && strconv.FormatUint(n, 10) == name {
		return append(b, name...)
	}
	b = append(b, '"')
	if rewrittenName().MatchString(name) {
		b = append(b, '\'')
	}
	return append(append(b, strings.ReplaceAll(name, `"`, `""`)...), '"')
}
