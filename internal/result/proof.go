package result

import "fmt"

// Proof says what --certify and --prove established.
type Proof struct {
	// About says exactly which tensor the proof is about.
	About     string `json:"about"`
	Certified int    `json:"certified"`
	// Boxes counts the boxes that the completeness proof visited.
	Boxes int64 `json:"boxes,omitempty"`
	// Added counts the pairs that the proof found and the search had missed.
	Added int `json:"added,omitempty"`
	// UniqueBy names the argument that needed no boxes, if one did the proof.
	UniqueBy string `json:"unique_by,omitempty"`
	// Undecided says in words what kept the proof from closing.
	Undecided string `json:"undecided,omitempty"`
}

// The values of Proof.UniqueBy.
const (
	ByTheorem     = "theorem"
	ByContraction = "contraction"
)

// A Sweep is what the rigorous search of the orthant showed about the
// Z-eigenvalues, even if it did not finish.
type Sweep struct {
	// LambdaAtMost bounds the largest eigenvalue from above.
	LambdaAtMost float64 `json:"lambda_at_most"`
	// UndecidedLambda holds the eigenvalue of every wanted pair that is not listed.
	// It is nil if there is no such pair.
	UndecidedLambda *[2]float64 `json:"undecided_lambda,omitempty"`
}

// ProvesLargest reports that no pair has a larger eigenvalue than best, the
// largest that is listed. A nil Sweep proves nothing.
func (s *Sweep) ProvesLargest(best float64) bool {
	return s != nil && (s.UndecidedLambda == nil || s.UndecidedLambda[1] < best)
}

// Remainder says where the missing pairs can be, or is empty if that is not known.
func (s *Sweep) Remainder() string {
	if s == nil || s.UndecidedLambda == nil {
		return ""
	}
	switch low, high := s.UndecidedLambda[0], s.UndecidedLambda[1]; {
	case high == 0:
		return "every pair with lambda above 0 is listed"
	case low == 0:
		return fmt.Sprintf("any other pair has lambda at most %g", high)
	default:
		return fmt.Sprintf("any other pair has lambda between %g and %g", low, high)
	}
}
