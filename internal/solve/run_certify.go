package solve

import (
	"cmp"
	"context"
	"maps"
	"os"
	"runtime"
	"slices"
	"time"

	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/result"
)

// proveStored is prove for pairs that are not in memory. They are too many for the sweep
// to do more than bound λ.
func (r *run) proveStored(ctx context.Context) error {
	r.out.Exhaustive = new(false)
	if r.job.Options.Certify {
		if err := r.certifyStored(ctx); err != nil {
			return err
		}
	}
	if r.job.Auto {
		return r.sweep(ctx, nil)
	}
	return nil
}

// certifyStored takes the pairs a chunk at a time, and stores them anew with their marks.
func (r *run) certifyStored(ctx context.Context) error {
	limit, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(certifyGrace, cancel) })()

	found := r.out.Stored
	marked := newMarkedPairs(cmp.Or(r.env.RunDir, os.TempDir()), r.out.Dim, found.Len())
	r.out.Stored, r.out.Proof = marked, &result.Proof{About: certify.Subject(r.job.Definition)}
	m, unprepared := certify.Prepare(r.job.Definition)
	chunk, corrected := make([]result.Pair, 4*r.firstPairs()), 0
	for first := 0; first < found.Len(); first += len(chunk) {
		chunk = chunk[:min(len(chunk), found.Len()-first)]
		found.Read(first, chunk)
		if unprepared == nil {
			corrected += r.certifyChunk(limit, m, chunk)
		}
		for i := range chunk {
			if unprepared != nil {
				markUncertified(&chunk[i], unprepared)
			}
			marked.add(&chunk[i])
		}
		if err := marked.file.WriteErr(); err != nil && r.folder != nil {
			return errDisk(err)
		}
	}
	marked.finish()
	if err := cmp.Or(found.Err(), found.Close()); err != nil {
		return err
	}
	r.tallyMarked(ctx, marked, corrected)
	return nil
}

// certifyChunk marks each pair, and counts the signs that it corrects.
func (r *run) certifyChunk(ctx context.Context, m *enclosure.Map, pairs []result.Pair) (corrected int) {
	entries, failures := make([]certify.Entry, len(pairs)), make([]error, len(pairs))
	certify.InParallel(m, len(pairs), cmp.Or(r.env.Cluster.Workers, runtime.GOMAXPROCS(0)), func(c *certify.Certifier, i int) {
		entries[i], failures[i] = c.Near(ctx, pairs[i].X)
	})
	evaluator := r.tensor.NewEvaluator()
	for i, err := range failures {
		certified := pairs[i]
		if err == nil {
			err = r.adopt(&certified, &entries[i], evaluator)
		}
		if err != nil {
			markUncertified(&pairs[i], err)
			continue
		}
		if was := pairs[i].Sign; was != nil && *was != *certified.Sign {
			corrected++
		}
		pairs[i] = certified
	}
	return corrected
}

func (r *run) tallyMarked(ctx context.Context, marked *markedPairs, corrected int) {
	counts := map[string]int{}
	marked.Scan(func(p *result.Pair) { counts[p.Uncertified]++ })
	r.out.Proof.Certified = counts[""]
	delete(counts, "")
	if corrected > 0 {
		r.notice("signs that the certificates corrected: %d", corrected)
		if r.summariseStored(); r.out.Degree != nil && r.out.ExpectedDegree != nil {
			r.checkDegree(r.out.Count, *r.out.Degree, true)
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		r.notice("%s not certified: %s", result.Plural(counts[reason], "pair"), reason)
	}
	if r.out.Stopped == result.Done && counts[certify.ErrStopped.Error()] > 0 {
		r.out.Stopped, r.out.Complete = r.stopReason(ctx), result.Unknown
	}
}
