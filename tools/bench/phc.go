package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/tensor"
)

// phcContender has PHCpack's blackbox solver find every complex root of
// A·y^(m-1) = y. A positive root is the Z-pair x = y/‖y‖, λ = ‖y‖^(2-m).
func (b *bench) phcContender(program string, order, dim int) (*contender, error) {
	entries, err := tensor.Signless(order, dim, 1)
	if err != nil {
		return nil, err
	}
	system, err := phcSystem(entries, perturbation)
	if err != nil {
		return nil, err
	}
	input, log := filepath.Join(b.scratch, "phc.in"), filepath.Join(b.scratch, "phc.log")
	c := b.contender("PHCpack", program, "-b", input, log)
	c.peer = true
	// phc appends its roots to the input, and asks before it overwrites its log.
	c.prepare = func() error {
		if err := os.Remove(log); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return os.WriteFile(input, []byte(system), 0o600)
	}
	c.answer = func() ([]pair, error) {
		text, err := os.ReadFile(input)
		if err != nil {
			return nil, err
		}
		return phcPairs(string(text), order, dim)
	}
	return c, nil
}

// phcSystem writes out (A + perturb·ones)·y^(m-1) - y, with like terms merged.
func phcSystem(entries *tensor.Entries, perturb float64) (string, error) {
	size := math.Pow(float64(entries.Dim), float64(entries.Order))
	if size > 1e6 {
		return "", errors.New("the system is far too large for PHCpack")
	}
	full := &tensor.Entries{Order: entries.Order, Dim: entries.Dim, Value: slices.Repeat([]float64{perturb}, int(size))}
	listed := &tensor.Entries{Order: entries.Order, Dim: entries.Dim}
	for _, part := range []*tensor.Entries{entries, full} {
		for index, v := range part.All() {
			listed.Index, listed.Value = append(listed.Index, index...), append(listed.Value, v)
		}
	}
	compiled, err := tensor.Compile(&tensor.Definition{Entries: listed})
	if err != nil {
		return "", err
	}
	terms, _, _ := compiled.Terms(math.MaxInt)
	var text strings.Builder
	fmt.Fprintln(&text, terms.Dim)
	for k, row := range terms.Row {
		fmt.Fprintf(&text, " + %.17e", terms.Value[k]*compiled.Scale())
		for _, j := range terms.Factors[k*terms.Degree:][:terms.Degree] {
			fmt.Fprintf(&text, "*y%d", j+1)
		}
		if k+1 == len(terms.Row) || terms.Row[k+1] != row {
			fmt.Fprintf(&text, " - y%d;", row+1)
		}
		text.WriteByte('\n')
	}
	return text.String(), nil
}

// phcPairs picks the positive roots out of the list that phc wrote.
func phcPairs(text string, order, dim int) ([]pair, error) {
	roots := strings.Split(text, "the solution for t :")[1:]
	if len(roots) == 0 {
		return nil, errors.New("phc listed no roots")
	}
	var pairs []pair
	for _, root := range roots {
		re, im, err := phcRoot(root, dim)
		if err != nil {
			return nil, err
		}
		// The root at 0 and imaginary parts of real roots come out as rounding noise.
		const noise = 1e-10
		if norm := floats.Norm(re, 2); floats.Min(re) > noise && floats.Norm(im, 2) < noise {
			floats.Scale(1/norm, re)
			pairs = append(pairs, pair{Lambda: math.Pow(norm, float64(2-order)), X: re})
		}
	}
	return pairs, nil
}

func phcRoot(text string, dim int) (re, im []float64, err error) {
	re, im = make([]float64, dim), make([]float64, dim)
	reader := strings.NewReader(text)
	for range dim {
		var name, colon string
		var a, b float64
		var i int
		if _, err = fmt.Fscan(reader, &name, &colon, &a, &b); err == nil {
			_, err = fmt.Sscanf(name, "y%d", &i)
		}
		if err != nil || i < 1 || i > dim {
			return nil, nil, fmt.Errorf("cannot read this root of phc's: %.200s", text)
		}
		re[i-1], im[i-1] = a, b
	}
	return re, im, nil
}
