package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"eigentrace/internal/platform/simd"
	"eigentrace/internal/result"
)

// A peer that takes longer than slowPeer is run only --slow-runs times.
const slowPeer = 20 * time.Second

// A contender is one program's way to do a row's work.
type contender struct {
	name string
	process
	peer bool
	// prepare, if set, runs before each run and is not timed.
	prepare func() error
	answer  func() ([]pair, error)
	// A partial answer need only have some pair in common with the row's first.
	partial bool
	// countsCurves asks for the curves of each run.
	countsCurves bool

	samples []sample
	pairs   int
	// common counts the pairs of the last run that the row's first answer has too.
	common int
	// differs is the first disagreement with the row's first answer.
	differs error
}

// contender returns one that prints a JSON result, on two cores.
func (b *bench) contender(name string, command ...string) *contender {
	stdout := filepath.Join(b.scratch, "stdout")
	// These would pick a kernel for us, or slow NumPy's BLAS.
	unset := []string{simd.Variable, "GOMAXPROCS", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"}
	env := slices.DeleteFunc(os.Environ(), func(setting string) bool {
		key, _, _ := strings.Cut(setting, "=")
		return slices.Contains(unset, key)
	})
	return &contender{
		name:    name,
		process: process{command: command, env: env, cores: 2, stdout: stdout},
		answer:  func() ([]pair, error) { return readPairs(stdout) },
	}
}

// race runs the contenders in turns, so that a drift in the machine's speed
// falls on all alike, and compares every answer with the first.
func (b *bench) race(ctx context.Context, contenders ...*contender) error {
	var first []pair
	for round := range b.runs {
		for _, c := range contenders {
			if c.peer && round >= b.slowRuns && c.samples[0].Wall > slowPeer {
				continue
			}
			pairs, err := c.runOnce(ctx)
			if err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
			if took := c.samples[round].Wall; took > time.Second {
				fmt.Fprintf(b.progress, "    (%s, run %d: %.1f s)\n", c.name, round+1, took.Seconds())
			}
			if first == nil {
				first = pairs
			}
			common, err := compare(pairs, first)
			if c.common = common; c.differs == nil && (!c.partial || common == 0) {
				c.differs = err
			}
		}
	}
	return nil
}

func (c *contender) runOnce(ctx context.Context) ([]pair, error) {
	if c.prepare != nil {
		if err := c.prepare(); err != nil {
			return nil, err
		}
	}
	s, err := c.measure(ctx)
	if err != nil {
		return nil, err
	}
	if c.countsCurves {
		if s.Curves, err = readCurves(c.stdout); err != nil {
			return nil, err
		}
	}
	pairs, err := c.answer()
	c.samples, c.pairs = append(c.samples, s), len(pairs)
	return pairs, err
}

// contest races the contenders, prints what they took, calls judge to print the
// ratios, and fails if the answers differ.
func (b *bench) contest(ctx context.Context, contenders []*contender, judge func()) error {
	if err := b.race(ctx, contenders...); err != nil {
		return err
	}
	b.printCosts(contenders)
	judge()
	if err := disagreements(contenders); err != nil {
		return err
	}
	switch last := contenders[len(contenders)-1]; {
	case len(contenders) == 1 && b.runs == 1:
	case last.partial:
		fmt.Fprintf(b.out, "  the first run and the last have %s in common, within %g\n", result.Plural(last.common, "pair"), agreement)
	default:
		fmt.Fprintf(b.out, "  every run gave the same %s, within %g\n", result.Plural(contenders[0].pairs, "pair"), agreement)
	}
	return nil
}

func disagreements(contenders []*contender) error {
	var faults []error
	for _, c := range contenders {
		if c.differs != nil {
			faults = append(faults, fmt.Errorf("%s differs from the first answer: %w", c.name, c.differs))
		}
	}
	return errors.Join(faults...)
}
