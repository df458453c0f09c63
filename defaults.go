package eigentrace

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"

	"eigentrace/internal/cluster"
	"eigentrace/internal/result"
)

// Defaults that users' scripts rely on.
const (
	defaultAlpha = 0.85
	defaultTol   = 1e-7
	defaultSeed  = 1
	// fullSearchDim is the largest dimension at which auto means full.
	fullSearchDim = 16
	oddStarts     = 64
	fullStarts    = 2
)

// smallestTol keeps rounding from making one pair into many, which a search would
// follow without end.
const smallestTol = 1e-12

// maxFullStarts bounds the memory of a full search, which keeps every start.
const maxFullStarts = 2_000_000

func (o Options) method(p result.Problem) Method { return cmp.Or(o.Method, Method(p.Methods()[0])) }

// searches reports whether the method follows curves from many starts.
func (o Options) searches(p result.Problem) bool {
	return !p.OnePair() && o.method(p) == MethodContinuation
}

func (o Options) isAuto(p result.Problem) bool {
	return o.searches(p) && cmp.Or(o.Search, SearchAuto) == SearchAuto
}

// withDefaults returns the settings that decide the answer for a tensor of dimension
// dim, as a result records them. They share no memory with o.
func (o Options) withDefaults(p result.Problem, dim int) (settings result.Options, notices []string, err error) {
	s := result.Options{
		Method: string(o.method(p)), Starts: 1, Start: slices.Clone(o.Start), Seed: *cmp.Or(o.Seed, new(uint64(defaultSeed))),
		Perturb: o.Perturb, Tensor: string(o.Tensor), Teleport: slices.Clone(o.Teleport), NextMode: o.NextMode,
		Top: o.Top, MinLambda: o.MinLambda, MaxPairs: o.MaxPairs, Trace: o.Trace, Certify: o.Certify || o.Prove, Prove: o.Prove,
	}
	if o.Shift != nil {
		s.Shift = new(*o.Shift)
	}
	if o.TimeLimit > 0 {
		s.TimeLimit = o.TimeLimit.String()
	}
	if p.Stochastic() {
		s.Alpha = new(*cmp.Or(o.Alpha, new(defaultAlpha)))
	}
	if !p.OnePair() {
		if s.Tol = cmp.Or(o.Tol, defaultTol); s.Tol < smallestTol {
			s.Tol = smallestTol
			notices = append(notices, fmt.Sprintf("--tol was raised to %g, as two copies of a pair differ by rounding", smallestTol))
		}
	}
	if !o.searches(p) {
		return s, notices, nil
	}
	search := o.search(dim)
	s.Search, s.Spread, s.Starts = string(search), string(cmp.Or(o.Spread, SpreadMixed)), o.starts(search)
	if search == SearchFull && s.Starts > maxFullStarts-dim {
		return s, nil, optionErrorf("a full search would have %s, one for each axis included, and its limit is %s: use --search odd",
			result.Plural(s.Starts+dim, "start"), result.Thousands(maxFullStarts))
	}
	return s, notices, nil
}

func (o Options) search(dim int) Search {
	switch {
	case o.Search != "" && o.Search != SearchAuto:
		return o.Search
	case dim <= fullSearchDim:
		return SearchFull
	}
	return SearchOdd
}

func (o Options) starts(search Search) int {
	switch search {
	case SearchOdd:
		return countOr(o.Starts, oddStarts)
	case SearchFull:
		return countOr(o.Starts, fullStarts)
	default:
		return 1
	}
}

// countOr reads a count in which 0 asks for the default.
func countOr(count, byDefault int) int {
	if count == None {
		return 0
	}
	return cmp.Or(count, byDefault)
}

func (o Options) clusterConfig() cluster.Config {
	c := o.Cluster
	return cluster.Config{
		Workers: countOr(o.Workers, runtime.GOMAXPROCS(0)), Listen: c.Listen, URL: c.URL, Metrics: c.Metrics, Log: c.Log,
		Access: cluster.Access{
			Token: c.Token, Creds: c.Creds, CA: c.TLSCA, Cert: c.TLSCert, Key: c.TLSKey, TLSFirst: c.TLSFirst, Domain: c.JSDomain,
		},
	}
}
