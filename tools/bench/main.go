// Command bench times eigentrace beside its peers, as whole processes, and
// checks that their answers agree. Run it from the root of the repository:
//
//	go run ./tools/bench [flags] [ROW ...]
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
)

type settings struct {
	runs, slowRuns                               int
	coordinator, earlier, baseline, data, python string
}

// A bench holds what the rows share.
type bench struct {
	settings
	// scratch is a folder for programs, inputs and answers.
	scratch       string
	out, progress io.Writer
}

func main() {
	if len(os.Args) > 1 && os.Args[1] == launchCommand {
		os.Exit(launch(os.Args[2:]))
	}
	ctx, release := signal.NotifyContext(context.Background(), os.Interrupt)
	err := newCommand().ExecuteContext(ctx)
	release()
	if err != nil {
		os.Exit(1)
	}
}

func newCommand() *cobra.Command {
	var s settings
	cmd := &cobra.Command{
		Use:   "bench [ROW ...]",
		Short: "Time eigentrace beside its peers",
		Long: "Time eigentrace beside its peers and an earlier build, as whole processes and in turns, and check that the\n" +
			"answers agree. On Linux each process is pinned to two cores. The exit status is 1 if a run fails or\n" +
			"answers differ; a missed target is only reported.\n\n" + describeRows(),
		Example:      "  go run ./tools/bench tiny search-12 phc-3-5\n  go run ./tools/bench --runs 3 search-20",
		SilenceUsage: true,
		RunE: func(cmd *cobra.Command, names []string) error {
			b := &bench{settings: s, out: cmd.OutOrStdout(), progress: cmd.ErrOrStderr()}
			return b.run(cmd.Context(), names)
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&s.runs, "runs", 5, "runs of each program")
	flags.IntVar(&s.slowRuns, "slow-runs", 1, fmt.Sprintf("runs of a peer that takes over %v", slowPeer))
	flags.StringVar(&s.coordinator, "coordinator", "", "a built coordinator, in place of building this one")
	flags.StringVar(&s.earlier, "earlier", "2563bd5", "the earlier build: a `commit`, or a built coordinator")
	flags.StringVar(&s.baseline, "baseline", "../shared/baseline", "the `folder` with the scalar baseline's Go source")
	flags.StringVar(&s.data, "data", "../shared", "the `folder` that is searched for inputs; one that is not found is generated")
	flags.StringVar(&s.python, "python", "/usr/bin/python3", "a Python that has NumPy")
	return cmd
}

func (b *bench) run(ctx context.Context, names []string) error {
	if b.runs < 1 || b.slowRuns < 1 {
		return errors.New("--runs and --slow-runs must be at least 1")
	}
	rows, err := parseRows(names)
	if err != nil {
		return err
	}
	if b.scratch, err = os.MkdirTemp("", "eigentrace-bench-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.scratch) }()
	if b.coordinator == "" {
		if b.coordinator, err = b.build(ctx, ".", "eigentrace/cmd/coordinator", "coordinator"); err != nil {
			return err
		}
	}
	fmt.Fprintf(b.out, "%s, %s/%s, %d cores, %s\n", processorName(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())
	fmt.Fprintln(b.out, "Figures are medians; brackets hold the least and the most.")
	var faults []error
	for _, r := range rows {
		fmt.Fprintf(b.out, "\n%s\n", r.name)
		err := r.kind.run(ctx, b, r)
		if ctx.Err() != nil {
			return errors.New("interrupted")
		}
		if err != nil {
			fmt.Fprintf(b.out, "  FAILED: %v\n", err)
			faults = append(faults, fmt.Errorf("%s: %w", r.name, err))
		}
	}
	return errors.Join(faults...)
}

// build compiles a Go package from a folder, and returns the program's path.
func (b *bench) build(ctx context.Context, folder, pkg, name string) (string, error) {
	program := filepath.Join(b.scratch, name)
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	cmd := exec.CommandContext(ctx, "go", "build", "-o", program, pkg)
	cmd.Dir = folder
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the %s: %w\n%s", name, err, output)
	}
	return program, nil
}

func (b *bench) skip(what, why string) { fmt.Fprintf(b.out, "  skipped %s: %s\n", what, why) }

func processorName() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // absent on other systems
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	return "unnamed processor"
}
