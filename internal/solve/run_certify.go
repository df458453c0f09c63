package solve

import (
	"cmp"
	"context"
	"os"
	"slices"

	"eigentrace/internal/proof/certify"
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
	if r.job.Auto || r.job.Options.Selective() {
		return r.sweep(ctx, nil)
	}
	return nil
}

// certifyStored takes the pairs a chunk at a time, and stores them anew with their marks.
func (r *run) certifyStored(ctx context.Context) error {
	limit, cancel := withCertifyGrace(ctx)
	defer cancel()
	found := r.out.Stored
	marked := newMarkedPairs(cmp.Or(r.env.RunDir, os.TempDir()), r.out.Dim, found.Len())
	r.out.Stored, r.out.Proof = marked, &result.Proof{About: certify.Subject(r.job.Definition)}
	m, unprepared := certify.Prepare(r.job.Definition)
	chunk, corrected := make([]result.Pair, 4*r.firstPairs()), 0
	for first := 0; first < found.Len(); first += len(chunk) {
		chunk = chunk[:min(len(chunk), found.Len()-first)]
		found.Read(first, chunk)
		if unprepared == nil {
			_, more, _ := r.markPairs(limit, m, chunk)
			corrected += more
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
	r.noteCorrected(corrected)
	r.tallyCertificates()
	if r.out.Stopped == result.Done && slices.Contains(marked.reasons, certify.ErrStopped.Error()) {
		r.out.Stopped, r.out.Complete = r.stopReason(ctx), result.Unknown
	}
	return nil
}
