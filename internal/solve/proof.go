package solve

import (
	"context"
	"runtime"
	"slices"
	"time"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// certifyGrace is how long certifying goes on once the run has been stopped.
const certifyGrace = 1500 * time.Millisecond

// prove does what --certify and --prove ask for Z-pairs and PageRank vectors.
func (r *run) prove(ctx context.Context) error {
	options := &r.job.Options
	if !options.Certify && !options.Prove {
		return nil
	}
	r.out.Proof = &result.Proof{About: certify.Subject(r.job.Definition)}
	defer r.tallyCertificates()
	if options.Prove {
		r.out.Complete = result.Unknown
	}
	m, err := certify.Prepare(r.job.Definition)
	if err != nil {
		for i := range r.out.Pairs {
			markUncertified(&r.out.Pairs[i], err)
		}
		if options.Prove {
			r.leaveUntried(err)
		}
		return nil
	}
	known := r.certifyPairs(ctx, m)
	if options.Prove {
		return r.proveComplete(ctx, m, known)
	}
	return nil
}

// certifyPairs marks each pair, and returns the boxes of the certified ones.
func (r *run) certifyPairs(ctx context.Context, m *enclosure.Map) *certify.Set {
	limit, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(certifyGrace, cancel) })()

	pairs, threads := r.out.Pairs, r.env.Cluster.Workers
	if threads == 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	entries, failures := make([]certify.Entry, len(pairs)), make([]error, len(pairs))
	certify.InParallel(m, len(pairs), threads, func(c *certify.Certifier, i int) {
		entries[i], failures[i] = c.Near(limit, pairs[i].X)
	})

	known, evaluator, corrected := certify.NewSet(m.Dim(), len(pairs)), r.tensor.NewEvaluator(), 0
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
	if corrected > 0 {
		r.notice("signs that the certificates corrected: %d", corrected)
		r.recheckDegree()
	}
	if r.out.Stopped == result.Done && slices.Contains(failures, certify.ErrStopped) {
		r.out.Stopped, r.out.Complete = r.stopReason(ctx), result.Unknown
	}
	return known
}

// adopt makes p the pair that e certifies. A new vector has its residual checked.
func (r *run) adopt(p *result.Pair, e *certify.Entry, evaluator *tensor.Evaluator) error {
	if !slices.Equal(p.X, e.X) {
		var ok bool
		p.X = e.X
		if r.job.Problem == result.PageRank {
			p.Lambda = 1
			p.Residual, ok = evaluator.CheckStochastic(p.X)
		} else {
			p.Lambda, p.Residual, ok = evaluator.CheckZ(p.X)
		}
		if !ok {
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
	var reasons []string
	counts := map[string]int{}
	for i := range r.out.Pairs {
		p := &r.out.Pairs[i]
		if p.IsCertified() {
			r.out.Proof.Certified++
			continue
		}
		if counts[p.Uncertified]++; counts[p.Uncertified] == 1 {
			reasons = append(reasons, p.Uncertified)
		}
	}
	for _, reason := range reasons {
		r.notice("%s not certified: %s", result.Plural(counts[reason], "pair"), reason)
	}
}
