package solve

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"eigentrace/internal/input"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// A Source is a tensor as the user gave it, before any question is asked of it. Jobs
// share it, and none changes it.
type Source struct {
	data *input.Data
	// name is the file's, and is empty for a tensor from memory.
	name    string
	reading result.Reading
	hash    func() string
}

// NewSource takes over data.
func NewSource(data *input.Data, name string) *Source {
	s := &Source{data: data, name: name}
	s.hash = sync.OnceValue(func() string { return s.Definition().Hash() })
	return s
}

// ReadWith notes how the file was read, for results to record.
func (s *Source) ReadWith(reading result.Reading) *Source {
	s.reading = reading
	return s
}

// IsZero reports that s was not made by NewSource.
func (s *Source) IsZero() bool { return s.data == nil }

// Definition returns the plain tensor.
func (s *Source) Definition() *tensor.Definition {
	return &tensor.Definition{Entries: s.data.Entries, Hypergraph: s.data.Hypergraph}
}

// Labels names the entries of a vector, and must not be changed.
func (s *Source) Labels() []string { return s.data.Labels }

// Job asks a question of the tensor, and makes the checks of the options that need it.
// Its error is an *input.Error.
func (s *Source) Job(problem result.Problem, o result.Options) (*Job, error) {
	o.Reading = s.reading
	job := &Job{
		Problem: problem, Definition: s.Definition(), Options: o,
		Labels: slices.Clone(s.data.Labels), Notices: slices.Clone(s.data.Notices),
	}
	job.Definition.Signless, job.Definition.Perturb = o.Tensor == result.TensorSignless, o.Perturb
	dim := job.Definition.Dim()
	err := cmp.Or(s.chooseTensor(&job.Options), checkLength("--start", o.Start, dim), checkLength("--teleport", o.Teleport, dim))
	switch order := job.Definition.Order(); {
	case err != nil:
	case problem.Stochastic():
		err = addWalk(job, s.data)
	case problem.HasSpectrum() && order > tensor.MaxOrder:
		err = fmt.Errorf("an edge of %d nodes makes the order so high that Z-eigenvalues fall below floating point, and the limit for z is %d: "+
			"use h, or leave out the wide edges with --size 1-%[2]d", order, tensor.MaxOrder)
	}
	if err != nil {
		return nil, &input.Error{File: s.name, Cause: err.Error()}
	}
	job.Input = result.Input{Name: s.name, Hash: s.hash(), ZeroBased: s.data.ZeroBased}
	return job, nil
}

func (s *Source) chooseTensor(o *result.Options) error {
	switch {
	case s.data.Hypergraph != nil:
		o.Tensor = cmp.Or(o.Tensor, result.TensorAdjacency)
	case o.Tensor != "" && s.data.Format == "":
		return errors.New("--tensor is for a hypergraph: leave it out")
	case o.Tensor != "":
		return fmt.Errorf("--tensor is for a hypergraph, and this was read as a tensor in format %s: leave it out, or see --format", s.data.Format)
	}
	return nil
}

func checkLength(flag string, vector []float64, dim int) error {
	if vector != nil && len(vector) != dim {
		return fmt.Errorf("the dimension is %d, and %s has %s: give one for each index or node", dim, flag, result.Plural(len(vector), "number"))
	}
	return nil
}
