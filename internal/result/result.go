// Package result defines what a run reports, and writes it as a table, JSON,
// CSV or NPY.
package result

import "eigentrace/internal/linalg"

// Format is the version of the stored result.
const Format = 1

// Completeness says how sure it is that no pair is missing.
type Completeness string

// The degrees of completeness.
const (
	Proved  Completeness = "proved"
	Closed  Completeness = "closed"
	Unknown Completeness = "unknown"
)

// A Stop says why a run ended.
type Stop string

// The reasons for which a run ends.
const (
	Done      Stop = "done"
	MaxPairs  Stop = "max-pairs"
	TimeLimit Stop = "time-limit"
	Signal    Stop = "signal"
	Memory    Stop = "memory"
)

// A Result is the outcome of a run. Scripts rely on its JSON form.
type Result struct {
	Format  int     `json:"format"`
	Version string  `json:"version"`
	Problem Problem `json:"problem"`
	Order   int     `json:"order"`
	Dim     int     `json:"dim"`
	Count   int     `json:"count"`
	// Degree sums the signs, and is nil if one of them is.
	Degree *int `json:"degree"`
	// ExpectedDegree is (-1)^(n-1) where the theory promises it.
	ExpectedDegree *int         `json:"expected_degree,omitempty"`
	Complete       Completeness `json:"complete"`
	// Exhaustive says whether a rigorous sweep showed that no wanted pair is
	// missing. It is nil for H.
	Exhaustive *bool   `json:"exhaustive,omitempty"`
	Stopped    Stop    `json:"stopped"`
	Input      Input   `json:"input"`
	Options    Options `json:"options"`
	Stats      Stats   `json:"stats"`
	Proof      *Proof  `json:"proof,omitempty"`
	// Sweep is set for Z-pairs by --prove and by the default search.
	Sweep *Sweep `json:"sweep,omitempty"`
	// Faces is set if the tensor is reducible and its faces were searched.
	Faces *Faces `json:"faces,omitempty"`
	// NullSupports is set if the search found that there are pairs with λ = 0.
	NullSupports *NullSupports `json:"null_supports,omitempty"`
	// Notices are what the user should know to read the result rightly.
	Notices    []string    `json:"notices,omitempty"`
	Labels     []string    `json:"labels,omitempty"`
	Growth     []Growth    `json:"growth,omitempty"`
	Components []Component `json:"components,omitempty"`
	Curves     []Curve     `json:"curves,omitempty"`
	// Pairs has the largest λ first.
	Pairs []Pair `json:"pairs"`
	// Stored, if set, holds all the pairs of a large result, and Pairs only the first of them.
	Stored StoredPairs `json:"-"`
}

// A Pair is an eigenpair whose residual has been checked.
type Pair struct {
	Lambda float64   `json:"lambda"`
	X      []float64 `json:"x"`
	// Sign is sgn det DF_Z, 0 for a singular pair, and nil where it is not known.
	Sign         *linalg.Sign `json:"sign"`
	Residual     float64      `json:"residual"`
	LambdaBounds *[2]float64  `json:"lambda_bounds,omitempty"`
	// Certified is nil unless a proof was asked for.
	Certified *bool `json:"certified,omitempty"`
	// Radius states the certified box: each entry of the true vector is within
	// Radius·X[i] of X[i].
	Radius float64 `json:"radius,omitempty"`
	// Uncertified says why Certified is false.
	Uncertified string `json:"uncertified,omitempty"`
	// Converged is nil for every eigenpair. It is false for the last iterate of an H run
	// that was stopped early, whose Lambda is only an estimate within LambdaBounds.
	Converged *bool `json:"converged,omitempty"`
}

// Unconverged reports that p is the last iterate of a stopped run, and no eigenpair.
func (p *Pair) Unconverged() bool { return p.Converged != nil && !*p.Converged }

// Input identifies the tensor.
type Input struct {
	Name string `json:"name"`
	// Hash is the SHA-256 of the entries or edges, in the order read.
	Hash string `json:"hash"`
	// ZeroBased says that the file numbers its indices from 0, so that what is shown does too.
	ZeroBased bool `json:"zero_based,omitempty"`
}

// Options holds every setting that decides the answer.
type Options struct {
	Method    string    `json:"method"`
	Search    string    `json:"search,omitempty"`
	Starts    int       `json:"starts"`
	Spread    string    `json:"spread,omitempty"`
	Start     []float64 `json:"start,omitempty"`
	Seed      uint64    `json:"seed"`
	Tol       float64   `json:"tol,omitempty"`
	Perturb   float64   `json:"perturb"`
	Tensor    string    `json:"tensor,omitempty"`
	Shift     *float64  `json:"shift,omitempty"`
	Alpha     *float64  `json:"alpha,omitempty"`
	Teleport  []float64 `json:"teleport,omitempty"`
	NextMode  int       `json:"next_mode,omitempty"`
	MaxPairs  int       `json:"max_pairs,omitempty"`
	TimeLimit string    `json:"time_limit,omitempty"`
	Trace     bool      `json:"trace,omitempty"`
	Certify   bool      `json:"certify,omitempty"`
	Prove     bool      `json:"prove,omitempty"`
	Top       int       `json:"top,omitempty"`
	MinLambda float64   `json:"min_lambda,omitempty"`
	Reading
}

// Stats counts the work.
type Stats struct {
	Starts      int   `json:"starts"`
	Curves      int64 `json:"curves"`
	Steps       int64 `json:"steps"`
	Evaluations int64 `json:"evaluations"`
	// Failed counts curves that gave no sound endpoint at any retry level.
	Failed int64 `json:"failed"`
	// Retraced counts curves that were followed again with shorter steps.
	Retraced int64     `json:"retraced"`
	Failures []Failure `json:"failures,omitempty"`
	Seconds  float64   `json:"seconds"`
}

// A Failure counts the curves that failed for one reason.
type Failure struct {
	Reason string `json:"reason"`
	Curves int64  `json:"curves"`
}

// Growth is the number of pairs known once a number of starts had been used.
type Growth struct {
	Starts int `json:"starts"`
	Pairs  int `json:"pairs"`
}

// A Component is the largest H-eigenpair of one part of a hypergraph.
type Component struct {
	Lambda       float64    `json:"lambda"`
	LambdaBounds [2]float64 `json:"lambda_bounds"`
	// Nodes holds the labels, in the order of X.
	Nodes []string  `json:"nodes"`
	X     []float64 `json:"x"`
}

// A Curve is the record of one primary curve.
type Curve struct {
	// Start numbers the start vector, from 1.
	Start         int       `json:"start"`
	Status        string    `json:"status"`
	Points        []Point   `json:"points"`
	TurningPoints []float64 `json:"turning_points"`
}

// A Point lies on a curve, in the paper's variables.
type Point struct {
	T       float64   `json:"t"`
	Lambda  float64   `json:"lambda"`
	X       []float64 `json:"x"`
	Turning bool      `json:"turning,omitempty"`
}
