package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"eigentrace"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"eigentrace/internal/result"
)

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
	if wantsEvents(cmd) {
		event{Event: "notice", Text: notice}.writeTo(cmd.ErrOrStderr())
		return
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "notice:", result.Printable(notice))
}

func noticesOf(cmd *cobra.Command) func(eigentrace.Notice) {
	return func(n eigentrace.Notice) { notify(cmd, n.ForCommandLine()) }
}
