package solve

import (
	"cmp"

	"eigentrace/internal/linalg"
	"eigentrace/internal/platform/memory"
	"eigentrace/internal/platform/spill"
	"eigentrace/internal/result"
	"eigentrace/internal/search"
	"eigentrace/internal/tracer"
)

const (
	// storedAbove is the bytes of vectors above which a result's pairs stay out of memory.
	storedAbove = 4 << 20
	// A stored result has its first pairs in memory too: firstPairs of them, or as few as
	// leastFirstPairs if their vectors are long. A summary lists ten, after sorting ties.
	firstPairs, leastFirstPairs = 1024, 32
	// scratchPattern marks a file as one for a run folder to clear away after a crash.
	scratchPattern = ".eigentrace-vectors-*.tmp"
)

// newSearch returns the search on the whole tensor, which may grow large.
func (r *run) newSearch(config search.Config) *search.Search {
	config.NewCheck = func() search.CheckOfFour { return r.tensor.NewEvaluator().CheckZFour }
	if r.folder != nil {
		r.vectors = spill.New(r.env.RunDir, scratchPattern, config.Dim)
		config.Store = r.vectors
	}
	config.Capacity = r.capacity(&config)
	return search.New(config)
}

// streams reports whether the pairs can go from the search to the writers as they are.
// A proof and a selection need them side by side, and PageRank vectors are rescaled.
func (r *run) streams() bool {
	options := &r.job.Options
	return r.env.Stream && r.job.Problem.HasSpectrum() && !options.Prove && !options.Selective()
}

func (e *Env) mostInMemory() int { return cmp.Or(e.storedAbove, storedAbove) }

func (r *run) firstPairs() int {
	return max(leastFirstPairs, min(firstPairs, r.env.mostInMemory()/4/(8*r.out.Dim)))
}

// outcome reports on a search of newSearch. If it sets r.out.Stored, then the outcome
// lists only the first pairs.
func (r *run) outcome(plan *search.Search, keepOdd bool) (search.Outcome, error) {
	if memory.Release(); !r.streams() {
		found := plan.Outcome(keepOdd)
		return found, r.vectorsErr()
	}
	found := plan.OutcomeListedAbove(max(r.firstPairs(), r.env.mostInMemory()/(8*r.out.Dim)), keepOdd)
	if found.Listing != nil {
		r.out.Stored = &listedPairs{found.Listing, r.vectors, tallyOf(&found)}
		for rank := range r.firstPairs() {
			found.Pairs = append(found.Pairs, found.Listing.At(rank, nil))
		}
	}
	return found, r.vectorsErr()
}

func (r *run) vectorsErr() error {
	if r.vectors == nil {
		return nil
	}
	return r.vectors.ReadErr()
}

// listedPairs is a search's listing as the stored pairs of a result.
type listedPairs struct {
	*search.Listing
	// file is nil if the vectors are in memory.
	file  *spill.File
	tally result.Tally
}

func tallyOf(found *search.Outcome) result.Tally {
	classes := &found.Classes
	return result.Tally{
		Positive: found.Positive, Singular: classes[tracer.Multiple] + classes[tracer.Continuum], Unsigned: classes[tracer.Unsigned],
		Degree: classes[tracer.Plus] - classes[tracer.Minus],
	}
}

func (l *listedPairs) Tally() result.Tally { return l.tally }

func (l *listedPairs) Read(first int, into []result.Pair) {
	for i := range into {
		overwrite(&into[i], l.At(first+i, into[i].X))
	}
}

func (l *listedPairs) Scan(visit func(*result.Pair)) {
	var p result.Pair
	l.Listing.Scan(func(found search.Pair) {
		overwrite(&p, found)
		visit(&p)
	})
}

// overwrite reuses the memory of p's sign.
func overwrite(p *result.Pair, found search.Pair) {
	sign := p.Sign
	*p = result.Pair{Lambda: found.Lambda, X: found.X, Residual: found.Residual}
	if found.Class != tracer.Unsigned {
		if p.Sign = sign; sign == nil {
			p.Sign = new(linalg.Sign)
		}
		*p.Sign = found.Class.Sign()
	}
}

func (l *listedPairs) Err() error {
	if l.file == nil {
		return nil
	}
	return l.file.ReadErr()
}

func (l *listedPairs) Close() error {
	if l.file == nil {
		return nil
	}
	return l.file.Close()
}
