package eigentrace

import (
	"cmp"
	"io"
	"slices"

	"eigentrace/internal/input"
	"eigentrace/internal/result"
	"eigentrace/internal/solve"
)

// ReadOptions says how to read a file. The zero value leaves that to the file's
// name and content. docs/formats.md says when each is needed.
type ReadOptions struct {
	// Format is needed when neither the name nor the content tells it.
	Format Format
	// Chain says that the file is read for [PageRank]. A table of names is then
	// likelier to hold a Markov chain than a hypergraph.
	Chain bool

	// Columns chooses a table's columns, in order: by name, by number from 1, or by
	// a range such as "2-4" or "2-".
	Columns []string
	// Weights is the column of an edge's weight or an entry's value: a name, a number
	// from 1, "first", "last" or "none".
	Weights string
	// Split stands between the nodes or states within one cell.
	Split string

	// Size keeps only the edges of these sizes.
	Size SizeRange
	// Simple counts repeated edges once.
	Simple bool
	// Dual swaps a hypergraph's nodes and edges.
	Dual bool

	// Var names the array in a .mat or .npz file.
	Var string
	// Dim is the dimension of a tensor whose modes end at different indices.
	Dim int
	// Symmetric makes each listed entry stand for all its permutations.
	Symmetric bool
	// History is the number of states in a sequence that the next depends on. Zero means 2.
	History int

	Header    Header
	Separator Separator
	Decimal   Decimal
	Comments  Comments
	// Encoding names that of the text, such as "gbk" or "cp1251".
	Encoding string

	// Stdin is read for the path "-". Nil means [os.Stdin].
	Stdin io.Reader
}

// A SizeRange bounds the number of nodes in an edge. Zero leaves an end open.
type SizeRange struct{ Min, Max int }

// A Format is any name in the first table of docs/formats.md.
type Format string

// The formats of tables, which a file's name and content often do not tell.
const (
	FormatEntries   Format = "tns"
	FormatEdges     Format = "edges"
	FormatMembers   Format = "members"
	FormatIncidence Format = "incidence"
	FormatSequences Format = "sequences"
	FormatMatrix    Format = "matrix"
)

// A Header says whether a table's first row names its columns.
type Header string

// The choices of ReadOptions.Header.
const (
	HeaderYes Header = "yes"
	HeaderNo  Header = "no"
)

// A Separator stands between the fields of a row.
type Separator string

// The choices of ReadOptions.Separator.
const (
	SeparatorSpace     Separator = "space"
	SeparatorTab       Separator = "tab"
	SeparatorComma     Separator = "comma"
	SeparatorSemicolon Separator = "semicolon"
)

// A Decimal is a decimal mark. The other one may then group thousands.
type Decimal string

// The choices of ReadOptions.Decimal.
const (
	DecimalPoint Decimal = "point"
	DecimalComma Decimal = "comma"
)

// Comments says what starts a comment, where the default of both # and % would skip data.
type Comments string

// The choices of ReadOptions.Comments.
const (
	CommentsNone    Comments = "none"
	CommentsHash    Comments = "#"
	CommentsPercent Comments = "%"
)

// ReadFile reads a tensor or a hypergraph in any format that the command line takes.
// What it had to assume is among the notices of each result.
func ReadFile(path string, o ReadOptions) (*Tensor, error) {
	r := result.Reading{
		Format: string(o.Format), Columns: slices.Clone(o.Columns), Weights: o.Weights, Split: o.Split,
		Size: result.SizeRange(o.Size), Simple: o.Simple, Dual: o.Dual,
		Var: o.Var, Dim: o.Dim, Symmetric: o.Symmetric, History: o.History,
		Header: string(o.Header), Separator: string(o.Separator), Decimal: string(o.Decimal), Comments: string(o.Comments), Encoding: o.Encoding,
	}
	data, err := input.Read(path, input.Options{
		Format: r.Format, Chain: o.Chain, Columns: r.Columns, Weights: r.Weights, Split: r.Split,
		MinSize: r.Size.Min, MaxSize: r.Size.Max, Simple: r.Simple, Dual: r.Dual,
		Var: r.Var, Dim: r.Dim, Symmetric: r.Symmetric, History: r.History,
		Header: r.Header, Separator: r.Separator, Decimal: r.Decimal, Comments: r.Comments, Encoding: r.Encoding, Stdin: o.Stdin,
	})
	if err != nil {
		return nil, publicError(err)
	}
	if path == "-" {
		path = "standard input"
	}
	return (*Tensor)(solve.NewSource(data, path).ReadWith(r)), nil
}

// ReadOptions returns the options with which the result's tensor was read, so that
// it can be read again for [Verify].
func (r *Result) ReadOptions() ReadOptions {
	stored := cmp.Or(r.stored, &result.Result{})
	o := stored.Options
	// Tensor is set for a hypergraph, and the file must not be taken for a chain if it was not then.
	chain := stored.Problem.Stochastic() && o.Tensor == ""
	return ReadOptions{
		Format: Format(o.Format), Chain: chain, Columns: slices.Clone(o.Columns), Weights: o.Weights, Split: o.Split,
		Size: SizeRange(o.Size), Simple: o.Simple, Dual: o.Dual,
		Var: o.Var, Dim: o.Dim, Symmetric: o.Symmetric, History: o.History,
		Header: Header(o.Header), Separator: Separator(o.Separator), Decimal: Decimal(o.Decimal), Comments: Comments(o.Comments), Encoding: o.Encoding,
	}
}
