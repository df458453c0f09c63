package main

import (
	"fmt"
	"regexp"

	"eigentrace/internal/platform/version"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A flagGroup is a heading in a command's help, and what adds the flags under it.
type flagGroup struct {
	title string
	add   func(*cobra.Command)
}

// addFlagGroups adds flags that are too many for one list in the help.
func addFlagGroups(cmd *cobra.Command, groups ...flagGroup) {
	const helpWidth = 120
	cmd.Flags().SortFlags = false
	sets := make([]*pflag.FlagSet, len(groups))
	listed := map[string]bool{}
	for i, group := range groups {
		group.add(cmd)
		sets[i] = &pflag.FlagSet{}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !listed[flag.Name] {
				listed[flag.Name] = true
				sets[i].AddFlag(flag)
			}
		})
	}
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		text := fmt.Sprintf("Usage:\n  %s\n\nExamples:\n%s\n", cmd.UseLine(), cmd.Example)
		for i, set := range sets {
			text += fmt.Sprintf("\n%s:\n%s", groups[i].title, set.FlagUsagesWrapped(helpWidth))
		}
		_, err := fmt.Fprint(cmd.OutOrStderr(), text)
		return err
	})
}

func programName() string { return version.Program("coordinator") }

var commandInText = regexp.MustCompile(`(?m)(^ +|\| )coordinator `)

// useProgramName makes the examples ones that the user can paste.
func useProgramName(cmd *cobra.Command) {
	cmd.Example = commandInText.ReplaceAllString(cmd.Example, "${1}"+programName()+" ")
	for _, sub := range cmd.Commands() {
		useProgramName(sub)
	}
}
