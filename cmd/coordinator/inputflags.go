package main

import (
	"github.com/spf13/cobra"

	"eigentrace"
	"eigentrace/internal/input"
	"eigentrace/internal/result"
)

// addInputFlags adds the flags that say how to read FILE.
func addInputFlags(cmd *cobra.Command, o *eigentrace.ReadOptions) {
	flags := cmd.Flags()
	addChoice(cmd, &o.Format, "format", "the `FORMAT` of FILE, when its name does not tell", input.Formats()...)
	flags.StringVar(&o.Var, "var", "", "the `NAME` of the array in a .mat or .npz file")
	addCount(cmd, &o.Dim, "dim", 1, "the dimension `N`, when the modes end at different indices")
	addChoice(cmd, &o.Header, "header", "whether a table has a header row, as a `WORD`", "yes", "no")
	addChoice(cmd, &o.Separator, "separator", "the `MARK` between fields", "space", "tab", "comma", "semicolon")
	addChoice(cmd, &o.Decimal, "decimal", "the decimal `MARK`, so that the other one groups thousands", "point", "comma")
	addChoice(cmd, &o.Weights, "weights", "the `COLUMN` of an edge list that holds weights", "first", "last", "none")
	addCount(cmd, &o.Size, "size", 1, "keep only a hypergraph's edges of `K` nodes")
	flags.BoolVar(&o.Simple, "simple", false, "count a hypergraph's repeated edges once")
}

func addTensorFlag(cmd *cobra.Command, kind *eigentrace.HypergraphTensor) {
	addChoice(cmd, kind, "tensor", "the `KIND` of a hypergraph's tensor (default adjacency)", result.HypergraphTensors()...)
}

// readTensor reads the FILE of a command that is about the given problem.
func readTensor(cmd *cobra.Command, path string, _ eigentrace.Problem, o eigentrace.ReadOptions) (*eigentrace.Tensor, error) {
	o.Stdin = cmd.InOrStdin()
	return eigentrace.ReadFile(path, o)
}
