package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"eigentrace/internal/paper"
)

const paperExamples = `  # All five examples
  coordinator paper

  # The 100 trials of Example 5.4, from other random starts
  coordinator paper 5.4 --seed 7`

func newPaperCommand() *cobra.Command {
	var seed uint64
	var numbers []string
	for _, example := range paper.Examples() {
		numbers = append(numbers, example.Number)
	}
	cmd := &cobra.Command{
		Use:   "paper [EXAMPLE...]",
		Short: "Reproduce the paper's numerical examples",
		Long: `Run Examples 5.1 to 5.5 of Kuo, Lin and Liu, or those named, and print their tables as Markdown.

Each figure is followed by the paper's, in brackets, where the paper gives one.`,
		Example:   paperExamples,
		ValidArgs: numbers,
		RunE: func(cmd *cobra.Command, wanted []string) error {
			for _, number := range wanted {
				if !slices.Contains(numbers, number) {
					return usagef("the paper has no example %q: name %s", number, enumerate(numbers, "or"))
				}
			}
			return printExamples(cmd, wanted, seed)
		},
	}
	addSeed(cmd, &seed)
	return cmd
}

func printExamples(cmd *cobra.Command, wanted []string, seed uint64) error {
	out := cmd.OutOrStdout()
	if _, err := fmt.Fprint(out, "The paper's figures are in brackets.\n\n"); err != nil {
		return err
	}
	for _, example := range paper.Examples() {
		if len(wanted) > 0 && !slices.Contains(wanted, example.Number) {
			continue
		}
		tables, err := example.Run(cmd.Context(), seed)
		if err != nil {
			return err
		}
		if err := paper.WriteMarkdown(out, example, tables); err != nil {
			return err
		}
	}
	return nil
}
