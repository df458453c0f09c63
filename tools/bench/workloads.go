package main

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A workload is one command on an input of the kind that users bring.
type workload struct {
	name string
	// file is the input, or empty for signless (4,18).
	file string
	// command is the coordinator's, without the input.
	command string
	// partial is set if two builds may rightly list different pairs.
	partial bool
	// The target is a gain in CPU time over the earlier build. Where that build cannot do
	// the work, it is a bound on the CPU time.
	gain, seconds float64
}

var workloads = []workload{
	{name: "pathways", file: "pathways-46-389.edges", command: "h", seconds: 0.5},
	{name: "pathways-wide", file: "pathways-30-1800.edges", command: "h", seconds: 1.5},
	{name: "majority", file: "majority-12.npy", command: "pagerank --alpha 0.99 --search full", gain: 5},
	{name: "sparse", file: "sparse-100.tns", command: "z --perturb 1e-5 --search full --max-pairs 1000", partial: true, gain: 4},
	{name: "tags", file: "tags-3.edges.gz", command: "z --search odd", partial: true, gain: 4},
	{name: "trigrams", file: "trigrams-1500.tns.gz", command: "pagerank --alpha 0.99 --search odd", partial: true, gain: 5},
	{name: "senate", file: "hyperedges-senate-committees.txt", command: "z --format edges", partial: true, gain: 5},
	{name: "signless", command: "z --perturb 1e-5 --search full", gain: 1.3},
}

// workloadKinds returns a kind of one row for each workload.
func workloadKinds() (all []kind) {
	for _, w := range workloads {
		on, against := w.file, ", against the earlier build"
		if w.file == "" {
			on = "signless (4,18)"
		}
		if w.gain == 0 {
			against = ""
		}
		all = append(all, kind{w.name, w.command + " on " + on + against, regexp.MustCompile("^" + w.name + "$"), w.run})
	}
	return all
}

func (w workload) run(ctx context.Context, b *bench, _ row) error {
	path, err := w.input(ctx, b)
	if err != nil {
		return err
	}
	runBy := func(name, program string) *contender {
		c := b.contender(name, slices.Concat([]string{program}, strings.Fields(w.command), []string{path, "--json"})...)
		c.partial, c.countsCurves = w.partial, w.gain > 0
		return c
	}
	ours := runBy("eigentrace", b.coordinator)
	if w.gain == 0 {
		return b.contest(ctx, []*contender{ours}, func() { b.printBound("CPU time", ours.cpu().median, w.seconds, "s") })
	}
	program, err := b.earlierBuild(ctx)
	if errors.Is(err, errNoCommit) {
		b.skip("the earlier build", err.Error()+"; see --earlier")
		return b.contest(ctx, []*contender{ours}, func() {})
	} else if err != nil {
		return err
	}
	earlier := runBy("earlier build", program)
	earlier.peer = true
	return b.contest(ctx, []*contender{ours, earlier}, func() { b.printGain(ours, earlier, w.gain) })
}

func (w workload) input(ctx context.Context, b *bench) (string, error) {
	if w.file == "" {
		return b.signless(ctx, searchOrder, 18)
	}
	return b.input(w.file)
}

var errNoCommit = errors.New("git does not have the commit")

// earlierBuild returns the coordinator that --earlier names, and builds it once if
// that is a commit.
func (b *bench) earlierBuild(ctx context.Context) (string, error) {
	if exists(b.earlier) {
		return filepath.Abs(b.earlier)
	}
	archive, err := exec.CommandContext(ctx, "git", "archive", "--format=zip", "--end-of-options", b.earlier).Output()
	if err != nil {
		return "", fmt.Errorf("%w %s", errNoCommit, b.earlier)
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return "", err
	}
	source := filepath.Join(b.scratch, "earlier-source")
	if err := errors.Join(os.RemoveAll(source), os.CopyFS(source, files)); err != nil {
		return "", err
	}
	program, err := b.build(ctx, source, "./cmd/coordinator", "earlier-coordinator")
	if err == nil {
		b.earlier = program
	}
	return program, err
}
