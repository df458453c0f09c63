package output

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"eigentrace/internal/result"
)

// WriteCSV streams a row for each pair or, if the nodes have names, for each node.
func WriteCSV(w io.Writer, r *result.Result) error {
	if r.Labels != nil {
		return writeNodeRows(r, w)
	}
	return writePairRows(r, w)
}

func writePairRows(r *result.Result, w io.Writer) error {
	proving := r.Options.Certify || r.Options.Prove
	bounded := proving || r.Problem.OnePair()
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
	return writePairs(w, r, func(b []byte, _ int, p *result.Pair) []byte {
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

// writeNodeRows has a column for each pair, so it gathers the entries of a few nodes in
// each pass over the pairs.
func writeNodeRows(r *result.Result, w io.Writer) error {
	const entriesInPass = 2 << 20
	out := bufio.NewWriter(soundWriter{w, r}) // keeps its first error for Flush
	writeNodeHeader(out, r)
	places, count := componentPlaces(r), r.PairCount()
	nodes := min(r.Dim, max(1, entriesInPass/max(1, count)))
	entries := make([]float64, nodes*count)
	for first := 0; first < r.Dim; first += nodes {
		nodes = min(nodes, r.Dim-first)
		for rank, p := range r.AllPairs() {
			for node, v := range p.X[first : first+nodes] {
				entries[node*count+rank] = v
			}
		}
		// A row may be millions of cells long, so each cell counts as a row here.
		err := writeRows(out, nodes*(count+1), 1, func(b []byte, cell int) []byte {
			node, column := cell/(count+1), cell%(count+1)
			if column == 0 {
				b = appendName(b, r.Labels[first+node])
			} else {
				b = appendCells(b, entries[node*count+column-1])
			}
			if column == count {
				b = append(appendComponentCells(b, r, places, r.Labels[first+node]), '\n')
			}
			return b
		})
		if err != nil {
			return err
		}
	}
	return out.Flush()
}

func appendComponentCells(b []byte, r *result.Result, places map[string]componentPlace, name string) []byte {
	if at, ok := places[name]; ok {
		c := &r.Components[at.component]
		return appendCells(fmt.Appendf(b, ",%d", at.component+1), c.Lambda, c.X[at.entry])
	}
	if len(places) > 0 {
		return append(b, ",,,"...)
	}
	return b
}

func writeNodeHeader(w io.Writer, r *result.Result) {
	// Without a byte-order mark, Excel reads UTF-8 as the local code page.
	if slices.ContainsFunc(r.Labels, func(name string) bool {
		return strings.ContainsFunc(name, func(c rune) bool { return c > unicode.MaxASCII })
	}) {
		fmt.Fprint(w, "\ufeff")
	}
	fmt.Fprint(w, "node")
	for rank, p := range r.AllPairs() {
		switch {
		case r.Problem.OnePair():
			fmt.Fprint(w, ",x")
		case r.Problem.HasSpectrum():
			fmt.Fprintf(w, ",x%d (lambda %v)", rank+1, p.Lambda)
		default:
			fmt.Fprintf(w, ",x%d", rank+1)
		}
	}
	if len(r.Components) > 0 {
		fmt.Fprint(w, ",component,component_lambda,component_x")
	}
	fmt.Fprintln(w)
}

// A componentPlace says where among the components a node is.
type componentPlace struct{ component, entry int }

func componentPlaces(r *result.Result) map[string]componentPlace {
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
