package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"eigentrace/internal/platform/simd"
)

const (
	perturbation = 1e-5
	searchOrder  = 4
)

// The project's targets: ratios of wall time, and then bounds.
const (
	targetBaseline     = 10
	targetBaselineAVX2 = 6
	targetPHC          = 1000
	targetNumPy        = 3
	targetTwoCores     = 1.7

	targetTinyMilliseconds = 50
	targetPeakMiB          = 1024
	targetJournalPercent   = 10
)

//go:embed power.py
var powerIteration string

var perturbationText = fmt.Sprint(perturbation)

// signless writes a signless Laplacian to a file, and returns its path.
func (b *bench) signless(ctx context.Context, order, dim int) (string, error) {
	gen := b.contender("gen", b.coordinator, "gen", "signless", "--order", strconv.Itoa(order), "--dim", strconv.Itoa(dim))
	gen.stdout = filepath.Join(b.scratch, fmt.Sprintf("signless-%d-%d.tns", order, dim))
	_, err := gen.measure(ctx)
	return gen.stdout, err
}

func (b *bench) fullSearch(name, path string) *contender {
	return b.contender(name, b.coordinator, "z", path, "--perturb", perturbationText, "--search", "full", "--json")
}

func runTiny(ctx context.Context, b *bench, _ row) error {
	path, err := b.signless(ctx, 3, 3)
	if err != nil {
		return err
	}
	ours := b.fullSearch("eigentrace", path)
	return b.contest(ctx, []*contender{ours}, func() {
		b.printBound("start to exit", 1000*ours.wall().median, targetTinyMilliseconds, "ms")
	})
}

func runSearch(ctx context.Context, b *bench, r row) error {
	path, err := b.signless(ctx, searchOrder, r.size(0))
	if err != nil {
		return err
	}
	ours, avx2 := b.fullSearch("eigentrace", path), b.fullSearch("eigentrace, AVX2", path)
	contenders, hasAVX2 := []*contender{ours}, slices.Contains(simd.Supported(), simd.AVX2)
	if hasAVX2 {
		avx2.env = append(avx2.env, simd.Variable+"=avx2")
		contenders = append(contenders, avx2)
	} else {
		b.skip("AVX2", "this processor has none")
	}
	baseline, err := b.baselineContender(ctx, path)
	if err != nil {
		return err
	}
	if baseline != nil {
		contenders = append(contenders, baseline)
	}
	return b.contest(ctx, contenders, func() {
		if baseline != nil {
			b.printRatio(ours, baseline, targetBaseline)
			if hasAVX2 {
				b.printRatio(avx2, baseline, targetBaselineAVX2)
			}
		}
		if peak := ours.peakMiB().most; peak > 0 {
			b.printBound("peak memory, with the JSON written", peak, targetPeakMiB, "MiB")
		}
	})
}

// baselineContender returns nil if there is no baseline.
func (b *bench) baselineContender(ctx context.Context, path string) (*contender, error) {
	if !exists(b.baseline) {
		b.skip("the baseline", b.baseline+" is not there; see --baseline")
		return nil, nil
	}
	program, err := b.build(ctx, b.baseline, ".", "baseline")
	if err != nil {
		return nil, err
	}
	c := b.contender("baseline", program, "-perturb", perturbationText, "-search", "full", path)
	c.peer = true
	return c, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func runPHC(ctx context.Context, b *bench, r row) error {
	program, _ := exec.LookPath("phc")
	if program == "" {
		b.skip("PHCpack", "phc is not on the PATH; Debian's package is phcpack")
		return nil
	}
	path, err := b.signless(ctx, r.size(0), r.size(1))
	if err != nil {
		return err
	}
	phc, err := b.phcContender(program, r.size(0), r.size(1))
	if err != nil {
		return err
	}
	ours := b.fullSearch("eigentrace", path)
	return b.contest(ctx, []*contender{ours, phc}, func() { b.printRatio(ours, phc, targetPHC) })
}

func runH(ctx context.Context, b *bench, r row) error {
	path, err := b.input(r.parts[0]+".edges", r.parts[0]+".edges.gz")
	if errors.Is(err, errNoInput) {
		b.skip(r.parts[0], "its edges are not under "+b.data+"; see --data")
		return nil
	} else if err != nil {
		return err
	}
	ours := b.contender("eigentrace", b.coordinator, "h", path, "--json")
	if exec.CommandContext(ctx, b.python, "-c", "import numpy").Run() != nil {
		b.skip("NumPy", b.python+" cannot import it; see --python")
		return b.contest(ctx, []*contender{ours}, func() {})
	}
	numpy := b.contender("NumPy", b.python, "-c", powerIteration, path)
	numpy.peer = true
	return b.contest(ctx, []*contender{ours, numpy}, func() { b.printRatio(ours, numpy, targetNumPy) })
}

func runCores(ctx context.Context, b *bench, r row) error {
	if !canPin || runtime.NumCPU() < 2 {
		b.skip("this row", "it needs Linux and two cores")
		return nil
	}
	path, err := b.signless(ctx, searchOrder, r.size(0))
	if err != nil {
		return err
	}
	two, one := b.fullSearch("two cores", path), b.fullSearch("one core", path)
	one.cores = 1
	return b.contest(ctx, []*contender{two, one}, func() { b.printRatio(two, one, targetTwoCores) })
}

func runJournal(ctx context.Context, b *bench, r row) error {
	path, err := b.signless(ctx, searchOrder, r.size(0))
	if err != nil {
		return err
	}
	folder := filepath.Join(b.scratch, "run")
	plain, journalled, resumed := b.fullSearch("no run folder", path), b.fullSearch("a new run folder", path), b.fullSearch("resumed", path)
	journalled.command = append(journalled.command, "--run-dir", folder)
	journalled.prepare = func() error { return os.RemoveAll(folder) }
	resumed.command = journalled.command
	return b.contest(ctx, []*contender{plain, journalled, resumed}, func() {
		b.printBound("time added by the journal", 100*(journalled.wall().median/plain.wall().median-1), targetJournalPercent, "%")
	})
}

func runGrowth(ctx context.Context, b *bench, r row) error {
	var sizes []*contender
	for dim := r.size(0); dim <= r.size(1); dim += 2 {
		path, err := b.signless(ctx, searchOrder, dim)
		if err != nil {
			return err
		}
		c := b.fullSearch(fmt.Sprintf("n = %d", dim), path)
		if err := b.race(ctx, c); err != nil {
			return err
		}
		sizes = append(sizes, c)
	}
	if len(sizes) == 0 {
		return errors.New("the first size is above the last")
	}
	b.printCosts(sizes)
	for k, c := range sizes[1:] {
		before := sizes[k]
		fmt.Fprintf(b.out, "  %s over %s: pairs × %s, time × %v", c.name, before.name,
			figure(float64(c.pairs)/float64(before.pairs)), c.wall().over(before.wall()))
		if peak := before.peakMiB().most; peak > 0 {
			fmt.Fprintf(b.out, ", memory × %s", figure(c.peakMiB().most/peak))
		}
		fmt.Fprintln(b.out)
	}
	return disagreements(sizes)
}
