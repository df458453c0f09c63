package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"eigentrace/internal/result"
)

// addInputFlags adds the flags that say how to read FILE.
func addInputFlags(cmd *cobra.Command, o *result.Options) {
	flags := cmd.Flags()
	flags.StringVar(&o.Format, "format", "", "the `FORMAT` of FILE when its name does not tell")
	flags.StringVar(&o.Var, "var", "", "the `NAME` of the array in a .mat or .npz file")
	flags.IntVar(&o.Dim, "dim", 0, "the dimension `N`, when the modes end at different indices")
	flags.StringVar(&o.Tensor, "tensor", "", "a hypergraph's `TENSOR`: adjacency (the default) or signless")
	flags.IntVar(&o.Size, "size", 0, "keep only a hypergraph's edges of `K` nodes")
	flags.BoolVar(&o.Simple, "simple", false, "count a hypergraph's repeated edges once")
}

// arguments accepts exactly the named positional arguments.
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s needs %s", cmd.Name(), strings.Join(names[len(args):], " and "))
		case len(args) > len(names):
			return fmt.Errorf("unexpected argument %q", args[len(names)])
		}
		return nil
	}
}

// notify prints something that the user should know, on standard error.
func notify(cmd *cobra.Command, notice string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "notice:", result.Printable(notice))
}
