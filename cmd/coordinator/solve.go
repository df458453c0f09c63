package main

import (
	"log/slog"
	"os"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"eigentrace/internal/result"
	"eigentrace/internal/solve"
)

func newZCommand() *cobra.Command {
	return withSolver(result.Z, &cobra.Command{
		Use:   "z FILE",
		Short: "Find the nonnegative Z-eigenpairs",
		Long: `Find the nonnegative Z-eigenpairs of a tensor A: A x^(m-1) = lambda x, with x of 2-norm 1.
FILE holds a tensor or a hypergraph, and may be - for standard input.`,
		Example: `  # Every pair of a small tensor, with a proof that there is no other
  coordinator z tensor.tns --prove

  # A long search that the same command resumes, with a page to look at
  coordinator z tensor.tns --perturb 1e-5 --search full --run-dir run --out pairs.json --out pairs.html

  # One curve, with its turning points
  coordinator z tensor.tns --search one --start x1.txt --trace`,
	})
}

func newHCommand() *cobra.Command {
	return withSolver(result.H, &cobra.Command{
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
	return withSolver(result.PageRank, &cobra.Command{
		Use:   "pagerank FILE",
		Short: "Find the multilinear PageRank vectors",
		Long: `Find the multilinear PageRank vectors: x = alpha P x^(m-1) + (1-alpha) v, with x of sum 1.
FILE holds probabilities or counts whose first index is the next state, and may be - for standard input.`,
		Example: `  # Every solution, with a proof that there is no other
  coordinator pagerank chain.tns --alpha 0.99 --prove

  # Counts whose last index is the next state, with a teleport vector
  coordinator pagerank trips.csv --format tns --next-mode 3 --teleport homes.txt`,
	})
}

// withSolver makes cmd solve the problem for its FILE.
func withSolver(problem result.Problem, cmd *cobra.Command) *cobra.Command {
	flags := addSolveFlags(cmd, problem)
	cmd.Args = arguments("FILE")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := flags.check(args[0]); err != nil {
			return err
		}
		return profiled(flags.cpuProfile, func() error { return solveFile(cmd, flags, args[0]) })
	}
	return cmd
}

func solveFile(cmd *cobra.Command, flags *solveFlags, path string) error {
	load := sync.OnceValues(func() (*solve.Job, error) { return flags.load(cmd, path) })
	// Ctrl-C also ends the program that writes a pipe, and what was read until then is
	// not the user's tensor. So signals are caught only once a pipe has been read.
	if slices.ContainsFunc(flags.inputs(path), isPipe) {
		if _, err := load(); err != nil {
			return err
		}
	}
	progress := showProgress(cmd.ErrOrStderr())
	cmd.SetErr(progress)
	ctx, release := windDownOnSignal(cmd)
	defer release()
	job, err := load()
	if err != nil {
		progress.stop()
		return err
	}
	env := solve.Env{
		Cluster: flags.cluster,
		RunDir:  flags.runDir,
		Notice:  func(notice string) { notify(cmd, notice) },
		Status:  progress.update,
	}
	env.Cluster.Log = slog.New(slog.NewTextHandler(progress, nil))
	found, err := solve.Run(ctx, job, env)
	progress.stop()
	if err != nil {
		return err
	}
	found.Notices = slices.Concat(job.Notices, found.Notices)
	if err := flags.output.deliver(cmd, found); err != nil {
		return err
	}
	if found.Stopped != result.Done {
		return errPartial
	}
	return nil
}

// isPipe holds for standard input, and for anything else that is no file or folder.
func isPipe(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir()
}
