package solve

import (
	"cmp"

	"eigentrace/internal/platform/memory"
	"eigentrace/internal/platform/spill"
	"eigentrace/internal/search"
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
// A proof needs them side by side, and so do --top and the default search's sweep of a selection.
func (r *run) streams() bool {
	options := &r.job.Options
	sideBySide := options.Prove || options.Top > 0 || r.job.Auto && options.Selective()
	return r.env.Stream && !sideBySide
}

func (e *Env) mostInMemory() int { return cmp.Or(e.storedAbove, storedAbove) }

func (r *run) firstPairs() int {
	return max(leastFirstPairs, min(firstPairs, r.env.mostInMemory()/4/(8*r.out.Dim)))
}

// outcome reports on a search of newSearch. Of a large set, its Pairs may leave out the regular
// ones that are not wanted. If it sets r.out.Stored, they are only the first of the wanted.
func (r *run) outcome(plan *search.Search, keepOdd bool) (search.Outcome, error) {
	memory.Release()
	most := max(r.firstPairs(), r.env.mostInMemory()/(8*r.out.Dim))
	found := plan.OutcomeListedAbove(most, keepOdd)
	found.DropSingularCopies()
	list := found.Listing
	if list == nil {
		return found, r.vectorsErr()
	}
	unwanted := list.Keep(r.leastLambda(), r.job.Options.Top)
	inMemory := list.Len()
	if r.streams() && list.Len() > most {
		stored, err := r.newListedPairs(list)
		if err != nil {
			return found, err
		}
		r.out.Stored, inMemory = stored, r.firstPairs()
	}
	found.Pairs = append(list.First(inMemory), unwanted...)
	return found, r.vectorsErr()
}

func (r *run) vectorsErr() error {
	if r.vectors == nil {
		return nil
	}
	return r.vectors.ReadErr()
}
