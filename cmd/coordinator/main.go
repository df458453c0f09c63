// Command coordinator finds the nonnegative eigenpairs of a nonnegative tensor,
// alone or with workers that join it over NATS.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"eigentrace/internal/platform/version"
)

func main() {
	os.Exit(execute(newRootCommand()))
}

const rootExamples = `  # The most central authors, from a table with a row for each paper and author
  coordinator h papers.csv --format members --columns paper,author --out centrality.csv

  # Where visitors spend their time, from a file with a row of pages for each visit
  coordinator pagerank clicks.txt --format sequences

  # The Z-eigenpairs of a symmetric tensor, from its unique entries, with proof
  coordinator z tensor.tns --symmetric --prove`

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   programName(),
		Short: "Find the nonnegative eigenpairs of a nonnegative tensor",
		Long: `Find the nonnegative eigenpairs of a nonnegative tensor by following homotopy curves.

Results go to standard output; progress, notices and errors to standard error.
Exit status: 0 done, 1 failed, 2 bad input or usage, 3 stopped early with a valid partial result.`,
		Example:       rootExamples,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("eigentrace coordinator {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(commands()...)
	useProgramName(root)
	return root
}

// commands lists the subcommands, each of which has a file of its own.
func commands() []*cobra.Command {
	return []*cobra.Command{
		// Solve a problem.
		newZCommand(),
		newHCommand(),
		newPageRankCommand(),

		// Make and inspect tensors.
		newGenCommand(), newInfoCommand(),

		// Check and show results.
		newVerifyCommand(),
		newReportCommand(),

		// Watch a run.
		newStatusCommand(),

		// Reproduce the paper.
		newPaperCommand(),
	}
}
