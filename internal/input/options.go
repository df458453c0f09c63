package input

import (
	"io"
	"slices"
	"strings"
)

// Options holds the flags that describe a file. The zero value leaves all to
// the file's name and content.
type Options struct {
	// Format is one of Formats.
	Format string
	// Var names the array in a .mat or .npz file.
	Var string
	// Dim is the dimension of a tensor whose modes end at different indices.
	Dim int
	// Size keeps only the edges of this many nodes.
	Size int
	// Simple counts repeated edges once.
	Simple bool
	// Weights is the column of an edge list that holds them: first, last or none.
	Weights string
	// Header says whether a table has a header row: yes or no.
	Header string
	// Separator is what stands between fields: space, tab, comma or semicolon.
	Separator string
	// Decimal is the decimal mark, point or comma. The other then groups thousands.
	Decimal string
	// Stdin is read for the path "-". Nil means os.Stdin.
	Stdin io.Reader
}

const (
	formatEntries   = "tns"
	formatEdges     = "edges"
	formatMatrix    = "matrix"
	formatToolbox   = "toolbox"
	formatPyttb     = "pyttb"
	formatNPY       = "npy"
	formatNPZ       = "npz"
	formatMAT       = "mat"
	formatHIF       = "hif"
	formatXGI       = "xgi"
	formatHMETIS    = "hgr"
	formatSimplices = "simplices"
)

// Formats lists the values of Options.Format.
func Formats() []string {
	return []string{
		formatEntries, formatEdges, formatMatrix, formatToolbox, formatPyttb, formatNPY,
		formatNPZ, formatMAT, formatHIF, formatXGI, formatHMETIS, formatSimplices,
	}
}

const (
	weightsFirst = "first"
	weightsLast  = "last"
	weightsNone  = "none"
	headerYes    = "yes"
	headerNo     = "no"
	decimalPoint = "point"
	decimalComma = "comma"
)

var separatorsByName = map[string]byte{"space": ' ', "tab": '\t', "comma": ',', "semicolon": ';'}

func (o Options) folded() Options {
	for _, word := range []*string{&o.Format, &o.Weights, &o.Header, &o.Separator, &o.Decimal} {
		*word = strings.ToLower(*word)
	}
	return o
}

func (o Options) validate() *Error {
	for _, flag := range []struct {
		name, value string
		choices     []string
	}{
		{"--format", o.Format, Formats()},
		{"--weights", o.Weights, []string{weightsFirst, weightsLast, weightsNone}},
		{"--header", o.Header, []string{headerYes, headerNo}},
		{"--separator", o.Separator, []string{"space", "tab", "comma", "semicolon"}},
		{"--decimal", o.Decimal, []string{decimalPoint, decimalComma}},
	} {
		if flag.value != "" && !slices.Contains(flag.choices, flag.value) {
			return fault("%s cannot be %s", flag.name, quote(flag.value)).
				cure("choose one of %s", strings.Join(flag.choices, ", "))
		}
	}
	switch {
	case o.Dim < 0 || o.Size < 0:
		return fault("--dim and --size must be positive")
	case o.Dim > maxDim:
		return pastLimit("--dim", maxDim)
	}
	return nil
}

// checkUse refuses a flag that would have had no effect, since the user then
// takes the file for something that it was not read as.
func (o Options) checkUse(d *Data) *Error {
	for _, flag := range []struct {
		name, purpose string
		misused       bool
	}{
		{"--dim", "tensors", o.Dim != 0 && d.Entries == nil},
		{"--size", "hypergraphs", o.Size != 0 && d.Hypergraph == nil},
		{"--simple", "hypergraphs", o.Simple && d.Hypergraph == nil},
		{"--weights", "edge lists", o.Weights != "" && d.Format != formatEdges},
		{"--var", ".mat and .npz files", o.Var != "" && d.Format != formatMAT && d.Format != formatNPZ},
	} {
		if flag.misused {
			return fault("%s is for %s, but the file was read as %s", flag.name, flag.purpose, d.Format).
				cure("leave the flag out, or give --format")
		}
	}
	return nil
}
