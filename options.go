package eigentrace

import (
	"log/slog"
	"time"

	"eigentrace/internal/result"
)

// A Problem names one of the three equations.
type Problem string

// The problems that [Z], [H] and [PageRank] solve.
const (
	ProblemZ        Problem = Problem(result.Z)
	ProblemH        Problem = Problem(result.H)
	ProblemPageRank Problem = Problem(result.PageRank)
)

// A Method is a way to solve a problem.
type Method string

// The methods. Continuation follows homotopy curves; the others are the classical
// iterations, which find one pair and may not converge.
const (
	MethodContinuation Method = result.MethodContinuation // the default for Z and PageRank
	MethodAuto         Method = result.MethodAuto         // the default for H
	MethodSSHOPM       Method = result.MethodSSHOPM       // for Z
	MethodNQZ          Method = result.MethodNQZ          // for H
	MethodNNI          Method = result.MethodNNI          // for H
	MethodFixedPoint   Method = result.MethodFixedPoint   // for PageRank
	MethodNewton       Method = result.MethodNewton       // for PageRank
)

// A Search says how far continuation looks for pairs.
type Search string

// The searches.
const (
	// SearchAuto is a full search up to dimension 16. Above that it is an odd one that
	// also climbs to the largest pairs. It ends with a short try at a proof.
	SearchAuto Search = result.SearchAuto
	// SearchOne follows one curve.
	SearchOne Search = result.SearchOne
	// SearchOdd is the algorithm of Kuo, Lin and Liu, which gives an odd number of pairs.
	SearchOdd Search = result.SearchOdd
	// SearchFull goes on until no start leads to a new pair.
	SearchFull Search = result.SearchFull
)

// A Spread is a distribution of random starts.
type Spread string

// The spreads.
const (
	SpreadMixed   Spread = result.SpreadMixed // both central and skewed
	SpreadUniform Spread = result.SpreadUniform
)

// A HypergraphTensor is one of the tensors of a hypergraph.
type HypergraphTensor string

// The tensors of a hypergraph.
const (
	Adjacency HypergraphTensor = result.TensorAdjacency
	Signless  HypergraphTensor = result.TensorSignless // the signless Laplacian
)

// None is a count of zero, for [Options.Starts] and [Options.Workers], where 0 asks
// for the default.
const None = -1

// Options holds the settings of a call. The zero value of each field is the command
// line's default, and docs/reference.md says more of each under the flag of its name.
// A field that does not apply to the problem or the method must be left zero.
type Options struct {
	// Perturb is added to every entry, which makes the tensor irreducible. Z and H.
	Perturb float64
	// Tensor chooses a hypergraph's tensor. The default is Adjacency.
	Tensor HypergraphTensor
	// Alpha is the probability of following the chain, from 0 to 1, as in new(0.99).
	// The default is 0.85. PageRank.
	Alpha *float64
	// Teleport is where the chain goes otherwise. The default is uniform. PageRank.
	Teleport []float64
	// NextMode is the index, from 1, that names the next state. The default is the
	// first, unless the tensor is stochastic only along another. PageRank.
	NextMode int

	// Method is MethodContinuation by default, and MethodAuto for H.
	Method Method
	// Shift is that of MethodSSHOPM. The default adapts at each step.
	Shift *float64
	// Search is SearchAuto by default. Z and PageRank.
	Search Search
	// Starts is the number of random starts. The default is 64 for an odd search. For a
	// full one it is 2, beside one near each axis, and may be None.
	Starts int
	// Spread is SpreadMixed by default.
	Spread Spread
	// Start is a positive vector, in place of the first random start.
	Start []float64
	// Seed decides the random starts. The default is 1.
	Seed *uint64
	// Tol is the distance within which two eigenvectors are one. The default is 1e-7.
	Tol float64
	// Top asks for only this many pairs, those of largest λ. Z.
	Top int
	// MinLambda asks for only the pairs whose λ is at least this. Z.
	MinLambda float64
	// Trace keeps the points of the curves, for the JSON and HTML forms of the result.
	Trace bool
	// Certify proves each pair in interval arithmetic.
	Certify bool
	// Prove certifies, and proves that no wanted pair is missing. Z and PageRank.
	Prove bool

	// MaxPairs, TimeLimit and MaxMemory stop the call early with a valid partial result,
	// and no error: see [Result.Stopped]. MaxMemory is in bytes and counts the whole
	// process; by default it follows the machine or container.
	MaxPairs  int
	TimeLimit time.Duration
	MaxMemory int64

	// RunDir is a folder that journals the run, so that the same call resumes it.
	RunDir string
	// Salvage is a damaged run folder, whose sound work is carried into RunDir. It is
	// not changed. Z and PageRank.
	Salvage string
	// StreamPairs leaves [Result.Pairs] nil, so that a large set can stay on disk in
	// RunDir. Read the pairs with [Result.All] or [Result.Write], and then call
	// [Result.Close]. On Linux it also lets the heap grow into huge pages.
	StreamPairs bool
	// Workers is the number of threads in this process. The default is one a core.
	// None leaves the work to the workers of the Cluster.
	Workers int
	// Cluster lets other processes share the work.
	Cluster Cluster

	// OnNotice is told each notice as it arises, and OnProgress how the work is going, a
	// few times a second. They must return quickly. Neither is called after the call returns.
	OnNotice   func(Notice)
	OnProgress func(Progress)
}

// Cluster says how workers on other machines reach a call. With the zero value no
// port opens. docs/cluster.md explains each field.
type Cluster struct {
	// URL names a NATS server that the workers also use.
	URL string
	// Listen is instead the HOST:PORT at which this process serves them.
	Listen string
	// Token is the server's secret. The environment is not read.
	Token string
	// Creds is the path of a NATS credentials file or an nkey seed.
	Creds string
	// TLSCA, TLSCert and TLSKey are the paths of the authority to trust, and of this
	// side's certificate and key.
	TLSCA, TLSCert, TLSKey string
	// TLSFirst begins with the TLS handshake, for a server with handshake_first.
	TLSFirst bool
	// JSDomain is the JetStream domain.
	JSDomain string
	// Metrics is a HOST:PORT for Prometheus metrics and a health check.
	Metrics string
	// Log is told of workers that come and go, and of faults that are overcome.
	Log *slog.Logger
}
