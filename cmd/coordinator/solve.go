package main

import (
	"context"
	"log/slog"
	"os"
	"slices"
	"sync"

	"eigentrace"

	"github.com/spf13/cobra"

	"eigentrace/internal/platform/memory"
	"eigentrace/internal/solve"
)

func newZCommand() *cobra.Command {
	return withSolver(eigentrace.ProblemZ, eigentrace.Z, &cobra.Command{
		Use:   "z FILE",
		Short: "Find the nonnegative Z-eigenpairs",
		Long: `Find the nonnegative Z-eigenpairs of a tensor A: A x^(m-1) = lambda x, with x of 2-norm 1.
FILE holds a tensor or a hypergraph, and may be - for standard input.`,
		Example: `  # Every pair of a small tensor, with a proof that there is no other
  coordinator z tensor.tns --prove

  # The largest eigenvalue alone, with proof
  coordinator z tensor.tns --top 1 --prove

  # A long search that the same command resumes, with a page to look at
  coordinator z tensor.tns --search full --run-dir run --out pairs.json --out pairs.html

  # One curve, with its turning points
  coordinator z tensor.tns --search one --start x1.txt --trace`,
	})
}

func newHCommand() *cobra.Command {
	return withSolver(eigentrace.ProblemH, eigentrace.H, &cobra.Command{
		Use:   "h FILE",
		Short: "Find the largest H-eigenpair",
		Long: `Find the largest H-eigenpair of a tensor A: A x^(m-1) = lambda x^[m-1], with bounds on lambda.
FILE holds a tensor or a hypergraph, and may be - for standard input.`,
		Example: `  # The most central nodes of a hypergraph, for a spreadsheet
  coordinator h teams.edges --out centrality.csv

  # The spectral radius of its edges of three nodes, with rigorous bounds
  coordinator h teams.edges --size 3 --certify`,
	})
}

func newPageRankCommand() *cobra.Command {
	return withSolver(eigentrace.ProblemPageRank, eigentrace.PageRank, &cobra.Command{
		Use:   "pagerank FILE",
		Short: "Find the multilinear PageRank vectors",
		Long: `Find the multilinear PageRank vectors: x = alpha P x^(m-1) + (1-alpha) v, with x of sum 1.
FILE holds probabilities or counts whose first index is the next state, a table with a column "next",
or sequences of states (--format sequences). It may be - for standard input.`,
		Example: `  # Every solution, with a proof that there is no other
  coordinator pagerank chain.tns --alpha 0.99 --prove

  # Counts whose last index is the next state, with a teleport vector
  coordinator pagerank trips.csv --format tns --next-mode 3 --teleport homes.txt`,
	})
}

type solver func(context.Context, *eigentrace.Tensor, eigentrace.Options) (*eigentrace.Result, error)

// withSolver makes cmd solve the problem for its FILE.
func withSolver(problem eigentrace.Problem, solver solver, cmd *cobra.Command) *cobra.Command {
	flags := addSolveFlags(cmd, problem)
	cmd.Args = arguments("FILE")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := flags.check(args[0]); err != nil {
			return err
		}
		return profiled(flags.cpuProfile, func() error { return solveFile(cmd, solver, flags, args[0]) })
	}
	return cmd
}

func solveFile(cmd *cobra.Command, solver solver, flags *solveFlags, path string) error {
	load := sync.OnceValues(func() (*eigentrace.Tensor, error) { return flags.load(cmd, path) })
	// Ctrl-C also ends the program that writes a pipe, and what was read until then is
	// not the user's tensor. So signals are caught only once a pipe has been read.
	if slices.ContainsFunc(flags.inputs(path), isPipe) {
		if _, err := load(); err != nil {
			return err
		}
	}
	progress := showProgress(cmd.ErrOrStderr(), flags.events)
	cmd.SetErr(progress)
	ctx, release := windDownOnSignal(cmd)
	defer release()
	tensor, err := load()
	if err != nil {
		progress.stop()
		return err
	}
	options := flags.options
	defer memory.NewLimit(options.MaxMemory).Impose()()
	options.OnNotice, options.OnProgress = noticesOf(cmd), progress.update
	options.Cluster.Log = slog.New(slog.NewTextHandler(progress, nil))
	found, err := solver(solve.WithTimeLimitAsTyped(ctx, flags.timeLimit), tensor, options)
	progress.stop()
	// After a signal there is both an error and a partial result.
	if found == nil {
		return err
	}
	defer found.Close()
	if err := flags.output.deliver(cmd, found); err != nil {
		return err
	}
	if found.Stopped != eigentrace.StopDone {
		return errPartial
	}
	return nil
}

// isPipe holds for standard input, and for anything else that is no file or folder.
func isPipe(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir()
}
