package main

import (
	"encoding/csv"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"eigentrace"
	"eigentrace/internal/input"
	"eigentrace/internal/result"
)

// addInputFlags adds the flags that say how to read FILE.
func addInputFlags(cmd *cobra.Command, o *eigentrace.ReadOptions) {
	flags := cmd.Flags()
	addChoice(cmd, &o.Format, "format", "the `FORMAT` of FILE, when its name does not tell", input.Formats()...)
	flags.Var(&checkedValue{"", "names or numbers of columns, with commas between them", func(text string) (ok bool) {
		o.Columns, ok = parseColumns(text)
		return ok
	}}, "columns", "use only this `LIST` of a table's columns, by name or by number from 1, such as paper,author or 2-4")
	flags.StringVar(&o.Weights, "weights", "", "the `COLUMN` of weights or values: a name, a number, first, last or none")
	flags.Var(&checkedValue{"", "the mark between names, such as ';'", func(text string) bool {
		o.Split = text
		return text != ""
	}}, "split", "a cell holds several nodes or states, with `CHAR` between them")
	flags.Var(&checkedValue{"", "a number of nodes from 1, or a range such as 2-5, 2- or -5", func(text string) bool {
		sizes, ok := result.ParseSizeRange(text)
		o.Size = eigentrace.SizeRange(sizes)
		return ok
	}}, "size", "keep only a hypergraph's edges of `K` nodes, or of a range such as 2-5 or 2-")
	flags.BoolVar(&o.Simple, "simple", false, "count a hypergraph's repeated edges once")
	flags.BoolVar(&o.Dual, "dual", false, "swap a hypergraph's nodes and edges")
	flags.BoolVar(&o.Symmetric, "symmetric", false, "each listed entry stands for all its permutations")
	addCount(cmd, &o.History, "history", 1, "in sequences, the next state depends on the `K` before it (default 2)")
	flags.StringVar(&o.Var, "var", "", "the `NAME` of the array in a .mat or .npz file")
	addCount(cmd, &o.Dim, "dim", 1, "the dimension `N`, when the modes end at different indices")
	addChoice(cmd, &o.Header, "header", "whether a table has a header row, as a `WORD`", "yes", "no")
	addChoice(cmd, &o.Separator, "separator", "the `MARK` between fields", "space", "tab", "comma", "semicolon")
	addChoice(cmd, &o.Decimal, "decimal", "the decimal `MARK`, so that the other one groups thousands", "point", "comma")
	addChoice(cmd, &o.Comments, "comments", "the only `MARK` that starts a comment", "none", "#", "%")
	flags.StringVar(&o.Encoding, "encoding", "", "the `NAME` of the text's encoding, such as gbk, cp1251 or shift_jis")
}

// parseColumns reads a row of CSV, so that a name with a comma can be quoted.
func parseColumns(text string) ([]string, bool) {
	list := csv.NewReader(strings.NewReader(text))
	list.TrimLeadingSpace = true
	names, err := list.Read()
	for k, name := range names {
		names[k] = strings.TrimSpace(name)
	}
	return names, err == nil && !slices.Contains(names, "")
}

func addTensorFlag(cmd *cobra.Command, kind *eigentrace.HypergraphTensor) {
	addChoice(cmd, kind, "tensor", "the `KIND` of a hypergraph's tensor (default adjacency)", result.HypergraphTensors()...)
}

// readTensor reads the FILE of a command.
func readTensor(cmd *cobra.Command, path string, o eigentrace.ReadOptions) (*eigentrace.Tensor, error) {
	o.Stdin = cmd.InOrStdin()
	return eigentrace.ReadFile(path, o)
}
