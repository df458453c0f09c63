package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"eigentrace/internal/tensor"
)

const genExamples = `  # The paper's Example 5.1, at dimension 12, and all its positive pairs
  coordinator gen signless --order 4 --dim 12 | coordinator z - --perturb 1e-5

  # Example 5.2, with w = 5
  coordinator gen signless --order 4 --dim 20 --weight 5 > signless.tns`

func newGenCommand() *cobra.Command {
	var order, dim int
	weight := 1.0
	cmd := &cobra.Command{
		Use:   "gen signless --order M --dim N",
		Short: "Write one of the paper's test tensors",
		Long: `Write the signless Laplacian D + W·C of the paper's Examples 5.1 and 5.2, as .tns on standard output.

The hypergraph's edges are the runs of M consecutive nodes in 1, 2, ..., N, 1.
C is its adjacency tensor, and D has each node's degree on the diagonal.`,
		Example:   genExamples,
		ValidArgs: []string{"signless"},
		Args:      cobra.MatchAll(arguments("the kind of tensor: signless"), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if order == 0 || dim == 0 {
				return usagef("gen signless needs --order and --dim, as in --order 4 --dim 12")
			}
			entries, err := tensor.Signless(order, dim, weight)
			if err != nil {
				return usagef("gen signless: %v", err)
			}
			return writeTNS(cmd.OutOrStdout(), entries)
		},
	}
	cmd.Flags().SortFlags = false
	addCount(cmd, &order, "order", 2, "the order `M`, and the size of an edge")
	addCount(cmd, &dim, "dim", 2, "the dimension `N`, at least M")
	addNumber(cmd, &weight, "weight", math.Inf(1), "the weight `W` of the adjacency tensor")
	return cmd
}

// writeTNS writes a line for each entry: its indices from 1, and its exact value.
func writeTNS(w io.Writer, entries *tensor.Entries) error {
	out := bufio.NewWriter(w)
	// Rows of bare integers could as well be edges, so name their columns.
	if !slices.ContainsFunc(entries.Value, func(v float64) bool { return v != math.Trunc(v) }) {
		fmt.Fprint(out, "#")
		for p := range entries.Order {
			fmt.Fprintf(out, " i%d", p+1)
		}
		fmt.Fprintln(out, " value")
	}
	for index, value := range entries.All() {
		line := out.AvailableBuffer()
		for _, i := range index {
			line = append(strconv.AppendInt(line, int64(i)+1, 10), ' ')
		}
		if _, err := out.Write(append(strconv.AppendFloat(line, value, 'g', -1, 64), '\n')); err != nil {
			return err
		}
	}
	return out.Flush()
}
