package input

import (
	"io"
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// Options holds the flags that describe a file, as docs/formats.md has them.
// The zero value leaves all to the file's name and content.
type Options struct {
	// Format is one of Formats.
	Format string
	// Var names the array in a .mat or .npz file.
	Var string
	// Dim is the dimension of a tensor whose modes end at different indices.
	Dim int
	// Symmetric makes each entry stand for all its permutations.
	Symmetric bool
	// Chain says that a Markov chain is wanted, which decides what a table of
	// names is likely to be.
	Chain bool
	// History is the number of states in a sequence that the next depends on.
	History int
	// MinSize and MaxSize, unless 0, bound the sizes of the edges that are kept.
	MinSize, MaxSize int
	// Simple counts repeated edges once, and Dual swaps nodes and edges.
	Simple, Dual bool
	// Columns holds names, numbers from 1, or ranges.
	Columns []string
	// Weights is a column's name or number, or first, last or none.
	Weights string
	// Split stands between the names within a cell.
	Split string
	// Header says whether a table has a header row: yes or no.
	Header string
	// Separator is what stands between fields: space, tab, comma or semicolon.
	Separator string
	// Decimal is the decimal mark, point or comma. The other then groups thousands.
	Decimal string
	// Comments is the one mark that starts a comment, or none.
	Comments string
	// Encoding names that of the text.
	Encoding string
	// Stdin is read for the path "-". Nil means os.Stdin.
	Stdin io.Reader
}

// FormatSequences is the format whose order the user chooses.
const FormatSequences = "sequences"

const (
	formatEntries      = "tns"
	formatEdges        = "edges"
	formatMembers      = "members"
	formatIncidence    = "incidence"
	formatMatrix       = "matrix"
	formatToolbox      = "toolbox"
	formatPyttb        = "pyttb"
	formatMatrixMarket = "mtx"
	formatNPY          = "npy"
	formatNPZ          = "npz"
	formatMAT          = "mat"
	formatJSON         = "json"
	formatHIF          = "hif"
	formatXGI          = "xgi"
	formatGMT          = "gmt"
	formatKONECT       = "konect"
	formatHMETIS       = "hgr"
	formatSimplices    = "simplices"
)

// Formats lists the values of Options.Format.
func Formats() []string {
	return []string{
		formatEntries, formatEdges, formatMembers, formatIncidence, FormatSequences, formatMatrix, formatToolbox, formatPyttb,
		formatMatrixMarket, formatNPY, formatNPZ, formatMAT, formatJSON, formatHIF, formatXGI, formatGMT, formatKONECT,
		formatHMETIS, formatSimplices,
	}
}

func (o Options) folded() Options {
	for _, word := range []*string{&o.Format, &o.Header, &o.Separator, &o.Decimal, &o.Comments} {
		*word = strings.ToLower(*word)
	}
	if word := strings.ToLower(o.Weights); !(table.Options{Weights: word}).NamesWeightColumn() {
		o.Weights = word
	}
	if len(o.Columns) == 0 {
		o.Columns = nil
	}
	return o
}

func (o Options) ofText() table.Options {
	return table.Options{
		Header: o.Header, Separator: o.Separator, Decimal: o.Decimal, Comments: o.Comments,
		Weights: o.Weights, Split: o.Split, Columns: o.Columns,
	}
}

func (o Options) validate() *Error {
	for _, flag := range []struct {
		name, value string
		choices     []string
	}{
		{"--format", o.Format, Formats()},
		{"--header", o.Header, []string{table.Yes, table.No}},
		{"--separator", o.Separator, []string{"space", "tab", "comma", "semicolon"}},
		{"--decimal", o.Decimal, []string{table.Point, table.Comma}},
		{"--comments", o.Comments, []string{table.None, "#", "%"}},
	} {
		if flag.value != "" && !slices.Contains(flag.choices, flag.value) {
			return fault.New("%s cannot be %s", flag.name, fault.Quote(flag.value)).
				Advise("choose one of %s", strings.Join(flag.choices, ", "))
		}
	}
	switch {
	case min(o.Dim, o.MinSize, o.MaxSize, o.History) < 0:
		return fault.New("--dim, --size and --history must be positive")
	case o.MaxSize != 0 && o.MinSize > o.MaxSize:
		return fault.New("--size runs from %d down to %d", o.MinSize, o.MaxSize).Advise("give the smaller size first")
	case o.Dim > maxDim:
		return fault.PastLimit("--dim", maxDim)
	case o.History >= maxOrder:
		return fault.PastLimit("--history", maxOrder-1)
	case slices.Contains(o.Columns, ""):
		return fault.New("--columns has an empty name").Advise("give the column's number")
	case o.Encoding != "":
		_, err := table.EncodingNamed(o.Encoding)
		return err
	}
	return nil
}

// checkUse refuses a flag that would have had no effect, since the user then
// takes the file for something that it was not read as.
func (o Options) checkUse(d *Data) *Error {
	readAs := func(formats ...string) bool { return slices.Contains(formats, d.Format) }
	hasColumns := readAs(formatEntries, formatEdges, formatMembers, FormatSequences, formatKONECT)
	for _, flag := range []struct {
		name, purpose string
		misused       bool
	}{
		{"--dim", "tensors with numbered indices", o.Dim != 0 && d.Labels != nil},
		{"--symmetric", "tensors", o.Symmetric && d.Entries == nil},
		{"--history", "sequences", o.History != 0 && !readAs(FormatSequences)},
		{"--size", "hypergraphs", max(o.MinSize, o.MaxSize) != 0 && d.Hypergraph == nil},
		{"--simple", "hypergraphs", o.Simple && d.Hypergraph == nil},
		{"--dual", "hypergraphs", o.Dual && d.Hypergraph == nil},
		{"--columns", "tables", o.Columns != nil && !hasColumns && !readAs(formatMatrix, formatIncidence)},
		{"--weights", "tables and JSON", o.Weights != "" && !hasColumns && !readAs(formatJSON, formatHIF, formatXGI)},
		{"--split", "tables of names", o.Split != "" && (!hasColumns || d.Labels == nil)},
		{"--var", ".mat and .npz files", o.Var != "" && !readAs(formatMAT, formatNPZ, formatIncidence)},
	} {
		if flag.misused {
			return fault.New("%s is for %s, but the file was read as %s", flag.name, flag.purpose, d.Format).
				Advise("leave the flag out, or give --format")
		}
	}
	return nil
}
