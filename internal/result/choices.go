package result

// The values of Options.Method. These and the names below are both what a user
// types and what results and run folders store.
const (
	MethodAuto         = "auto"
	MethodContinuation = "continuation"
	MethodSSHOPM       = "sshopm"
	MethodNQZ          = "nqz"
	MethodNNI          = "nni"
	MethodFixedPoint   = "fixed-point"
	MethodNewton       = "newton"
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
