package result

// Proof says what --certify and --prove established.
type Proof struct {
	// About says exactly which tensor the proof is about.
	About     string `json:"about"`
	Certified int    `json:"certified"`
	// Boxes counts the boxes that the completeness proof visited.
	Boxes int64 `json:"boxes,omitempty"`
	// Added counts the pairs that the proof found and the search had missed.
	Added int `json:"added,omitempty"`
	// Undecided says in words what kept the proof from closing.
	Undecided string `json:"undecided,omitempty"`
}
