package eigentrace

import (
	"io"

	"eigentrace/internal/input"
	"eigentrace/internal/result"
	"eigentrace/internal/solve"
)

// ReadOptions says how to read a file. The zero value leaves that to the file's
// name and content. docs/formats.md says when each is needed.
type ReadOptions struct {
	// Format names the format, such as "tns" or "edges".
	Format string
	// Var names the array in a .mat or .npz file.
	Var string
	// Dim is the dimension of a tensor whose modes end at different indices.
	Dim int
	// Size keeps only the edges of this many nodes.
	Size int
	// Simple counts repeated edges once.
	Simple bool
	// Weights is the column of an edge list that holds them: "first", "last" or "none".
	Weights string
	// Header says whether a table has a header row: "yes" or "no".
	Header string
	// Separator stands between fields: "space", "tab", "comma" or "semicolon".
	Separator string
	// Decimal is the decimal mark, "point" or "comma".
	Decimal string
	// Stdin is read for the path "-". Nil means [os.Stdin].
	Stdin io.Reader
}

// ReadFile reads a tensor or a hypergraph in any format that the command line takes.
// What it had to assume is among the notices of each result.
func ReadFile(path string, o ReadOptions) (*Tensor, error) {
	data, err := input.Read(path, input.Options{
		Format: o.Format, Var: o.Var, Dim: o.Dim, Size: o.Size, Simple: o.Simple,
		Weights: o.Weights, Header: o.Header, Separator: o.Separator, Decimal: o.Decimal, Stdin: o.Stdin,
	})
	if err != nil {
		return nil, publicError(err)
	}
	if path == "-" {
		path = "standard input"
	}
	return (*Tensor)(solve.NewSource(data, path).ReadWith(result.Reading{
		Format: o.Format, Var: o.Var, Dim: o.Dim, Size: o.Size, Simple: o.Simple,
		Weights: o.Weights, Header: o.Header, Separator: o.Separator, Decimal: o.Decimal,
	})), nil
}

// ReadOptions returns the options with which the result's tensor was read, so that
// it can be read again for [Verify].
func (r *Result) ReadOptions() ReadOptions {
	o := r.record().Options.Reading
	return ReadOptions{
		Format: o.Format, Var: o.Var, Dim: o.Dim, Size: o.Size, Simple: o.Simple,
		Weights: o.Weights, Header: o.Header, Separator: o.Separator, Decimal: o.Decimal,
	}
}
