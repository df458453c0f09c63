package solve

import (
	"context"
	"runtime"
	"slices"
	"time"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/prove"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// certifyGrace is how long certifying goes on once the run has been stopped.
const certifyGrace = 1500 * time.Millisecond

// prove does what --certify and --prove ask for Z-pairs and PageRank vectors, and
// the sweep of the default search.
func (r *run) prove(ctx context.Context) error {
	options := &r.job.Options
	byTheorem := prove.UniqueByTheorem(r.job.Definition) && len(r.out.Pairs) == 1
	r.out.Exhaustive = new(byTheorem)
	var m *enclosure.Map
	var known *certify.Set
	var untried error
	if options.Certify || options.Prove {
		r.out.Proof = &result.Proof{About: certify.Subject(r.job.Definition)}
		defer r.tallyCertificates()
		m, known, untried = r.certifyAll(ctx)
	}
	switch {
	case byTheorem && options.Prove:
		r.out.Complete, r.out.Proof.UniqueBy = result.Proved, result.ByTheorem
	case byTheorem:
	case options.Prove && m == nil:
		r.out.Complete = result.Unknown
		r.leaveUndecided("everything, as it was " + untried.Error())
	case options.Prove:
		return r.proveComplete(ctx, m, known)
	case r.job.Auto || options.Selective():
		return r.sweep(ctx, known)
	}
	return nil
}

// certifyAll marks every pair. Its error is the reason for not trying.
func (r *run) certifyAll(ctx context.Context) (*enclosure.Map, *certify.Set, error) {
	m, err := certify.Prepare(r.job.Definition)
	if err != nil {
		for i := range r.out.Pairs {
			markUncertified(&r.out.Pairs[i], err)
		}
		return nil, nil, err
	}
	known, stopped := r.certifyPairs(ctx, m, r.out.Pairs)
	if stopped && r.out.Stopped == result.Done {
		r.out.Stopped, r.out.Complete = r.stopReason(ctx), result.Unknown
	}
	return m, known, nil
}

// certifyPairs marks each of pairs, and returns the boxes of the certified ones.
func (r *run) certifyPairs(ctx context.Context, m *enclosure.Map, pairs []result.Pair) (known *certify.Set, stopped bool) {
	limit, cancel := withCertifyGrace(ctx)
	defer cancel()
	known, corrected, stopped := r.markPairs(limit, m, pairs)
	r.noteCorrected(corrected)
	return known, stopped
}

func (r *run) noteCorrected(signs int) {
	if signs > 0 {
		r.notice("signs that the certificates corrected: %d", signs)
		r.recheckDegree()
	}
}

// withCertifyGrace returns a context that ends certifyGrace after ctx.
func withCertifyGrace(ctx context.Context) (limit context.Context, cancel func()) {
	limit, end := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(certifyGrace, end) })
	return limit, func() {
		stop()
		end()
	}
}

// markPairs certifies pairs until limit ends, and counts the signs that it corrects.
func (r *run) markPairs(limit context.Context, m *enclosure.Map, pairs []result.Pair) (known *certify.Set, corrected int, stopped bool) {
	threads := r.env.Cluster.Workers
	if threads == 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	entries, failures := make([]certify.Entry, len(pairs)), make([]error, len(pairs))
	certify.InParallel(m, len(pairs), threads, func(c *certify.Certifier, i int) {
		entries[i], failures[i] = c.Near(limit, pairs[i].X)
	})

	known, evaluator := certify.NewSet(m.Dim(), len(pairs)), r.tensor.NewEvaluator()
	for i := range pairs {
		p, err := &pairs[i], failures[i]
		certified := *p
		if err == nil {
			err = r.adopt(&certified, &entries[i], evaluator)
		}
		if err == nil {
			if _, added := known.Add(&entries[i]); !added {
				err = certify.ErrOverlaps
			}
		}
		if err != nil {
			markUncertified(p, err)
			continue
		}
		if p.Sign != nil && *p.Sign != *certified.Sign {
			corrected++
		}
		*p = certified
	}
	return known, corrected, slices.Contains(failures, certify.ErrStopped)
}

// adopt makes p the pair that e certifies. A new vector has its residual checked.
func (r *run) adopt(p *result.Pair, e *certify.Entry, evaluator *tensor.Evaluator) error {
	if !slices.Equal(p.X, e.X) {
		if p.X = e.X; !r.checkPair(p, evaluator) {
			return certify.ErrInaccurate
		}
	}
	marks := &struct {
		certified bool
		sign      linalg.Sign
		bounds    [2]float64
	}{true, e.Sign, [2]float64{min(e.Lambda.Lo, p.Lambda), max(e.Lambda.Hi, p.Lambda)}}
	p.Certified, p.Sign, p.LambdaBounds = &marks.certified, &marks.sign, &marks.bounds
	p.Radius, p.Uncertified = e.Radius, ""
	return nil
}

func markUncertified(p *result.Pair, reason error) {
	p.Certified, p.Uncertified = new(false), reason.Error()
}

// tallyCertificates counts the certified pairs, and says why the others are not.
func (r *run) tallyCertificates() {
	if r.out.Proof.Certified = r.out.Tally().Certified; r.out.Proof.Certified == r.out.PairCount() {
		return
	}
	var reasons []string
	counts := map[string]int{}
	r.out.ScanPairs(func(p *result.Pair) {
		if p.IsCertified() {
			return
		}
		if counts[p.Uncertified]++; counts[p.Uncertified] == 1 {
			reasons = append(reasons, p.Uncertified)
		}
	})
	for _, reason := range reasons {
		r.notice("%s not certified: %s", result.Plural(counts[reason], "pair"), reason)
	}
}
