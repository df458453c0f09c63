package result

// A Problem names the equation that was solved. Other packages ask it for the
// trait that they need, and do not compare it with the constants.
type Problem string

// The problems.
const (
	Z        Problem = "z"
	H        Problem = "h"
	PageRank Problem = "pagerank"
)

// traits holds all that tells the problems apart, beside their tensors.
type traits struct {
	noun string
	// methods has the default first.
	methods             []string
	onePair, stochastic bool
}

func (p Problem) traits() traits {
	switch p {
	case Z:
		return traits{noun: "Z-eigenpair", methods: []string{MethodContinuation, MethodSSHOPM}}
	case H:
		return traits{noun: "H-eigenpair", methods: []string{MethodAuto, MethodContinuation, MethodNQZ, MethodNNI}, onePair: true}
	case PageRank:
		return traits{noun: "PageRank vector", methods: []string{MethodContinuation, MethodFixedPoint, MethodNewton}, stochastic: true}
	}
	return traits{}
}

// Known reports whether p is one of the problems.
func (p Problem) Known() bool { return p.Noun() != "" }

// Noun is what one solution is called.
func (p Problem) Noun() string { return p.traits().noun }

// Methods lists the values of Options.Method, the default first.
func (p Problem) Methods() []string { return p.traits().methods }

// OnePair reports that only the largest pair is sought. It has Collatz bounds, and
// there is no search, sign or completeness.
func (p Problem) OnePair() bool { return p.traits().onePair }

// Stochastic reports that the tensor is a Markov chain's, so that vectors sum to 1
// and λ is 1. Otherwise vectors have 2-norm 1.
func (p Problem) Stochastic() bool { return p.traits().stochastic }

// HasSpectrum reports that there can be many pairs, which λ puts in order.
func (p Problem) HasSpectrum() bool { return !p.OnePair() && !p.Stochastic() }
