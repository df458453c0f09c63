package output

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"eigentrace/internal/result"
)

// How much a terminal is shown.
const (
	shownRows = 10
	// shownVector is the longest vector that is printed whole.
	shownVector = 6
	// shownEntries is how many of its largest entries stand for a longer one.
	shownEntries = 4
	shownName    = 60
	lineWidth    = 104
)

// WriteTable writes the finding, how sure it is and the top pairs, for a
// person. saved names the file that holds the whole result, if there is one.
func WriteTable(w io.Writer, r *result.Result, saved string) error {
	var text bytes.Buffer
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s\n\n", r.Finding())
	for _, s := range r.Statements() {
		const topicWidth = 14
		fmt.Fprintf(table, "  %s\t%s\n", s.Topic, strings.Join(wrap(result.Printable(s.Text), lineWidth-topicWidth), "\n\t"))
	}
	if len(r.Pairs) > 0 {
		top := topPairs(r.Pairs, shownRows)
		listPairs(r, table, top)
		listNodes(r, table, top[0].X)
		listComponents(r, table)
		listCurves(r, table)
	}
	if saved != "" {
		fmt.Fprintf(table, "\nSaved in %s.\n", result.Printable(saved))
	} else if len(r.Pairs) > 0 {
		fmt.Fprintln(table, "\nFor everything, at full precision, add --json or --out FILE (.json, .csv, .npy or .html).")
	}
	_ = table.Flush() // A bytes.Buffer cannot fail.
	_, err := text.WriteTo(soundWriter{w, r})
	return err
}

// topPairs returns the first k pairs. Those whose λ differ only by rounding are
// ordered by x, so that a symmetric tensor's list is the same in every run.
func topPairs(pairs []result.Pair, k int) []result.Pair {
	const rounding = 1e-9
	descending := func(a, b float64) int {
		if math.Abs(a-b) <= rounding*max(a, b) {
			return 0
		}
		return cmp.Compare(b, a)
	}
	k = min(k, len(pairs))
	end := k
	for end < len(pairs) && descending(pairs[k-1].Lambda, pairs[end].Lambda) == 0 {
		end++
	}
	return slices.SortedStableFunc(slices.Values(pairs[:end]), func(p, q result.Pair) int {
		return cmp.Or(descending(p.Lambda, q.Lambda), slices.CompareFunc(p.X, q.X, descending))
	})[:k]
}

func listPairs(r *result.Result, table io.Writer, top []result.Pair) {
	if !r.Problem.HasSpectrum() && len(r.Pairs) == 1 {
		return // The list of nodes says it all.
	}
	heading, describe := "largest entries of x", func(x []float64) string { return describeLargest(r, x) }
	if r.Dim <= shownVector && r.Labels == nil {
		heading, describe = "x", func(x []float64) string { return strings.Trim(fmt.Sprintf("%.6f", x), "[]") }
	}
	fmt.Fprintf(table, "\n%s:\n  #\tlambda\tsign\t%s\n", listTitle(r.PairCount(), r.Problem.Noun()), heading)
	for i, p := range top {
		sign := "?"
		if p.Sign != nil {
			sign = result.Signed(int(*p.Sign))
		}
		fmt.Fprintf(table, "  %d\t%.10g\t%s\t%s\n", i+1, p.Lambda, sign, describe(p.X))
	}
}

// describeLargest names the entries that stand out, and bounds the others.
func describeLargest(r *result.Result, x []float64) string {
	const negligible = 1e-3
	var entries []string
	top := result.Largest(x, shownEntries+1)
	for rank, i := range top {
		if x[i] == 0 {
			return strings.Join(append(entries, "(others 0)"), "  ")
		}
		if rank == shownEntries || x[i] < negligible*x[top[0]] {
			return strings.Join(append(entries, fmt.Sprintf("(others up to %.2g)", x[i])), "  ")
		}
		name := shorten(r.NodeName(i), shownName/shownEntries)
		if r.Labels == nil {
			name = "x" + name
		}
		entries = append(entries, fmt.Sprintf("%s=%.4g", name, x[i]))
	}
	return strings.Join(entries, "  ")
}

func listNodes(r *result.Result, table io.Writer, x []float64) {
	if !r.Ranks() {
		return
	}
	title := listTitle(r.Dim, "node")
	if len(r.Pairs) > 1 {
		title += ", by the first vector"
	}
	fmt.Fprintf(table, "\n%s:\n  rank\tx\tnode\n", title)
	for rank, i := range result.Largest(x, shownRows) {
		if x[i] == 0 {
			fmt.Fprintln(table, "  \t0\t(all others)")
			return
		}
		fmt.Fprintf(table, "  %d\t%.6g\t%s\n", rank+1, x[i], shorten(r.NodeName(i), shownName))
	}
}

func listComponents(r *result.Result, table io.Writer) {
	if len(r.Components) == 0 {
		return
	}
	fmt.Fprintf(table, "\n%s:\n  #\tlambda\tnodes\ttop node\n", listTitle(len(r.Components), "component"))
	for i, c := range r.Components[:min(shownRows, len(r.Components))] {
		for _, top := range result.Largest(c.X, 1) {
			fmt.Fprintf(table, "  %d\t%.10g\t%s\t%s\n", i+1, c.Lambda, result.Thousands(len(c.Nodes)), shorten(c.Nodes[top], shownName))
		}
	}
}

func listCurves(r *result.Result, table io.Writer) {
	if len(r.Curves) == 0 {
		return
	}
	fmt.Fprintf(table, "\n%s:\n  start\tturning points, in t\n", listTitle(len(r.Curves), "primary curve"))
	for _, c := range r.Curves[:min(shownRows, len(r.Curves))] {
		turns := "none"
		if len(c.TurningPoints) > 0 {
			turns = strings.Trim(fmt.Sprintf("%.6f", c.TurningPoints), "[]")
		}
		fmt.Fprintf(table, "  %d\t%s\n", c.Start, turns)
	}
}

func listTitle(count int, noun string) string {
	if count > shownRows {
		return fmt.Sprintf("The first %d of %s", shownRows, result.Plural(count, noun))
	}
	return result.Plural(count, noun)
}

// shorten makes a name safe to print, and at most width characters long.
func shorten(name string, width int) string {
	return Clip(result.Printable(name), width)
}

// Clip cuts text to at most width characters, and marks the cut.
func Clip(text string, width int) string {
	if utf8.RuneCountInString(text) <= width {
		return text
	}
	return string([]rune(text)[:width-1]) + "…"
}

func wrap(text string, width int) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
