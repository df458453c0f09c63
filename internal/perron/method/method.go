// Package method names the ways to solve a problem, as a user types them and as
// results and run folders store them. It imports nothing, so that both the
// mathematics and the stored formats can use it.
package method

// The values of --method.
const (
	// Auto iterates while that is quick, and otherwise follows the curve.
	Auto         = "auto"
	Continuation = "continuation"
	SSHOPM       = "sshopm"
	NQZ          = "nqz"
	NNI          = "nni"
	FixedPoint   = "fixed-point"
	Newton       = "newton"
)
