package linalg

// A Sign is that of a determinant. The sign of an eigenpair is that of det DF_Z.
type Sign int8

// The signs. Zero is that of a singular matrix, and stands in for a sign that
// was not computed.
const (
	Minus Sign = -1
	Zero  Sign = 0
	Plus  Sign = 1
)
