package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"eigentrace/internal/input"
	"eigentrace/internal/result"
	"eigentrace/internal/solve"
	"eigentrace/internal/tensor"
)

// loadJob reads the file at path as the options say, and prints its notices.
func loadJob(cmd *cobra.Command, problem result.Problem, path string, o result.Options) (*solve.Job, error) {
	data, err := input.Read(path, input.Options{
		Format: o.Format, Var: o.Var, Dim: o.Dim, Size: o.Size, Simple: o.Simple,
		Weights: o.Weights, Header: o.Header, Separator: o.Separator, Decimal: o.Decimal, Stdin: cmd.InOrStdin(),
	})
	if err != nil {
		return nil, err
	}
	if path == "-" {
		path = "standard input"
	}
	job, err := newJob(problem, data, o)
	if err != nil {
		return nil, usagef("%s: %v", path, err)
	}
	job.Input = result.Input{Name: path, Hash: job.Definition.Hash()}
	for _, notice := range job.Notices {
		notify(cmd, notice)
	}
	return job, nil
}

// newJob makes the checks of the options that need the tensor.
func newJob(problem result.Problem, data *input.Data, o result.Options) (*solve.Job, error) {
	d := &tensor.Definition{
		Entries: data.Entries, Hypergraph: data.Hypergraph,
		Signless: o.Tensor == result.TensorSignless, Perturb: o.Perturb,
	}
	if d.Hypergraph != nil {
		o.Tensor = cmp.Or(o.Tensor, result.TensorAdjacency)
	} else if o.Tensor != "" {
		return nil, fmt.Errorf("--tensor is for a hypergraph, and this was read as a tensor in format %s: leave the flag out, or see --format", data.Format)
	}
	if err := cmp.Or(checkLength("--start", o.Start, d.Dim()), checkLength("--teleport", o.Teleport, d.Dim())); err != nil {
		return nil, err
	}
	job := &solve.Job{Problem: problem, Definition: d, Labels: data.Labels, Options: o, Notices: slices.Clone(data.Notices)}
	if problem == result.PageRank {
		return job, addWalk(job)
	}
	return job, nil
}

func checkLength(flag string, vector []float64, dim int) error {
	if vector != nil && len(vector) != dim {
		return fmt.Errorf("the dimension is %d, and %s has %s: give one for each index or node", dim, flag, result.Plural(len(vector), "number"))
	}
	return nil
}
