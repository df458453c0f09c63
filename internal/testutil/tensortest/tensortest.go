// Package tensortest builds the tensors that several packages' tests share.
package tensortest

import (
	"testing"

	"eigentrace/internal/tensor"
)

// Compile fails the test if d is not valid.
func Compile(tb testing.TB, d *tensor.Definition) *tensor.Tensor {
	tb.Helper()
	compiled, err := tensor.Compile(d)
	if err != nil {
		tb.Fatal(err)
	}
	return compiled
}

// Signless returns the paper's D + C + 1e-5·E, which is positive and has many
// regular pairs.
func Signless(tb testing.TB, order, dim int) *tensor.Definition {
	tb.Helper()
	entries, err := tensor.Signless(order, dim, 1)
	if err != nil {
		tb.Fatal(err)
	}
	return &tensor.Definition{Entries: entries, Perturb: 1e-5}
}
