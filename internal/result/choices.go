package result

import "eigentrace/internal/perron/method"

// The values of Options.Method. These and the names below are both what a user
// types and what results and run folders store.
const (
	MethodAuto         = method.Auto
	MethodContinuation = method.Continuation
	MethodSSHOPM       = method.SSHOPM
	MethodNQZ          = method.NQZ
	MethodNNI          = method.NNI
	MethodFixedPoint   = method.FixedPoint
	MethodNewton       = method.Newton
)

// The values of Options.Search. SearchAuto is settled before a run begins.
const (
	SearchAuto = "auto"
	SearchOne  = "one"
	SearchOdd  = "odd"
	SearchFull = "full"
)

// The values of Options.Spread.
const (
	SpreadMixed   = "mixed"
	SpreadUniform = "uniform"
)

// The values of Options.Tensor, which is empty unless the input is a hypergraph.
const (
	TensorAdjacency = "adjacency"
	TensorSignless  = "signless"
)

// Searches lists the values of Options.Search, the default first.
func Searches() []string { return []string{SearchAuto, SearchOne, SearchOdd, SearchFull} }

// Spreads lists the values of Options.Spread, the default first.
func Spreads() []string { return []string{SpreadMixed, SpreadUniform} }

// HypergraphTensors lists the values of Options.Tensor, the default first.
func HypergraphTensors() []string { return []string{TensorAdjacency, TensorSignless} }
