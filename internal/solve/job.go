// Package solve runs one job from a tensor to a result, by wiring the search,
// the cluster, the journal and the proofs together.
package solve

import (
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// A Job is a question about one tensor.
type Job struct {
	Problem result.Problem
	// Definition includes the perturbation and the PageRank walk.
	Definition *tensor.Definition
	// Labels names the nodes of a hypergraph.
	Labels []string
	Input  result.Input
	// Notices say what was assumed in reading the input, and have been shown.
	Notices []string
	// Options are valid and have their defaults filled in: Search is never auto.
	Options result.Options
	// Auto says that the user left the search to the program, which may then add
	// climbs and a sweep to it.
	Auto bool
}
