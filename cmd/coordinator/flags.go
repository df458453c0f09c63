package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"eigentrace/internal/input"
	"eigentrace/internal/result"
)

// addInputFlags adds the flags that say how to read FILE.
func addInputFlags(cmd *cobra.Command, o *result.Options) {
	flags := cmd.Flags()
	addChoice(cmd, &o.Format, "format", "the `FORMAT` of FILE, when its name does not tell", input.Formats()...)
	flags.StringVar(&o.Var, "var", "", "the `NAME` of the array in a .mat or .npz file")
	addCount(cmd, &o.Dim, "dim", 1, "the dimension `N`, when the modes end at different indices")
	addChoice(cmd, &o.Header, "header", "whether a table has a header row, as a `WORD`", "yes", "no")
	addChoice(cmd, &o.Separator, "separator", "the `MARK` between fields", "space", "tab", "comma", "semicolon")
	addChoice(cmd, &o.Decimal, "decimal", "the decimal `MARK`, so that the other one groups thousands", "point", "comma")
	addChoice(cmd, &o.Weights, "weights", "the `COLUMN` of an edge list that holds weights", "first", "last", "none")
	addChoice(cmd, &o.Tensor, "tensor", "the `KIND` of a hypergraph's tensor (default adjacency)", result.TensorAdjacency, result.TensorSignless)
	addCount(cmd, &o.Size, "size", 1, "keep only a hypergraph's edges of `K` nodes")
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

// explainFlagError says which commands take a flag that this one does not.
func explainFlagError(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	name := unknown.GetSpecifiedName()
	var takers []string
	for _, other := range cmd.Root().Commands() {
		if other.Flags().Lookup(name) != nil {
			takers = append(takers, other.Name())
		}
	}
	if len(takers) == 0 {
		return err
	}
	return fmt.Errorf("--%s does not apply to %s: it is for %s", name, cmd.Name(), enumerate(takers, "and"))
}

// enumerate joins words as in "a, b or c".
func enumerate(words []string, conjunction string) string {
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(slices.Concat(words[:last-1], []string{words[last-1] + " " + conjunction + " " + words[last]}), ", ")
}

// notify prints something that the user should know, on standard error.
func notify(cmd *cobra.Command, notice string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "notice:", result.Printable(notice))
}
